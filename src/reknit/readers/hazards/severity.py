"""What the columns of a layer or table of damage say of each row: how bad it is, and how long it takes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reknit.readers.assemble.durations import check_durations
from reknit.readers.cells import columns
from reknit.readers.cells.damage import damage_column
from reknit.readers.cells.damage_names import likely_damage, says_sound
from reknit.readers.cells.numbers import YES_NO
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.cells.times import span_column
from reknit.readers.messages import ColumnsNote
from reknit.readers.option_values import grade_key
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option

# What GDAL, ArcGIS and Rasterio call the cells' value when they turn a raster into polygons.
_CELL_VALUES = ("dn", "gridcode", "value", "rasterval")


class Severity(NamedTuple):
    """Each row's damage from 0 to 1, and its own `work`, which is NaN if it gives no duration."""

    level: Floats
    work: Floats

    def only(self, rows: Ints) -> "Severity":
        return Severity(self.level[rows], self.work[rows])


def severity_of(table: Table, reading: Reading, *, alone: bool, timed: bool) -> Severity:
    """Each row's damage; and its duration, if rows can be `timed`: a flood's duration is not a repair's.

    If the table is `alone` in giving damage, and gives every duration, its unit is the problem's.
    """
    taken: dict[str, str] = {}
    level, work = _levels(table, reading, taken), np.full(len(table), np.nan)
    if timed and (name := _duration_column(table.without(*taken.values()), reading)):
        taken["duration"] = name
        if alone and not any(is_blank(table.columns[name][row]) for row in np.flatnonzero(level).tolist()):
            reading.unit = reading.unit or columns.time_unit(name)
        # The network's own column, given again, is work that the rate turns into time.
        if reading.options.rate and columns.matching([name], reading.duration_column or ""):
            work = check_durations(
                span_column(table, name, reading) * level / reading.options.rate, table.name
            )
        else:
            work = span_column(table, name, reading) * level
            # If there was no unit, the user has just been told that this one is taken.
            reading.unit = reading.unit or (columns.time_unit(name) if (work > 0).any() else None)
    if taken:
        reading.notes.append(ColumnsNote.of(table.name, taken))
    return Severity(level, work)


def _duration_column(table: Table, reading: Reading) -> str | None:
    wanted = reading.options.duration
    if wanted and columns.matching(table.columns, wanted) and not columns.is_length(wanted):
        reading.unused.pop("duration", None)
        return columns.named(table, wanted, "duration")
    usual = [
        name for name in table.columns if columns.plain(columns.uncut(name)) in columns.USUAL["duration"][0]
    ]
    return columns.find(replace(table, columns={name: table.columns[name] for name in usual}), "duration")


def _levels(table: Table, reading: Reading, taken: dict[str, str]) -> Floats:
    options = reading.options
    role = "intact" if options.intact else "damage"
    wanted = getattr(options, role)
    if wanted and columns.matching(table.columns, wanted):
        reading.unused.pop(role, None)
        name = columns.named(table, wanted, role)
    else:
        role, name = "damage", columns.find(table, "damage") or _graded_column(table, reading)
    if name is None:
        if options.damage is None or options.damage.casefold() != "none":
            _warn_of_likely_damage(table)
        return np.ones(len(table))
    reading.unused.pop("grades", None)
    taken[role] = name
    return damage_column(table, name, reading, intact=role == "intact")


def _graded_column(table: Table, reading: Reading) -> str | None:
    """The column that has most of the words of the option `grades`."""
    words = {word for word in reading.options.grades or () if word[:1].isalpha()}
    if not words:
        return None
    has = {name: len(words & set(map(grade_key, set(cells)))) for name, cells in table.columns.items()}
    found = [name for name, count in has.items() if 0 < count == max(has.values())]
    if len(found) > 1:
        raise InputError(
            f"{table.name}: the words of {option('grades')} are in {some_of(found)}. Choose with "
            f"{option('damage')}."
        )
    return found[0] if found else None


def _tells_apart(name: str, cells: list[Any]) -> bool:
    """Whether a column may say that some rows are sound, and not merely what the damage is."""
    words = set(map(grade_key, set(cells)))
    sound = any(says_sound(word) or YES_NO.get(word) == 0 for word in words)
    return len(words) > 1 and (sound or says_sound(name) is not None)


def _warn_of_likely_damage(table: Table) -> None:
    likely = [name for name in likely_damage(table) if _tells_apart(name, table.columns[name])]
    likely += (
        name for name, cells in table.columns.items() if columns.plain(name) in _CELL_VALUES and 0 in cells
    )
    if likely:
        remedy = option("intact" if says_sound(likely[0]) else "damage", likely[0])
        warn(
            f"{table.name}: no damage column was found, so every {table.noun} counts as full damage. Likely "
            f"columns: {some_of(likely, 8)}. Name one, as in {remedy}."
        )
