"""Hanging the idle nodes, which no demand needs, on shortest paths to the needed edges.

An edge between two such branches then closes a short detour between two needed nodes, so a single exchange
can swap a whole key path: it is an exchange in the metric closure, with no table of distances.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import holds
from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, reach, take
from reknit.graph.spanning import SpanScratch, fill_spanning_tree, new_span_scratch
from reknit.graph.tree import Tree
from reknit.solvers.annealing.metropolis import capped_sum
from reknit.support.arrays import Indices, Words, indices
from reknit.support.jit.decorators import routine
from reknit.support.jit.random import uniform

_SETTLED = -1.0
_LONGEST_DELAY = 8  # in mean tree edges


class RehangScratch(NamedTuple):
    paths: Paths
    preferred: Indices  # edges for the new tree, in order
    spanning: SpanScratch
    longest_delay: float


def new_rehang_scratch(tree: Tree, edges: int) -> RehangScratch:
    size = len(tree.parent)
    delay = _LONGEST_DELAY * capped_sum(tree.duration) / size
    return RehangScratch(new_paths(size), indices(edges + 2 * size), new_span_scratch(size), delay)


@routine
def rehang(scratch: RehangScratch, network: Network, tree: Tree, needed: Indices, random: Words) -> None:
    """Keep the needed edges, and grow the rest of the tree from them by Dijkstra's algorithm.

    Each needed node starts after a random delay, so that every sweep sees other detours.
    """
    paths, preferred = scratch.paths, scratch.preferred
    distance, size, count = paths.length, len(paths.length), len(needed)
    for node in range(size):
        distance[node] = np.inf
    paths.seen_count[0] = 0
    for step in range(count):
        node = needed[step]
        preferred[step] = tree.edge[node]
        distance[node] = distance[tree.parent[node]] = 0.0

    delay = scratch.longest_delay * uniform(random) ** 2
    next_node = queued = 0
    while next_node < size or queued > 0:
        if next_node < size:
            node, next_node = next_node, next_node + 1
            if distance[node] != 0 or holds(paths.heap, queued, node):
                continue
            leaving = delay * uniform(random)
        else:
            node, queued = take(paths, queued)
            leaving = distance[node] + network.repair[node]
            preferred[count] = paths.edge[node]
            count += 1
        distance[node] = _SETTLED
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            head, edge = network.arc_head[arc], network.arc_edge[arc]
            if distance[head] == _SETTLED:
                # Where pairs need only a forest, its pieces are joined where their branches first meet.
                preferred[count] = edge
                count += 1
            else:
                queued = reach(paths, queued, head, leaving + network.arc_duration[arc], node, edge)
    fill_spanning_tree(scratch.spanning, network, preferred[:count], tree)
