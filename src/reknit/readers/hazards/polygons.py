"""The parts of lines that lie in polygons.

Lines are cut where they cross a border, and each part goes by its middle. Unlike an overlay, this takes
polygons that overlap or cross themselves as they are, and is as quick for one huge polygon as for many.
"""

from typing import Any

import numpy as np

from reknit.readers.geometry.segments import Segments, between_cuts
from reknit.readers.geometry.shapes import shapely
from reknit.readers.hazards.found_damage import FoundDamage
from reknit.readers.hazards.profile import Stretches, joined, worst_of
from reknit.readers.hazards.severity import Severity
from reknit.readers.hazards.sketch import sketch_polygons
from reknit.support.arrays import Floats
from reknit.support.errors import InputError

MOST_SIDES = 5_000_000
_BATCH = 50_000


def add_polygons(
    findings: FoundDamage, name: str, polygons: Any, severity: Severity, crs: str | None
) -> bool:
    """Add the damage in polygons, each at its level; and say whether any of them has a link in it."""
    level, lines = severity.level, findings.over(name, crs, shapely.total_bounds(polygons).reshape(2, 2))
    if not len(lines.edge):
        return False
    ends = np.concatenate([lines.start, lines.stop])
    sides = _sides(polygons, ends.min(axis=0), ends.max(axis=0))
    if len(sides) > MOST_SIDES:
        raise InputError(
            f"{name} has more than {MOST_SIDES:,} points of polygons around the network, the limit. "
            "Simplify them, or give them as a raster."
        )
    borders = shapely.STRtree(shapely.linestrings(sides) if len(sides) else [])
    shapely.prepare(polygons)
    found, touched = [], False
    for first in range(0, len(lines.edge), _BATCH):
        parts = _cut(lines.only(slice(first, first + _BATCH)), borders, sides)
        middles = shapely.STRtree(shapely.points((parts.start + parts.stop) / 2))
        polygon, part = middles.query(polygons, "intersects")
        worst = np.zeros(len(parts.edge))
        np.maximum.at(worst, part, level[polygon])
        found.append(joined(Stretches(*parts[:3], worst).only(worst > 0)))
        findings.add_needs(parts.edge[part], parts.low[part], parts.high[part], severity.only(polygon))
        touched |= bool(len(part))
    if touched:
        findings.add_area(name, worst_of(found), "in its polygons")
        findings.sketches.append(sketch_polygons(name, polygons[level > 0], ends, crs, findings.problem.crs))
    return touched


def _sides(polygons: Any, low: Floats, high: Floats) -> Floats:
    """The two ends of each side of a ring that may be in the box."""
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    one, other = points[:-1], points[1:]
    near = ((np.maximum(one, other) >= low) & (np.minimum(one, other) <= high)).all(axis=1)
    near &= ring[:-1] == ring[1:]
    return np.stack([one[near], other[near]], axis=1)


def _cut(lines: Segments, borders: Any, sides: Floats) -> Segments:
    which, side = borders.query(
        shapely.linestrings(np.stack([lines.start, lines.stop], axis=1)), "intersects"
    )
    start, way = lines.start[which], sides[side, 1] - sides[side, 0]
    with np.errstate(all="ignore"):
        at = _cross(sides[side, 0] - start, way) / _cross(lines.stop[which] - start, way)
    # A side that runs along a line does not cut it, but the sides before and after do.
    crosses = np.isfinite(at)
    return lines.parts(*between_cuts(len(lines.edge), which[crosses], at[crosses]))


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
