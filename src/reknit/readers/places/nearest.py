"""The spot of a network that is nearest to a point."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reknit.model.problem import Problem
from reknit.readers.geometry.measures import in_metres
from reknit.readers.geometry.nearest_node import nearest_nodes
from reknit.support.arrays import Flags, Floats, Ints

if TYPE_CHECKING:
    from reknit.readers.geometry.edge_lines import EdgeLines


class Spots(NamedTuple):
    """Each is on an `edge`, at the share `along` of its length; or, where that is -1, at the `node`.

    The `node` is always of the same piece of the network. `lines` are kept if they had to be made.
    """

    node: Ints
    distance: Floats
    edge: Ints
    along: Floats
    lines: "EdgeLines | None" = None

    def only(self, rows: Ints) -> "Spots":
        return Spots(self.node[rows], self.distance[rows], self.edge[rows], self.along[rows], self.lines)


def nearest_spots(problem: Problem, points: Floats, on_lines: Flags) -> Spots:
    """The nearest spot to each point, which is a node unless the point may be `on_lines`."""
    node, distance = nearest_nodes(points[:, 0], points[:, 1], problem)
    found = Spots(node, distance, np.full(len(node), -1), np.zeros(len(node)))
    rows = np.flatnonzero((distance > 0) & on_lines)
    if not len(rows) or np.isinf(distance).any():
        return found
    from reknit.readers.geometry.edge_lines import EdgeLines

    lines = EdgeLines(problem)
    if not (np.diff(lines.lines.offsets) > 1).any():
        return found
    edge, along = lines.nearest(points[rows])
    spots = lines.spots(edge, along).points
    off = np.linalg.norm(in_metres(spots, problem.crs) - in_metres(points[rows], problem.crs), axis=1)
    nearer = off < distance[rows] * (1 - 1e-9)
    rows, edge = rows[nearer], edge[nearer]
    node[rows], distance[rows] = problem.edges.source[edge], off[nearer]
    found.edge[rows], found.along[rows] = edge, along[nearer]
    return found._replace(lines=lines)
