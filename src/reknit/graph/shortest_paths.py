"""Dijkstra's algorithm, in parts that every search for paths puts together in its own way.

A search starts with `reach`, and then calls `take` and `spread` in turn. The length of its queue is passed
from call to call, which keeps it in a register. A length ends where its node begins: whoever goes on from a
damaged node adds the repair.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, holds, lower, new_heap, pop, push
from reknit.graph.network import Network
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, kernel


class Paths(NamedTuple):
    """By node: the least length found so far, and the last node and edge on that way."""

    length: Floats
    previous: Indices
    edge: Indices
    heap: Heap
    seen: Indices  # the nodes that have a length
    seen_count: Ints  # (1,)


def new_paths(size: int) -> Paths:
    return Paths(
        np.full(size, np.inf),
        indices(size),
        indices(size),
        new_heap(size),
        indices(size),
        np.zeros(1, np.int64),
    )


@inline
def restart(paths: Paths) -> None:
    """Forget the last search, in time that goes by the nodes that it saw."""
    for node in paths.seen[: paths.seen_count[0]]:
        paths.length[node] = np.inf
    paths.seen_count[0] = 0


@inline
def reach(paths: Paths, queued: int, node: int, length: float, previous: int, edge: int) -> int:
    """Offer a way to a node, and queue the node if no way so far is as short."""
    known = paths.length[node]
    if not length < known:
        return queued
    paths.length[node], paths.previous[node], paths.edge[node] = length, previous, edge
    if known == np.inf:
        paths.seen[paths.seen_count[0]] = node
        paths.seen_count[0] += 1
    elif holds(paths.heap, queued, node):
        lower(paths.heap, node, length)
        return queued
    return push(paths.heap, queued, node, length)


@inline
def start_at(paths: Paths, queued: int, node: int, length: float) -> int:
    """Make a node a source, which is its own `previous`."""
    return reach(paths, queued, node, length, node, 0)


@inline
def take(paths: Paths, queued: int) -> tuple[int, int]:
    """The nearest node in the queue, and the length of the queue without it."""
    return pop(paths.heap, queued)


@inline
def spread(paths: Paths, network: Network, queued: int, node: int, leaving: float) -> int:
    """Offer each of a node's neighbours the way that leaves the node at this length."""
    for arc in range(network.first_arc[node], network.first_arc[node + 1]):
        length = leaving + network.arc_duration[arc]
        queued = reach(paths, queued, network.arc_head[arc], length, node, network.arc_edge[arc])
    return queued


def shortest_paths(network: Network, source: int) -> Paths:
    """The shortest paths from one node to all others."""
    paths = new_paths(network.size)
    _search_all(paths, network, source)
    return paths


@kernel
def _search_all(paths: Paths, network: Network, source: int) -> None:
    queued = start_at(paths, 0, source, 0.0)
    while queued > 0:
        node, queued = take(paths, queued)
        queued = spread(paths, network, queued, node, paths.length[node] + network.repair[node])
