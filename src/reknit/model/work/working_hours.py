"""Working hours and the calendar: from what people type to periods in a problem's time, and back.

Times are true elapsed time since the start date. Shifts follow the wall clock of that date's zone.
"""

import re
import unicodedata
from datetime import UTC, date, datetime, timedelta, tzinfo

import numpy as np

from reknit.model.problem import UNITS
from reknit.model.work.crews import Week
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError
from reknit.support.messages import option
from reknit.support.text import show

_DAY = 1440  # minutes
_WHOLE_DAY, _EVERY_DAY = ((0, _DAY),), frozenset(range(7))
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NEVER = ("none", "never", "off")
_ALWAYS = ("", "all", "any", "always", "24/7")
_DAY_GROUPS = {
    r"(week|work|working|business) ?days?": "mon-fri",
    r"week ?ends?": "sat-sun",
    r"daily|every ?day|all (days|week)|7 days( a week)?": "mon-sun",
}
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]?(\d\d)(?::00)?)? ?(?:h|hrs|([ap])\.?(?:m\.?)?)?")


def parse_week(hours: str | None, days: str | None, what: str) -> Week | None:
    """The week that such texts as "07:00-19:00" and "Mon-Sat" mean; None if work never pauses.

    `what` begins the message of an error, such as "crews.csv, row 3".
    """
    week = Week(_shifts(hours, what), _days(days, what))
    worked = {minute % _DAY for start, end in week.shifts for minute in range(start, end)}
    return None if week.days == _EVERY_DAY and len(worked) == _DAY else week


def _tidy(text: object) -> str:
    """In lower case, with a bare hyphen for every way to write a range."""
    words = " ".join(unicodedata.normalize("NFKC", "" if text is None else str(text)).casefold().split())
    return re.sub(r" ?[-~\u2010-\u2015\u2212]+ ?| (to|till?|until|through|thru) ", "-", words)


def _shifts(hours: object, what: str) -> tuple[tuple[int, int], ...]:
    text = _tidy(hours)
    if text in _NEVER:
        return ()
    if text in _ALWAYS or re.fullmatch(r"24 ?(h|hrs|hours)?|all day|a?round.the.clock", text):
        return _WHOLE_DAY
    text = re.sub(r"(12 ?)?midnight", "12am", re.sub(r"(12 ?)?(noon|midday)", "12pm", text))
    shifts: list[tuple[int, int]] = []
    for part in re.split(r" ?(?:[,;/&+]|and) ?| (?=\d)", text.rstrip(",;")):
        clocks = [_CLOCK.fullmatch(end) for end in part.split("-")]
        if not (len(clocks) == 2 and clocks[0] and clocks[1] and (shift := _shift(clocks[0], clocks[1]))):
            raise InputError(
                f"{what}: the hours {show(hours)} cannot be read. Write them as 07:00-19:00, "
                "or as 07:00-12:00,13:00-17:00 for several shifts."
            )
        # "9-5", and the second half of "8-12, 1-5", are far likelier to mean the afternoon than the night.
        backwards = shift[1] > _DAY or shift[0] == shift[1] or (shifts and shift[0] < shifts[-1][1])
        if backwards and re.fullmatch(r"([1-9]|1[0-2])([:.]\d\d)?-([1-9]|1[0-2])([:.]\d\d)?", part):
            raise InputError(
                f"{what}: the hours {show(hours)} could be by day or by night. "
                "Add am and pm, or use the 24-hour clock, as in 09:00-17:00."
            )
        shifts.append(shift)
    return tuple(sorted({(start, end) for start, end in shifts if start < end}))


def _shift(first: re.Match[str], last: re.Match[str]) -> tuple[int, int] | None:
    """If only one end says am or pm, as in "9-5pm", the other is taken so that the shift is the shorter."""
    starts, ends = _minutes(first, bool(last[3])), _minutes(last, bool(first[3]))
    if len(starts) * len(ends) > 1:
        lengths = [((end - start) % _DAY or _DAY, start) for start in starts for end in ends]
    else:
        lengths = [(_DAY if b - a == _DAY else (b - a) % _DAY, a % _DAY) for a in starts for b in ends]
    if not lengths:
        return None
    length, start = min(lengths)
    return start % _DAY, start % _DAY + length


def _minutes(clock: re.Match[str], twelve_hour: bool) -> list[int]:
    """The minutes from midnight that a time of day can mean."""
    hour, minute, half = int(clock[1]), int(clock[2] or 0), clock[3]
    if minute > 59 or hour * 60 + minute > _DAY or (half and hour > 12):
        return []
    if not half and not (twelve_hour and 1 <= hour <= 12):
        return [hour * 60 + minute]
    return [(hour % 12 + 12 * (letter == "p")) * 60 + minute for letter in half or "ap"]


def _days(days: object, what: str) -> frozenset[int]:
    text = _tidy(days)
    if text in _NEVER:
        return frozenset()
    if text in _ALWAYS:
        return _EVERY_DAY
    for group, meaning in _DAY_GROUPS.items():
        text = re.sub(rf"\b({group})\b", meaning, text)
    found: set[int] = set()
    for part in re.split(r"(?:[,;/&+| ]|\band\b)+", text.replace(".", "").strip(",; ")):
        ends = [_day(word) for word in part.split("-")]
        if -1 in ends:
            raise InputError(
                f"{what}: the days {show(days)} cannot be read. Write them as Mon-Sat, or as Mon,Wed,Fri."
            )
        # "Mon-Wed-Fri" is a list.
        found.update(ends if len(ends) != 2 else range(ends[0], ends[0] + (ends[1] - ends[0]) % 7 + 1))
    return frozenset(day % 7 for day in found)


def _day(word: str) -> int:
    """The one day whose name begins so, or -1."""
    fitting = [day for day, name in enumerate(_DAY_NAMES) if name.startswith(word.removesuffix("s"))]
    return fitting[0] if len(fitting) == 1 else -1


def week_words(week: Week | None) -> tuple[str, str]:
    """The hours and days that `parse_week` reads as this week."""
    week = week or Week(_WHOLE_DAY, _EVERY_DAY)
    hours = [f"{_clock(start)}-{_clock(end - _DAY * (end > _DAY))}" for start, end in week.shifts]
    runs: list[list[str]] = []
    for day in sorted(week.days):
        if day - 1 not in week.days:
            runs.append([])
        runs[-1].append(_DAY_NAMES[day][:3].title())
    days = [f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs]
    return ",".join(hours) or "none", ",".join(days) or "none"


def _clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def date_at(start_date: datetime, unit: str, time: float) -> datetime:
    """The date at a time, to the second, in the start's zone. OverflowError if beyond the calendar."""
    elapsed = timedelta(seconds=round(time * UNITS[unit].total_seconds()))
    if start_date.tzinfo is None:
        return start_date + elapsed
    return (start_date.astimezone(UTC) + elapsed).astimezone(start_date.tzinfo)


def time_at(start_date: datetime, unit: str, moment: date) -> float:
    """The time at a date. One that names no zone is in the start's, and a day begins at midnight."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=start_date.tzinfo)
    elif start_date.tzinfo is None:
        raise InputError(
            f"{moment.isoformat(' ')} is in a time zone, but the start date is in none. Add yours to "
            f"{option('start_date')}, as in {start_date:%Y-%m-%dT%H:%M}+01:00 or "
            f'"{start_date:%Y-%m-%d %H:%M} Europe/Rome".'
        )
    # Python would subtract two dates of one zone by the wall clock.
    on_the_wall = moment.replace(tzinfo=None) - start_date.replace(tzinfo=None)
    return (on_the_wall - (_offset(moment) - _offset(start_date))) / UNITS[unit]


def _offset(moment: datetime) -> timedelta:
    return moment.utcoffset() or timedelta()


def working_periods(week: Week, start_date: datetime, unit: str, until: float) -> tuple[Floats, Floats]:
    """The begins and ends of work from time 0, in order and apart. The last ends after `until`.

    Both are empty for a crew that never works.
    """
    if not week.shifts or not week.days:
        return np.empty(0), np.empty(0)
    unit_seconds = UNITS[unit].total_seconds()
    # Three more weeks hold a whole period, even if a change of the clocks swallows one.
    reach = max(until, 0) * unit_seconds / 86_400 + 22
    if not 2 < start_date.toordinal() < date.max.toordinal() - reach - 3:
        raise InputError(
            "The work would run beyond the calendar, so working hours cannot be kept. "
            f"Check {option('unit')}, {option('rate')} and {option('start_date')}."
        )
    days = np.arange(-1, int(reach))
    days = days[np.isin((days + start_date.weekday()) % 7, list(week.days))]
    minutes = (days[:, None, None] * _DAY + np.array(week.shifts)).reshape(-1, 2)
    midnight = datetime(start_date.year, start_date.month, start_date.day)
    seconds = minutes * 60.0
    if start_date.tzinfo is not None and start_date.tzinfo.utcoffset(None) is None:
        seconds = _in_utc(minutes, midnight, start_date.tzinfo) + _offset(start_date).total_seconds()
    seconds = np.maximum(seconds - (start_date.replace(tzinfo=None) - midnight).total_seconds(), 0)
    seconds = seconds[seconds[:, 0] < seconds[:, 1]]
    seconds = seconds[np.argsort(seconds[:, 0], kind="stable")]
    begins, ends = seconds[:, 0] / unit_seconds, np.maximum.accumulate(seconds[:, 1]) / unit_seconds
    pauses = begins[1:] > ends[:-1]
    begins, ends = begins[np.append(True, pauses)], ends[np.append(pauses, True)]
    count = int(np.searchsorted(ends, until, "right")) + 1
    return begins[:count], ends[:count]


def _in_utc(minutes: Ints, midnight: datetime, zone: tzinfo) -> Floats:
    """When a zone's clocks first reach these minutes after `midnight`, in seconds after UTC's do."""

    def offset(minute: int, fold: int = 0) -> float:
        return _offset((midnight + timedelta(minutes=minute)).replace(tzinfo=zone, fold=fold)).total_seconds()

    # Clocks seldom change, so the zone is asked once a day, and more closely only around a change.
    day = minutes // _DAY + 2
    daily = np.array([offset(number * _DAY) for number in range(-2, int(day.max()) + 1)])
    seconds: Floats = minutes * 60.0 - daily[day]
    for at in zip(*np.nonzero(daily[day - 1] != daily[day + 1]), strict=True):
        minute = int(minutes[at])
        while offset(minute) < offset(minute, fold=1):  # The clocks skip this minute.
            minute += 1
        seconds[at] = minute * 60 - offset(minute)
    return seconds
