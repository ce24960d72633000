"""What the rules share: the state of Dijkstra's algorithm, and the choice of whether to compile."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from reknit.graph.heap import Heap, lower, new_heap, pop, push
from reknit.graph.network import Network
from reknit.support.arrays import Flags, Floats, Indices, indices
from reknit.support.jit.decorators import inline

# Up to this many edges, plain Python is done sooner than a kernel is compiled.
SMALL = 400


class Paths(NamedTuple):
    """By node: the least work found so far to reach it, and the last node and edge on that way."""

    work: Floats
    previous: Indices
    edge: Indices
    queued: Flags
    heap: Heap


def new_paths(size: int) -> Paths:
    return Paths(
        np.full(size, np.inf), indices(size), indices(size), np.zeros(size, np.bool_), new_heap(size)
    )


def suited(function: Callable[..., Any], network: Network) -> Callable[..., Any]:
    """A kernel, or its plain Python if the network is small."""
    return getattr(function, "py_func", function) if len(network.source) <= SMALL else function


@inline
def reach(paths: Paths, queued: int, node: int, work: float) -> int:
    """Lower a node's work and queue it. Returns the length of the queue."""
    paths.work[node] = work
    if paths.queued[node]:
        lower(paths.heap, node, work)
        return queued
    paths.queued[node] = True
    return push(paths.heap, queued, node, work)


@inline
def take(paths: Paths, queued: int) -> tuple[int, int]:
    """The queued node with the least work, and the length of the queue without it."""
    node, queued = pop(paths.heap, queued)
    paths.queued[node] = False
    return node, queued


@inline
def spread(paths: Paths, network: Network, queued: int, node: int) -> int:
    """Offer each of a node's neighbours the way through it. Returns the length of the queue."""
    for arc in range(network.first_arc[node], network.first_arc[node + 1]):
        head, work = network.arc_head[arc], paths.work[node] + network.arc_duration[arc]
        if work < paths.work[head]:
            paths.previous[head], paths.edge[head] = node, network.arc_edge[arc]
            queued = reach(paths, queued, head, work)
    return queued
