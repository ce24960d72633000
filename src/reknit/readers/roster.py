"""The roster: a number of crews, or a table with a row for each."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from difflib import get_close_matches
from functools import partial
from typing import Any

import numpy as np

from reknit.model.problem import Problem
from reknit.model.work.crews import Crew, Member, Roster, Week
from reknit.model.work.repairs import skills_in
from reknit.model.work.working_hours import parse_week
from reknit.readers import limits
from reknit.readers.assemble.depots import find_node, find_nodes, listed_depots
from reknit.readers.cells import columns
from reknit.readers.cells.dates import due_column
from reknit.readers.cells.failed_formulas import refuse_failed
from reknit.readers.cells.ids import tidy_id
from reknit.readers.cells.numbers import MISSING, number_column
from reknit.readers.cells.table import Table, find_header, from_records, is_blank, one_spelling
from reknit.readers.formats.sources import side_table
from reknit.readers.geometry.nearest_node import locate, located, report_distances
from reknit.readers.options import Reading, check_options
from reknit.readers.places.bases import base_nodes
from reknit.support.arguments import whole_number
from reknit.support.arrays import Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import show

# For each of `Crew`'s fields, the usual names of its column. Those after a bar count only without the others.
_USUAL = {
    "name": "name crewname teamname | crew team | id crewid teamid",
    "base": "base depot homebase basenode baseid | home yard startnode startlocation | location node",
    "pace": "pace | productivity efficiency workrate",
    "skills": "skills skill skillset | trades trade capabilities qualifications",
    "hours": "hours workinghours workhours shifthours | shift shifts",
    "days": "days workingdays workdays | weekdays",
    "available": "available availablefrom availableat availability | arrival arrives arrivaldate",
}
# No crew is so many times as quick as usual: this is a percentage, or a rate.
_HIGH_PACE = 10
_POINT = re.compile(r"\(?[-+]?[\d.]+\s*[,; ]\s*[-+]?[\d.]+\)?")
_NAMES = {name: role for role, names in _USUAL.items() for name in names.split() if name != "|"}


def read_roster(
    problem: Problem, crews: Any, hours: str | None = None, days: str | None = None, **spelling: str | None
) -> Roster:
    """The crews in a number, a file, a frame, or a list of `Crew` or of dictionaries with its keys.

    `hours` and `days` are for the crews that have none of their own. `spelling` settles what a file may
    leave open: `decimal`, `date_order` and `encoding`.
    """
    usual = None
    if hours is not None or days is not None:
        what = " and ".join(
            option(key) for key, text in (("hours", hours), ("days", days)) if text is not None
        )
        usual = _week(problem, hours, days, what)
    if isinstance(crews, Roster):
        members = tuple(replace(member, week=member.week or usual) for member in crews.members)
        return crews if usual is None else replace(crews, members=members)
    if isinstance(crews, str) and re.fullmatch(r"\s*[-+]?\d{1,18}\s*", crews):
        crews = int(crews)
    in_table = isinstance(crews, os.PathLike | list | tuple) or hasattr(crews, "columns")
    if not in_table and not (isinstance(crews, str) and crews.strip("+-.,0123456789 ")):
        return Roster(whole_number(option("crews"), crews, least=1), (Member(week=usual),))
    reading = Reading(check_options(spelling), unit=problem.unit, start_date=problem.start_date)
    if isinstance(crews, list | tuple):
        table = _listed(crews)
    else:
        table = side_table(crews, "roster", reading.options, partial(find_header, wanted=list(_NAMES)))
    if not len(table):
        raise InputError(f"{table.name} has no crews. Give a row for each, or give their number.")
    return Roster(len(table), _members(table, problem, reading, hours, days))


def located_bases(path: str, **spelling: str | None) -> tuple[list[str], int]:
    """The bases that a roster's file gives as coordinates, in forms that `read` takes; and their number."""
    options = check_options(spelling)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It is read again, and that speaks of any doubts.
        table = side_table(path, "roster", options, partial(find_header, wanted=list(_NAMES)))
        taken = _roles(table)
    cells = table.columns[taken["base"]] if "base" in taken else []
    if all(map(is_blank, cells)):
        is_located = table.geometry is not None or any(columns.candidates(table, "x"))
        return ([path], len(table)) if is_located else ([], 0)
    points = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and _POINT.fullmatch(cell)]
    return points, len(points)


def find_bases(problem: Problem, bases: Any) -> Ints:
    """The nodes of a finished problem that these bases name, each in any form that a depot takes."""
    reading = Reading(check_options({}), unit=problem.unit, start_date=problem.start_date)
    listed = listed_depots(bases, reading) or ()
    return np.array(
        [node for base in listed for node in find_nodes(problem, base, reading, "The base")], np.int64
    )


def _listed(crews: Sequence[Any]) -> Table:
    records = []
    for number, crew in enumerate(crews, 1):
        if isinstance(crew, Crew):
            crew = {field.name: getattr(crew, field.name) for field in fields(Crew)}
        elif not isinstance(crew, Mapping):
            raise InputError(f"The roster, crew {number}: {show(crew)} is not a reknit.Crew or a dictionary.")
        records.append(crew)
    table = from_records("The roster", records, range(1, len(records) + 1), "crew")
    # A cell can hold neither a list of skills, nor a point, nor an id that ends in a space.
    for key in ("skills", "base"):
        if key in table.columns:
            given = (record.get(key) for record in records)
            table.columns[key] = [
                cell if cell is None else own for cell, own in zip(table.columns[key], given, strict=True)
            ]
    return table


def _members(
    table: Table, problem: Problem, reading: Reading, hours: str | None, days: str | None
) -> tuple[Member, ...]:
    taken = _roles(table)
    for column in taken.values() if table.noun != "crew" else ():
        refuse_failed(table, column)
    blank: list[Any] = [None] * len(table)
    cells = {role: table.columns[taken[role]] if role in taken else blank for role in _USUAL}
    bases = _bases(table, taken, problem, reading)
    paces = _paces(table, taken["pace"], reading) if "pace" in taken else [1.0] * len(table)
    arrivals = (
        _available_times(table, taken["available"], reading) if "available" in taken else [0.0] * len(table)
    )
    needed = {
        word for skill in {*problem.edges.skill, *problem.nodes.skill} for word in skills_in(skill or "")
    }
    weeks: dict[tuple[Any, Any], Week | None] = {}
    members = []
    for row in range(len(table)):
        name, where = cells["name"][row], table.where(row)
        when = _or(cells["hours"][row], hours), _or(cells["days"][row], days)
        if when not in weeks:
            weeks[when] = _week(problem, *when, where)
        members.append(
            Member(
                None if is_blank(name) else name if isinstance(name, str) else tidy_id(str(name)),
                bases[row],
                paces[row],
                _skills(cells["skills"][row], needed, where),
                weeks[when],
                arrivals[row],
            )
        )
    return tuple(members)


def _or(cell: Any, default: Any) -> Any:
    """The default for a blank, or for a dash in its place. "None" says more than that."""
    blank = cell is None or (isinstance(cell, str) and cell.casefold() in MISSING - {"none"})
    return default if blank else cell


def _spellings(column: str) -> tuple[str, str]:
    """A column's name with and without its last word, if that is a unit, as in "working hours"."""
    return "".join(columns.words(re.sub(r"[(\[].*", "", column))), columns.plain(column)


def _roles(table: Table) -> dict[str, str]:
    """The column for each field that has one."""
    taken = {}
    for role, tiers in _USUAL.items():
        for tier in tiers.split("|"):
            found = [
                column
                for column in table.columns
                if next((name for name in _spellings(column) if name in _NAMES), None) in tier.split()
            ]
            if len(found) > 1:
                raise InputError(
                    f"{table.name}: the columns {some_of(found)} could each be the {role}. Keep one."
                )
            if found:
                taken[role] = found[0]
                break
    placing = {
        name for role in ("x", "y", "geometry") for tier in columns.candidates(table, role) for name in tier
    }
    unused = [column for column in table.columns if column not in {*taken.values(), *placing}]
    known = f"A roster's columns are {', '.join(_USUAL)}."
    free = [role for role in _USUAL if role not in taken]
    for column in unused:
        if near := get_close_matches(_spellings(column)[0], free, n=1, cutoff=0.75):
            raise InputError(
                f"{table.name}: unknown column {show(column)}. Did you mean {near[0]!r}? {known}"
            )
    if unused and not taken and not placing and table.geometry is None:
        raise InputError(f"{table.name} has no header that names a column. {known} {columns.listing(table)}")
    if unused := [column for column in unused if not set(_spellings(column)) & set(_NAMES)]:
        warn(f"{table.name}: no use is made of {some_of(unused)}. {known}")
    return taken


def _week(problem: Problem, hours: Any, days: Any, what: str) -> Week | None:
    if hasattr(hours, "year"):
        raise InputError(f"{what}: a spreadsheet has made a date of the hours. Write them as 07:00-19:00.")
    week = parse_week(hours, days, what)
    if week is not None and week.days and problem.start_date is None:
        raise InputError(
            f"{what}: working hours and days need a calendar. Give {option('start_date')}, when work starts, "
            f"and {option('unit')}, the unit of durations."
        )
    if week is not None and not week.shifts and re.search(r"\d", str(hours)):
        warn(f"{what}: the hours {show(hours)} have no length, so no work is done. All day is 00:00-24:00.")
    return week


def _bases(table: Table, taken: dict[str, str], problem: Problem, reading: Reading) -> list[int | None]:
    """Each crew's base: by the column of bases, or where that is blank, by the row's own location."""
    bases: list[int | None] = [None] * len(table)
    for row, cell in enumerate(table.columns[taken["base"]] if "base" in taken else ()):
        if cell is not None and str(cell) in problem.nodes.position:
            bases[row] = problem.nodes.position[str(cell)]
        elif cell is not None and str(cell).strip() not in ("", "-"):
            # A frame's cell that held [x, y] is text by now.
            given = re.sub(r"^\[([-+\d., ]+)\]$", r"(\1)", cell) if isinstance(cell, str) else cell
            bases[row] = find_node(problem, given, reading, f"{table.where(row)}: the base")
    open_rows = [row for row, base in enumerate(bases) if base is None]
    if open_rows and (places := locate(table.only(open_rows), problem, reading)):
        known = ~np.isnan(places.x)
        rows = np.array(open_rows)[known].tolist()
        places = places._replace(x=places.x[known], y=places.y[known])
        crews = table.only(rows)
        at, distance = base_nodes(problem, located(places, crews), reading)
        report_distances(crews, distance, [f"{crews.noun} {row}" for row in crews.numbers], problem, reading)
        for row, node in zip(rows, at.tolist(), strict=True):
            bases[row] = node
    return bases


def _paces(table: Table, column: str, reading: Reading) -> list[float]:
    cells = table.columns[column]
    percent = np.array([isinstance(cell, str) and cell.endswith("%") for cell in cells])
    bare = [
        cell[:-1].strip() or cell if marked else cell for cell, marked in zip(cells, percent, strict=True)
    ]
    paces = number_column(table, column, reading, bare, signed=True)
    if "%" in column:
        percent |= [type(cell) in (str, int, float) for cell in cells]
    if (wrong := paces < 1 / limits.MAGNITUDE).any():
        raise table.error(
            int(wrong.argmax()),
            column,
            "is not a pace. It must be above 0: 1 is usual, and 2 twice as quick.",
        )
    if (is_high := (paces >= _HIGH_PACE) & ~percent).any():
        is_share = columns.plain(column) == "efficiency"
        percent |= is_high & is_share
        row = int(is_high.argmax())
        meaning = f"{paces[row]:g}% of the usual pace" if is_share else f"{paces[row]:g} times the usual pace"
        warn(
            f"{table.where(row)}: {column!r} is taken as {meaning}. Write 1 or 100% for a crew that takes "
            f"each repair's duration. A length in a unit of time goes in {option('rate')}."
        )
    return list(np.nan_to_num(paces / np.where(percent, 100, 1), nan=1).tolist())


def _available_times(table: Table, column: str, reading: Reading) -> list[float]:
    """When each crew can start; 0 for one that came before the start."""
    cells = table.columns[column]
    in_memory = table.noun == "crew" and column == "available"
    if in_memory and all(type(cell) in (int, float, type(None)) for cell in cells):
        times = number_column(table, column, reading)
    else:
        times = due_column(table, column, reading)
    for row in np.flatnonzero(times < 0).tolist():
        if re.match(r"[-\u2212(]", str(cells[row])):
            raise table.error(row, column, "is negative. It must be 0 or more.")
    return list(np.fmax(times, 0).tolist())


def _skills(cell: Any, needed: set[str], where: str) -> frozenset[str] | None:
    """The skills in a cell. In text, a skill of several words holds together if a repair needs it."""
    if isinstance(cell, str) and re.fullmatch(r"\s*[\[({].*[\])}]\s*", cell):
        cell = re.findall(r"[^\s,'\"\[\](){}][^,'\"\[\](){}]*", cell)  # A list in a frame or a file.
    if isinstance(cell, str | int | float):
        text = one_spelling(tidy_id(str(cell))).strip().lower()
        if text not in needed and (_or(text, None) is None or text in ("all", "any", "*")):
            return None
        if text not in needed and text == "none":
            return frozenset()
        phrases = [" ".join(phrase.split()) for phrase in re.split(r"[,;|\r\n]", text)]
        cell = [word for phrase in phrases for word in ([phrase] if phrase in needed else phrase.split())]
    if cell is None:
        return None
    if not hasattr(cell, "__iter__"):
        raise InputError(f"{where}: the skills must be words, not {show(cell)}.")
    return frozenset(str(skill).strip().lower() for skill in cell)
