"""The network with each edge as two arcs, for a tree that is directed from a root."""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.graph.network import Network
from reknit.solvers.trees.deadlines import Deadlines
from reknit.support.arrays import Floats, Indices, Ints


class RootedArcs(NamedTuple):
    """Sorted by head. None enters the root, and some enter each other node."""

    root: int
    tail: Ints
    head: Ints
    edge: Indices
    duration: Floats  # with the repair of the head
    first: Ints  # of each head's arcs, but the root's
    place: Ints  # by arc: its head's place in `first`


def rooted_arcs(network: Network, deadlines: Deadlines, rank: int) -> RootedArcs:
    """The network's arcs, with the root in the largest group that the connections up to `rank` make."""
    size = network.size
    group = components(size, deadlines.source[: rank + 1], deadlines.target[: rank + 1])
    in_largest = group[deadlines.target[: rank + 1]] == np.bincount(group).argmax()
    root = _root_node(deadlines, np.flatnonzero(in_largest), size)

    head = np.repeat(np.arange(size), np.diff(network.first_arc))
    kept = head != root
    _, first, place = np.unique(head[kept], return_index=True, return_inverse=True)
    return RootedArcs(
        root,
        network.arc_head[kept].astype(np.int64),
        head[kept],
        network.arc_edge[kept],
        network.arc_duration[kept] + network.repair[head[kept]],
        first,
        place,
    )


def _root_node(deadlines: Deadlines, ranks: Ints, size: int) -> int:
    """A node that stays in the largest group as these connections are undone, the last first."""
    while len(ranks) > 1:
        ranks = ranks[:-1]
        group = components(size, deadlines.source[ranks], deadlines.target[ranks])
        ranks = ranks[group[deadlines.target[ranks]] == np.bincount(group).argmax()]
    return int(deadlines.target[ranks[0]])
