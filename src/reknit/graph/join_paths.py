"""Building a tree by shortest paths, one connection after another: the paper's Procedures A-IT and A-ET.

The paper keeps a table of all distances. Here each path comes from Dijkstra's algorithm on the components
built so far, stopped at the goal, which gives the same trees up to ties and needs no quadratic memory.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.graph.spanning import Spanner, new_spanner, span
from reknit.graph.tree import Tree
from reknit.support.arrays import Indices, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.stop import Stop, is_set


class Connector(NamedTuple):
    """Scratch space. A component is known by one of its nodes."""

    component: Indices  # by node
    next_member: Indices  # by node: a ring through each component
    members: Indices  # by component
    paths: Paths  # by component
    built: Indices  # edges
    spanner: Spanner


def new_connector(size: int) -> Connector:
    return Connector(
        indices(size),
        indices(size),
        indices(size),
        new_paths(size),
        indices(size),
        new_spanner(size),
    )


@kernel
def connect(
    connector: Connector, network: Network, source: Indices, target: Indices, tree: Tree, stop: Stop
) -> None:
    """A-ET: join each source to its target in turn by a shortest path, on which what is built costs nothing.

    With the root as every target this is A-IT. The quickest edges connect whatever is left at the end.
    """
    component = connector.component
    for node in range(len(component)):
        component[node] = connector.next_member[node] = node
        connector.members[node] = 1
    count = 0
    for turn in range(len(source)):
        start, goal = component[source[turn]], component[target[turn]]
        if start == goal:
            continue
        if is_set(stop):
            break
        if connector.members[start] > connector.members[goal]:
            start, goal = goal, start
        _search(connector, network, start, goal)
        first = count
        while goal != start:
            edge = connector.built[count] = connector.paths.edge[goal]
            count += 1
            a, b = component[network.source[edge]], component[network.target[edge]]
            goal = b if a == goal else a
        for edge in connector.built[first:count]:
            _merge(connector, component[network.source[edge]], component[network.target[edge]])
    span(connector.spanner, network, connector.built[:count], tree)


@routine
def _search(connector: Connector, network: Network, start: int, goal: int) -> None:
    """Leave a shortest path from the component `goal` back to `start` in `paths`."""
    paths, shortest = connector.paths, np.inf
    restart(paths)
    queued = start_at(paths, 0, start, 0.0)
    while queued > 0 and paths.heap.key[0] < shortest:
        here, queued = take(paths, queued)
        node, leaving = here, paths.length[here]
        if connector.members[here] == 1:  # Otherwise a path has been built through it.
            leaving += network.repair[here]
        for _ in range(connector.members[here]):
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                length = leaving + network.arc_duration[arc]
                if length >= shortest:
                    break
                there = connector.component[network.arc_head[arc]]
                if there == goal:
                    shortest, paths.edge[goal] = length, network.arc_edge[arc]
                else:
                    queued = reach(paths, queued, there, length, here, network.arc_edge[arc])
            node = connector.next_member[node]


@inline
def _merge(connector: Connector, small: int, large: int) -> None:
    members, next_member = connector.members, connector.next_member
    if members[small] > members[large]:
        small, large = large, small
    node = small
    for _ in range(members[small]):
        connector.component[node] = large
        node = next_member[node]
    members[large] += members[small]
    next_member[small], next_member[large] = next_member[large], next_member[small]
