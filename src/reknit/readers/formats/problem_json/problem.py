"""From a `reknit-problem/1` dictionary to a problem."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from reknit.model.names import objective_name
from reknit.model.problem import UNITS, Edges, Lines, Nodes, Pairs, Problem
from reknit.readers.assemble.sound_service import with_sound_service
from reknit.readers.cells.dates import one_date
from reknit.readers.cells.ids import NodeFinder, first_repeat, number_nodes, warn_of_look_alikes
from reknit.readers.cells.street_names import street_names
from reknit.readers.formats.problem_json.hazards import hazards_in
from reknit.readers.formats.problem_json.rows import Rows, is_text, rows_of, unknown_key
from reknit.readers.formats.problem_json.service import listed_nodes, with_service
from reknit.readers.formats.problem_json.travel import with_travel
from reknit.support.arguments import choose
from reknit.support.arrays import Ints
from reknit.support.errors import InputError, refuse_newer_format
from reknit.support.messages import quoted
from reknit.support.text import show

PROBLEM_FORMAT = "reknit-problem/1"
_TOP_KEYS = (
    "format",
    "objective",
    "depots",
    "nodes",
    "edges",
    "pairs",
    "crs",
    "start_date",
    "unit",
    "travel_table",
    "straight_speed",
    "hazards",
    "weight_unit",
    "hours_per_day",
    "service",
    "bases",
)
_KEYS = {
    "nodes": (
        "id",
        "weight",
        "due",
        "x",
        "y",
        "name",
        "attributes",
        "duration",
        "skill",
        "earliest",
        "full_duration",
        "within",
        "supply",
        "needs",
    ),
    "edges": (
        "id",
        "from",
        "to",
        "duration",
        "geometry",
        "attributes",
        "travel",
        "skill",
        "earliest",
        "part_of",
        "name",
        "full_duration",
        "capacity",
    ),
    "pairs": ("from", "to", "due"),
}


def from_dict(data: object, name: str = "The problem") -> Problem:
    """The problem in a dictionary; `name` is what messages call it."""
    return with_sound_service(stated_problem(data, name), name)


def stated_problem(data: object, name: str) -> Problem:
    """The same, for options to amend: its service may still lack what it needs."""
    if not isinstance(data, Mapping):
        raise InputError(f"{name} must be an object with a list of 'edges', not {show(data)}.")
    stated = data.get("format")
    refuse_newer_format(name, stated, PROBLEM_FORMAT)
    if stated is not None and not (isinstance(stated, str) and stated == PROBLEM_FORMAT):
        hint = " It is a plan: the network comes first." if str(stated).startswith("reknit-plan") else ""
        raise InputError(f"{name} has the format {show(stated)}, not {PROBLEM_FORMAT!r}.{hint}")
    for key in data:
        if key not in _TOP_KEYS:
            raise InputError(f"{name}: {unknown_key(key, _TOP_KEYS)}")
    node_rows, edge_rows, pair_rows = (rows_of(data, key, known, name) for key, known in _KEYS.items())
    if not edge_rows.rows and (data.get("edges") is None or not node_rows.rows):
        raise InputError(f"{name} has no 'edges'. List them, each with 'from', 'to' and 'duration'.")
    listed = node_rows.ids("id")
    if repeat := first_repeat(listed):
        raise node_rows.error(
            repeat[1], f"the id {show(listed[repeat[1]])} is repeated from nodes[{repeat[0]}]."
        )
    ids, source, target = number_nodes(listed, edge_rows.ids("from"), edge_rows.ids("to"))
    if len(ids) > len(listed):
        warn_of_look_alikes(name, ids)
    nodes = _nodes(node_rows, tuple(ids))
    finder = NodeFinder(nodes)
    edges, pairs = _edges(edge_rows, source, target), _pairs(pair_rows, nodes, finder)
    depots, bases = (listed_nodes(data.get(key), finder, name, key) for key in ("depots", "bases"))
    depots = np.array(list(dict.fromkeys(depots.tolist())), np.int64)
    problem = _with_settings(Problem(nodes, edges, pairs, depots, bases=bases), data, name)
    problem = with_service(problem, data, (node_rows, edge_rows), finder, name)
    return with_travel(replace(problem, hazards=hazards_in(data, name)), data, finder, name)


def _nodes(rows: Rows, ids: tuple[Any, ...]) -> Nodes:
    unlisted = len(ids) - len(rows.rows)
    weight, due, x, y = (
        np.append(rows.numbers(key, signed=key != "weight"), np.full(unlisted, np.nan))
        for key in ("weight", "due", "x", "y")
    )
    if (half := np.isnan(x) != np.isnan(y)).any():
        raise rows.error(int(half.argmax()), "give both 'x' and 'y', or neither.")
    names, skill = (texts + (None,) * unlisted for texts in (rows.texts("name"), rows.skills()))
    duration, earliest, full = (
        np.append(np.nan_to_num(rows.numbers(key)), np.zeros(unlisted))
        for key in ("duration", "earliest", "full_duration")
    )
    return Nodes(
        ids,
        weight,
        due,
        x,
        y,
        names,
        rows.attributes(len(ids)),
        duration,
        skill,
        earliest,
        np.maximum(full, duration),
    )


def _edges(rows: Rows, source: Ints, target: Ints) -> Edges:
    given = rows.ids("id", required=False)
    ids = tuple(position if edge is None else edge for position, edge in enumerate(given))
    if "id" in rows.keys and (repeat := first_repeat(ids)):
        first, second = repeat
        hint = (
            " An edge without an id is known by its position."
            if None in (given[first], given[second])
            else ""
        )
        raise rows.error(
            second, f"the id {show(ids[second])} is repeated from edges[{first}].{hint} Change one."
        )
    geometry = _lines(rows) if "geometry" in rows.keys else None
    duration, attributes = rows.numbers("duration", required=True), rows.attributes(len(ids))
    return Edges(
        ids,
        source,
        target,
        duration,
        geometry,
        attributes,
        rows.numbers("travel", required=True) if "travel" in rows.keys else None,
        rows.skills(),
        np.nan_to_num(rows.numbers("earliest")),
        tuple(rows.ids("part_of", required=False)) if "part_of" in rows.keys else (),
        rows.texts("name") if "name" in rows.keys else street_names(attributes),
        np.fmax(rows.numbers("full_duration"), duration),
    )


def _lines(rows: Rows) -> Lines:
    lines = [rows.points(row, "geometry", given) for row, given in enumerate(rows.values("geometry"))]
    return Lines(np.concatenate(lines), np.cumsum([0, *map(len, lines)]))


def _among_numbers(wanted: list[Any], ids: Sequence[Any]) -> Ints | None:
    """The positions of `wanted` in `ids`, many times sooner than one by one, if all are numbers and there."""
    if not ids or {*map(type, wanted), *map(type, ids)} != {int}:
        return None
    try:
        sought, known = np.array(wanted, np.int64), np.array(ids, np.int64)
    except OverflowError:
        return None
    rising = np.argsort(known)
    found: Ints = rising[np.searchsorted(known[rising][:-1], sought)]
    return found if np.array_equal(known[found], sought) else None


def _pairs(rows: Rows, nodes: Nodes, finder: NodeFinder) -> Pairs:
    ends = []
    for key in ("from", "to"):
        ids = rows.ids(key)
        positions = _among_numbers(ids, nodes.ids)
        if positions is None:
            found = list(map(finder.get, ids))
            if None in found:
                row = found.index(None)
                raise finder.unknown(ids[row], f"{rows.place}[{row}]:")
            positions = np.array(found, np.int64)
        ends.append(positions)
    return Pairs(ends[0], ends[1], rows.numbers("due", required=True, signed=True))


def _with_settings(problem: Problem, data: Mapping[str, Any], name: str) -> Problem:
    keys = "objective", "crs", "start_date", "unit", "weight_unit"
    objective, crs, start, unit, weight_unit = settings = [data.get(key) for key in keys]
    for key, value in zip(keys, settings, strict=True):
        if value is not None and not is_text(value):
            raise InputError(f"{name}: {key!r} must be text, not {show(value)}.")
    hours = data.get("hours_per_day")
    if hours is not None and not (type(hours) in (int, float) and 1 / 60 <= hours <= 24):
        raise InputError(f"{name}: 'hours_per_day' must be a number above 0, up to 24, not {show(hours)}.")
    try:
        return replace(
            problem,
            hours_per_day=hours,
            stated_objective=None if objective is None else objective_name(objective),
            crs=crs,
            weight_unit=weight_unit,
            start_date=None if start is None else _start_date(start),
            unit=choose("unit", unit, tuple(UNITS)) if unit is not None else "days" if start else None,
        )
    except InputError as error:
        raise InputError(f"{name}: {quoted(error)}") from None


def _start_date(text: str) -> datetime:
    if not re.match(r"\d{4}-?[\dW]", text):
        raise InputError(f"'start_date' must be written as YYYY-MM-DD, not {show(text)}.")
    return one_date(text, None, "'start_date'")
