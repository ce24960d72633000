"""The whole network on a plane, from which each sheet's map is cut."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan
from reknit.model.problem import Lines, Problem
from reknit.output.jobs.streets import streets_of
from reknit.output.maps.drawing import drawing
from reknit.output.maps.globe import degrees_if_known
from reknit.output.maps.shapes import courses, node_points
from reknit.support.arrays import Floats
from reknit.support.coordinates import EARTH_RADIUS

_MOST_LATITUDE = 89.9


class FlatNetwork(NamedTuple):
    problem: Problem  # with its links' shapes on the plane
    points: Floats  # by node
    links: Lines  # by edge
    boxes: Floats  # (4, edges): the least x and y of each, and the greatest
    span: Floats  # the width and the height of it all
    hazards: list[Lines]
    is_mercator: bool
    note: str

    def metres(self, y: float) -> float:
        """The length of a unit of a Mercator plane, which shrinks towards the poles."""
        return float(1 / np.cosh(y / EARTH_RADIUS))


def flat_network(plan: Plan) -> FlatNetwork:
    """The network in Mercator's projection, or as a diagram if it is not on the Earth.

    Mercator's projection has north up and true shapes on every sheet, however large the network.
    """
    problem, note = plan.problem, ""
    points = node_points(problem)
    shapes = problem.edges.geometry
    hazards = [one.outline for one in problem.hazards]
    located, ends = streets_of(problem).degrees, np.append(problem.edges.source, problem.edges.target)
    is_mercator = bool(len(ends)) and not np.isnan(located[ends]).any()
    if is_mercator:
        middle = located[ends[0], 0]

        def flat(lines: Lines) -> Lines:
            return Lines(_mercator(degrees_if_known(problem, lines.points), middle), lines.offsets)

        points = _mercator(located, middle)
        shapes = shapes and flat(shapes)
        hazards = list(map(flat, hazards))
    elif np.isnan(points[ends]).any() or not len(ends) or not np.ptp(points[ends], axis=0).any():
        drawn = drawing(plan)
        points, shapes, hazards = drawn.points, None, [drawn.hazard]
        note = "Coordinates are missing, so this is a diagram, not a true map."
    # A damaged node that no link touches may have no position.
    points = np.where(np.isnan(points), np.nanmean(points, axis=0), points)
    problem = replace(problem, edges=replace(problem.edges, geometry=shapes))
    links = courses(problem, np.arange(len(problem.edges)), points)
    corners = [extreme.reduceat(links.points, links.offsets[:-1]) for extreme in (np.minimum, np.maximum)]
    return FlatNetwork(
        problem,
        points,
        links,
        np.hstack(corners).T.copy(),
        np.ptp(points, axis=0),
        hazards,
        is_mercator,
        note,
    )


def _mercator(degrees: Floats, middle: float) -> Floats:
    east = np.radians((degrees[:, 0] - middle + 180) % 360 - 180)
    north = np.radians(np.clip(degrees[:, 1], -_MOST_LATITUDE, _MOST_LATITUDE))
    return np.column_stack((EARTH_RADIUS * east, EARTH_RADIUS * np.arcsinh(np.tan(north))))
