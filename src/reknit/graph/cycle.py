"""The cycle that an edge closes in a tree, and the exchange of that edge for another on the cycle."""

from typing import NamedTuple

import numpy as np

from reknit.graph.tree import Tree, hang
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline


class Cycle(NamedTuple):
    """Room for the two climbs from an edge's ends to their lowest common ancestor, the apex.

    `climb[side, i]` is the node i steps above that side's end, up to and including the apex.
    """

    climb: Indices  # (2, nodes + 1)
    seen: Ints  # by node: the counter at which a climb last passed it
    counter: Ints  # (1,)


def new_cycle(size: int) -> Cycle:
    return Cycle(indices(2 * size + 2).reshape(2, -1), np.zeros(size, np.int64), np.ones(1, np.int64))


@inline
def trace_cycle(cycle: Cycle, tree: Tree, a: int, b: int, most_steps: int) -> tuple[int, int]:
    """Climb from two different nodes to their apex, and return the number of edges on each side.

    The climbs take turns, so the cost is that of the cycle and not of the tree's depth. If they have not met
    after `most_steps` steps each, the result is (0, 0).
    """
    climb, seen, parent = cycle.climb, cycle.seen, tree.parent
    begun = cycle.counter[0]
    cycle.counter[0] += len(climb[0])
    for step in range(min(most_steps, len(parent)) + 1):
        climb[0, step], climb[1, step] = a, b
        # A climb that has reached the root waits there for the other.
        if step == 0 or a != climb[0, step - 1]:
            if seen[a] >= begun:
                return step, seen[a] - begun
            seen[a] = begun + step
        if step == 0 or b != climb[1, step - 1]:
            if seen[b] >= begun:
                return seen[b] - begun, step
            seen[b] = begun + step
        a, b = parent[a], parent[b]
    return 0, 0


class DroppedEdge(NamedTuple):
    """The edge that an exchange took out, and its upper end."""

    parent: int
    edge: int
    duration: float


@inline
def exchange(cycle: Cycle, tree: Tree, side: int, cut: int, edge: int, duration: float) -> DroppedEdge:
    """Put the traced `edge` into the tree and drop the one above `climb[side, cut]`.

    The nodes from that side's end up to the cut turn over, and hang from the other end.
    """
    path = cycle.climb[side]
    dropped = DroppedEdge(tree.parent[path[cut]], tree.edge[path[cut]], tree.link[path[cut]])
    for step in range(cut, 0, -1):
        lower = path[step - 1]
        hang(tree, path[step], lower, tree.edge[lower], tree.link[lower])
    hang(tree, path[0], cycle.climb[1 - side, 0], edge, duration)
    return dropped


@inline
def undo_exchange(cycle: Cycle, tree: Tree, side: int, cut: int, dropped: DroppedEdge) -> None:
    path = cycle.climb[side]
    for step in range(cut):
        upper = path[step + 1]
        hang(tree, path[step], upper, tree.edge[upper], tree.link[upper])
    hang(tree, path[cut], dropped.parent, dropped.edge, dropped.duration)


@inline
def greatest_on_path(cycle: Cycle, tree: Tree, a: int, b: int, number: Floats) -> float:
    """The greatest `number` of an edge on the tree's path between two nodes, or 0 if they are the same."""
    greatest = 0.0
    if a != b:
        lengths = trace_cycle(cycle, tree, a, b, len(tree.parent))
        for side in range(2):
            for step in range(lengths[side]):
                greatest = max(greatest, number[cycle.climb[side, step]])
    return greatest
