"""Where a crew starts whose base is given by its location. The network is finished, so no line is split."""

from typing import TYPE_CHECKING

import numpy as np

from reknit.model.problem import Problem
from reknit.readers.geometry.nearest_node import distance_text
from reknit.readers.options import Reading
from reknit.readers.places.joining import SLACK_METRES, SLACK_SHARE
from reknit.readers.places.strays import preferred_spots
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import warn
from reknit.support.messages import edge_named, option

if TYPE_CHECKING:
    from reknit.readers.geometry.edge_lines import EdgeLines

# A hazard's outline is tested at so many spots along a link.
_SPOTS = 200


def base_nodes(problem: Problem, points: Floats, reading: Reading) -> tuple[Ints, Floats]:
    """For each point, the end of its nearest line that is on its own side of the damage; and its distance."""
    found = preferred_spots(problem, points, problem.depots, reading)
    if rows := np.flatnonzero(found.edge >= 0).tolist():
        from reknit.readers.geometry.edge_lines import EdgeLines

        lines = found.lines or EdgeLines(problem)
        found.node[rows] = [_open_end(lines, int(found.edge[row]), float(found.along[row])) for row in rows]
    return found.node, found.distance


def _open_end(lines: "EdgeLines", edge: int, along: float) -> int:
    problem, edges = lines.problem, lines.problem.edges
    ends, gaps = np.array([edges.source[edge], edges.target[edge]]), np.array([along, 1 - along])
    is_closed = problem.nodes.duration[ends] > 0
    if edges.duration[edge] > 0:
        damage = _damage_along(lines, edge)
        is_closed |= [(damage < along).any(), (damage > along).any()] if len(damage) else True
    end = int(np.lexsort((gaps, is_closed))[0])
    metres = gaps[end] * float(lines.metres(np.array([edge]))[0])
    if is_closed[end] and (gaps[end] > SLACK_SHARE or (problem.crs and metres > SLACK_METRES)):
        warn(
            f"A crew's base on {edge_named(edges.ids[edge])} has damage on both sides. The crew is taken to "
            f"start at the nearer end, {problem.nodes.ids[ends[end]]!r}, {distance_text(metres, problem)} "
            f"away. To start on the spot, list the base in {option('nodes')} with a weight of 0, and give "
            "its name as the base."
        )
    return int(ends[end])


def _damage_along(lines: "EdgeLines", edge: int) -> Floats:
    """The shares of an edge's length at which the hazards' sketches show damage."""
    from reknit.readers.geometry.shapes import shapely

    shares = np.linspace(0, 1, _SPOTS)
    spots, found = lines.spots(np.full(_SPOTS, edge), shares).points, [np.empty(0)]
    for hazard in lines.problem.hazards:
        if len(hazard.points):
            nearest, along = lines.nearest(hazard.points)
            found.append(along[nearest == edge])
        rings = [
            shapely.Polygon(hazard.outline[ring])
            for ring in range(len(hazard.outline))
            if len(hazard.outline[ring]) > 3
        ]
        within = sum((shapely.contains_xy(ring, *spots.T) for ring in rings), np.zeros(_SPOTS, int))
        found.append(shares[within % 2 == 1])
    return np.concatenate(found)
