"""A plan as GIS layers: the tables, each row with its shape."""

from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Lines, Problem
from reknit.output.content.days import legs_of
from reknit.output.content.tables import Columns, connection_list, journey_list, work_by_kind
from reknit.output.maps.routes import driven_legs, route_lines
from reknit.output.maps.shapes import courses, node_points, straight
from reknit.support.arrays import Floats
from reknit.support.errors import InputError
from reknit.support.messages import option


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
            f"the network has no coordinates. Give {option('nodes')} a table with x and y, or write a .csv "
            "file."
        )


def work_layers(plan: Plan) -> list[Layer]:
    """The steps along links, as lines; and those at nodes, if there are any, as points."""
    problem, repair, points = plan.problem, details(plan).work.repair, node_points(plan.problem)
    (along, at), at_node = work_by_kind(plan), repair >= len(problem.edges)
    layers = [Layer("schedule", "LineString", along, courses(problem, repair[~at_node], points))]
    if at_node.any():
        layers.append(Layer("repairs", "Point", at, _each(points[repair[at_node] - len(problem.edges)])))
    return layers


def route_layer(plan: Plan) -> Layer:
    """A line for each journey."""
    driven = driven_legs(plan, legs := legs_of(plan))
    lines = route_lines(plan.problem, legs, driven, node_points(plan.problem))
    return Layer("routes", "LineString", journey_list(plan, legs, driven), lines)


def connection_layer(plan: Plan) -> Layer:
    """Places as points, or pairs as straight lines."""
    (columns, rows), points, pairs = connection_list(plan), node_points(plan.problem), plan.problem.pairs
    if details(plan).objective.of_pairs:
        return Layer("pairs", "LineString", columns, straight(points, pairs.source[rows], pairs.target[rows]))
    return Layer("places", "Point", columns, _each(points[rows]))


def _each(points: Floats) -> Lines:
    return Lines(points, np.arange(len(points) + 1))
