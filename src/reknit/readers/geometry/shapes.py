"""A layer's shapes as arrays of points. Heights are dropped."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reknit.model.problem import Lines
from reknit.readers import limits
from reknit.readers.cells.table import Table
from reknit.readers.geometry.crs import steps_in_metres
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, import_extra

if TYPE_CHECKING:
    from reknit.readers.assemble.edges import Links

shapely: Any = import_extra("shapely", "gis", "Reading shapes")


class Parts(NamedTuple):
    """A layer's lines, one after another: each point's x and y and its line, and each line's row."""

    points: Floats
    line: Ints
    row: Ints


def line_parts(table: Table) -> Parts:
    """The lines of every row. Parts of one row that meet end to end are one line."""
    kinds = shapely.GeometryType
    shapes = table.geometry.copy()
    _check_coordinates(table)
    several = (shapely.get_type_id(shapes) == kinds.MULTILINESTRING) & (
        shapely.get_num_geometries(shapes) > 1
    )
    shapes[several] = shapely.line_merge(shapes[several])
    row = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= kinds.MULTIPOINT).any():
        shapes, owner = shapely.get_parts(shapes, return_index=True)
        row = row[owner]
    is_line = np.isin(shapely.get_type_id(shapes), (kinds.LINESTRING, kinds.LINEARRING)) & ~shapely.is_empty(
        shapes
    )
    points, line = shapely.get_coordinates(shapes[is_line], return_index=True)
    return Parts(points, line, row[is_line])


def _check_coordinates(table: Table) -> None:
    points, row = shapely.get_coordinates(table.geometry, return_index=True)
    if not (sound := (np.abs(points) <= limits.MAGNITUDE).all(axis=1)).all():
        raise InputError(
            f"{table.where(int(row[sound.argmin()]))}: a coordinate is not a finite number. Correct it."
        )


def rows_with_lines(table: Table) -> Ints:
    """The rows that hold a line."""
    return np.unique(line_parts(table).row)


def lengths(table: Table) -> Floats:
    """Each row's length in metres."""
    points, line, row = line_parts(table)
    if (missing := np.bincount(row, minlength=len(table)) == 0).any():
        raise InputError(
            f"{table.where(int(missing.argmax()))} has no line to measure. "
            "Draw it, or name a column of durations with --duration."
        )
    steps = np.where(line[1:] == line[:-1], steps_in_metres(points, table), 0)
    return np.bincount(row[line[1:]], steps, len(table)).astype(np.float64)


def centres(table: Table) -> tuple[Floats, Floats]:
    """The x and y of a point on each row's shape, its centroid where that is on it; NaN for no shape."""
    _check_coordinates(table)
    shapes = np.where(shapely.is_empty(table.geometry), None, table.geometry)
    points = shapely.centroid(shapes)
    outside = (shapely.get_dimensions(shapes) == 2) & shapely.is_valid(shapes)
    outside[outside] = ~shapely.intersects(shapes[outside], points[outside])
    points[outside] = shapely.point_on_surface(shapes[outside])
    return shapely.get_x(points), shapely.get_y(points)


def with_courses(links: "Links", table: Table) -> "Links":
    """Edges whose ends are named, with their lines drawn from source to target and their nodes placed."""
    points, line, row = line_parts(table)
    if not len(points):
        return links
    sizes = np.bincount(row[line], minlength=len(table))
    offsets = np.append(0, np.cumsum(sizes))
    drawn = np.flatnonzero(sizes)
    first, last, source, target = (
        offsets[drawn],
        offsets[drawn + 1] - 1,
        links.source[drawn],
        links.target[drawn],
    )
    # A line may be drawn either way round. A node is where most of its lines have an end.
    _, spot = np.unique(as_complex(points[np.append(first, last)]), return_inverse=True)
    start, finish = np.split(spot, 2)
    guesses = np.concatenate([source, target, source, target]) * len(spot) + np.concatenate(
        [start, finish, finish, start]
    )
    _, guess, times = np.unique(guesses, return_inverse=True, return_counts=True)
    votes = times[guess].reshape(4, -1)
    backwards = np.zeros(len(table), bool)
    backwards[drawn] = votes[2] + votes[3] > votes[0] + votes[1]
    owner, order = row[line], np.arange(len(points))
    points = points[np.where(backwards[owner], offsets[owner] + offsets[owner + 1] - 1 - order, order)]
    x, y = links.nodes.x.copy(), links.nodes.y.copy()
    for node, point in ((source, first), (target, last)):
        x[node], y[node] = points[point].T
    return links._replace(nodes=replace(links.nodes, x=x, y=y), lines=Lines(points, offsets))


def as_complex(points: Floats) -> Any:
    """Points as single numbers, which sort far quicker than rows do."""
    return points[:, 0] + 1j * points[:, 1]
