"""Rows that have a location: where they are, and which node is nearest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reknit.model.problem import Problem
from reknit.readers.cells import columns
from reknit.readers.cells.coordinates import find_coordinates
from reknit.readers.cells.numbers import number_column
from reknit.readers.cells.table import Table
from reknit.readers.geometry.crs import crs_name
from reknit.readers.geometry.measures import metres_text
from reknit.readers.geometry.wkt import with_wkt
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints
from reknit.support.coordinates import WGS84, convert, in_space
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted

FAR_METRES = 1_000


class RowLocations(NamedTuple):
    """A point for each row, NaN where there is none, in the network's coordinate system if it has one."""

    x: Floats
    y: Floats
    crs: str | None
    columns: tuple[str, ...] = ()


def locate(table: Table, problem: Problem, reading: Reading) -> RowLocations | None:
    """Where a table's rows are, by their shapes or their columns of coordinates."""
    if table.geometry is None and (tiers := columns.candidates(table, "geometry")):
        table = with_wkt(table, tiers[0][0], needed=False)
    crs = crs_name(table.crs, table.name)
    if table.geometry is not None:
        from reknit.readers.geometry.shapes import centres

        if problem.crs and not crs:
            warn(f"{table.name} has no coordinate system (CRS), and is taken to be in the network's.")
        return _in_network(*centres(table), crs, table, problem, ())
    if (found := find_coordinates(table)) is None:
        return None
    table, x_name, y_name = found[:3]
    x, y = (number_column(table, name, reading, signed=True) for name in (x_name, y_name))
    if (half := np.isnan(x) != np.isnan(y)).any():
        raise InputError(
            f"{table.where(int(half.argmax()))}: give both {x_name!r} and {y_name!r}, or neither."
        )
    if found.in_degrees:
        if (wrong := (np.abs(x) > 360) | (np.abs(y) > 90)).any():
            row = int(wrong.argmax())
            raise InputError(
                f"{table.where(row)}: {x[row]:g}, {y[row]:g} is not a longitude and latitude. "
                "Swap the columns, or call them 'x' and 'y' if they are not degrees."
            )
        crs = WGS84
    return _in_network(x, y, crs, table, problem, found.given)


def _in_network(
    x: Floats, y: Floats, crs: str | None, table: Table, problem: Problem, names: tuple[str, ...]
) -> RowLocations | None:
    if np.isnan(x).all():
        return None
    if crs and problem.crs and crs != problem.crs:
        x, y = convert(x, y, crs, problem.crs, table.name)
    elif crs and not problem.crs and problem.edges.geometry is not None:
        raise InputError(
            f"{table.name} is in {crs[:40]}, but the network has no coordinate system (CRS). Give "
            f"{option('crs')}."
        )
    return RowLocations(x, y, problem.crs or crs, names)


def nearest_nodes(x: Floats, y: Floats, problem: Problem) -> tuple[Ints, Floats]:
    """The nearest node that an edge touches, and how far it is: in metres if there is a coordinate system."""
    from scipy.spatial import KDTree

    nodes, edges = problem.nodes, problem.edges
    touched = np.bincount(np.append(edges.source, edges.target), minlength=len(nodes)) > 0
    usable = np.flatnonzero(touched & ~np.isnan(nodes.x))
    if not len(usable):
        raise InputError(
            "The network's nodes have no coordinates, so nothing can be placed by location. Use ids."
        )
    there, here = np.column_stack([nodes.x[usable], nodes.y[usable]]), np.column_stack([x, y])
    if problem.crs:
        there, here = in_space(there, problem.crs), in_space(here, problem.crs)
        if not np.isfinite(there).all():
            raise InputError(
                f"The network's coordinates do not fit {problem.crs[:40]}. Give the right {option('crs')}."
            )
    valid = np.isfinite(here.sum(axis=1))
    distance, nearest = KDTree(there).query(np.where(valid[:, None], here, 0))
    return usable[np.minimum(nearest, len(usable) - 1)], np.where(valid, distance, np.inf)


def far_limit(problem: Problem) -> float:
    """How far from its node a place may be without a warning."""
    if problem.crs:
        return FAR_METRES
    x, y = problem.nodes.x, problem.nodes.y
    return float(np.hypot(np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y))) / 10


def distance_text(distance: float, problem: Problem) -> str:
    """A distance that `nearest_nodes` gave, with its unit."""
    return metres_text(distance, problem.crs is not None)


def agree(places: RowLocations, at: Ints, problem: Problem) -> bool:
    """Whether rows mostly lie at the nodes whose ids they have: within half of those nodes' longest edge."""
    nodes, edges = problem.nodes, problem.edges
    span = np.hypot(
        nodes.x[edges.source] - nodes.x[edges.target], nodes.y[edges.source] - nodes.y[edges.target]
    )
    reach = np.zeros(len(nodes))
    for end in (edges.source, edges.target):
        np.fmax.at(reach, end, span / 2)
    off = np.hypot(places.x - nodes.x[at], places.y - nodes.y[at])
    compared = (at >= 0) & ~np.isnan(off)
    return not compared.any() or bool((off[compared] <= reach[at[compared]]).mean() >= 0.8)


def located(places: RowLocations, table: Table) -> Floats:
    """The x and y of rows that must each have a location."""
    if (blank := np.isnan(places.x)).any():
        raise InputError(f"{table.where(int(blank.argmax()))} has no location. Give it one, or delete it.")
    return np.column_stack([places.x, places.y])


def report_distances(
    table: Table,
    distance: Floats,
    labels: Sequence[object],
    problem: Problem,
    reading: Reading,
) -> None:
    """Say how far a table's rows are from the network, and warn of those that are far."""
    what = "node" if problem.edges.geometry is None else "line"
    if (lost := np.isinf(distance)).any():
        raise InputError(
            f"{table.where(int(lost.argmax()))}: its coordinates do not fit the network's coordinate system. "
            "Save the layer with its own, or call columns of degrees 'lon' and 'lat'."
        )
    farthest = distance_text(float(distance.max()), problem)
    reading.notes.append(
        f"{table.name}: {counted(len(table), 'place')} attached to the nearest {what}, "
        f"at most {farthest} away."
    )
    if far := np.flatnonzero(distance > far_limit(problem)).tolist():
        warn(
            f"{table.name}: {counted(len(far), 'place')} far from any node, up to {farthest}: "
            f"{some_of([labels[row] for row in far])}. Each counts as connected when the nearest {what} is. "
            "Check the coordinates."
        )
