"""Calendar dates in any zone, lengths of time such as 36:30, and columns of either as a problem's times."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache
from typing import Any

import numpy as np

from reknit.model.problem import UNITS
from reknit.model.work.working_hours import time_at
from reknit.readers.cells.columns import time_unit, words
from reknit.readers.cells.numbers import number_column
from reknit.readers.cells.table import Table
from reknit.readers.options import Reading
from reknit.support.arrays import Floats
from reknit.support.errors import InputError, did_you_mean
from reknit.support.messages import option, quoted
from reknit.support.text import show

_DAY_AND_MONTH = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?![\d.])")
_YEAR_FIRST = re.compile(r"\d{4}([/.-]) ?\d{1,2}\1 ?\d{1,2}(?![\d.])")
_MONTH_NAME = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_ZONE_NAME = re.compile(r"\s*\[!?([^\[\]]+)\]$|\s+([A-Za-z]{2,}(?:/[A-Za-z][\w+-]*)+)$")
# dateutil takes "UTC+10" for ten hours behind, as POSIX does and nobody else.
_UTC_PLUS = re.compile(r"\b(?:UTC|GMT) ?(?=[-+]\d)", re.IGNORECASE)
_SPAN = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMBIGUOUS = (
    f"is ambiguous. Give {option('date_order', 'dmy')} (day first) or mdy (month first), "
    "or write it as YYYY-MM-DD."
)
_NOT_A_DATE = "is not a whole date. Write it as YYYY-MM-DD, such as 2027-03-04 or 2027-03-04 08:00."


class _DateError(Exception):
    """What is wrong with a date, in words that go on from its value."""


def _is_date(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_DAY_AND_MONTH.match(cell) or _YEAR_FIRST.match(cell) or _MONTH_NAME.search(cell))
    return isinstance(cell, date)


def _orders(cell: object) -> set[str]:
    """The orders of day and month that a date can be in; empty if the order makes no difference."""
    match = _DAY_AND_MONTH.match(cell) if isinstance(cell, str) else None
    if not match or int(match[1]) == int(match[3]):
        return set()
    if int(match[1]) > 12 or match[2] == ".":
        return {"dmy"}
    return {"mdy"} if int(match[3]) > 12 else {"dmy", "mdy"}


def _parse(cell: Any, order: str | None, start: datetime | None) -> datetime:
    """The date in a cell. The `start` settles its century, and what a zone's abbreviation means."""
    if isinstance(cell, datetime):
        # A zone of pytz, unlike the standard library's, keeps one offset all the year.
        name = getattr(cell.tzinfo, "zone", None)
        return cell.astimezone(_zone(name)) if name else cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    if len(cell) > 100:
        raise _DateError(_NOT_A_DATE)
    if order is None and _orders(cell):
        raise _DateError(_AMBIGUOUS)
    if named := _ZONE_NAME.search(cell):
        return _in_zone(_parse(cell[: named.start()], order, start), _zone(named[1] or named[2]))
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    with suppress(ValueError, OverflowError, ArithmeticError):
        if _is_date(cell) and (parsed := _parse_words(cell, order, start)):
            return parsed
    mixed = _orders(cell) and order not in _orders(cell)
    raise _DateError(f"is not a date in the order {order}. Write all dates alike." if mixed else _NOT_A_DATE)


def _parse_words(text: str, order: str | None, start: datetime | None) -> datetime | None:
    first_year = 2000 if start is None else start.year - 20

    def zone(name: str | None, offset: int | None) -> tzinfo | None:
        if offset is not None:
            return timezone(timedelta(seconds=offset))
        if name is None:
            return None
        for month in (1, 7) if start and start.tzinfo else ():
            if start and (season := start.replace(month=month, day=1)).tzname() == name:
                return timezone(season.utcoffset() or timedelta())
        raise _DateError(
            f"has the zone {name}, and such letters mean different zones in different places. "
            "Write an offset such as -05:00, or a name such as America/New_York."
        )

    if match := _DAY_AND_MONTH.match(text):
        day, month = (match[3], match[1]) if order == "mdy" else (match[1], match[3])
        year = int(match[4]) if len(match[4]) == 4 else _full_year(int(match[4]), first_year)
        text = date(year, int(month), int(day)).isoformat() + text[match.end() :]
    text, parse = _UTC_PLUS.sub("", text), _parser(first_year).parse
    # The parser fills in what is left out, which two defaults bring to light.
    one, other = (parse(text, default=datetime(2000 + k, k, k), tzinfos=zone) for k in (1, 3))
    return one if one == other and isinstance(one, datetime) else None


def _full_year(two_digits: int, first_year: int) -> int:
    return first_year + (two_digits - first_year) % 100


@cache
def _parser(first_year: int) -> Any:
    """dateutil's parser, with a choice of century that does not depend on today's date."""
    from dateutil.parser import parser, parserinfo

    info = parserinfo()
    info.convertyear = lambda year, century_specified=False: (
        year if century_specified or year > 99 else _full_year(year, first_year)
    )
    return parser(info)


def _zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo, available_timezones

    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    known = {key.casefold(): key for key in available_timezones()}
    if name.casefold() in known:
        return ZoneInfo(known[name.casefold()])
    hint = did_you_mean(name, known.values()) or " Write a name such as Europe/Rome, or an offset."
    raise _DateError(f"names a time zone that is not known.{hint}")


def _in_zone(moment: datetime, zone: tzinfo) -> datetime:
    """A moment in a time zone. Its offset says which of two equal times is meant when clocks go back."""
    try:
        local = (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC).astimezone(zone)
    except OverflowError:
        raise _DateError(_NOT_A_DATE) from None
    if moment.tzinfo is None and local.replace(tzinfo=None) != moment:
        raise _DateError("is a time that the clocks skip there. Give one before or after the change.")
    if moment.utcoffset() and moment.utcoffset() != local.utcoffset():
        raise _DateError(
            f"has an offset that its zone does not have then ({local:%z}). Leave the offset out."
        )
    return local


def one_date(value: object, order: str | None, what: str, start: datetime | None = None) -> datetime:
    """A date given alone, as an option is. `start` is the problem's start date, if that is known."""
    cell = value if isinstance(value, date) else str(value).strip()
    try:
        return _parse(cell, order or _shown_order([cell]), start)
    except _DateError as error:
        raise InputError(f"{what} {show(value)} {error}") from None


def date_text(moment: datetime) -> str:
    """A date as `one_date` reads it back: ISO 8601, and then the name of its zone if it has one."""
    name = getattr(moment.tzinfo, "key", None)
    if not name:
        return moment.isoformat()
    return f"{moment.astimezone(UTC).astimezone(moment.tzinfo).isoformat()}[{name}]"


def _shown_order(cells: list[Any]) -> str | None:
    return next((min(orders) for orders in map(_orders, cells) if len(orders) == 1), None)


def dates_in(
    table: Table, column: str, cells: list[Any], order: str | None, start: datetime | None
) -> dict[Any, datetime]:
    """The date that each of some cells of a column means."""
    order, dates = order or _shown_order(cells), {}
    for cell in cells:
        try:
            dates[cell] = _parse(cell if isinstance(cell, date) else str(cell), order, start)
        except _DateError as error:
            raise table.error(table.columns[column].index(cell), column, str(error)) from None
    return dates


def _spans(cells: list[Any]) -> dict[str, float]:
    """The seconds in each cell that is a length of time."""
    texts = [cell for cell in cells if type(cell) is str and ":" in cell]
    return {
        match[0]: sum(
            float(part or 0) * size for part, size in zip(match.groups(), (86_400, 3600, 60, 1), strict=True)
        )
        for match in filter(None, map(_SPAN.fullmatch, texts))
    }


def _without(cells: list[Any], known: dict[Any, Any]) -> list[Any]:
    return [None if cell in known else cell for cell in cells] if known else cells


def _with(values: Floats, cells: list[Any], known: dict[Any, float]) -> Floats:
    if not known:
        return values
    return np.array([known.get(cell, value) for cell, value in zip(cells, values.tolist(), strict=True)])


def time_column(table: Table, column: str, reading: Reading, *, sets_unit: bool = True) -> Floats:
    """A column of numbers, or of hours and minutes such as 36:30, with NaN for blanks.

    Hours and minutes are given in the reading's unit. If it has none and the column `sets_unit`, it is hours.
    """
    cells = table.columns[column]
    spans = _spans(cells)
    values = number_column(table, column, reading, _without(cells, spans))
    if not spans:
        return values
    unit = reading.unit or (time_unit(column) if sets_unit else None)
    if unit is None and not (sets_unit and np.isnan(values[values != 0]).all()):
        raise table.error(
            cells.index(next(iter(spans))),
            column,
            "is in hours and minutes, but other times are bare numbers. Give their unit with "
            f"{option('unit')}.",
        )
    reading.unit = unit = unit or "hours"
    text, seconds = next(iter(spans.items()))
    size = UNITS[unit].total_seconds()
    if (note := f"{table.name}: {text} is read as {seconds / size:g} {unit}.") not in reading.notes:
        reading.notes.append(note)
    return _with(values, cells, {cell: seconds / size for cell, seconds in spans.items()})


def in_unit(values: Floats, table: Table, column: str, reading: Reading) -> Floats:
    """Times in the reading's unit, if the column's name gives another."""
    if (unit := time_unit(column)) and reading.unit and unit != reading.unit:
        reading.notes.append(f"{table.name}: {column!r} is converted from {unit} to {reading.unit}.")
        return values * (UNITS[unit] / UNITS[reading.unit])
    return values


def due_column(table: Table, column: str, reading: Reading) -> Floats:
    """A column of numbers or dates as times in the unit of the durations, with NaN for blanks."""
    cells, start, unit = table.columns[column], reading.start_date, reading.unit
    distinct = list(dict.fromkeys(cells))
    dated, spans = list(filter(_is_date, distinct)), _spans(distinct)
    values = number_column(
        table, column, reading, _without(cells, dict.fromkeys([*dated, *spans])), signed=True
    )
    if start and ("date" in words(column) or unit != "minutes"):
        _refuse_coded_dates(table, column, values, start)
    times: dict[Any, float] = {}
    for cell, seconds in spans.items():
        if seconds < 86_400 and "day" not in cell:
            complaint = "may be a time of day. Add its date, or give the time since the start as a number."
            raise table.error(cells.index(cell), column, complaint)
        if unit is None:
            complaint = f"is a length of time. Give {option('unit')}, the unit of durations."
            raise table.error(cells.index(cell), column, complaint)
        times[cell] = seconds / UNITS[unit].total_seconds()
    if dated:
        if start is None or unit is None:
            raise table.error(
                cells.index(dated[0]),
                column,
                f"is a calendar date. Give {option('start_date')}, when work starts, and {option('unit')}, "
                "the unit of durations.",
            )
        for cell, moment in dates_in(table, column, dated, reading.options.date_order, start).items():
            if moment.year < min(start.year - 20, 1971):
                complaint = (
                    "looks like a number in a cell that is formatted as a date. Format it as a number."
                )
                raise table.error(cells.index(cell), column, complaint)
            try:
                times[cell] = time_at(start, unit, moment)
            except InputError as error:
                raise InputError(
                    f"{table.where(cells.index(cell))}, column {show(column)}: {quoted(error)}"
                ) from None
    return _with(in_unit(values, table, column, reading), cells, times)


def _refuse_coded_dates(table: Table, column: str, values: Floats, start: datetime) -> None:
    """Spreadsheets' day numbers and YYYYMMDD would pass for times that are years too late."""
    day_number = (start.date() - date(1899, 12, 30)).days
    coded = (np.abs(values - day_number) < 3_650) | (np.abs(values // 10_000 - start.year) < 10)
    if coded.any() and (coded | np.isnan(values)).all():
        raise table.error(
            int(coded.argmax()), column, "looks like a date stored as a number. Write YYYY-MM-DD."
        )
