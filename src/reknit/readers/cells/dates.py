"""Calendar dates, and due dates as time since the start."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from reknit.model.problem import UNITS
from reknit.readers.cells.columns import time_unit, words
from reknit.readers.cells.numbers import number_column
from reknit.readers.cells.table import Table
from reknit.readers.options import Reading
from reknit.support.arrays import Floats
from reknit.support.errors import InputError
from reknit.support.text import show

_DAY_AND_MONTH = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?![\d.])")
_YEAR_FIRST = re.compile(r"\d{4}([/.-]) ?\d{1,2}\1 ?\d{1,2}(?![\d.])")
_MONTH_NAME = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_AMBIGUOUS = (
    "is ambiguous. Give --date-order dmy (day first) or mdy (month first), or write it as YYYY-MM-DD."
)
_NOT_A_DATE = "is not a whole date. Write it as YYYY-MM-DD, such as 2027-03-04 or 2027-03-04 08:00."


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


def _parse(cell: Any, order: str | None) -> datetime | None:
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    if len(cell) > 100 or not _is_date(cell):
        return None
    from dateutil.parser import parse

    with suppress(ValueError, OverflowError, ArithmeticError):
        if match := _DAY_AND_MONTH.match(cell):
            day, month = (match[3], match[1]) if order == "mdy" else (match[1], match[3])
            year = int(match[4]) + (2000 if len(match[4]) == 2 else 0)
            cell = date(year, int(month), int(day)).isoformat() + cell[match.end() :]
        # The parser fills in what is left out, which two defaults bring to light.
        one, other = (parse(cell, default=datetime(2000 + k, k, k), ignoretz=True) for k in (1, 3))
        if one == other and isinstance(one, datetime):
            return one
    return None


def one_date(value: object, order: str | None, what: str) -> datetime:
    """A date given alone, as an option is."""
    cell = value if isinstance(value, date) else str(value).strip()
    if order is None and len(orders := _orders(cell)) > 0:
        if len(orders) > 1:
            raise InputError(f"{what} {show(value)} {_AMBIGUOUS}")
        order = orders.pop()
    if (parsed := _parse(cell, order)) is None:
        raise InputError(f"{what} {show(value)} {_NOT_A_DATE}")
    return parsed


def due_column(table: Table, column: str, reading: Reading) -> Floats:
    """A column of numbers or dates as times in the unit of the durations, with NaN for blanks."""
    cells = table.columns[column]
    dated = {cell: None for cell in dict.fromkeys(cells) if _is_date(cell)}
    undated = [None if cell in dated else cell for cell in cells] if dated else cells
    values = number_column(table, column, reading, undated, signed=True)
    if reading.start_date and ("date" in words(column) or reading.unit != "minutes"):
        _refuse_coded_dates(table, column, values, reading.start_date)
    if (unit := time_unit(column)) and reading.unit and unit != reading.unit:
        values *= UNITS[unit] / UNITS[reading.unit]
        reading.notes.append(f"{table.name}: {column!r} is converted from {unit} to {reading.unit}.")
    if not dated:
        return values
    if reading.start_date is None or reading.unit is None:
        raise table.error(
            cells.index(next(iter(dated))),
            column,
            "is a calendar date. Give --start-date, when work starts, and --unit, the unit of durations.",
        )
    order = reading.options.date_order or next((min(o) for o in map(_orders, dated) if len(o) == 1), None)
    times = {}
    for cell in dated:
        if order is None and _orders(cell):
            raise table.error(cells.index(cell), column, _AMBIGUOUS)
        if (parsed := _parse(cell, order)) is None:
            mixed = order and _orders(cell) and order not in _orders(cell)
            complaint = (
                f"is not a date in the order {order}. Write all dates alike." if mixed else _NOT_A_DATE
            )
            raise table.error(cells.index(cell), column, complaint)
        times[cell] = _since(reading.start_date, parsed) / UNITS[reading.unit]
    return np.array([times.get(cell, value) for cell, value in zip(cells, values.tolist(), strict=True)])


def _refuse_coded_dates(table: Table, column: str, values: Floats, start: datetime) -> None:
    """Spreadsheets' day numbers and YYYYMMDD would pass for times that are years too late."""
    day_number = (start.date() - date(1899, 12, 30)).days
    coded = (np.abs(values - day_number) < 3_650) | (np.abs(values // 10_000 - start.year) < 10)
    if coded.any() and (coded | np.isnan(values)).all():
        raise table.error(
            int(coded.argmax()), column, "looks like a date stored as a number. Write YYYY-MM-DD."
        )


def _since(start: datetime, moment: datetime) -> timedelta:
    if start.tzinfo is None or moment.tzinfo is None:
        return moment.replace(tzinfo=None) - start.replace(tzinfo=None)
    return moment - start
