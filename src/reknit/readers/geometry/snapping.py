"""Closing small gaps between lines: first from end to end, then from an end to the side of a line."""

from typing import Any, NamedTuple

import numpy as np

from reknit.model.pieces import piece_of
from reknit.readers.geometry.shapes import shapely
from reknit.support.arrays import Flags, Floats, Ints

# Ends that crowd together are still all joined, through each other.
_NEIGHBOURS = 8


class LineVertices(NamedTuple):
    """For each point of each line in turn: its x and y, line and vertex. Lines join at equal vertices."""

    points: Floats
    line: Ints
    vertex: Ints


class _Plane(NamedTuple):
    """A drawing in metres: vertices' places, lines' end points, the run to each point, lines' shapes."""

    place: Floats
    first: Ints
    last: Ints
    run: Floats
    lines: Any


def line_ends(line: Ints) -> tuple[Flags, Flags]:
    """Which points are the first of their line, and which the last."""
    return np.diff(line, prepend=-1) != 0, np.diff(line, append=-1) != 0


def snap(drawing: LineVertices, place: Floats, tolerance: float) -> tuple[LineVertices, int]:
    """The drawing with gaps up to `tolerance` closed, and their number. `place` is each vertex in metres."""
    first, last = map(np.flatnonzero, line_ends(drawing.line))
    steps = np.append(0, _distance(place[drawing.vertex[1:]], place[drawing.vertex[:-1]]))
    steps[first] = 0
    lines = shapely.linestrings(place[drawing.vertex], indices=drawing.line)
    plane = _Plane(place, first, last, np.cumsum(steps), lines)
    cluster = _join_ends(drawing.vertex, plane, tolerance)
    end, line = _ends_beside_lines(drawing, plane, cluster, tolerance)
    return _join_sides(drawing, plane, cluster, end, line, tolerance)


def _distance(one: Floats, other: Floats) -> Floats:
    return np.hypot(one[:, 0] - other[:, 0], one[:, 1] - other[:, 1])


def _join_ends(vertex: Ints, plane: _Plane, tolerance: float) -> Ints:
    """For each vertex, the one that stands for its cluster."""
    from scipy.spatial import KDTree

    head, tail = vertex[plane.first], vertex[plane.last]
    ends = np.flatnonzero(np.bincount(np.append(head, tail)))
    gap, near = KDTree(plane.place[ends]).query(
        plane.place[ends], _NEIGHBOURS + 1, distance_upper_bound=tolerance * (1 + 1e-9) + 1e-100
    )
    found = np.isfinite(gap) & (near != np.arange(len(ends))[:, None])
    one, other, gap = ends[np.nonzero(found)[0]], ends[near[found]], gap[found]
    is_ring = (_distance(plane.place[head], plane.place[tail]) <= tolerance) & (
        plane.run[plane.last] - plane.run[plane.first] > 3 * tolerance
    )
    return _close(len(plane.place), one, other, gap, head[~is_ring], tail[~is_ring])


def _close(size: int, one: Ints, other: Ints, gap: Floats, head: Ints, tail: Ints) -> Ints:
    """The clusters after closing the gaps, except those that would shrink a line to a point."""
    cluster = piece_of(size, one, other)
    shrunk = (cluster[head] == cluster[tail]) & (head != tail)
    if not shrunk.any():
        return cluster
    keep = ~np.isin(cluster[one], cluster[head[shrunk]])
    doubtful = np.flatnonzero(~keep)
    doubtful = doubtful[np.argsort(gap[doubtful], kind="stable")]
    keep[doubtful] = _nearest_first(one[doubtful], other[doubtful], head[shrunk], tail[shrunk])
    return piece_of(size, one[keep], other[keep])


def _nearest_first(one: Ints, other: Ints, head: Ints, tail: Ints) -> list[bool]:
    """Which gaps to close, in this order, so that no `head` meets its `tail`."""
    parent: dict[int, int] = {}
    lines: dict[int, set[int]] = {}
    for line, ends in enumerate(zip(head.tolist(), tail.tolist(), strict=True)):
        for end in ends:
            lines.setdefault(end, set()).add(line)

    def root(end: int) -> int:
        while end in parent:
            above = parent[end]
            parent[end] = parent.get(above, above)
            end = above
        return end

    closed = []
    for a, b in zip(one.tolist(), other.tolist(), strict=True):
        small, large = sorted((root(a), root(b)), key=lambda end: len(lines.setdefault(end, set())))
        closed.append(small != large and lines[small].isdisjoint(lines[large]))
        if closed[-1]:
            parent[small] = large
            lines[large] |= lines.pop(small)
    return closed


def _ends_beside_lines(
    drawing: LineVertices, plane: _Plane, cluster: Ints, tolerance: float
) -> tuple[Ints, Ints]:
    """Pairs of an end and a line within reach that its cluster is not yet on; the nearest end for each."""
    size, vertex, lines = len(plane.first), drawing.vertex, plane.lines
    own = np.tile(np.arange(size), 2)
    ends, far_ends = vertex[np.append(plane.first, plane.last)], vertex[np.append(plane.last, plane.first)]
    on_line = np.sort(cluster[vertex] * size + drawing.line)

    def is_on(end: Ints, line: Ints) -> Flags:
        key = cluster[end] * size + line
        return np.asarray(on_line[np.searchsorted(on_line, key) % len(on_line)] == key)

    # One box for each cluster, around all its ends.
    leaders, member = np.unique(cluster[ends], return_inverse=True)
    low, high = plane.place[leaders], plane.place[leaders]
    np.minimum.at(low, member, plane.place[ends])
    np.maximum.at(high, member, plane.place[ends])
    box, line = shapely.STRtree(lines).query(shapely.box(*(low - tolerance).T, *(high + tolerance).T))
    new = ~is_on(leaders[box], line)
    box, line = box[new], line[new]

    members = np.bincount(member)
    times = members[box]
    within = np.arange(times.sum()) - np.repeat(np.cumsum(times) - times, times)
    which = np.argsort(member, kind="stable")[np.repeat((np.cumsum(members) - members)[box], times) + within]
    line = np.repeat(line, times)
    gap = shapely.distance(shapely.points(plane.place[ends[which]]), lines[line])
    which, line, gap = (values[gap <= tolerance] for values in (which, line, gap))

    # The far end of a short spur is near the line that it leaves, but is not on it.
    short = (plane.run[plane.last] - plane.run[plane.first])[own[which]] <= 2 * tolerance
    far = far_ends[which]
    spur = short & (
        is_on(far, line) | (shapely.distance(shapely.points(plane.place[far]), lines[line]) < gap)
    )
    order = np.flatnonzero(~spur)[np.argsort(gap[~spur], kind="stable")]
    chosen = order[np.unique(member[which[order]] * size + line[order], return_index=True)[1]]
    return ends[which[chosen]], line[chosen]


def _join_sides(
    drawing: LineVertices, plane: _Plane, cluster: Ints, end: Ints, line: Ints, tolerance: float
) -> tuple[LineVertices, int]:
    """Join each end to its line: at a vertex within reach, or else at a new one."""
    points, vertex, place, run = drawing.points, drawing.vertex, plane.place, plane.run
    along = run[plane.first[line]] + shapely.line_locate_point(plane.lines[line], shapely.points(place[end]))
    after = np.clip(np.searchsorted(run, along), plane.first[line] + 1, plane.last[line])
    part = np.clip((along - run[after - 1]) / np.maximum(run[after] - run[after - 1], 1e-300), 0, 1)
    nearest = vertex[after - (part < 0.5)]
    gap = _distance(place[nearest], place[end])
    close = gap <= tolerance
    # Two ends within reach that are still apart were kept apart on purpose.
    head, tail, size = vertex[plane.first], vertex[plane.last], len(place)
    inner = close & ~np.isin(nearest, np.append(head, tail))
    cluster = _close(size, cluster[end[inner]], nearest[inner], gap[inner], cluster[head], cluster[tail])[
        cluster
    ]

    new = np.flatnonzero(~close)
    new = new[np.lexsort((part[new], after[new]))]
    at = after[new]
    inserted = points[at - 1] + part[new, None] * (points[at] - points[at - 1])
    joined = LineVertices(
        np.insert(points, at, inserted, axis=0),
        np.insert(drawing.line, at, line[new]),
        cluster[np.insert(vertex, at, end[new])],
    )
    return joined, len(new) + int(np.count_nonzero(cluster != np.arange(size)))
