"""Building a tree by shortest paths, one connection after another: the paper's Procedures A-IT and A-ET.

The paper keeps a table of all distances. Here each path comes from Dijkstra's algorithm on the components
built so far, stopped at the goal, which gives the same trees up to ties and needs no quadratic memory.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.graph.spanning import SpanScratch, fill_spanning_tree, new_span_scratch
from reknit.graph.tree import Tree
from reknit.support.arrays import Indices, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.stop import Stop, is_set


class ConnectScratch(NamedTuple):
    """Scratch space. A component is known by one of its nodes."""

    component: Indices  # by node
    next_member: Indices  # by node: a ring through each component
    members: Indices  # by component
    paths: Paths  # by component
    built: Indices  # edges
    spanning: SpanScratch


def new_connect_scratch(size: int) -> ConnectScratch:
    return ConnectScratch(
        indices(size),
        indices(size),
        indices(size),
        new_paths(size),
        indices(size),
        new_span_scratch(size),
    )


@kernel
def connect(
    scratch: ConnectScratch, network: Network, source: Indices, target: Indices, tree: Tree, stop: Stop
) -> None:
    """A-ET: join each source to its target in turn by a shortest path, on which what is built costs nothing.

    With the root as every target this is A-IT. The quickest edges connect whatever is left at the end.
    """
    component = scratch.component
    for node in range(len(component)):
        component[node] = scratch.next_member[node] = node
        scratch.members[node] = 1
    count = 0
    for turn in range(len(source)):
        start, goal = component[source[turn]], component[target[turn]]
        if start == goal:
            continue
        if is_set(stop):
            break
        if scratch.members[start] > scratch.members[goal]:
            start, goal = goal, start
        _search(scratch, network, start, goal)
        first = count
        while goal != start:
            edge = scratch.built[count] = scratch.paths.edge[goal]
            count += 1
            a, b = component[network.source[edge]], component[network.target[edge]]
            goal = b if a == goal else a
        for edge in scratch.built[first:count]:
            _merge(scratch, component[network.source[edge]], component[network.target[edge]])
    fill_spanning_tree(scratch.spanning, network, scratch.built[:count], tree)


@routine
def _search(scratch: ConnectScratch, network: Network, start: int, goal: int) -> None:
    """Leave a shortest path from the component `goal` back to `start` in `paths`."""
    paths, shortest = scratch.paths, np.inf
    restart(paths)
    queued = start_at(paths, 0, start, 0.0)
    while queued > 0 and paths.heap.key[0] < shortest:
        here, queued = take(paths, queued)
        node, leaving = here, paths.length[here]
        if scratch.members[here] == 1:  # Otherwise a path has been built through it.
            leaving += network.repair[here]
        for _ in range(scratch.members[here]):
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                length = leaving + network.arc_duration[arc]
                if length >= shortest:
                    break
                there = scratch.component[network.arc_head[arc]]
                if there == goal:
                    shortest, paths.edge[goal] = length, network.arc_edge[arc]
                else:
                    queued = reach(paths, queued, there, length, here, network.arc_edge[arc])
            node = scratch.next_member[node]


@inline
def _merge(scratch: ConnectScratch, small: int, large: int) -> None:
    members, next_member = scratch.members, scratch.next_member
    if members[small] > members[large]:
        small, large = large, small
    node = small
    for _ in range(members[small]):
        scratch.component[node] = large
        node = next_member[node]
    members[large] += members[small]
    next_member[small], next_member[large] = next_member[large], next_member[small]
