"""What the columns of a layer or table of damage say of each row's damage and repair."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reknit.readers.assemble.durations import check_durations
from reknit.readers.assemble.repairs import given_column, skill_column
from reknit.readers.cells import columns
from reknit.readers.cells.dates import due_column
from reknit.readers.cells.report_names import likely_times, looking_like, repair_times
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.cells.times import earliest_column, span_column
from reknit.readers.hazards.levels import levels
from reknit.readers.hazards.threshold import Threshold
from reknit.readers.messages import DURATION_IS_LENGTH, ColumnsNote
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import Message, option

_DATE_NAMES = ("reported", "reportedat", "reportedon", "reportdate", "datereported", "observed", "date")


class Severity(NamedTuple):
    """Each row's damage from 0 to 1, and its own `work`, which is NaN if it gives no duration.

    Its repair may need a `skill`, and has an `earliest` start. It was reported at the time `date`, or NaN.
    """

    level: Floats
    work: Floats
    skill: NDArray[Any]
    earliest: Floats
    date: Floats

    def only(self, rows: Ints) -> "Severity":
        return Severity._make(values[rows] for values in self)

    @property
    def has_needs(self) -> Ints:
        """The damaged rows that have a skill, an earliest start or a date."""
        has_any = self.skill.astype(bool) | (self.earliest > 0) | ~np.isnan(self.date)
        return np.flatnonzero((self.level > 0) & has_any)


def severity_of(
    table: Table, reading: Reading, threshold: Threshold, *, alone: bool, timed: bool, is_map: bool = False
) -> Severity:
    """Each row's damage; and its duration, if rows can be `timed`: a flood's duration is not a repair's.

    If the table is `alone` in giving damage, and gives every duration, its unit is the problem's.
    A threshold that all files share holds only if the table `is_map`.
    """
    taken: dict[str, str] = {}
    needs = {key: name for key in ("skill", "earliest") if (name := given_column(table, key, reading))}
    rest = table.without(*needs.values())
    level = levels(rest, reading, threshold if is_map or threshold.is_own else None, taken)
    work, skill, earliest = np.full(len(table), np.nan), np.full(len(table), None), np.zeros(len(table))
    if timed and (name := _duration_column(rest.without(*taken.values()), reading)):
        taken["duration"] = name
        work = _work(table, name, level, reading, alone=alone)
    for key, name in needs.items():
        reading.unused.pop(key, None)
        taken[key] = name
    if "skill" in needs:
        skill[:] = skill_column(table, needs["skill"])
    if "earliest" in needs:
        earliest = earliest_column(table, needs["earliest"], reading)
    date = _dates(table.without(*taken.values()), reading, taken) if timed else np.full(len(table), np.nan)
    if taken:
        reading.notes.append(ColumnsNote.of(table.name, taken))
    _say_what_is_unused(table.without(*taken.values()), reading, taken, timed=timed)
    return Severity(level, work, skill, earliest, date)


def _dates(table: Table, reading: Reading, taken: dict[str, str]) -> Floats:
    """When each row was reported. Only plans that go on need that, so an unclear column is unused."""
    names = {columns.plain(name): name for name in table.columns}
    for name in (names[word] for word in _DATE_NAMES if word in names and reading.start_date):
        if all(
            is_blank(cell) or not str(cell).replace(".", "", 1).isdecimal() for cell in table.columns[name]
        ):
            with suppress(InputError):
                dates, taken["date"] = due_column(table, name, reading), name
                return dates
    return np.full(len(table), np.nan)


def _duration_column(table: Table, reading: Reading) -> str | None:
    wanted = reading.options.duration
    if wanted and columns.matching(table.columns, wanted) and not columns.is_length(wanted):
        reading.unused.pop("duration", None)
        return columns.named(table, wanted, "duration")
    found = repair_times(table)
    return columns.only_one(found, table, "duration") if found else None


def _work(table: Table, name: str, level: Floats, reading: Reading, *, alone: bool) -> Floats:
    rate, cells = reading.options.rate, table.columns[name]
    if alone and not any(is_blank(cells[row]) for row in np.flatnonzero(level).tolist()):
        reading.unit = reading.unit or columns.time_unit(name)
    work = span_column(table, name, reading) * level
    # The network's own column, given again, is work that the rate turns into time.
    if rate and columns.matching([name], reading.duration_column or ""):
        return check_durations(work / rate, table.name)
    # If there was no unit, the user has just been told that this one is taken.
    reading.unit = reading.unit or (columns.time_unit(name) if (work > 0).any() else None)
    blank = np.isnan(work) & (level > 0)
    if blank.any() and not rate and any(Message(note).kind == DURATION_IS_LENGTH for note in reading.notes):
        raise table.error(
            int(blank.argmax()),
            name,
            "where a duration is needed, since the network has only lengths. Fill it in, or give "
            f"{option('rate')}, the length that a crew repairs in a unit of time.",
        )
    return work


def _say_what_is_unused(rest: Table, reading: Reading, taken: dict[str, str], *, timed: bool) -> None:
    """Warn of the columns that look as if they should change the plan, and list all the others."""
    for key, what, found in (
        ("duration", "the time that each repair takes", likely_times(rest) if timed else []),
        ("skill", "the skill that each repair needs", looking_like(rest, "skill")),
        ("earliest", "when each repair can start", looking_like(rest, "earliest")),
    ):
        if found and key not in taken and (getattr(reading.options, key) or "").casefold() != "none":
            warn(f"{rest.name}: {found[0]!r} is not used. If it says {what}, give {option(key, found[0])}.")
    if rest.columns:
        reading.notes.append(f"{rest.name}: not used: {some_of(list(rest.columns), 12)}.")
