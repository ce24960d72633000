"""Depots, given by id, by name, by coordinates or as a file of places."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from reknit.model.problem import Problem
from reknit.readers import limits
from reknit.readers.assemble.demand import key_column
from reknit.readers.cells.ids import Finder, id_column
from reknit.readers.cells.table import Table
from reknit.readers.formats.files import is_file, split_layer
from reknit.readers.formats.sources import side_table
from reknit.readers.geometry.crs import from_degrees
from reknit.readers.geometry.nearest_node import attach, distance_text, far_limit, locate, nearest_nodes
from reknit.readers.options import Reading
from reknit.support.coordinates import WGS84
from reknit.support.errors import InputError, warn
from reknit.support.text import show

_POINT = re.compile(r"\(?\s*([-+]?\d+(?:\.\d*)?)\s*[,; ]\s*([-+]?\d+(?:\.\d*)?)\s*\)?")


def with_depots(problem: Problem, depots: Any, reading: Reading) -> Problem:
    """The problem with these depots in place of its own, if any are given."""
    if depots is None:
        return problem
    finder = Finder(problem.nodes, reading)
    several = isinstance(depots, Iterable) and not isinstance(depots, str) and not hasattr(depots, "columns")
    # Two fractions cannot be two ids.
    if isinstance(depots, tuple) and len(depots) == 2 and all(isinstance(part, float) for part in depots):
        several = False
    found = [
        node for depot in (depots if several else [depots]) for node in _find(depot, problem, finder, reading)
    ]
    return replace(problem, depots=np.array(list(dict.fromkeys(found)), np.int64))


def find_node(problem: Problem, given: Any, reading: Reading, what: str) -> int:
    """The node of a finished problem that a crew's base names, as a depot would. `what` begins messages."""
    found = set(_find(given, problem, Finder(problem.nodes), reading, what))
    if len(found) > 1:
        raise InputError(f"{what} {show(given)} holds {len(found):,} places. Give one.")
    return found.pop()


def _find(
    depot: Any, problem: Problem, finder: Finder, reading: Reading, what: str = "The depot"
) -> list[int]:
    if isinstance(depot, Table):
        return _in_table(depot, problem, finder, reading)
    if not isinstance(depot, os.PathLike) and not hasattr(depot, "columns"):
        if (node := finder.get(depot)) is not None:
            return [node]
        if (point := _as_point(depot)) and not np.isnan(problem.nodes.x).all():
            return [_at_point(*point, problem, reading, what)]
        if not (isinstance(depot, str) and is_file(split_layer(depot)[0])):
            raise finder.unknown(depot, what)
    return _in_table(side_table(depot, "depots", reading.options), problem, finder, reading)


def _as_point(depot: Any) -> tuple[float, float] | None:
    parts: Any = ()
    if isinstance(depot, str) and (match := _POINT.fullmatch(depot.strip())):
        parts = list(map(float, match.groups()))
    elif isinstance(depot, tuple | list | np.ndarray):
        parts = depot
    elif getattr(depot, "geom_type", None) == "Point":
        parts = (depot.x, depot.y)
    if len(parts) == 2 and all(isinstance(part, Real) for part in parts):
        with suppress(OverflowError):
            x, y = map(float, parts)
            return (x, y) if abs(x) + abs(y) < limits.MAGNITUDE else None
    return None


def _nearest(x: float, y: float, problem: Problem) -> tuple[float, int]:
    """The distance and node for a point in the network's coordinates or in degrees, whichever is nearer."""
    xs, ys = np.array([x]), np.array([y])
    if problem.crs not in (None, WGS84) and abs(x) <= 180 and abs(y) <= 90:
        other = from_degrees(x, y, str(problem.crs))
        xs, ys = np.append(xs, other[0]), np.append(ys, other[1])
    at, distance = nearest_nodes(xs, ys, problem)
    return float(distance.min()), int(at[distance.argmin()])


def _at_point(x: float, y: float, problem: Problem, reading: Reading, what: str) -> int:
    distance, node = _nearest(x, y, problem)
    what, limit = f"{what} at {x:.10g},{y:.10g}", far_limit(problem)
    if distance > limit and problem.crs and _nearest(y, x, problem)[0] < distance / 10:
        raise InputError(f"{what} is far from the network. Longitude, or x, comes first: {y:.10g},{x:.10g}.")
    if np.isinf(distance):
        raise InputError(f"{what} does not fit the network's coordinate system. Give longitude,latitude.")
    message = f"{what} is node {show(problem.nodes.ids[node])}, {distance_text(distance, problem)} away."
    reading.notes.append(message)
    if distance > limit:
        warn(f"{message} That is far: check the coordinates.")
    return node


def _in_table(table: Table, problem: Problem, finder: Finder, reading: Reading) -> list[int]:
    if not len(table):
        raise InputError(f"{table.name} has no depots, only a header.")
    places = locate(table, problem, reading)
    key = (
        next(iter(table.columns))
        if len(table.columns) == 1 and not places
        else key_column(table, problem, places, reading)
    )
    if key is None:
        assert places is not None
        return list(attach(places, table, problem, None, reading).tolist())
    found = []
    for row, depot in enumerate(id_column(table, key)):
        if (node := finder.get(depot)) is None:
            raise finder.unknown(depot, f"{table.where(row)}: the depot")
        found.append(node)
    return found
