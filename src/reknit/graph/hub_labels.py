"""Distances between any two of some nodes, in about a microsecond and with no table of all pairs.

Nodes are taken out of the network one by one, the least important first. Where the shortest way between two
neighbours led through the node, a shortcut takes its place. Some shortest way between any two nodes then only
climbs to nodes that were taken out later, up to a hub, and descends from there (Geisberger and others'
contraction hierarchies). A node's label lists the hubs that it can climb to, and how far they are.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, new_heap, pop, push
from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.stop import Stop, is_set

_END = -1
_WITNESS_ARCS = 8  # for each neighbour beyond two. Giving up the search only costs a needless shortcut.


class HubLabels(NamedTuple):
    first: Ints  # by node, and one more
    hub: Indices
    length: Floats


class _Hierarchy(NamedTuple):
    """A list of arcs for each node. Once the node is out, they are those that climb."""

    first: Ints  # by node
    following: Ints  # by arc
    head: Ints
    length: Floats
    used: Ints  # (1,): arcs
    is_contracted: Flags
    level: Floats  # by node: the longest climb to it
    queue: Heap
    paths: Paths


def no_labels() -> HubLabels:
    return HubLabels(np.zeros(1, np.int64), indices(0), np.empty(0))


def hub_labels(size: int, source: Ints, target: Ints, length: Floats, wanted: Ints, stop: Stop) -> HubLabels:
    """Labels for the `wanted` nodes of an undirected network. They are incomplete if `stop` gets set."""
    room = 4 * len(source) + 16
    while True:
        hierarchy = _Hierarchy(
            np.full(size, _END),
            np.empty(room, np.int64),
            np.empty(room, np.int64),
            np.empty(room),
            np.zeros(1, np.int64),
            np.zeros(size, np.bool_),
            np.zeros(size),
            new_heap(size),
            new_paths(size),
        )
        if _contract_nodes(hierarchy, source, target, length, stop):
            break
        room *= 2
    is_wanted = np.isin(np.arange(size), wanted)
    labels, node = HubLabels(np.zeros(size + 1, np.int64), indices(0), np.empty(0)), 0
    while node < size and not is_set(stop):
        room = len(labels.hub) * 3 // 2 + size + 32 * len(wanted)
        labels = labels._replace(hub=np.resize(labels.hub, room), length=np.resize(labels.length, room))
        node = _label(hierarchy, labels, is_wanted, node, stop)
    return labels


@routine
def label_distance(labels: HubLabels, to_hub: Floats, a: int, b: int) -> float:
    """The distance between two labelled nodes. `to_hub` is scratch space, all infinite between calls."""
    for entry in range(labels.first[a], labels.first[a + 1]):
        to_hub[labels.hub[entry]] = labels.length[entry]
    least = np.inf
    for entry in range(labels.first[b], labels.first[b + 1]):
        least = min(least, to_hub[labels.hub[entry]] + labels.length[entry])
    for entry in range(labels.first[a], labels.first[a + 1]):
        to_hub[labels.hub[entry]] = np.inf
    return least


@kernel
def _contract_nodes(hierarchy: _Hierarchy, source: Ints, target: Ints, length: Floats, stop: Stop) -> bool:
    """Take out every node, the least important first. Returns False if the shortcuts run out of room."""
    for edge in range(len(source)):
        if source[edge] != target[edge]:
            _join(hierarchy, source[edge], target[edge], length[edge])
    queued = 0
    for node in range(len(hierarchy.first)):
        queued = push(hierarchy.queue, queued, node, 0.0)
    while queued > 0 and not is_set(stop):
        node, queued = pop(hierarchy.queue, queued)
        degree = _drop_contracted(hierarchy, node)
        if hierarchy.used[0] + degree * (degree - 1) > len(hierarchy.head):
            return False
        turn = hierarchy.level[node] + 2 * degree
        if queued > 0 and turn > hierarchy.queue.key[0]:
            queued = push(hierarchy.queue, queued, node, turn)
            continue
        _add_shortcuts(hierarchy, node, _WITNESS_ARCS * max(0, degree - 2))
        hierarchy.is_contracted[node], arc = True, hierarchy.first[node]
        while arc != _END:
            neighbour = hierarchy.head[arc]
            hierarchy.level[neighbour] = max(hierarchy.level[neighbour], hierarchy.level[node] + 1)
            _drop_contracted(hierarchy, neighbour)
            arc = hierarchy.following[arc]
    return True


@routine
def _add_shortcuts(hierarchy: _Hierarchy, node: int, most_arcs: int) -> None:
    """Add the shortcuts that replace the node, unless a search over so many arcs finds a way round."""
    following, head, length, paths = hierarchy.following, hierarchy.head, hierarchy.length, hierarchy.paths
    one = hierarchy.first[node]
    while one != _END and following[one] != _END:
        longest, other = 0.0, following[one]
        while other != _END:
            longest, other = max(longest, length[one] + length[other]), following[other]
        restart(paths)
        queued, arcs = start_at(paths, 0, head[one], 0.0), 0
        while queued > 0 and arcs < most_arcs and paths.heap.key[0] <= longest:
            here, queued = take(paths, queued)
            arc = hierarchy.first[here]
            while arc != _END:
                if head[arc] != node:
                    queued = reach(paths, queued, head[arc], paths.length[here] + length[arc], here, arc)
                arc, arcs = following[arc], arcs + 1
        other = following[one]
        while other != _END:
            if paths.length[head[other]] > length[one] + length[other]:
                _join(hierarchy, head[one], head[other], length[one] + length[other])
            other = following[other]
        one = following[one]


@routine
def _join(hierarchy: _Hierarchy, a: int, b: int, length: float) -> None:
    for tail, head in ((a, b), (b, a)):
        arc = hierarchy.first[tail]
        while arc != _END and hierarchy.head[arc] != head:
            arc = hierarchy.following[arc]
        if arc == _END:
            arc = hierarchy.used[0]
            hierarchy.used[0] += 1
            hierarchy.head[arc], hierarchy.length[arc] = head, length
            hierarchy.following[arc], hierarchy.first[tail] = hierarchy.first[tail], arc
        hierarchy.length[arc] = min(hierarchy.length[arc], length)


@inline
def _drop_contracted(hierarchy: _Hierarchy, node: int) -> int:
    """Remove the node's arcs to nodes that have been taken out, and return how many are left."""
    degree, before, arc = 0, _END, hierarchy.first[node]
    while arc != _END:
        if not hierarchy.is_contracted[hierarchy.head[arc]]:
            degree, before = degree + 1, arc
        elif before == _END:
            hierarchy.first[node] = hierarchy.following[arc]
        else:
            hierarchy.following[before] = hierarchy.following[arc]
        arc = hierarchy.following[arc]
    return degree


@kernel
def _label(hierarchy: _Hierarchy, labels: HubLabels, is_wanted: Flags, first: int, stop: Stop) -> int:
    """Label the nodes from the first on, while there is room. Return the next."""
    paths, size = hierarchy.paths, len(is_wanted)
    for node in range(first, size):
        entry = labels.first[node]
        if entry + size > len(labels.hub) or is_set(stop):
            return node
        restart(paths)
        queued = start_at(paths, 0, node, 0.0) if is_wanted[node] else 0
        while queued > 0:
            here, queued = take(paths, queued)
            arc = hierarchy.first[here]
            # If it is nearer by way of a higher node, no shortest way climbs through it.
            while (
                arc != _END
                and paths.length[hierarchy.head[arc]] + hierarchy.length[arc] >= paths.length[here]
            ):
                arc = hierarchy.following[arc]
            if arc == _END:
                labels.hub[entry], labels.length[entry] = here, paths.length[here]
                entry, arc = entry + 1, hierarchy.first[here]
                while arc != _END:
                    queued = reach(
                        paths,
                        queued,
                        hierarchy.head[arc],
                        paths.length[here] + hierarchy.length[arc],
                        here,
                        arc,
                    )
                    arc = hierarchy.following[arc]
        labels.first[node + 1] = entry
    return size
