"""Earliest deadline first: join each two ends in turn by the least work that is still needed."""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.support.arrays import Indices, Ints, indices
from reknit.support.jit.decorators import inline, kernel, routine


class _Pieces(NamedTuple):
    """What the built edges have joined. Searches step from piece to piece, each known by its leader."""

    leader: Indices  # by node
    following: Indices  # by node: the next in a ring of its piece's nodes
    size: Ints  # by leader
    hub: Indices  # (1,): the largest piece


def earliest_first(network: Network, ends: Ints, start: int) -> Indices:
    """The edges that join each row of `ends` in turn. A path to the largest piece starts there."""
    size = network.size
    leader, following = np.tile(np.arange(size, dtype=np.uint32), (2, 1))
    hub = np.array([start], np.uint32)
    pieces = _Pieces(leader, following, np.ones(size, np.int64), hub)
    order = indices(size)
    return order[: _join_all(network, pieces, new_paths(size), ends, order)]


@kernel
def _join_all(network: Network, pieces: _Pieces, paths: Paths, ends: Ints, order: Indices) -> int:
    """Join each row's ends in turn. Fill `order` with the edges, and return their number.

    No search crosses the hub, which may be most of the network. A way over it is sought from both ends.
    """
    steps = 0
    for row in range(len(ends)):
        while pieces.leader[ends[row, 0]] != pieces.leader[ends[row, 1]]:
            a, b, hub = pieces.leader[ends[row, 0]], pieces.leader[ends[row, 1]], pieces.hub[0]
            if a == hub or (b != hub and pieces.size[a] > pieces.size[b]):
                a, b = b, a
            found = _search(network, pieces, paths, a, b, 0.0)
            if found != b:
                found = _search(network, pieces, paths, b, a, paths.length[hub])
                a = b
            first = steps
            while found != a:
                order[steps] = paths.edge[found]
                steps += 1
                found = paths.previous[found]
            for step in range(first, steps):
                _unite(pieces, network.source[order[step]], network.target[order[step]])
    return steps


@routine
def _search(network: Network, pieces: _Pieces, paths: Paths, start: int, goal: int, onward: float) -> int:
    """`goal`, or the hub if it is less work to get there and then do `onward`. The way is left in `paths`."""
    hub, leader = pieces.hub[0], pieces.leader
    restart(paths)
    queued = start_at(paths, 0, start, 0.0)
    while queued and paths.heap.key[0] < min(paths.length[goal], paths.length[hub] + onward):
        piece, queued = take(paths, queued)
        if piece == hub:
            continue
        node, leaving = piece, paths.length[piece]
        if pieces.size[piece] == 1 and piece != start:
            leaving += network.repair[piece]
        for _ in range(pieces.size[piece]):
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                head, length = leader[network.arc_head[arc]], leaving + network.arc_duration[arc]
                queued = reach(paths, queued, head, length, piece, network.arc_edge[arc])
            node = pieces.following[node]
    return goal if paths.length[goal] <= paths.length[hub] + onward else hub


@inline
def _unite(pieces: _Pieces, one: int, other: int) -> None:
    small, large = pieces.leader[one], pieces.leader[other]
    if small == pieces.hub[0] or (large != pieces.hub[0] and pieces.size[small] > pieces.size[large]):
        small, large = large, small
    node = small
    for _ in range(pieces.size[small]):
        pieces.leader[node] = large
        node = pieces.following[node]
    pieces.following[small], pieces.following[large] = pieces.following[large], pieces.following[small]
    pieces.size[large] += pieces.size[small]
    if pieces.size[large] > pieces.size[pieces.hub[0]]:
        pieces.hub[0] = large
