"""The edges of a network as lines on a plane, and points along them."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reknit.model.problem import Lines, Problem
from reknit.readers.geometry.crs import plane_for
from reknit.readers.geometry.lines import reversed_where, selected
from reknit.readers.geometry.measures import lengths_of
from reknit.readers.geometry.shapes import shapely
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.coordinates import convert, in_space


class EdgeLines:
    """Each edge's line from its source to its target; a straight one if only its ends are known."""

    def __init__(self, problem: Problem) -> None:
        self.problem = _drawn_forwards(problem)
        self.lines = _filled(self.problem)
        self._plane = plane_for(self.lines.points, problem.crs)
        self._flat = self.flat(self.lines.points)
        self._run = np.append(0, np.cumsum(np.hypot(*np.diff(self._flat, axis=0).T)))

    def flat(self, points: Floats) -> Floats:
        """Points of the network's coordinate system on the plane."""
        if self._plane is None:
            return points
        x, y = convert(points[:, 0], points[:, 1], str(self.problem.crs), self._plane, "The network")
        return np.column_stack([x, y])

    def shapes(self, edges: Ints) -> Any:
        """These edges as Shapely lines on the plane."""
        lines = selected(Lines(self._flat, self.lines.offsets), edges)
        owner = np.repeat(np.arange(len(edges)), np.diff(lines.offsets))
        return shapely.linestrings(lines.points, indices=owner) if len(edges) else np.empty(0, object)

    @cached_property
    def _tree(self) -> tuple[Ints, Any]:
        drawn = np.flatnonzero(np.diff(self.lines.offsets) > 1)
        return drawn, shapely.STRtree(self.shapes(drawn))

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """The nearest edge to each point, and the share of its length that comes before the nearest spot."""
        (drawn, tree), shapes = self._tree, shapely.points(self.flat(points))
        found = tree.query_nearest(shapes, all_matches=False)[1]
        with np.errstate(invalid="ignore"):
            along = shapely.line_locate_point(tree.geometries[found], shapes, normalized=True)
        return drawn[found], np.nan_to_num(along)

    def can_place(self, points: Floats) -> Flags:
        """Which points are on the network's half of the Earth, and so have a place on the plane."""
        if self.problem.crs is None:
            return np.asarray(np.isfinite(points).all(axis=1))
        space = in_space(np.concatenate([self.lines.points[:1], points]), self.problem.crs)
        return np.asarray(space[1:] @ space[0] > 0)

    def beside(self, edges: Ints, points: Floats) -> Floats:
        """The share of each edge's length that comes before its nearest spot to a point."""
        (drawn, tree), shapes = self._tree, shapely.points(self.flat(points))
        with np.errstate(invalid="ignore"):
            along = shapely.line_locate_point(
                tree.geometries[np.searchsorted(drawn, edges)], shapes, normalized=True
            )
        return np.asarray(np.nan_to_num(along))

    def through(self, points: Floats) -> tuple[Ints, Ints, Floats]:
        """Each time that an edge passes through one of the points: the point, the edge, and how far along."""
        (drawn, tree), shapes = self._tree, shapely.points(self.flat(points))
        noise = 1e-7 * float(np.median(shapely.length(tree.geometries)))
        point, found = tree.query(shapes, "dwithin", max(noise, 1e-12 * float(np.abs(self._flat).max())))
        with np.errstate(invalid="ignore"):
            along = shapely.line_locate_point(tree.geometries[found], shapes[point], normalized=True)
        return point, drawn[found], np.nan_to_num(along)

    def metres(self, edges: Ints) -> Floats:
        """The lengths of these edges; in plain units if there is no coordinate system."""
        distinct, which = np.unique(edges, return_inverse=True)
        return lengths_of(selected(self.lines, distinct), self.problem.crs)[which]

    def along(self, edges: Ints, point: Ints) -> Floats:
        """How far along its edge each of the lines' own points is."""
        first, last = self._run[self.lines.offsets[edges]], self._run[self.lines.offsets[edges + 1] - 1]
        return np.asarray((self._run[point] - first) / (last - first))

    def spots(self, edges: Ints, along: Floats) -> "LinePoints":
        """The points at these shares of the edges' lengths."""
        run, points = self._run, self.lines.points
        first, last = self.lines.offsets[edges], self.lines.offsets[edges + 1] - 1
        length = run[last] - run[first]
        wanted, noise = run[first] + along * length, 1e-9 * length
        before = np.clip(np.searchsorted(run, wanted + noise) - 1, first, last - 1)
        beyond = wanted - run[before]
        part = np.where(beyond > noise, beyond / np.maximum(run[before + 1] - run[before], 1e-300), 0)
        step = points[before + 1] - points[before]
        if self._plane is not None:
            step[:, 0] -= 360 * np.round(step[:, 0] / 360)  # The short way across the antimeridian.
        return LinePoints(points[before] + part[:, None] * step, before - first, part == 0)


class LinePoints(NamedTuple):
    """Points on lines. Each is at or after its line's point number `before`, and `on_vertex` if at it."""

    points: Floats
    before: Ints
    on_vertex: Flags


def _drawn_forwards(problem: Problem) -> Problem:
    """The problem with each line drawn from its edge's source, as a problem file's may not be."""
    edges, lines = problem.edges, problem.edges.geometry
    if lines is None or not len(lines.points):
        return problem
    place = problem.nodes.x + 1j * problem.nodes.y
    ends = lines.points[np.clip([lines.offsets[:-1], lines.offsets[1:] - 1], 0, len(lines.points) - 1)]
    drawn, named = ends[..., 0] + 1j * ends[..., 1], place[np.array([edges.source, edges.target])]
    backwards = np.nansum(np.abs(drawn[::-1] - named), axis=0) < np.nansum(np.abs(drawn - named), axis=0)
    return replace(problem, edges=replace(edges, geometry=reversed_where(lines, backwards)))


def _filled(problem: Problem) -> Lines:
    nodes, edges = problem.nodes, problem.edges
    lines = edges.geometry or Lines(np.empty((0, 2)), np.zeros(len(edges) + 1, np.int64))
    sizes = np.diff(lines.offsets)
    straight = np.flatnonzero((sizes == 0) & ~np.isnan(nodes.x[edges.source] + nodes.x[edges.target]))
    ends = np.column_stack([edges.source[straight], edges.target[straight]]).ravel()
    added = np.column_stack([nodes.x[ends], nodes.y[ends]])
    sizes[straight] = 2
    points = np.insert(lines.points, np.repeat(lines.offsets[straight], 2), added, axis=0)
    return Lines(points, np.append(0, np.cumsum(sizes)))
