"""A network's lines as straight segments, each of which knows its place along its edge."""

from typing import NamedTuple

import numpy as np

from reknit.readers.geometry.edge_lines import EdgeLines
from reknit.readers.geometry.measures import in_metres
from reknit.support.arrays import Floats, Ints
from reknit.support.coordinates import WGS84, load_pyproj, transform

# A straight line of this length bends by millimetres in another coordinate system.
_STRAIGHT_METRES = 500.0
_MOST_ADDED = 2_000_000


class Segments(NamedTuple):
    """Each goes from `start` to `stop`, and is its `edge` from the share `low` of its length to `high`."""

    edge: Ints
    low: Floats
    high: Floats
    start: Floats
    stop: Floats

    def only(self, chosen: "Ints | np.ndarray | slice") -> "Segments":
        return Segments._make(values[chosen] for values in self)

    def parts(self, which: Ints, begin: Floats, end: Floats) -> "Segments":
        """The parts of the segments `which` between these shares of their own lengths."""
        edge, low, high, start, stop = self.only(which)
        span, step = high - low, stop - start
        return Segments(
            edge,
            low + begin * span,
            low + end * span,
            start + begin[:, None] * step,
            start + end[:, None] * step,
        )

    def divided(self, counts: Floats) -> "Segments":
        """Each in at least so many equal parts."""
        whole = np.maximum(np.ceil(counts), 1).astype(np.int64)
        if (whole == 1).all():
            return self
        which, number = counted_off(whole)
        return self.parts(which, number / whole[which], (number + 1) / whole[which])

    def metres(self, crs: str | None) -> Floats:
        """Their lengths, near enough to choose a step by; in plain units without a `crs`."""
        return np.asarray(np.linalg.norm(in_metres(self.stop, crs) - in_metres(self.start, crs), axis=1))


def counted_off(counts: Ints) -> tuple[Ints, Ints]:
    """For counts of 2 and 3: the owners 0, 0, 1, 1, 1, and the numbers 0, 1, 0, 1, 2."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def between_cuts(count: int, which: Ints, at: Floats) -> tuple[Ints, Floats, Floats]:
    """Each part's segment, begin and end, when those of `count` segments `which` are cut `at` shares."""
    # One number orders both segment and share, and sorts far quicker than two.
    firsts = 2.0 * np.arange(count)
    keys = np.sort(np.concatenate([firsts, firsts + 1, 2.0 * which + np.clip(at, 0, 1)]))
    segment = keys.astype(np.int64) >> 1
    keys -= 2 * segment
    part = np.flatnonzero(keys[1:] > keys[:-1])
    return segment[part], keys[part], keys[part + 1]


def in_degrees(crs: str | None) -> bool:
    return crs == WGS84 or (crs is not None and load_pyproj().CRS.from_user_input(crs).is_geographic)


def _near(longitude: Floats, middle: Floats | float) -> Floats:
    return np.asarray(longitude - 360 * np.round((longitude - middle) / 360))


def segments_of(edge_lines: EdgeLines) -> Segments:
    """In the network's coordinates. An edge of no length is one segment of no length."""
    points, offsets = edge_lines.lines.points, edge_lines.lines.offsets
    counts = np.maximum(np.diff(offsets) - 1, 0)
    edge, number = counted_off(counts)
    first = offsets[edge] + number
    with np.errstate(invalid="ignore"):
        low, high = edge_lines.along(edge, first), edge_lines.along(edge, first + 1)
    start, stop = points[first], points[first + 1]
    if in_degrees(edge_lines.problem.crs):
        stop[:, 0] = _near(stop[:, 0], start[:, 0])
    found = Segments(edge, np.nan_to_num(low), np.nan_to_num(high, nan=1.0), start, stop)
    return found.only(found.high > found.low)


def moved(points: Floats, source: str | None, target: str | None) -> Floats:
    """Points in another coordinate system, or as they are if either is unknown.

    Infinite if they have no place.
    """
    if source is None or target is None:
        return points
    return np.column_stack(transform(points[:, 0], points[:, 1], source, target))


def laid_over(segments: Segments, crs: str | None, other: str | None, middle: float) -> Segments:
    """Segments in the `other` system, less those that have no place in it.

    Longitudes are kept near `middle`.
    """
    if crs and other and crs != other:
        metres = segments.metres(crs)
        segments = segments.divided(metres / max(_STRAIGHT_METRES, metres.sum() / _MOST_ADDED))
        segments = segments._replace(
            start=moved(segments.start, crs, other), stop=moved(segments.stop, crs, other)
        )
        segments = segments.only((np.abs(segments.start) + np.abs(segments.stop)).sum(axis=1) < np.inf)
    if crs and in_degrees(other or crs) and abs(middle) <= 360:
        start, stop = segments.start.copy(), segments.stop.copy()
        start[:, 0] = _near(start[:, 0], middle)
        stop[:, 0] = _near(stop[:, 0], start[:, 0])
        segments = _wrapped(segments._replace(start=start, stop=stop), middle)
    return segments


def _wrapped(segments: Segments, middle: float) -> Segments:
    """Cut the segments that cross the meridian opposite `middle`, and shift what is beyond it by 360°."""
    start, stop = segments.start[:, 0], segments.stop[:, 0]
    if not len(over := np.flatnonzero(np.abs(stop - middle) > 180)):
        return segments
    border = middle + np.copysign(180, stop[over] - middle)
    parts = segments.parts(*between_cuts(len(start), over, (border - start[over]) / (stop - start)[over]))
    centre = (parts.start[:, 0] + parts.stop[:, 0]) / 2
    shift = np.outer(_near(centre, middle) - centre, [1, 0])
    return parts._replace(start=parts.start + shift, stop=parts.stop + shift)
