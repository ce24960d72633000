"""The order in which to do the parts of a link, when a step names the whole of one that is now split."""

from collections.abc import Sequence

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Problem
from reknit.schedule.simulate.state import EITHER


class ReachedSoFar:
    """What the steps so far connect to a depot. Damaged nodes and times are left to the timing."""

    def __init__(self, problem: Problem) -> None:
        edges, intact = problem.edges, problem.edges.duration == 0
        self._size = len(problem.nodes)
        self._ends: list[list[int]] = np.column_stack([edges.source, edges.target]).tolist()
        # One node more stands for all the depots.
        source = np.append(edges.source[intact], problem.depots)
        target = np.append(edges.target[intact], np.full(len(problem.depots), self._size))
        self._above: list[int] = piece_of(self._size + 1, source, target).tolist()

    def _root(self, node: int) -> int:
        above = self._above
        while above[node] != node:
            above[node] = above[above[node]]
            node = above[node]
        return node

    def _is_reached(self, node: int) -> bool:
        return self._root(node) == self._root(self._size)

    def take(self, edges: Sequence[int], start: int | None, has_ends: bool) -> list[tuple[int, int]]:
        """A step's edges, which begin at `start` if it says so, each with the end to start at or EITHER.

        Parts keep their order if they can. Otherwise they go outwards from the one node that is reached.
        """
        is_directed = start is not None and has_ends
        nodes = self._nodes_along(edges, start)
        reached = [at for at, node in enumerate(nodes) if self._is_reached(node)]
        first = reached[0] if reached else 0
        if is_directed and first == len(edges):
            first = 0
        order = [
            *((at, at + 1) for at in reversed(range(first))),
            *((at, at) for at in range(first, len(edges))),
        ]
        for edge in edges:
            one, other = map(self._root, self._ends[edge])
            self._above[one] = other
        return [(edges[at], nodes[end] if is_directed and nodes else EITHER) for at, end in order]

    def _nodes_along(self, edges: Sequence[int], start: int | None) -> list[int]:
        """The nodes that the edges pass, in order; none if there is a gap between them."""
        ends = [self._ends[edge] for edge in edges]
        if start is None:
            start = ends[0][len(ends) > 1 and ends[0][1] not in ends[1]]
        nodes = [start]
        for pair in ends:
            if nodes[-1] not in pair:
                return []
            nodes.append(sum(pair) - nodes[-1])
        return nodes
