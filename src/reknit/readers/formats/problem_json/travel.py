"""What a problem file says of travel, other than on its edges."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from reknit.model.problem import Problem, TravelTable
from reknit.readers import limits
from reknit.readers.cells.ids import NodeFinder, first_repeat
from reknit.readers.formats.problem_json.rows import as_id
from reknit.support.arguments import number
from reknit.support.arrays import Floats
from reknit.support.errors import InputError
from reknit.support.text import show


def with_travel(problem: Problem, data: Mapping[str, Any], finder: NodeFinder, name: str) -> Problem:
    """The problem with the file's table or speed."""
    table, speed = _table(data.get("travel_table"), finder, name), _speed(data, name)
    sources = {
        "the edges' 'travel'": problem.edges.travel,
        "'travel_table'": table,
        "'straight_speed'": speed,
    }
    if len(given := [key for key, source in sources.items() if source is not None]) > 1:
        raise InputError(f"{name} gives travel times by {' and by '.join(given)}. Keep one of them.")
    if speed is not None and problem.unit is None:
        raise InputError(
            f"{name}: 'straight_speed' is in km/h, so it needs a 'unit', such as 'hours'. Add it."
        )
    return replace(problem, travel_table=table, straight_speed=speed)


def _number(cell: Any) -> Any:
    return cell if isinstance(cell, Real) and not isinstance(cell, bool) else np.nan


def _table(given: object, finder: NodeFinder, name: str) -> TravelTable | None:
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
        # NumPy would take text and truth values for numbers.
        rows = [
            row if set(map(type, row)) <= {int, float} else [_number(cell) for cell in row]
            for row in given["times"]
        ]
        times = np.array(rows, np.float64)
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


def _speed(data: Mapping[str, Any], name: str) -> float | None:
    speed = data.get("straight_speed")
    return None if speed is None else number(f"{name}: 'straight_speed'", speed, least=1 / limits.MAGNITUDE)
