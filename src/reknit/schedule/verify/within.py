"""When each place is first within its limit of a depot, by SciPy's shortest paths.

Drives only get shorter, so the ranks are halved until each place's is found. Within a span of ranks, a node
whose drive is the same at both ends is as good as a depot at that distance, which shrinks the network.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from reknit.model.problem import Problem
from reknit.support.arrays import Flags, Floats, Ints


class _DrivingArcs(NamedTuple):
    """Arcs, each open from its `rank`. Drives start at one more node, which follows the `nodes`."""

    nodes: Ints  # positions in the problem
    tail: Ints
    head: Ints
    travel: Floats
    rank: Floats

    def drives(self, rank: float) -> Floats:
        """By node: the quickest drive along the arcs that are open at a rank."""
        size, arcs = len(self.nodes) + 1, np.flatnonzero(self.rank <= rank)
        arcs = arcs[np.argsort(self.tail[arcs], kind="stable")]
        # Given by rows, parallel arcs stay apart. Given by coordinates, they would be added up.
        rows = np.searchsorted(self.tail[arcs], np.arange(size + 1))
        graph = csr_array((self.travel[arcs], self.head[arcs], rows), (size, size))
        drives: Floats = dijkstra(graph, indices=size - 1)[:-1]
        return drives

    def only(self, kept: Flags, drives: Floats, rank: float) -> "_DrivingArcs":
        """The network of the `kept` nodes up to a rank, if the others are always at these `drives`."""
        arcs = np.flatnonzero(kept[self.head] & (self.rank <= rank))
        number = np.append(np.where(kept, np.cumsum(kept) - 1, kept.sum()), kept.sum())
        head_start = np.append(np.where(kept, 0.0, drives), 0.0)
        tail, head = self.tail[arcs], self.head[arcs]
        travel = head_start[tail] + self.travel[arcs]
        return _DrivingArcs(self.nodes[kept], number[tail], number[head], travel, self.rank[arcs])


def near_ranks(problem: Problem, links: Floats, connected: Floats, limits: Floats) -> Floats:
    """By node: the first rank at which its drive is within its limit; infinite if there is none.

    `links` are the ranks from which they are open, and `connected` those from which the nodes are connected.
    """
    edges, depots, size = problem.edges, problem.depots, len(problem.nodes)
    assert edges.travel is not None
    whole = _DrivingArcs(
        np.arange(size),
        np.concatenate((edges.source, edges.target, np.full(len(depots), size))),
        np.concatenate((edges.target, edges.source, depots)),
        np.concatenate((edges.travel, edges.travel, np.zeros(len(depots)))),
        np.concatenate((links, links, connected[depots])),
    )
    ranks, last = (
        np.where(np.isinf(limits), connected, np.inf),
        whole.rank[whole.rank < np.inf].max(initial=0),
    )
    # Each span of ranks has the drives at its two ends. Before rank 0, nothing is reached.
    spans = [(whole, -1.0, last, np.full(size, np.inf), whole.drives(last))]
    while spans:
        network, low, high, before, after = spans.pop()
        limit = limits[network.nodes]
        comes_near = (after <= limit) & (limit < before)
        if high == low + 1 or not comes_near.any():
            ranks[network.nodes[comes_near]] = high
            continue
        kept = (after < before) & (after <= limit[comes_near].max())
        network, middle = network.only(kept, before, high), (low + high) // 2
        between = network.drives(middle)
        spans += [
            (network, low, middle, before[kept], between),
            (network, middle, high, between, after[kept]),
        ]
    return ranks
