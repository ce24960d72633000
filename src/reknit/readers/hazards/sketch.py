"""Light outlines of hazards, for maps. The damage is measured on the sources themselves."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reknit.model.hazard import Hazard
from reknit.model.problem import Lines
from reknit.readers.formats.raster.grid import Cells, Raster, Window
from reknit.readers.geometry.segments import in_degrees, moved
from reknit.readers.geometry.shapes import shapely
from reknit.support.arrays import Flags, Floats

OUTLINE_POINTS, SPOTS = 20_000, 2_000
# An outline is true to about one part in so many of the area around the network.
_DETAIL = 500
_MOST_SHAPES = 5_000
# With fewer cells than this across, their corners are real features, and are kept.
_BLOCKY = 60


class Mask:
    """Every so-manyth cell of an area of a raster, and whether it counts."""

    def __init__(self, area: Window) -> None:
        self._area = area
        width, height = area.right - area.left, area.bottom - area.top
        self._step = step = math.ceil(max(width, height) / _DETAIL)
        self._counts = np.zeros((math.ceil(height / step), math.ceil(width / step)), bool)

    def add(self, window: Window, cells: Cells, counts: Callable[[Floats], Flags]) -> None:
        step, down, across = self._step, window.top - self._area.top, window.left - self._area.left
        some = counts(cells.values(np.s_[-down % step :: step, -across % step :: step]))
        top, left = math.ceil(down / step), math.ceil(across / step)
        self._counts[top : top + some.shape[0], left : left + some.shape[1]] = some

    def sketch(self, raster: Raster, crs: str | None) -> Hazard:
        counts, step, area = self._counts, self._step, self._area
        while len(changes := np.argwhere(np.diff(counts, prepend=False, append=False))) > 2 * _MOST_SHAPES:
            counts, step = counts[::2, ::2], 2 * step
        (row, left), right = changes[::2].T, changes[1::2, 1]
        shape = shapely.union_all(shapely.box(left, row, right, row + 1))
        if max(counts.shape) > _BLOCKY:
            shape = shapely.multipolygons([_without_steps(part) for part in _polygons(shape)])
        shape = shapely.simplify(shape, 0.15)

        def on_ground(spots: Floats) -> Floats:
            return raster.on_ground(np.minimum(spots * step + area[:2], area[2:]))

        return outlined(raster.name, shapely.transform(shape, on_ground), raster.crs, crs)


def _without_steps(polygon: Any) -> Any:
    """A polygon of whole cells, with each ring through the running mean of its corners."""
    rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.segmentize(polygon, 1))]
    shell, *holes = ((np.roll(ring, 1, axis=0) + 2 * ring + np.roll(ring, -1, axis=0)) / 4 for ring in rings)
    return shapely.Polygon(shell, holes)


def sketch_polygons(name: str, polygons: Any, ends: Floats, crs: str | None, target: str | None) -> Hazard:
    """The outline of the polygons that are around the points `ends`."""
    size = float(np.ptp(ends, axis=0).max())
    frame = shapely.box(*(ends.min(axis=0) - size / 10), *(ends.max(axis=0) + size / 10))
    polygons = polygons[shapely.intersects(shapely.envelope(polygons), frame)]
    largest = polygons[np.argsort(-shapely.area(polygons), kind="stable")[:_MOST_SHAPES]]
    # Simplifying is far quicker if it may spoil a shape, which is then mended.
    light = shapely.make_valid(shapely.simplify(largest, size / _DETAIL / 4, preserve_topology=False))
    return outlined(name, shapely.intersection(shapely.union_all(_polygons(light)), frame), crs, target)


def _polygons(shapes: Any) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]


def outlined(name: str, shape: Any, crs: str | None, target: str | None) -> Hazard:
    """The shape's rings in the network's system, simplified until they have few enough points."""
    parts = _polygons(shape)
    tolerance = float(np.ptp(shapely.get_coordinates(parts), axis=0).max()) / _DETAIL if len(parts) else 0
    while shapely.get_num_coordinates(parts).sum() > OUTLINE_POINTS:
        parts, tolerance = (
            _polygons(shapely.simplify(parts, tolerance, preserve_topology=False)),
            2 * tolerance,
        )
    rings: list[Floats] = []
    for part in parts:
        for number, ring in enumerate(shapely.get_rings(part)):
            points = _rounded(moved(shapely.get_coordinates(ring), crs, target), target)
            if np.isfinite(points).all():
                forwards = shapely.is_ccw(shapely.linearrings(points)) == (number == 0)
                rings.append(points if forwards else points[::-1])
    outline = Lines(np.concatenate([np.empty((0, 2)), *rings]), np.cumsum([0, *map(len, rings)]))
    return Hazard(name, outline, np.empty((0, 2)))


def sketch_spots(name: str, points: Floats, crs: str | None) -> Hazard:
    """The points, or an even choice of them."""
    chosen = points[:: max(1, math.ceil(len(points) / SPOTS))]
    return Hazard(name, Lines(np.empty((0, 2)), np.zeros(1, np.int64)), _rounded(chosen, crs))


def _rounded(points: Floats, crs: str | None) -> Floats:
    """To a centimetre, which keeps files small."""
    return points if crs is None else np.round(points, 7 if in_degrees(crs) else 2)
