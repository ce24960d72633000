"""Finds cuts that a fractional plan violates, by maximum flows. See docs/proofs.md#the-two-copy-flow."""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network, new_network
from reknit.solvers.bounds.lateness.cuts.arcs import RootedArcs
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, kernel

_VIOLATION = 1e-4
_EMPTY = 1e-9
_NESTED = 3  # cuts for each need, one behind the other


class NeededConnections(NamedTuple):
    """Connections to be made by a level, in order of level, and in each level first those from the root."""

    source: Ints
    target: Ints
    level: Ints


class Separator(NamedTuple):
    """Scratch space for the flows.

    Links are the arcs against their direction, then along it, then from each node to its second copy.
    """

    copies: Network
    root: int
    flow: Floats  # by link
    is_filled: Flags  # by link: it is in a cut that was found for this need
    is_source: Flags  # by node of the copies
    reached_by: Ints  # by node of the copies: a link, or -1
    queue: Indices
    cut_need: Ints  # by cut that was found
    cut_end: Ints
    cut_arcs: Ints


def new_separator(arcs: RootedArcs) -> Separator:
    size = len(arcs.first) + 1
    source = np.concatenate((arcs.head, size + arcs.tail, np.arange(size))).astype(np.uint32)
    target = np.concatenate((arcs.tail, size + arcs.head, size + np.arange(size))).astype(np.uint32)
    links, cuts = len(source), 4 * _NESTED * size
    return Separator(
        new_network(2 * size, source, target, np.zeros(links)),
        arcs.root,
        np.zeros(links),
        np.zeros(links, np.bool_),
        np.zeros(2 * size, np.bool_),
        np.full(2 * size, -1),
        indices(2 * size),
        np.empty(cuts, np.int64),
        np.empty(cuts, np.int64),
        np.empty(20 * links, np.int64),
    )


def violated_cuts(separator: Separator, needs: NeededConnections, built: Floats) -> list[tuple[int, Ints]]:
    """The cuts that `built` violates, each as a need and the arcs of which it takes at least one.

    `built` is by level and arc, cumulative.
    """
    count = _separate(separator, needs, built)
    ends = separator.cut_end[:count].tolist()
    return [
        (need, separator.cut_arcs[start:end].copy())
        for need, start, end in zip(separator.cut_need[:count].tolist(), [0, *ends], ends, strict=False)
    ]


@kernel
def _separate(separator: Separator, needs: NeededConnections, built: Floats) -> int:
    size, is_source = len(separator.is_source) // 2, separator.is_source
    for node in range(2 * size):
        is_source[node] = node == size + separator.root
    count = 0
    for need in range(len(needs.level)):
        for link in range(len(separator.flow)):
            separator.flow[link], separator.is_filled[link] = 0.0, False
        source = -1 if needs.source[need] == separator.root else needs.source[need]
        sink, capacity = size + needs.target[need], built[needs.level[need]]
        total, cuts = 0.0, 0
        while total < 1 - _VIOLATION and cuts < _NESTED and not (source < 0 and is_source[sink]):
            found, reached = _search(separator, capacity, source, sink)
            if found >= 0:
                total += _augment(separator, capacity, found, sink, 1 - total)
            else:
                count, cuts = _record(separator, len(capacity), reached, source, need, count), cuts + 1
            for node in separator.queue[:reached]:
                separator.reached_by[node] = -1
        if source < 0:
            is_source[sink] = True  # A cut around this node has been found, if there is one.
    return count


@inline
def _room(separator: Separator, capacity: Floats, link: int, into: int) -> float:
    """How much more can flow along or against the link, into this end of it."""
    if separator.copies.target[link] != into:
        return float(separator.flow[link])
    arcs = len(capacity)
    if link >= 2 * arcs or separator.is_filled[link]:
        return 1.0
    return float(capacity[link - arcs if link >= arcs else link] - separator.flow[link])


@inline
def _is_open(separator: Separator, node: int | np.int64, source: int) -> bool:
    """Whether a path may use this node. It need not climb through one that is connected to the root."""
    size = len(separator.is_source) // 2
    return bool(node >= size or (source >= 0 and not separator.is_source[size + node]))


@inline
def _search(separator: Separator, capacity: Floats, source: int, sink: int) -> tuple[int, int]:
    """Breadth-first search back from the sink. Returns the source that it found or -1, and the nodes reached.

    Flow comes from what is connected to the root, and from `source` unless that is -1.
    """
    copies, queue = separator.copies, separator.queue
    queue[0], separator.reached_by[sink] = sink, 0
    done, reached = 0, 1
    while done < reached:
        node = queue[done]
        done += 1
        for slot in range(copies.first_arc[node], copies.first_arc[node + 1]):
            other, link = np.int64(copies.arc_head[slot]), copies.arc_edge[slot]
            is_new = separator.reached_by[other] < 0 and _is_open(separator, other, source)
            if is_new and _room(separator, capacity, link, node) > _EMPTY:
                queue[reached], separator.reached_by[other] = other, link
                reached += 1
                if other == source or separator.is_source[other]:
                    return other, reached  # type: ignore[return-value]
    return -1, reached


@inline
def _augment(separator: Separator, capacity: Floats, source: int, sink: int, amount: float) -> float:
    copies = separator.copies
    for sending in (False, True):
        node = source
        while node != sink:
            link = separator.reached_by[node]
            is_along = copies.source[link] == node
            node = np.int64(copies.target[link] if is_along else copies.source[link])  # type: ignore[assignment]
            if sending:
                separator.flow[link] += amount if is_along else -amount
            else:
                amount = min(amount, _room(separator, capacity, link, node))
    return amount


@inline
def _record(separator: Separator, arcs: int, reached: int, source: int, need: int, count: int) -> int:
    """Note the links into the reached nodes as a cut, if there is room, and fill them. Returns the cuts."""
    copies = separator.copies
    end = separator.cut_end[count - 1] if count else 0
    if count == len(separator.cut_end) or end + 2 * arcs > len(separator.cut_arcs):
        return count
    for node in separator.queue[:reached]:
        for slot in range(copies.first_arc[node], copies.first_arc[node + 1]):
            other, link = np.int64(copies.arc_head[slot]), np.int64(copies.arc_edge[slot])
            is_entering = copies.target[link] == node and separator.reached_by[other] < 0
            if is_entering and _is_open(separator, other, source):
                separator.is_filled[link] = True
                separator.cut_arcs[end] = link % arcs
                end += 1
    separator.cut_need[count], separator.cut_end[count] = need, end
    return count + 1
