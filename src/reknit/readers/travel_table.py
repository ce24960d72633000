"""Travel times between sites: a square table, or rows of from, to and time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from reknit.model.problem import UNITS, Problem, TravelTable
from reknit.readers import limits
from reknit.readers.cells import columns
from reknit.readers.cells.dates import in_unit, time_column
from reknit.readers.cells.ids import NodeFinder, id_column
from reknit.readers.cells.table import HEADER_SEARCH, Table, find_header
from reknit.readers.formats.sources import side_table
from reknit.readers.options import UNIT_WORDS, Reading
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted, show

_TIME_NAMES = (
    ("travel", "traveltime", "drivetime", "drivingtime", "drive", "driving", "journeytime", "totaltime"),
    ("time", "duration", *UNIT_WORDS),
    ("cost", "totalcost"),
)
_FORMS = "Give the columns 'from', 'to' and 'time', or a square table with ids along the top and the side."


def read_travel_table(source: Any, problem: Problem, reading: Reading) -> TravelTable:
    """The times in a file, a frame or a list of dictionaries, in the reading's unit."""
    finder = NodeFinder(problem.nodes, reading)
    table = side_table(source, "travel", reading.options, partial(_header, finder))
    if not len(table):
        raise InputError(f"{table.name} has no travel times, only a header.")
    ends = columns.find_ends(table, None, None)
    # Sites may well be called A and B, which are also names for the ends.
    if ends and any(finder.get(end) is None for end in ends) and (time := _time_name(table, ends)):
        nodes, times = _from_rows(table, ends, time, finder, reading)
    else:
        nodes, times = _from_square(table, finder, reading, hasattr(source, "columns"))
    _complete(times, table.name, [problem.nodes.ids[node] for node in nodes.tolist()], reading)
    return TravelTable(nodes, times)


def _header(finder: NodeFinder, rows: Sequence[Sequence[Any]]) -> tuple[int, int]:
    """The first row that names both ends, or whose cells are mostly nodes."""
    start, known = find_header(rows, [name for tier in _TIME_NAMES for name in tier])
    filled = ((at, row) for at, row in enumerate(rows) if any(row))
    for at, row in islice(filled, HEADER_SEARCH):
        cells = [
            str(cell).strip() for cell in row[: limits.COLUMNS] if cell is not None and str(cell).strip()
        ]
        names = set(map(columns.plain, cells))
        if any(set(ends) <= names for ends in columns.ENDS[0]):
            return at, len(cells)
        nodes = sum(finder.get(cell) is not None for cell in cells)
        if nodes >= max(2, len(cells) / 2):
            return at, nodes
    return start, known


def _time_name(table: Table, ends: tuple[str, str]) -> str | None:
    rest = [name for name in table.columns if name not in ends]
    for tier in _TIME_NAMES:
        found = [name for name in rest if columns.plain(name) in tier]
        if len(found) > 1:
            raise InputError(f"{table.name}: the columns {some_of(found)} could each be the time. Keep one.")
        if found:
            return found[0]
    timed = [name for name in rest if columns.time_unit(name)]
    if len(timed) != 1 and set(map(columns.plain, ends)) in map(set, columns.ENDS[0]):
        raise InputError(
            f"{table.name} has no column of travel times. Call it 'time'. {columns.listing(table)}"
        )
    return timed[0] if len(timed) == 1 else None


def _nodes(table: Table, column: str, finder: NodeFinder) -> Ints:
    ids = id_column(table, column, known=finder.ids)
    found = {node: finder.get(node) for node in dict.fromkeys(ids)}
    for node, position in found.items():
        if position is None:
            raise finder.unknown(node, f"{table.where(ids.index(node))}:")
    return np.array([found[node] for node in ids], np.int64)


def _times(table: Table, titled: str, names: Sequence[str], reading: Reading) -> Floats:
    """Some columns side by side. The name of the column `titled` may give their unit."""
    quiet = replace(reading, notes=[])
    times = np.column_stack([time_column(table, name, quiet, sets_unit=False) for name in names])
    reading.notes.extend(quiet.notes[:1])
    if any(isinstance(cell, str) and ":" in cell for name in names for cell in table.columns[name]):
        return times
    if re.search(r"\b(s|secs?|seconds)$", " ".join(columns.words(titled))):
        if reading.unit is None:
            raise InputError(
                f"{table.name}: {show(titled)} is in seconds. Give {option('unit')}, the unit of durations."
            )
        reading.notes.append(f"{table.name}: {titled!r} is converted from seconds to {reading.unit}.")
        return times / UNITS[reading.unit].total_seconds()
    if reading.unit is None and (unit := columns.time_unit(titled)):
        warn(
            f"{table.name} is in {unit}, and so the durations are taken to be. If they are not, give "
            f"{option('unit')}."
        )
    return in_unit(times, table, titled, reading)


def _from_rows(
    table: Table, ends: tuple[str, str], time: str, finder: NodeFinder, reading: Reading
) -> tuple[Ints, Floats]:
    nodes, at = np.unique([_nodes(table, end, finder) for end in ends], return_inverse=True)
    source, target = at.reshape(2, -1)
    limits.check_table(table.name, len(nodes) ** 2 // 4, 1)
    reading.notes.append(f"{table.name}: from = {ends[0]!r}, to = {ends[1]!r}, time = {time!r}.")
    values = _times(table, time, [time], reading)[:, 0]
    if (blank := np.isnan(values) & (source != target)).any():
        raise table.error(int(blank.argmax()), time, "where a time is needed. Fill it in.")
    values = np.nan_to_num(values)
    times = np.full((len(nodes), len(nodes)), np.nan)
    times[source, target] = values
    if (differs := times[source, target] != values).any():
        row = int(differs.argmax())
        other = np.flatnonzero((source == source[row]) & (target == target[row]))[-1]
        raise table.error(
            row,
            time,
            f"differs from {table.noun} {table.numbers[other]}, which is the same journey. Keep one.",
        )
    return nodes, times


def _from_square(table: Table, finder: NodeFinder, reading: Reading, in_frame: bool) -> tuple[Ints, Floats]:
    rest = table.without(*table.row_ids).columns
    if len(rest) == len(table) and finder.get(next(iter(rest))) is not None and (table.row_ids or in_frame):
        # The side is then not the first column, but the index of a frame.
        table = replace(table, columns=(table.row_ids or {"index": list(table.numbers)}) | rest)
    corner = _side_name(table, finder)
    side = _nodes(table, corner, finder)
    # A header is often put in capitals.
    in_side = {
        str(cell).casefold(): node for cell, node in zip(table.columns[corner], side.tolist(), strict=True)
    }
    names, top = [], []
    for name in table.without(corner).columns:
        node = in_side.get(name.casefold()) if (exact := finder.get(name)) is None else exact
        if node is not None:
            names.append(name)
            top.append(node)
        elif (twice := re.sub(r" \(\d+\)$", "", name)) != name and twice in names:
            raise InputError(f"{table.name}: {show(twice)} is twice along the top. Keep one column for it.")
        elif any(re.fullmatch(r"[\d.,:]+", str(cell)) for cell in table.columns[name]):
            raise finder.unknown(name, f"{table.name}, along the top:")
    column_of = dict(zip(top, names, strict=True))
    seen: set[int] = set()
    for row, node in enumerate(side.tolist()):
        if node in seen or node not in column_of:
            complaint = "has a row already. Keep one." if node in seen else "has no column. Add one for it."
            raise table.error(row, corner, complaint)
        seen.add(node)
    if lacking := [
        name for node, name in zip(top, names, strict=True) if node not in seen or column_of[node] != name
    ]:
        raise InputError(f"{table.name}: the column {show(lacking[0])} has no row of its own. {_FORMS}")
    return side, _times(table, corner, [column_of[node] for node in side.tolist()], reading)


def _side_name(table: Table, finder: NodeFinder) -> str:
    """The column that holds the ids of the others: usually the first."""
    titles = {name.casefold() for name in table.columns}

    def fit(name: str) -> int:
        return len(titles & {str(cell).casefold() for cell in table.columns[name]})

    first = next(iter(table.columns))
    best = max([first, *(name for name in table.columns if finder.get(name) is None)], key=fit)
    in_capitals = fit(best) and any(finder.get(cell) is not None for cell in table.columns[best])
    if not in_capitals and all(finder.get(name) is None for name in table.without(best).columns):
        raise InputError(f"{table.name} is not a table of travel times. {_FORMS} {columns.listing(table)}")
    return best


def _complete(times: Floats, name: str, ids: list[Any], reading: Reading) -> None:
    """Fill in what goes without saying: staying put, and the way back."""
    np.fill_diagonal(times, np.nan_to_num(times.diagonal()))
    blank = np.isnan(times)
    if (missing := blank & blank.T).any():
        one, other = divmod(int(missing.argmax()), len(ids))
        more = int(missing.sum()) // 2 - 1
        others = f", nor for {counted(more, 'other pair')}" if more else ""
        raise InputError(
            f"{name} has no time between {show(ids[one])} and {show(ids[other])}{others}. "
            "Give one for every two of its sites."
        )
    if blank.any():
        times[blank] = times.T[blank]
        reading.notes.append(
            f"{name}: one time serves both directions for {counted(int(blank.sum()), 'pair')} of sites."
        )
