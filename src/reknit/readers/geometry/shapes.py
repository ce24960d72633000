"""A layer's shapes as arrays of points. Heights are dropped."""

from typing import Any, NamedTuple

import numpy as np

from reknit.model.problem import Lines
from reknit.readers import limits
from reknit.readers.cells.table import Table
from reknit.readers.geometry.crs import steps_in_metres
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError, import_extra
from reknit.support.messages import option

shapely: Any = import_extra("shapely", "gis", "Reading shapes")


class LineParts(NamedTuple):
    """A layer's lines, one after another: each point's x and y and its line, and each line's row."""

    points: Floats
    line: Ints
    row: Ints

    def as_lines(self) -> Lines:
        """The same lines, without their rows."""
        return Lines(self.points, np.append(0, np.cumsum(np.bincount(self.line))))


def line_parts(table: Table, unmerged: Flags | None = None) -> LineParts:
    """The lines of every row. Parts of one row that meet end to end are one line, unless it is `unmerged`."""
    kinds = shapely.GeometryType
    shapes = table.geometry.copy()
    _check_coordinates(table)
    several = (shapely.get_type_id(shapes) == kinds.MULTILINESTRING) & (
        shapely.get_num_geometries(shapes) > 1
    )
    if unmerged is not None:
        several &= ~unmerged
    shapes[several] = shapely.line_merge(shapes[several])
    row = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= kinds.MULTIPOINT).any():
        shapes, owner = shapely.get_parts(shapes, return_index=True)
        row = row[owner]
    is_line = np.isin(shapely.get_type_id(shapes), (kinds.LINESTRING, kinds.LINEARRING)) & ~shapely.is_empty(
        shapes
    )
    points, line = shapely.get_coordinates(shapes[is_line], return_index=True)
    return LineParts(points, line, row[is_line])


def _check_coordinates(table: Table) -> None:
    points, row = shapely.get_coordinates(table.geometry, return_index=True)
    if not (sound := (np.abs(points) <= limits.MAGNITUDE).all(axis=1)).all():
        raise InputError(
            f"{table.where(int(row[sound.argmin()]))}: a coordinate is not a finite number. Correct it."
        )


def lengths(table: Table, parts: LineParts) -> Floats:
    """Each row's length in metres."""
    points, line, row = parts
    if (missing := np.bincount(row, minlength=len(table)) == 0).any():
        raise InputError(
            f"{table.where(int(missing.argmax()))} has no line to measure. "
            f"Draw it, or name a column of durations with {option('duration')}."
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


def as_complex(points: Floats) -> Any:
    """Points as single numbers, which sort far quicker than rows do."""
    return points[:, 0] + 1j * points[:, 1]
