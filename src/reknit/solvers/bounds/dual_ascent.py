"""Wong's dual ascent: a lower bound on the work that connects some nodes, or pays to leave them out.

Each set of nodes that a tree must enter is given a part of the arcs that enter it. Sets that few arcs enter
go first, as they use up the least. See docs/bounds.md#dual-ascent and docs/bounds.md#nested-trees.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, lower, new_heap, pop, push
from reknit.graph.network import Network
from reknit.solvers.bounds.proof import ROUNDING
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, kernel

_GROWTH = 1.6  # A set gives way to others once its entering arcs have grown by this factor.
_SLICE = 100_000  # Arcs that one call looks at: a few milliseconds.
_SECONDS_PER_ARC = 2e-8
_SECONDS_PER_CALL = 4e-5

_UNSEEN, _FRINGE, _INSIDE = 0, 1, 2  # A node's place in the growing set.


class Terminals(NamedTuple):
    """What a tree must connect, or a forest with several roots."""

    penalty: Floats  # by node: the price of leaving it out, from 0 to infinity
    roots: Ints
    last_root: Ints  # by node: it may hang from this one of the roots, or from an earlier one


def one_tree(penalty: Floats, root: int = 0) -> Terminals:
    return Terminals(penalty, np.array([root], np.int64), np.zeros(len(penalty), np.int64))


class _Ascent(NamedTuple):
    terminals: Terminals
    budget: Floats  # by node: what is left of its penalty
    residual: Floats  # by arc of the network, read as the arc that enters its tail
    first_root: Ints  # by node: the earliest root that is known to reach it along used-up arcs
    queue: Heap
    is_queued: Flags
    first_waiting: Ints  # by node: a list of the terminals that it reaches, which wait for it to finish
    next_waiting: Ints
    fringe: Heap
    place: Indices
    distance: Floats
    onward: Indices  # by node: the next on its shortest way to the terminal
    seen: Indices


def ascend(
    network: Network, terminals: Terminals, residual: Floats | None = None, growth: float = _GROWTH
) -> Generator[float, None, float]:
    """Return a bound on the duration of the work plus the penalties of what it leaves out.

    Works in slices, and yields the nominal seconds of each. A `residual` stands in for the arcs' durations,
    and is left with what the ascent has not used. More `growth` is quicker, and gives a little less.
    """
    size = network.size
    first_root = np.full(size, size)
    first_root[terminals.roots] = np.arange(len(terminals.roots))
    ascent = _Ascent(
        terminals,
        terminals.penalty.copy(),
        entry_work(network) if residual is None else residual,
        first_root,
        new_heap(size),
        np.zeros(size, np.bool_),
        np.full(size, -1),
        np.full(size, -1),
        new_heap(size),
        indices(size),
        np.empty(size),
        indices(size),
        indices(size),
    )
    bound, queued = 0.0, -1
    while queued:
        gain, queued, arcs = _advance(network, ascent, queued, growth)
        bound += gain
        yield _SECONDS_PER_CALL + arcs * _SECONDS_PER_ARC
    return bound * (1 - ROUNDING)


def ascend_nested(network: Network, levels: Iterable[tuple[float, Floats]]) -> Generator[float, None, float]:
    """The same for trees at node 0 of which each holds the next, so the largest comes first.

    A level is the factor by which its tree's work counts, and the penalties by node.
    """
    work, residual, bound = entry_work(network), np.zeros(len(network.arc_head)), 0.0
    for factor, penalty in levels:
        residual += factor * work
        bound += yield from ascend(network, one_tree(penalty), residual)
    return bound


def entry_work(network: Network) -> Floats:
    """By arc, read as the arc that enters its tail: the edge's duration and the tail's repair."""
    work: Floats = network.arc_duration + np.repeat(network.repair, np.diff(network.first_arc))
    return work


@kernel
def _advance(network: Network, ascent: _Ascent, queued: int, growth: float) -> tuple[float, int, int]:
    """Grow sets for a slice; return the gain, the terminals still queued and the arcs looked at."""
    if queued < 0:
        queued = 0
        for node in range(len(ascent.place)):
            queued = _enqueue(ascent, queued, node, network.first_arc[node + 1] - network.first_arc[node])
    gain, arcs = 0.0, 0
    while queued > 0 and arcs < _SLICE:
        limit = growth * ascent.queue.key[0]
        terminal, queued = pop(ascent.queue, queued)
        ascent.is_queued[terminal] = False
        radius, entering, seen, leader = _grow(network, ascent, terminal, limit)
        if radius == np.inf:
            return radius, 0, arcs
        arcs += _charge(network, ascent, radius, seen)
        gain += radius
        if leader >= 0:
            ascent.next_waiting[terminal] = ascent.first_waiting[leader]
            ascent.first_waiting[leader] = terminal
        elif _can_pay(ascent, terminal):
            queued = _enqueue(ascent, queued, terminal, entering)
        else:
            queued = _wake(ascent, queued, terminal, entering)
    return gain, queued, arcs


@inline
def _can_pay(ascent: _Ascent, node: int) -> bool:
    return bool(ascent.budget[node] > 0)


@inline
def _enqueue(ascent: _Ascent, queued: int, node: int, entering: float) -> int:
    if _can_pay(ascent, node) and ascent.first_root[node] > ascent.terminals.last_root[node]:
        ascent.is_queued[node] = True
        return push(ascent.queue, queued, node, float(entering))
    return queued


@inline
def _wake(ascent: _Ascent, queued: int, spent: int, entering: float) -> int:
    """Queue the terminals that wait for one whose budget is spent, or for others that have none left."""
    node, ascent.first_waiting[spent] = ascent.first_waiting[spent], -1
    while node >= 0:
        queued = _enqueue(ascent, queued, node, entering)
        while not _can_pay(ascent, node) and ascent.first_waiting[node] >= 0:
            moved = ascent.first_waiting[node]
            ascent.first_waiting[node] = ascent.next_waiting[moved]
            ascent.next_waiting[moved] = ascent.next_waiting[node]
            ascent.next_waiting[node] = moved
        node = ascent.next_waiting[node]
    return queued


@inline
def _grow(network: Network, ascent: _Ascent, terminal: int, limit: float) -> tuple[float, int, int, int]:
    """Dijkstra's search backwards from the terminal, on residuals, for as long as its set may grow.

    Returns the radius, the arcs that enter the set, the nodes seen, and a terminal to wait for or -1.
    """
    place, distance, budget, terminals = ascent.place, ascent.distance, ascent.budget, ascent.terminals
    last_root = terminals.last_root[terminal]
    distance[terminal], place[terminal], ascent.seen[0] = 0.0, _FRINGE, terminal
    fringe, seen = push(ascent.fringe, 0, terminal, 0.0), 1
    radius, entering = 0.0, 0
    while fringe > 0:
        step = ascent.fringe.key[0] - radius
        if 0 < step < np.inf and entering > limit:
            break
        if step >= budget[terminal]:
            radius += budget[terminal]
            budget[terminal] = 0.0
            break
        budget[terminal] -= step
        radius = ascent.fringe.key[0]
        node, fringe = pop(ascent.fringe, fringe)
        if ascent.first_root[node] <= last_root:
            root = ascent.first_root[node]
            while node != terminal:
                node = ascent.onward[node]
                ascent.first_root[node] = root
            break
        if ascent.is_queued[node] and terminals.last_root[node] <= last_root:
            return radius, entering, seen, np.int64(node)  # type: ignore[return-value]
        if node != terminal and terminals.last_root[node] == last_root:
            # Every later set of the terminal holds this node, which may therefore pay for it.
            budget[terminal] += budget[node]
            budget[node] = 0.0
        place[node] = _INSIDE
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            tail, reach = network.arc_head[arc], radius + ascent.residual[arc]
            entering += -1 if place[tail] == _INSIDE else 1
            if place[tail] == _UNSEEN:
                place[tail], distance[tail], ascent.seen[seen] = _FRINGE, reach, tail
                fringe, seen = push(ascent.fringe, fringe, tail, reach), seen + 1
                ascent.onward[tail] = node
            elif reach < distance[tail]:
                distance[tail], ascent.onward[tail] = reach, node
                lower(ascent.fringe, tail, reach)
    return radius, entering, seen, -1


@inline
def _charge(network: Network, ascent: _Ascent, radius: float, seen: int) -> int:
    """Take from each arc the part of the growth in which it entered the set; return the arcs looked at."""
    arcs = 0
    for node in ascent.seen[:seen]:
        if ascent.place[node] == _INSIDE:
            since = ascent.distance[node]
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                until = min(ascent.distance[network.arc_head[arc]], radius)
                left = ascent.residual[arc] - max(0.0, until - since)
                ascent.residual[arc] = 0.0 if since + ascent.residual[arc] <= until else left
                arcs += 1
        ascent.place[node] = _UNSEEN
    return arcs
