"""Depots and bases, given by id, by name, by coordinates or as a file of places."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from reknit.model.objectives import TOTAL_TIME
from reknit.model.problem import PLACES, Problem
from reknit.readers import limits
from reknit.readers.assemble.demand import key_column
from reknit.readers.assemble.service import limit_column, with_node_limits
from reknit.readers.cells import columns
from reknit.readers.cells.ids import NodeFinder, fresh_ids, id_column, tidy_id
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.formats.files import is_file, split_layer
from reknit.readers.formats.sources import side_table
from reknit.readers.geometry.crs import from_degrees
from reknit.readers.geometry.nearest_node import (
    distance_text,
    far_limit,
    locate,
    located,
    nearest_nodes,
    report_distances,
)
from reknit.readers.messages import ColumnsNote
from reknit.readers.options import Reading
from reknit.readers.places.bases import base_nodes
from reknit.readers.places.joining import PlacesToJoin, join_places
from reknit.readers.places.naming import named_after_depots
from reknit.readers.places.strays import preferred_spots
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.coordinates import WGS84
from reknit.support.errors import InputError, warn
from reknit.support.messages import concerning
from reknit.support.text import show

_NONE = np.empty(0, np.int64)
_POINT = re.compile(r"\(?\s*([-+]?\d+(?:\.\d*)?)\s*[,; ]\s*([-+]?\d+(?:\.\d*)?)\s*\)?")


class _PendingLocations(NamedTuple):
    """Locations that have yet to join the network, and what tells of their nodes and distances then."""

    points: Floats
    names: list[str | None]
    report: Callable[[Problem, Ints, Floats], None]


def _each(depots: Any) -> list[Any]:
    several = isinstance(depots, Iterable) and not isinstance(depots, str) and not hasattr(depots, "columns")
    # Two fractions cannot be two ids.
    if isinstance(depots, tuple) and len(depots) == 2 and all(isinstance(part, float) for part in depots):
        several = False
    return list(depots) if several else [depots]


def listed_depots(depots: Any, reading: Reading) -> list[Any] | None:
    """The depots one by one. The places that they name are noted, so that each gets a node where it lies."""
    if depots is None:
        return None
    listed = _each(depots)
    reading.sites |= {str(depot).strip() for depot in listed if isinstance(depot, str | Integral)}
    return listed


def with_depots(problem: Problem, depots: list[Any] | None, reading: Reading) -> Problem:
    """The problem with these depots in place of its own, if any are given."""
    if depots is None:
        return problem
    problem, found = _joined(problem, depots, "depot", reading)
    return replace(problem, depots=np.array(list(dict.fromkeys(found)), np.int64))


def with_bases(problem: Problem, bases: list[Any] | None, reading: Reading) -> Problem:
    """The problem with these bases in place of its own, if any are given. One given twice counts twice."""
    if bases is None:
        return problem
    joined, found = _joined(problem, bases, "base", reading)
    nodes, added = joined.nodes, len(joined.nodes) - len(problem.nodes)
    objective = reading.options.objective or problem.stated_objective
    # Where every junction counts, one that was made for a base must not.
    if added and objective is None and problem.objective == TOTAL_TIME.name:
        weight = np.append(np.ones(len(problem.nodes)), np.full(added, np.nan))
        weight[problem.depots[nodes.duration[problem.depots] == 0]] = np.nan
        joined = replace(joined, nodes=replace(nodes, weight=weight), weight_unit=PLACES)
    return replace(joined, bases=np.array(found, np.int64))


def _joined(problem: Problem, places: list[Any], noun: str, reading: Reading) -> tuple[Problem, list[int]]:
    """The network with a node for each depot or base that is given by its location; and all their nodes."""
    finder, found, is_depot = NodeFinder(problem.nodes, reading), list[int](), noun == "depot"
    what = f"The {noun}{concerning('depots' if is_depot else 'base')}"
    for place in places:
        table = _as_table(place, finder, reading)
        given = _find(place if table is None else table, problem, finder, reading, what, noun)
        if isinstance(given, _PendingLocations):
            size, count = len(problem.nodes), len(given.points)
            every = np.ones(count, bool)
            labels = [name or noun for name in given.names]
            arrivals = PlacesToJoin(given.points, labels, np.ones(count), ~every, every, rough=True)
            problem, at, distance, _ = join_places(
                problem, arrivals, _NONE if is_depot else problem.depots, reading
            )
            names = given.names if is_depot else _base_names(given.names, at >= size, problem)
            nodes = named_after_depots(problem.nodes, at, names, size, set(reading.places))
            problem = replace(problem, nodes=nodes)
            given.report(problem, at, distance)
            given = at.tolist()
        found += given
        if table is not None and is_depot:
            problem = _with_supplies(problem, table, np.array(given), reading)
    return problem, found


def _base_names(names: list[str | None], is_new: Flags, problem: Problem) -> list[str | None]:
    """The bases' names, with "base", "base (2)" and so on for those that have none and a new node."""
    fresh = iter(fresh_ids(["base"] * len(names), set(problem.nodes.position)))
    return [name or (str(next(fresh)) if new else None) for name, new in zip(names, is_new, strict=True)]


def _with_supplies(problem: Problem, table: Table, at: Ints, reading: Reading) -> Problem:
    """The problem with what a table of depots says that they give."""
    taken: dict[str, str] = {}
    if (supply := limit_column(table, "supply", reading, taken)) is None:
        return problem
    reading.notes.append(ColumnsNote.of(table.name, taken))
    limits = {"supply": np.nan_to_num(supply, nan=np.inf)}
    return replace(problem, nodes=with_node_limits(problem.nodes, at, limits))


def depot_pieces(depots: list[Any] | None, reading: Reading, problem: Problem, but_for: set[str]) -> Ints:
    """A node in the piece of each depot, before places join. Those named in `but_for` are left out."""
    if depots is None:
        return problem.depots
    finder, found, unheard = NodeFinder(problem.nodes), [_NONE], replace(reading, notes=[])
    for depot in depots:
        if not (isinstance(depot, str | Integral) and str(depot).strip() in but_for):
            # What is wrong with a depot is said when it joins.
            with suppress(InputError):
                given = _find(depot, problem, finder, unheard, "")
                if isinstance(given, _PendingLocations):
                    given = preferred_spots(problem, given.points, _NONE, reading).node.tolist()
                found.append(np.array(given, np.int64))
    return np.concatenate(found)


def find_nodes(problem: Problem, given: Any, reading: Reading, what: str) -> list[int]:
    """The nodes of a finished problem that a crew's base names, as a depot would. `what` begins messages."""
    found = _find(given, problem, NodeFinder(problem.nodes, reading), reading, what, "base")
    if not isinstance(found, _PendingLocations):
        return found
    at, distance = base_nodes(problem, found.points, reading)
    found.report(problem, at, distance)
    return list(at.tolist())


def find_node(problem: Problem, given: Any, reading: Reading, what: str) -> int:
    """Like `find_nodes`, where only one will do."""
    found = find_nodes(problem, given, reading, what)
    if len(set(found)) > 1:
        raise InputError(f"{what} {show(given)} holds {len(found):,} places. Give one.")
    return found[0]


def _as_table(place: Any, finder: NodeFinder, reading: Reading) -> Table | None:
    """The table, if what is given is a file or a frame, and no node's name."""
    if isinstance(place, Table):
        return place
    names_file = isinstance(place, str) and finder.get(place) is None and is_file(split_layer(place)[0])
    if names_file or isinstance(place, os.PathLike) or hasattr(place, "columns"):
        return side_table(place, "depots", reading.options)
    return None


def _find(
    place: Any, problem: Problem, finder: NodeFinder, reading: Reading, what: str, noun: str = "depot"
) -> list[int] | _PendingLocations:
    if (table := _as_table(place, finder, reading)) is not None:
        return _in_table(table, problem, finder, reading, noun)
    if (node := finder.get(place)) is not None:
        _warn_if_doubtful(str(place), node, problem, reading, what)
        return [node]
    if (point := _as_point(place)) and not np.isnan(problem.nodes.x).all():
        return _at_point(*point, problem, reading, what)
    raise finder.unknown(place, what)


def _warn_if_doubtful(text: str, node: int, problem: Problem, reading: Reading, what: str) -> None:
    if node not in reading.places.get(text, {node}):
        warn(
            f"{what} {show(text)} is taken to be the network's node, but a place elsewhere has that id too. "
            "For the place, give its name or coordinates."
        )
    elif reading.numbered_by_us and text.isdecimal() and text not in reading.places:
        where = f"{problem.nodes.x[node]:.10g},{problem.nodes.y[node]:.10g}"
        message = f"{what} {text} is the junction at {where}, by the numbers that Reknit gave them."
        if any(map(str.isdecimal, reading.places)):
            warn(f"{message} No place has that id: check it.")
        else:
            reading.notes.append(message)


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


def _nearest(x: float, y: float, problem: Problem) -> tuple[float, Floats]:
    """A point in the network's coordinates or in degrees, whichever is nearer to a node; and how near."""
    xs, ys = np.array([x]), np.array([y])
    if problem.crs not in (None, WGS84) and abs(x) <= 180 and abs(y) <= 90:
        other = from_degrees(x, y, str(problem.crs))
        xs, ys = np.append(xs, other[0]), np.append(ys, other[1])
    _, distance = nearest_nodes(xs, ys, problem)
    return float(distance.min()), np.column_stack([xs, ys])[[distance.argmin()]]


def _at_point(x: float, y: float, problem: Problem, reading: Reading, what: str) -> _PendingLocations:
    distance, point = _nearest(x, y, problem)
    what, limit = f"{what} at {x:.10g},{y:.10g}", far_limit(problem)
    if distance > limit and problem.crs and _nearest(y, x, problem)[0] < distance / 10:
        raise InputError(f"{what} is far from the network. Longitude, or x, comes first: {y:.10g},{x:.10g}.")
    if np.isinf(distance):
        raise InputError(f"{what} does not fit the network's coordinate system. Give longitude,latitude.")

    def report(joined: Problem, at: Ints, away: Floats) -> None:
        message = f"{what} is node {show(joined.nodes.ids[at[0]])}, {distance_text(away[0], joined)} away."
        reading.notes.append(message)
        if away[0] > limit:
            warn(f"{message} That is far: check the coordinates.")

    return _PendingLocations(point, [None], report)


def _in_table(
    table: Table, problem: Problem, finder: NodeFinder, reading: Reading, noun: str
) -> list[int] | _PendingLocations:
    if not len(table):
        raise InputError(f"{table.name} has no {noun}s, only a header.")
    places = locate(table, problem, reading)
    key = (
        next(iter(table.columns))
        if len(table.columns) == 1 and not places
        else key_column(table, problem, places, reading)
    )
    if key is None:
        assert places is not None
        names = _names(table)
        labels = [name or f"{table.noun} {number}" for name, number in zip(names, table.numbers, strict=True)]
        return _PendingLocations(
            located(places, table),
            names,
            lambda joined, _, away: report_distances(table, away, labels, joined, reading),
        )
    found = []
    for row, depot in enumerate(id_column(table, key, known=problem.nodes.position)):
        if (node := finder.get(depot)) is None:
            raise finder.unknown(depot, f"{table.where(row)}: the {noun}")
        found.append(node)
    return found


def _names(table: Table) -> list[str | None]:
    """What the rows are called: by a column of names, such as `name` or `clinic_name`, or else of ids."""
    for role, word in (("name", "name"), ("node_id", "id")):
        usual = [name for tier in columns.candidates(table, role) for name in tier]
        for name in usual or [name for name in table.columns if word in columns.words(name)]:
            return [None if is_blank(cell) else tidy_id(str(cell)) for cell in table.columns[name]]
    return [None] * len(table)
