"""The points and lines of a problem's nodes and links."""

import numpy as np

from reknit.model.problem import Lines, Problem
from reknit.model.work.repairs import repairs_of
from reknit.support.arrays import Floats, Ints


def node_points(problem: Problem) -> Floats:
    """(nodes, 2): each node's coordinates, or else those of the end of a line there, or else NaN."""
    points, edges = np.column_stack((problem.nodes.x, problem.nodes.y)), problem.edges
    if edges.geometry is not None:
        offsets = edges.geometry.offsets
        for node, end in (edges.source, offsets[:-1]), (edges.target, offsets[1:] - 1):
            fill = (np.diff(offsets) > 1) & np.isnan(points[node, 0])
            points[node[fill]] = edges.geometry.points[end[fill]]
    return points


def straight(points: Floats, source: Ints, target: Ints) -> Lines:
    return Lines(points[np.column_stack((source, target)).ravel()], 2 * np.arange(len(source) + 1))


def between_ends(problem: Problem, repairs: Ints, points: Floats) -> Lines:
    return straight(points, repairs_of(problem).source[repairs], repairs_of(problem).target[repairs])


def courses(problem: Problem, repairs: Ints, points: Floats) -> Lines:
    """The course of each repair: its own, or else straight between its ends. A node's has no length."""
    direct, own = between_ends(problem, repairs, points), problem.edges.geometry
    if own is None:
        return direct
    edges = np.minimum(repairs, len(own))
    length = np.append(np.diff(own.offsets), 0)[edges]
    first = np.where(length > 1, own.offsets[edges], len(own.points) + direct.offsets[:-1])
    length = np.maximum(length, 2)
    offsets = np.concatenate(([0], np.cumsum(length)))
    picked = np.repeat(first - offsets[:-1], length) + np.arange(offsets[-1])
    return Lines(np.concatenate((own.points, direct.points))[picked], offsets)
