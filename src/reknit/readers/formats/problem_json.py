"""Our own format, `reknit-problem/1`. For speed, each key is checked in all rows at once."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from numbers import Integral, Real
from typing import Any

import numpy as np

from reknit.model.names import objective_name
from reknit.model.problem import UNITS, Attributes, Edges, Lines, Nodes, Pairs, Problem, TravelTable
from reknit.readers import limits
from reknit.readers.cells.dates import one_date
from reknit.readers.cells.ids import Finder, first_repeat, number_nodes, warn_of_look_alikes
from reknit.support.arguments import choose, number
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, did_you_mean, refuse_newer_format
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
)
_KEYS = {
    "nodes": ("id", "weight", "due", "x", "y", "name", "attributes", "duration", "skill", "earliest"),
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
    ),
    "pairs": ("from", "to", "due"),
}


@dataclass
class _Rows:
    """One of the lists of objects, and the keys that any of them has."""

    place: str
    rows: Sequence[Mapping[str, Any]]
    keys: set[str]

    def error(self, row: int, complaint: str) -> InputError:
        return InputError(f"{self.place}[{row}]: {complaint}")

    def values(self, key: str) -> list[Any]:
        return [row.get(key) for row in self.rows] if key in self.keys else [None] * len(self.rows)

    def _values_and_kinds(self, key: str, required: bool) -> tuple[list[Any], set[type]]:
        values = self.values(key)
        kinds = set(map(type, values))
        if required and type(None) in kinds:
            raise self.error(
                next(at for at, v in enumerate(values) if v is None), f"{key!r} is missing. Add it."
            )
        return values, kinds

    def ids(self, key: str, required: bool = True) -> list[Any]:
        values, kinds = self._values_and_kinds(key, required)
        if kinds <= {int, type(None)} or (kinds == {str} and all(values) and _is_text("".join(values))):
            return values
        for row, value in enumerate(values):
            if value is not None:
                values[row] = as_id(value)
                if values[row] is None:
                    raise self.error(row, f"{key!r} must be text or a whole number, not {show(value)}.")
        return values

    def numbers(self, key: str, *, required: bool = False, signed: bool = False) -> Floats:
        if key not in self.keys and not required:
            return np.full(len(self.rows), np.nan)
        values, kinds = self._values_and_kinds(key, required)
        least = -limits.MAGNITUDE if signed else 0
        if kinds <= {int, float, type(None)}:
            with suppress(OverflowError):
                array = np.array(values, np.float64)
                blanks = values.count(None) if type(None) in kinds else 0
                if ((array >= least) & (array <= limits.MAGNITUDE)).sum() == len(values) - blanks:
                    return array + 0.0
        for row, value in enumerate(values):
            if value is None:
                continue
            if isinstance(value, bool) or not isinstance(value, Real) or value != value:
                raise self.error(row, f"{key!r} must be a number, not {show(value)}.")
            if abs(int(value) if isinstance(value, Integral) else float(value)) > limits.MAGNITUDE:
                raise self.error(
                    row, f"{key!r} must be finite and at most {limits.MAGNITUDE:g}, not {show(value)}."
                )
            if value < least:
                raise self.error(row, f"{key!r} is negative ({show(value)}). It must be 0 or more.")
        return np.array(values, np.float64)

    def texts(self, key: str) -> tuple[str | None, ...]:
        values = self.values(key)
        for row, value in enumerate(values if key in self.keys else ()):
            if value is not None and not _is_text(value):
                raise self.error(row, f"{key!r} must be text, not {show(value)}.")
        return tuple(values)

    def attributes(self, size: int) -> Attributes:
        columns: Attributes = {}
        for row, given in enumerate(self.values("attributes") if "attributes" in self.keys else ()):
            if given is not None and not isinstance(given, Mapping):
                raise self.error(row, f"'attributes' must be an object, not {show(given)}.")
            for name, value in (given or {}).items():
                if not _is_text(name) or not (
                    value is None or isinstance(value, int | float) or _is_text(value)
                ):
                    raise self.error(
                        row, f"the attribute {show(name)} must be text, a number, true or false."
                    )
                if name not in columns:
                    limits.check_table(self.place, size, len(columns) + 1)
                    columns[name] = [None] * size
                columns[name][row] = value
        return columns


def _is_text(value: object) -> bool:
    """JSON can spell half a character, which could be neither printed nor written."""
    return isinstance(value, str) and (value.isascii() or value.encode(errors="replace").decode() == value)


def as_id(value: Any) -> str | int | None:
    """A value from JSON or Python as an id, or None if it cannot be one."""
    if type(value) is int:
        return value
    if isinstance(value, str):
        return str(value) if value and _is_text(value) else None
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if whole or (isinstance(value, Integral) and not isinstance(value, bool)) else None


def _unknown_key(key: object, known: Sequence[str]) -> str:
    return f"unknown key {show(key)}.{did_you_mean(str(key)[:100], known)} The keys are: {', '.join(known)}."


def _rows(data: Mapping[str, Any], key: str, name: str) -> _Rows:
    given = [] if data.get(key) is None else data[key]
    if not isinstance(given, list | tuple):
        raise InputError(f"{name}: {key!r} must be a list, not {show(given)}.")
    limits.check_table(name, len(given), 1)
    rows = _Rows(f"{name}, {key}", given, set())
    if set(map(type, given)) - {dict}:
        for at, row in enumerate(given):
            if not isinstance(row, Mapping):
                raise rows.error(
                    at, f"expected an object with keys such as {_KEYS[key][:3]}, not {show(row)}."
                )
    rows.keys = set().union(*given)
    if rows.keys - set(_KEYS[key]):
        at, wrong = next((at, word) for at, row in enumerate(given) for word in row if word not in _KEYS[key])
        raise rows.error(at, _unknown_key(wrong, _KEYS[key]))
    return rows


def from_dict(data: object, name: str = "The problem") -> Problem:
    """The problem in a dictionary; `name` is what messages call it."""
    if not isinstance(data, Mapping):
        raise InputError(f"{name} must be an object with a list of 'edges', not {show(data)}.")
    stated = data.get("format")
    refuse_newer_format(name, stated, PROBLEM_FORMAT)
    if stated is not None and not (isinstance(stated, str) and stated == PROBLEM_FORMAT):
        hint = " It is a plan: the network comes first." if str(stated).startswith("reknit-plan") else ""
        raise InputError(f"{name} has the format {show(stated)}, not {PROBLEM_FORMAT!r}.{hint}")
    for key in data:
        if key not in _TOP_KEYS:
            raise InputError(f"{name}: {_unknown_key(key, _TOP_KEYS)}")
    node_rows, edge_rows, pair_rows = (_rows(data, key, name) for key in _KEYS)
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
    finder = Finder(nodes)
    edges, pairs = _edges(edge_rows, source, target), _pairs(pair_rows, nodes, finder)
    table, speed = _travel_table(data.get("travel_table"), finder, name), _straight_speed(data, name)
    problem = Problem(
        nodes, edges, pairs, _depots(data, finder, name), travel_table=table, straight_speed=speed
    )
    return _with_settings(problem, data, name)


def _nodes(rows: _Rows, ids: tuple[Any, ...]) -> Nodes:
    unlisted = len(ids) - len(rows.rows)
    weight, due, x, y = (
        np.append(rows.numbers(key, signed=key != "weight"), np.full(unlisted, np.nan))
        for key in ("weight", "due", "x", "y")
    )
    if (half := np.isnan(x) != np.isnan(y)).any():
        raise rows.error(int(half.argmax()), "give both 'x' and 'y', or neither.")
    names, skill = (rows.texts(key) + (None,) * unlisted for key in ("name", "skill"))
    duration, earliest = (
        np.append(np.nan_to_num(rows.numbers(key)), np.zeros(unlisted)) for key in ("duration", "earliest")
    )
    return Nodes(ids, weight, due, x, y, names, rows.attributes(len(ids)), duration, skill, earliest)


def _edges(rows: _Rows, source: Ints, target: Ints) -> Edges:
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
    return Edges(
        ids,
        source,
        target,
        rows.numbers("duration", required=True),
        geometry,
        rows.attributes(len(ids)),
        rows.numbers("travel", required=True) if "travel" in rows.keys else None,
        rows.texts("skill"),
        np.nan_to_num(rows.numbers("earliest")),
        tuple(rows.ids("part_of", required=False)) if "part_of" in rows.keys else (),
    )


def _lines(rows: _Rows) -> Lines:
    lines = []
    for row, given in enumerate(rows.values("geometry")):
        line = np.empty((0, 2) if given is None else 0)
        if given is not None:
            with suppress(TypeError, ValueError, OverflowError):
                line = np.array(given, np.float64)
        if line.ndim != 2 or line.shape[1] != 2 or not np.isfinite(line).all():
            raise rows.error(row, f"'geometry' must be a list of [x, y], not {show(given)}.")
        lines.append(line)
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


def _pairs(rows: _Rows, nodes: Nodes, finder: Finder) -> Pairs:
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


def _depots(data: Mapping[str, Any], finder: Finder, name: str) -> Ints:
    given = [] if data.get("depots") is None else data["depots"]
    if not isinstance(given, list | tuple) or None in (ids := list(map(as_id, given))):
        raise InputError(f"{name}: 'depots' must be a list of node ids, not {show(given)}.")
    found = list(map(finder.get, ids))
    if None in found:
        raise finder.unknown(ids[found.index(None)], f"{name}: the depot")
    return np.array(list(dict.fromkeys(found)), np.int64)


def _travel_table(given: object, finder: Finder, name: str) -> TravelTable | None:
    if given is None:
        return None
    place = f"{name}, travel_table"
    if not isinstance(given, Mapping) or set(given) != {"nodes", "times"}:
        raise InputError(f"{place} must be an object with 'nodes' and 'times', not {show(given)}.")
    ids: list[Any] = list(map(as_id, given["nodes"])) if isinstance(given["nodes"], list | tuple) else [None]
    if None in ids:
        raise InputError(f"{place}: 'nodes' must be a list of node ids, not {show(given['nodes'])}.")
    if repeat := first_repeat(ids):
        raise InputError(f"{place}: the node {show(ids[repeat[1]])} is listed twice. Remove one.")
    found = list(map(finder.get, ids))
    if None in found:
        raise finder.unknown(ids[found.index(None)], f"{place}: the node")
    times: Floats = np.empty(0)
    with suppress(TypeError, ValueError, OverflowError):
        times = np.array(given["times"], np.float64)
    if times.shape != (len(ids), len(ids)):
        raise InputError(
            f"{place}: 'times' must have a row for each of its {len(ids):,} nodes, each with as many numbers."
        )
    if (wrong := ~((times >= 0) & (times <= limits.MAGNITUDE))).any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(
            f"{place}: the time from {show(ids[row])} to {show(ids[column])} is "
            f"{show(given['times'][row][column])}. It must be a finite number, 0 or more."
        )
    return TravelTable(np.array(found, np.int64), times)


def _straight_speed(data: Mapping[str, Any], name: str) -> float | None:
    speed = data.get("straight_speed")
    return None if speed is None else number(f"{name}: 'straight_speed'", speed, least=1 / limits.MAGNITUDE)


def _with_settings(problem: Problem, data: Mapping[str, Any], name: str) -> Problem:
    objective, crs, start, unit = settings = [
        data.get(key) for key in ("objective", "crs", "start_date", "unit")
    ]
    for key, value in zip(("objective", "crs", "start_date", "unit"), settings, strict=True):
        if value is not None and not _is_text(value):
            raise InputError(f"{name}: {key!r} must be text, not {show(value)}.")
    try:
        return replace(
            problem,
            stated_objective=None if objective is None else objective_name(objective),
            crs=crs,
            start_date=None if start is None else _start_date(start),
            unit=choose("unit", unit, tuple(UNITS)) if unit is not None else "days" if start else None,
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _start_date(text: str) -> datetime:
    if not re.match(r"\d{4}-?[\dW]", text):
        raise InputError(f"'start_date' must be written as YYYY-MM-DD, not {show(text)}.")
    return one_date(text, None, "'start_date'")
