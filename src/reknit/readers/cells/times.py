"""Columns of times, in the unit of the links' durations."""

import numpy as np

from reknit.model.problem import UNITS
from reknit.readers.cells import columns
from reknit.readers.cells.dates import due_column, time_column
from reknit.readers.cells.table import Table
from reknit.readers.messages import CONVERTED_FROM_DAYS
from reknit.readers.options import Reading
from reknit.support.arrays import Floats
from reknit.support.errors import warn
from reknit.support.messages import Message, option

_SECONDS = {"seconds": 1.0} | {unit: span.total_seconds() for unit, span in UNITS.items()}


def span_column(table: Table, column: str, reading: Reading) -> Floats:
    """How long something takes, with NaN for blanks. A unit in the column's name is converted."""
    values = time_column(table, column, reading, sets_unit=False)
    return converted(values, table, column, reading)


def converted(values: Floats, table: Table, column: str, reading: Reading) -> Floats:
    """A column's lengths of time in the reading's unit, if its name gives another."""
    in_seconds = columns.words(column)[-1:] in (["s"], ["sec"], ["secs"], ["second"], ["seconds"])
    unit = "seconds" if in_seconds else columns.time_unit(column)
    # Hours and minutes, such as 1:30, have their own unit.
    bare = np.array([":" not in str(cell) for cell in table.columns[column]]) if unit else False
    if unit is None or unit == reading.unit or not np.any(bare & (values > 0)):
        return values
    if reading.unit is None:
        warn(
            f"{table.name}: {column!r} is in {unit}, and the links' durations are taken to be so too. "
            f"If they are not, give their {option('unit')}."
        )
        return values
    kind = CONVERTED_FROM_DAYS if unit in ("days", "weeks") else None
    reading.notes.append(
        Message(f"{table.name}: {column!r} is converted from {unit} to {reading.unit}.", kind)
    )
    return np.where(bare, values * _SECONDS[unit] / _SECONDS[reading.unit], values)


def earliest_column(table: Table, column: str, reading: Reading) -> Floats:
    """Times or dates before which repairs cannot start. A blank, or a date that is past, is 0."""
    times = due_column(table, column, reading)
    for row in np.flatnonzero(times < 0).tolist():
        cell = table.columns[column][row]
        if isinstance(cell, int | float) or str(cell).startswith(("-", "\u2212", "(")):
            raise table.error(row, column, "is negative. It must be 0 or more.")
    return np.fmax(times, 0.0)
