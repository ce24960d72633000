from datetime import UTC, date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reknit import InputError
from reknit.model.work.crews import Week
from reknit.model.work.working_hours import date_at, parse_week, time_at, week_words, working_periods

ROME = ZoneInfo("Europe/Rome")


@pytest.mark.parametrize(
    ("spellings", "hours"),
    [
        (
            "07:00-19:00|7-19|7am-7pm|7 A.M. to 7 p.m.|07:00 \u2013 19:00|0700-1900|7h-19h|7-7pm|7am-7",
            [(7, 19)],
        ),
        ("7.30-16.00|7h30-16h|07:30:00-16:00:00|730-1600|7:30-4pm", [(7.5, 16)]),
        ("22:00-06:00|10pm-6am|22-6|10-6am", [(22, 30)]),
        ("18:00-00:00|18-24|6pm-midnight", [(18, 24)]),
        ("00:00-24:00|0-24|24h|always|", [(0, 24)]),
        ("8-12, 13-17|13:00-17:00;08:00-12:00|8am-noon and 1-5pm|8-12 13-17", [(8, 12), (13, 17)]),
        ("none|08:00-08:00", []),
    ],
)
def test_hours_as_people_type_them(spellings, hours):
    for text in spellings.split("|"):
        assert parse_week(text, "Mon", "x").shifts == tuple((a * 60, b * 60) for a, b in hours), text


@pytest.mark.parametrize(
    ("spellings", "days"),
    [
        ("Mon-Fri|weekdays|Monday to Friday|M-F|mo\u2013fr|Mon.-Fri.", {0, 1, 2, 3, 4}),
        ("Fri-Mon|weekends, Mon & Fri", {4, 5, 6, 0}),
        ("Mon,Wed|Mondays and Wednesdays|mon weds|Mon/Wed", {0, 2}),
        ("Tues-Thurs-Sun", {1, 3, 6}),
        ("daily|Every day|Sun-Sat|", set(range(7))),
        ("none", set()),
    ],
)
def test_days_as_people_type_them(spellings, days):
    for text in spellings.split("|"):
        assert parse_week("7-19", text, "x").days == days, text


@pytest.mark.parametrize("hours", [None, "00:00-24:00", "06:00-18:00,18:00-06:00"])
def test_round_the_clock_is_no_week(hours):
    assert parse_week(hours, "Mon-Sun", "x") is None


@pytest.mark.parametrize(
    ("hours", "days", "words"),
    [
        *((hours, None, "by day or by night") for hours in ("9-5", "7-7", "8-12, 1-5", "8:30-4:30")),
        *(
            (hours, None, "cannot be read")
            for hours in ("8", "7-25", "7:60-9", "13pm-2am", "7-9-11", "early")
        ),
        *(
            (None, days, "cannot be read")
            for days in ("5", "T", "S", "Mon-", "Mon-Fry", "Mon-Sat except Wed")
        ),
    ],
)
def test_what_is_not_a_week(hours, days, words):
    with pytest.raises(InputError, match=f"^Row 2: .*{words}"):
        parse_week(hours, days, "Row 2")


shifts = st.tuples(st.integers(0, 47), st.integers(1, 47)).map(lambda s: (s[0] * 30, (s[0] + s[1]) * 30))
weeks = st.builds(
    Week, st.sets(shifts, max_size=3).map(sorted).map(tuple), st.frozensets(st.integers(0, 6), max_size=6)
)


@given(weeks)
@settings(derandomize=True, deadline=None, max_examples=60)
def test_a_weeks_words_are_read_as_that_week(week):
    assert parse_week(*week_words(week), "x") == week


@given(
    weeks,
    st.sampled_from([None, timezone(timedelta(hours=10)), ROME, ZoneInfo("America/Santiago")]),
    st.sampled_from([datetime(2027, 3, 26, 23, 30), datetime(2027, 10, 27, 8), datetime(2027, 9, 1)]),
)
@settings(derandomize=True, deadline=None, max_examples=80)
def test_periods_agree_with_watching_the_clock(week, zone, start):
    """The watcher goes by the latest time that the clock has shown, so an hour that repeats ends no shift."""
    start = start.replace(tzinfo=zone)
    begins, ends = working_periods(week, start, "hours", 240)
    assert (np.diff(np.column_stack([begins, ends]).ravel()) > 0).all()
    assert (ends[-1] > 240 and begins[0] >= 0) if week.shifts and week.days else not len(ends)
    latest = datetime.min
    for time in np.arange(0, 240, 0.5) + 0.499:
        elapsed = timedelta(hours=time)
        shown = (start.astimezone(UTC) + elapsed).astimezone(zone) if zone else start + elapsed
        latest = max(latest, shown.replace(tzinfo=None))
        working = any(
            (latest.weekday() - ago) % 7 in week.days
            and a <= latest.hour * 60 + latest.minute + 1440 * ago < b
            for a, b in week.shifts
            for ago in (0, 1)
        )
        assert working == ((begins <= time) & (time < ends)).any()


def test_a_night_shift_is_an_hour_short_when_the_clocks_go_forward():
    start = datetime(2027, 3, 27, 2, tzinfo=ROME)
    begins, ends = working_periods(parse_week("22-6", None, "x"), start, "hours", 30)
    assert (begins.tolist(), ends.tolist()) == ([0, 20, 43], [4, 27, 51])
    with pytest.raises(InputError, match="beyond the calendar"):
        working_periods(parse_week("22-6", None, "x"), start, "days", 1e9)


def test_times_are_elapsed_time():
    start = datetime(2027, 3, 27, 8, tzinfo=ROME)
    assert date_at(start, "days", 1).isoformat() == "2027-03-28T09:00:00+02:00"
    for moment in datetime(2027, 3, 28, 8), datetime(2027, 3, 28, 6, tzinfo=UTC), start + timedelta(1):
        assert time_at(start, "hours", moment) == 23
    assert time_at(start, "hours", date(2027, 3, 28)) == 16
    autumn = datetime(2027, 10, 31, tzinfo=ROME)
    assert [time_at(autumn, "hours", date_at(autumn, "hours", time)) for time in range(6)] == list(range(6))
    with pytest.raises(InputError, match="start_date="):
        time_at(datetime(2027, 3, 27), "hours", start)
