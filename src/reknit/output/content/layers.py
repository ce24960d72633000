"""A plan as GIS layers: the tables, each row with its shape."""

from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Lines, Problem
from reknit.output.content.tables import Columns, connection_list, work_list
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError


class Layer(NamedTuple):
    """`kind` is "Point" or "LineString". A shape with a NaN in it is not known."""

    name: str
    kind: str
    columns: Columns
    shapes: Lines

    def known(self) -> list[bool]:
        gaps = np.concatenate(([0], np.cumsum(np.isnan(self.shapes.points).any(axis=1))))
        return list(np.diff(gaps[self.shapes.offsets]) == 0)


def check_located(problem: Problem) -> None:
    if np.isnan(node_points(problem)).all():
        raise InputError(
            "the network has no coordinates. Give --nodes a table with x and y, or write a .csv file."
        )


def work_layer(plan: Plan) -> Layer:
    edges = details(plan).work.repair
    columns = {"step": list(range(1, len(edges) + 1)), **work_list(plan)}
    return Layer("schedule", "LineString", columns, courses(plan.problem, edges, node_points(plan.problem)))


def connection_layer(plan: Plan) -> Layer:
    """Places as points, or pairs as straight lines."""
    (columns, rows), points, pairs = connection_list(plan), node_points(plan.problem), plan.problem.pairs
    if details(plan).service.of_pairs:
        return Layer("pairs", "LineString", columns, straight(points, pairs.source[rows], pairs.target[rows]))
    return Layer("places", "Point", columns, Lines(points[rows], np.arange(len(rows) + 1)))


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


def courses(problem: Problem, edges: Ints, points: Floats) -> Lines:
    """The course of each of these edges: its own, or else straight between its ends at `points`."""
    direct = straight(points, problem.edges.source[edges], problem.edges.target[edges])
    own = problem.edges.geometry
    if own is None:
        return direct
    length = np.diff(own.offsets)[edges]
    first = np.where(length > 1, own.offsets[edges], len(own.points) + direct.offsets[:-1])
    length = np.maximum(length, 2)
    offsets = np.concatenate(([0], np.cumsum(length)))
    picked = np.repeat(first - offsets[:-1], length) + np.arange(offsets[-1])
    return Lines(np.concatenate((own.points, direct.points))[picked], offsets)
