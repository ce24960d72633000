"""The service `flow`: at each moment, as much demand is served as the open links can carry from the depots.

The flow is kept from one question to the next. A vertex's *surplus* is what it gets, less what it passes
on and its demand. Closing a link only changes the surplus at its ends. The flow is the greatest
possible whenever no vertex with a surplus can send any to one that is short.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import new_network
from reknit.schedule.service.events import NO_ITEM, Events
from reknit.schedule.service.gates import GatedNetwork, gated, groups_of
from reknit.support.arrays import Flags, Floats, Indices, Ints, Words, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.integers import signed

_NEGLIGIBLE, _ALL_BUT = 1e-12, 1e-10  # shares of the demand: at one vertex or link, and in all
_CHANGES_PER_RESET = 256  # Then the flow starts from nothing, so that rounding errors do not pile up.
_MEMO_BITS = 18
UNREACHED, SOURCE = -2, -1


class FlowTracker(NamedTuple):
    """Vertices that unlimited open links join are one. Lane 2e runs along edge e, and 2e + 1 against it."""

    gates: GatedNetwork
    vertex_of: Indices  # by vertex of the whole network
    lane: Indices  # by arc
    at_first: Floats  # by vertex: its surplus when nothing flows
    negligible: float
    enough: Floats  # (1,): a shortfall that counts as none, since no plan has less
    room: Floats  # by lane: how much more it can carry
    surplus: Floats
    shortfall: Floats  # (1,): the sum of the surpluses below 0, as a positive amount
    is_open: Flags  # by item
    changes: Ints  # (1,): the calls of `open_only` since the flow last started from nothing
    # A forest of the vertices to which more could be sent.
    lane_in: Ints  # by vertex; SOURCE or UNREACHED if it has none
    parent: Indices
    reached: Indices  # each after its parent
    reached_count: Ints  # (1,)
    wanted: Floats  # scratch, by vertex
    is_listed: Flags  # scratch, by item
    # The shortfalls that are known. A set of items is known by the exclusive or of their random codes.
    code: Words
    known_code: Words
    known_shortfall: Floats


class Deliveries(NamedTuple):
    """Each amount that a vertex gets, and the place in a list of items of the one that brings it, or -1."""

    vertex: Ints
    amount: Floats
    step: Ints


def new_flow_tracker(whole: GatedNetwork, places: Ints, weight: Floats, remembers: bool) -> FlowTracker:
    total, items = float(weight.sum()), len(whole.first) - 1
    vertex_of = groups_of(whole.network, np.flatnonzero((whole.gate == NO_ITEM) & (whole.capacity >= total)))
    size, gates = int(vertex_of.max()) + 1, _merged(whole, vertex_of, total)
    network = gates.network
    is_against = network.target[network.arc_edge] != network.arc_head
    at_first = -np.bincount(vertex_of[places], weight, size).astype(np.float64)
    at_first[vertex_of[-1]] += total
    slots = 1 << min(_MEMO_BITS * remembers, items + 2)
    return FlowTracker(
        gates,
        vertex_of,
        (2 * network.arc_edge + is_against).astype(np.uint32),
        at_first,
        _NEGLIGIBLE * total,
        np.full(1, _ALL_BUT * total),
        np.zeros(2 * len(network.source)),
        np.zeros(size),
        np.zeros(1),
        np.zeros(items, np.bool_),
        np.full(1, _CHANGES_PER_RESET),
        np.full(size, UNREACHED),
        indices(size),
        indices(size),
        np.zeros(1, np.int64),
        np.zeros(size),
        np.zeros(items, np.bool_),
        np.random.default_rng(0).integers(2**64, size=items + 1, dtype=np.uint64),
        np.zeros(slots, np.uint64),
        np.zeros(slots),
    )


def _merged(whole: GatedNetwork, vertex_of: Indices, total: float) -> GatedNetwork:
    """Without loops, and with one edge for all those between two vertices that have the same gate."""
    ends = np.sort(vertex_of[np.column_stack((whole.network.source, whole.network.target))], axis=1)
    kept = np.flatnonzero(ends[:, 0] != ends[:, 1])
    kept = kept[np.lexsort((*ends[kept].T, whole.gate[kept]))]
    is_new = np.diff(np.column_stack((ends[kept], whole.gate[kept])), axis=0, prepend=-2).any(axis=1)
    capacity = np.bincount(np.cumsum(is_new) - 1, whole.capacity[kept]).astype(np.float64)
    edges = kept[is_new]
    source, target = vertex_of[whole.network.source[edges]], vertex_of[whole.network.target[edges]]
    network = new_network(int(vertex_of.max()) + 1, source, target, np.zeros(len(edges)))
    return gated(network, np.minimum(capacity, total), whole.gate[edges], len(whole.first) - 1)


@routine
def serve_flow(tracker: FlowTracker, items: Indices, opens: Floats, events: Events) -> None:
    """The items are in order of time. Event i is what item i brings, and the last is what is still short.

    Items that open at the same time share what they bring.
    """
    last = len(events.time) - 1
    for event in range(last):
        events.weight[event], events.time[event], events.item[event] = 0.0, 0.0, NO_ITEM
    code, first, stop, opened, short = tracker.code[last], 0, 0, -1, 0.0
    while True:
        slot = signed(code & np.uint64(len(tracker.known_code) - 1))
        if tracker.known_code[slot] != code:
            if opened < 0:
                open_only(tracker, items[:stop])
            else:
                open_more(tracker, items[opened:stop])
            tracker.known_code[slot], tracker.known_shortfall[slot], opened = code, tracker.shortfall[0], stop
        if short - tracker.known_shortfall[slot] > tracker.negligible:
            for item in items[first:stop]:
                events.weight[item] = (short - tracker.known_shortfall[slot]) / (stop - first)
                events.time[item], events.item[item] = opens[item], signed(item)
        short, first = tracker.known_shortfall[slot], stop
        if short <= tracker.enough[0] or stop == len(items):
            break
        while stop < len(items) and opens[items[stop]] == opens[items[first]]:
            code, stop = code ^ tracker.code[items[stop]], stop + 1
    is_short = short > tracker.enough[0]
    events.weight[last] = short - tracker.enough[0] if is_short else 0.0
    events.time[last], events.item[last] = np.inf if is_short else 0.0, NO_ITEM


@kernel
def list_deliveries(tracker: FlowTracker, items: Indices, at_start: int, had: Floats, out: Deliveries) -> int:
    """Open the first so many items together, and then the others in turn. No vertex ever loses what it got.

    `had` is scratch, by vertex. Return the number of deliveries, even if there was no room for them all.
    """
    count, tracker.changes[0] = 0, _CHANGES_PER_RESET
    for vertex in range(len(had)):
        had[vertex] = min(0.0, tracker.at_first[vertex])
    for stop in range(at_start, len(items) + 1):
        before = tracker.shortfall[0]
        if stop == at_start:
            open_only(tracker, items[:stop])
        else:
            open_more(tracker, items[stop - 1 : stop])
        for vertex in range(len(had) if stop == at_start or tracker.shortfall[0] < before else 0):
            amount = min(0.0, tracker.surplus[vertex]) - had[vertex]
            if amount > tracker.negligible:
                if count < len(out.vertex):
                    out.vertex[count], out.amount[count] = vertex, amount
                    out.step[count] = stop - 1 if stop > at_start else -1
                had[vertex], count = had[vertex] + amount, count + 1
    return count


@routine
def open_only(tracker: FlowTracker, items: Indices) -> None:
    """Make the flow the greatest through these items alone."""
    gates = tracker.gates
    tracker.changes[0] += 1
    if tracker.changes[0] > _CHANGES_PER_RESET:
        tracker.changes[0] = 0
        for edge in range(len(gates.gate)):
            room = gates.capacity[edge] if gates.gate[edge] == NO_ITEM else 0.0
            tracker.room[2 * edge] = tracker.room[2 * edge + 1] = room
        for vertex in range(len(tracker.surplus)):
            tracker.surplus[vertex] = tracker.at_first[vertex]
        for item in range(len(tracker.is_open)):
            tracker.is_open[item] = False
    for listed in items:
        tracker.is_listed[listed] = True
    for item in range(len(tracker.is_open)):
        if tracker.is_open[item] != tracker.is_listed[item]:
            _switch(tracker, item)
        tracker.is_listed[item] = False
    _send_all(tracker, _find_sources(tracker))


@routine
def open_more(tracker: FlowTracker, items: Indices) -> None:
    """Open these closed items as well."""
    gates, network, first = tracker.gates, tracker.gates.network, tracker.reached_count[0]
    for item in items:
        _switch(tracker, signed(item))
    for item in items:
        for edge in gates.blocked[gates.first[item] : gates.first[item + 1]]:
            if tracker.lane_in[network.source[edge]] != UNREACHED:
                _reach(tracker, network.source[edge], network.target[edge], 2 * signed(edge))
            if tracker.lane_in[network.target[edge]] != UNREACHED:
                _reach(tracker, network.target[edge], network.source[edge], 2 * signed(edge) + 1)
    if tracker.reached_count[0] > first:
        _send_all(tracker, first)


@inline
def _switch(tracker: FlowTracker, item: int) -> None:
    """Open an item, or close it. What flowed through it then stays where it came from."""
    gates, room = tracker.gates, tracker.room
    is_open = tracker.is_open[item] = not tracker.is_open[item]
    for edge in gates.blocked[gates.first[item] : gates.first[item + 1]]:
        along = 2 * signed(edge)
        flow = (room[along + 1] - room[along]) / 2
        tracker.surplus[gates.network.source[edge]] += flow
        tracker.surplus[gates.network.target[edge]] -= flow
        room[along] = room[along + 1] = gates.capacity[edge] if is_open else 0.0


@inline
def _reach(tracker: FlowTracker, tail: int, head: int, lane: int) -> None:
    if tracker.lane_in[head] == UNREACHED and tracker.room[lane] > tracker.negligible:
        tracker.lane_in[head], tracker.parent[head] = signed(lane), tail
        tracker.reached[tracker.reached_count[0]] = head
        tracker.reached_count[0] += 1


@routine
def _find_sources(tracker: FlowTracker) -> int:
    """Start the forest afresh, from the vertices with a surplus. Return 0, from where it has to be grown."""
    count, shortfall = 0, 0.0
    for vertex in range(len(tracker.surplus)):
        surplus, tracker.lane_in[vertex] = tracker.surplus[vertex], UNREACHED
        if surplus > tracker.negligible:
            tracker.lane_in[vertex], tracker.reached[count], count = SOURCE, vertex, count + 1
        elif surplus < -tracker.negligible:
            shortfall -= surplus
    tracker.reached_count[0], tracker.shortfall[0] = count, shortfall
    return 0


@routine
def _send_all(tracker: FlowTracker, first: int) -> None:
    """Grow the forest from this entry of `reached` on, and send along it, until none of it is short.

    A lane of the forest that has filled up does no harm until a vertex beyond it stays short.
    """
    network = tracker.gates.network
    while True:
        is_short = False
        while first < tracker.reached_count[0]:
            vertex, first = tracker.reached[first], first + 1
            is_short |= tracker.surplus[vertex] < -tracker.negligible
            for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
                _reach(tracker, vertex, network.arc_head[arc], tracker.lane[arc])
        if not is_short or _send_along_the_forest(tracker):
            return
        first = _find_sources(tracker)


@inline
def _send_along_the_forest(tracker: FlowTracker) -> bool:
    """Send as much as the forest can carry. Return whether none of its vertices is short any more."""
    reached, wanted, surplus, room = (
        tracker.reached[: tracker.reached_count[0]],
        tracker.wanted,
        tracker.surplus,
        tracker.room,
    )
    for vertex in reached:
        wanted[vertex] = -surplus[vertex] if surplus[vertex] < -tracker.negligible else 0.0
    for entry in range(len(reached) - 1, -1, -1):
        vertex = reached[entry]
        if wanted[vertex] > 0 and tracker.lane_in[vertex] != SOURCE:
            wanted[vertex] = min(wanted[vertex], room[tracker.lane_in[vertex]])
            wanted[tracker.parent[vertex]] += wanted[vertex]
    is_enough = True
    for vertex in reached:
        lane = tracker.lane_in[vertex]
        if wanted[vertex] > 0 and lane != SOURCE:
            amount = max(0.0, min(wanted[vertex], surplus[tracker.parent[vertex]]))
            if surplus[vertex] < -tracker.negligible:
                tracker.shortfall[0] -= min(amount, -surplus[vertex])
            surplus[tracker.parent[vertex]] -= amount
            surplus[vertex] += amount
            room[lane] -= amount
            room[lane ^ 1] += amount
        is_enough &= surplus[vertex] >= -tracker.negligible
    return is_enough
