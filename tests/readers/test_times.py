"""Time zones, centuries, and lengths of time."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

import reknit
from tests.readers.samples import given, read, refused

ROME = "2027-03-27T08:00[Europe/Rome]"


def due(cell, start_date, unit="hours"):
    return given(read(nodes=f'id,due\nB,"{cell}"\n', start_date=start_date, unit=unit), "due")["B"]


@pytest.mark.parametrize(
    "start",
    [
        ROME,
        "2027-03-27T08:00+01:00[Europe/Rome]",
        "2027-03-27T07:00Z[Europe/Rome]",
        "2027-03-27 08:00 Europe/Rome",
        "27 March 2027 8am europe/rome",
        datetime(2027, 3, 27, 8, tzinfo=ZoneInfo("Europe/Rome")),
    ],
)
def test_a_start_in_a_zone(start):
    assert due("2027-03-28 08:00", start) == 23
    stored = read(start_date=start).to_dict()
    assert stored["start_date"] == "2027-03-27T08:00:00+01:00[Europe/Rome]"
    assert reknit.Problem.from_dict(stored).start_date.tzinfo == ZoneInfo("Europe/Rome")


def test_the_offset_chooses_between_two_equal_times():
    starts = [f"2027-10-31T02:30+0{offset}:00[Europe/Rome]" for offset in (2, 1)]
    assert [due("2027-10-31 04:30", start) for start in starts] == [3, 2]


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-01 20:00",
        "2027-03-01T10:00Z",
        "1 March 2027 10:00 +0000",
        "1 Mar 2027 10:00 UTC",
        "Mon, 01 Mar 2027 10:00:00 GMT",
        "1.3.2027 12:00 +02:00",
        "1 March 2027 12:00 UTC+2",
        "March 1, 2027 5am GMT-5",
        "2027-03-01 11:00 Europe/Rome",
    ],
)
def test_a_due_date_in_any_zone(cell):
    assert due(cell, "2027-03-01T08:00+10:00") == due(cell, "1 March 2027 8:00 +1000") == 12


def test_letters_for_a_zone_count_only_if_they_are_the_starts():
    assert due("28 March 2027 08:00 CEST", ROME) == 23
    with refused("row 2", "CST", "offset"):
        due("28 March 2027 08:00 CST", ROME)


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ("2027-03-01", ["row 2", "start_date=", "zone"]),
        ("2027-03-01 08:00 Europe/Rom", ["Did you mean 'Europe/Rome'"]),
        ("2027-03-01T08:00[../x]", ["not known"]),
        ("2027-03-28 02:30 Europe/Rome", ["clocks skip"]),
        ("2027-03-01T08:00+05:00[Europe/Rome]", ["offset", "+0100"]),
    ],
)
def test_starts_that_will_not_do(start, words):
    with refused(*words):
        due("2027-04-01T10:00Z", start)


@pytest.mark.parametrize("start", ["1977-03-01", "2077-03-01", "1 Mar 77", "1.3.77"])
def test_a_short_year_is_in_the_century_of_the_start(start):
    assert {due(cell, start, "days") for cell in ("18 Mar 77", "18/3/77", "18-Mar-77")} == {17}


def test_a_due_date_as_a_length_of_time():
    assert due("36:30", ROME) == due("1 days 12:30:00", None) == 36.5
    with refused("time of day"):
        due("14:00", ROME)
    with refused("unit="):
        due("36:30", None, None)
