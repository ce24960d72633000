"""Hanging the idle nodes, which no demand needs, on shortest paths to the needed edges.

An edge between two such branches then closes a short detour between two needed nodes, so a single exchange
can swap a whole key path: it is an exchange in the metric closure, with no table of distances.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, lower, new_heap, pop, push
from reknit.graph.network import Network
from reknit.graph.spanning import Spanner, new_spanner, span
from reknit.graph.tree import Tree
from reknit.solvers.auto.guides.protocol import usual_work
from reknit.support.arrays import Floats, Indices, Words, indices
from reknit.support.jit.decorators import routine
from reknit.support.jit.random import uniform

_SETTLED = -1.0
_LONGEST_DELAY = 8  # in mean tree edges


class Hanger(NamedTuple):
    distance: Floats  # by node
    via: Indices  # by node: the edge by which the search reached it
    heap: Heap
    preferred: Indices  # edges for the new tree, in order
    spanner: Spanner
    longest_delay: float


def new_hanger(tree: Tree, edges: int) -> Hanger:
    size = len(tree.parent)
    delay = _LONGEST_DELAY * usual_work(tree.duration) / size
    return Hanger(
        np.empty(size), indices(size), new_heap(size), indices(edges + 2 * size), new_spanner(size), delay
    )


@routine
def rehang(hanger: Hanger, network: Network, tree: Tree, needed: Indices, random: Words) -> None:
    """Keep the needed edges, and grow the rest of the tree from them by Dijkstra's algorithm.

    Each needed node starts after a random delay, so that every sweep sees other detours.
    """
    distance, via, heap, preferred = hanger.distance, hanger.via, hanger.heap, hanger.preferred
    size, count = len(distance), len(needed)
    for node in range(size):
        distance[node] = np.inf
    for step in range(count):
        node = needed[step]
        preferred[step] = tree.edge[node]
        distance[node] = distance[tree.parent[node]] = 0.0

    delay = hanger.longest_delay * uniform(random) ** 2
    next_node = waiting = 0
    while next_node < size or waiting > 0:
        if next_node < size:
            node, next_node = next_node, next_node + 1
            if distance[node] != 0:
                continue
            here = delay * uniform(random)
        else:
            here = heap.key[0]
            node, waiting = pop(heap, waiting)
            preferred[count] = via[node]
            count += 1
        distance[node] = _SETTLED
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            head, length = network.arc_head[arc], here + network.arc_duration[arc]
            if 0 < length < distance[head]:
                if distance[head] == np.inf:
                    waiting = push(heap, waiting, head, length)
                else:
                    lower(heap, head, length)
                distance[head], via[head] = length, network.arc_edge[arc]
            elif distance[head] == _SETTLED:
                # Where pairs need only a forest, its pieces are joined where their branches first meet.
                preferred[count] = network.arc_edge[arc]
                count += 1
    span(hanger.spanner, network, preferred[:count], tree)
