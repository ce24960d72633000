"""The network with each edge as two arcs, for a tree that is directed from a root."""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.graph.network import Network
from reknit.solvers.trees.deadlines import Deadlines
from reknit.support.arrays import Floats, Indices, Ints


class Arcs(NamedTuple):
    """Sorted by head. None enters the root, and some enter each other node."""

    root: int
    tail: Ints
    head: Ints
    edge: Indices
    duration: Floats  # with the repair of the head
    first: Ints  # of each head's arcs, but the root's
    place: Ints  # by arc: its head's place in `first`


def direct(network: Network, deadlines: Deadlines, rank: int) -> Arcs:
    """Root the network in the largest group that the connections up to `rank` make, where it began."""
    size = network.size
    group = components(size, deadlines.source[: rank + 1], deadlines.target[: rank + 1])
    in_largest = group[deadlines.target[: rank + 1]] == np.bincount(group).argmax()
    root = _heart(deadlines, np.flatnonzero(in_largest), size)

    head = np.repeat(np.arange(size), np.diff(network.first_arc))
    kept = head != root
    _, first, place = np.unique(head[kept], return_index=True, return_inverse=True)
    return Arcs(
        root,
        network.arc_head[kept].astype(np.int64),
        head[kept],
        network.arc_edge[kept],
        network.arc_duration[kept] + network.repair[head[kept]],
        first,
        place,
    )


def _heart(deadlines: Deadlines, ranks: Ints, size: int) -> int:
    """A node that is on the larger side whenever one of these connections joins two groups, going back."""
    while len(ranks) > 1:
        ranks = ranks[:-1]
        group = components(size, deadlines.source[ranks], deadlines.target[ranks])
        ranks = ranks[group[deadlines.target[ranks]] == np.bincount(group).argmax()]
    return int(deadlines.target[ranks[0]])
