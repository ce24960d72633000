"""Every service beyond mere connection: `within`, `flow`, and any service with nodes that need others.

They share one class of tracker, since each class costs another compilation of the searches.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, new_heap, pop, push
from reknit.model.demand import Demand
from reknit.model.pieces import Pieces
from reknit.model.work.request import Request
from reknit.model.work.service import FLOW, NO_REPAIR, WITHIN, Served
from reknit.schedule.service.events import NO_ITEM, Events, serve, serve_from_python
from reknit.schedule.service.flow import (
    Deliveries,
    FlowTracker,
    list_deliveries,
    new_flow_tracker,
    serve_flow,
)
from reknit.schedule.service.gates import GatedNetwork, gated_network, no_network, pieces_between
from reknit.schedule.service.needs import (
    NeedsTracker,
    find_working_times,
    new_needs_tracker,
    with_whole_nodes,
)
from reknit.schedule.service.within import WithinTracker, new_within_tracker, serve_within
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, routine


class GeneralTracker(NamedTuple):
    """The trackers of the services that are not meant are empty."""

    is_within: bool
    is_flow: bool
    needs: NeedsTracker
    within: WithinTracker
    flow: FlowTracker
    queue: Heap  # of items
    by_time: Indices


class General:
    """Under `flow`, what is served depends on all of the request's demand, so no other may be asked about."""

    def __init__(self, request: Request) -> None:
        self._problem, self._kind = request.problem, request.service
        self._demand, self._possible = request.demand, request.possible
        self._damaged = np.flatnonzero(request.repairs.duration > 0)
        self.repairs = with_whole_nodes(self._problem, self._damaged)
        self.gates = gated_network(self._problem, self.repairs)
        self._pieces = pieces_between(self.gates, self.repairs)
        self._last: tuple[Floats, Served] | None = None

    def served(self, opens: Floats, demand: Demand) -> Served:
        if self._kind == FLOW:
            last = self._last  # A search asks about one timetable several times, and each answer takes long.
            if last is None or not np.array_equal(last[0], opens):
                last = self._last = opens.copy(), self._supplied(opens, self._least_shortfall)[0]
            return last[1]
        return self._served(opens, demand, self._kind == WITHIN)[0]

    def connected(self, opens: Floats, demand: Demand) -> Served:
        """When the demand is connected through nodes that work."""
        return self._served(opens, demand, False)[0]

    def working_times(self, opens: Floats) -> tuple[Floats, Ints]:
        """By item of the `gates`: when it works, and the repair whose finish makes it do so."""
        needs = self._served(opens, self._demand._select(slice(0)), False)[1]
        cause = np.where(needs.works < np.inf, needs.cause, NO_ITEM)
        return needs.works, np.append(self._damaged, NO_REPAIR)[cause]

    def tracker(self, pieces: Pieces, demand: Demand) -> tuple[GeneralTracker, Events]:
        repairs = with_whole_nodes(self._problem, pieces.repair)
        gates = gated_network(self._problem, repairs)
        tracker = self._tracker(
            gates, pieces_between(gates, repairs), len(pieces.repair), demand.source, self._kind == WITHIN
        )
        weight, due = demand.weight.copy(), demand.due.copy()
        if self._kind == FLOW:
            tracker = tracker._replace(is_flow=True, flow=self.flow_tracker(gates, remembers=True))
            weight, due = np.zeros(len(repairs) + 1), np.full(len(repairs) + 1, np.inf)
        return tracker, Events(weight, due, np.empty(len(due)), np.empty(len(due), np.int64))

    def flow_tracker(self, gates: GatedNetwork, remembers: bool) -> FlowTracker:
        tracker = new_flow_tracker(gates, self._demand.source, self._demand.weight, remembers)
        tracker.enough[0] += self._least_shortfall
        return tracker

    @property
    def most_supplied(self) -> float:
        """Under `flow`, the demand that is served once every possible repair is made."""
        return float(self._demand.weight.sum()) - self._least_shortfall

    @cached_property
    def repaired_flow(self) -> FlowTracker:
        """Under `flow`, the greatest flow once every possible repair is made."""
        opens = np.zeros(len(self._possible))
        opens[self._damaged[~self._possible[self._damaged]]] = np.inf
        return self._supplied(opens, np.inf)[1]

    @property
    def _least_shortfall(self) -> float:
        return float(self.repaired_flow.shortfall[0])

    def _tracker(
        self, gates: GatedNetwork, pieces: Pieces, repaired: int, places: Ints, is_within: bool
    ) -> GeneralTracker:
        items, near = len(pieces.repair), places if is_within else places[:0]
        return GeneralTracker(
            is_within,
            False,
            new_needs_tracker(self._problem, pieces, repaired, places),
            new_within_tracker(gates if is_within else no_network(), near, self._problem.nodes.within[near]),
            new_flow_tracker(no_network(), places[:0], np.empty(0), False),
            new_heap(items),
            indices(items),
        )

    def _served(self, opens: Floats, demand: Demand, is_within: bool) -> tuple[Served, NeedsTracker]:
        tracker = self._tracker(self.gates, self._pieces, len(self._damaged), demand.source, is_within)
        opens, count = opens[self._damaged], len(demand.row)
        items = np.argsort(opens, kind="stable")[: (opens < np.inf).sum()].astype(np.uint32)
        events = Events(np.empty(0), np.empty(0), np.empty(count), np.empty(count, np.int64))
        serve_from_python(tracker, items, opens, events)
        return Served(demand, events.time, np.append(self._damaged, NO_REPAIR)[events.item]), tracker.needs

    def _supplied(self, opens: Floats, least_shortfall: float) -> tuple[Served, FlowTracker]:
        """What is never served is as much as the shortfall exceeds the least."""
        demand, (works, cause) = self._demand, self.working_times(opens)
        tracker = new_flow_tracker(self.gates, demand.source, demand.weight, False)
        items = np.argsort(works, kind="stable")[: (works < np.inf).sum()].astype(np.uint32)
        size, room, count = len(tracker.surplus), 0, 2 * (len(tracker.surplus) + len(items))
        while count > room:
            room = count
            out = Deliveries(np.empty(room, np.int64), np.empty(room), np.empty(room, np.int64))
            count = list_deliveries(tracker, items, int((works == 0).sum()), np.empty(size), out)
        vertex, amount, step = out.vertex[:count], out.amount[:count], out.step[:count]
        time, repair = np.append(works[items], 0.0)[step], np.append(cause[items], NO_REPAIR)[step]
        if tracker.shortfall[0] > least_shortfall + tracker.enough[0]:
            short = np.flatnonzero(tracker.surplus < -tracker.negligible)
            vertex = np.append(vertex, short)
            amount = np.append(amount, tracker.surplus[short] * (least_shortfall / tracker.shortfall[0] - 1))
            time = np.append(time, np.full(len(short), np.inf))
            repair = np.append(repair, np.full(len(short), NO_REPAIR))
        # The places at the root's own vertex are served by no flow.
        root, own = (
            tracker.vertex_of[-1],
            demand.weight[tracker.vertex_of[demand.source] == tracker.vertex_of[-1]],
        )
        place, entry, share = _share_out(
            tracker.vertex_of[demand.source],
            demand.weight,
            np.append(vertex, root),
            np.append(amount, own.sum()),
        )
        is_real = share > tracker.negligible
        place, entry, time, repair = (
            place[is_real],
            entry[is_real],
            np.append(time, 0.0),
            np.append(repair, NO_REPAIR),
        )
        return Served(
            demand._select(place)._replace(weight=share[is_real]), time[entry], repair[entry]
        ), tracker


def _share_out(vertex_of: Indices, weight: Floats, vertex: Ints, amount: Floats) -> tuple[Ints, Ints, Floats]:
    """Give each vertex's amounts to its places in turn. Return a place, an amount's entry and their overlap.

    Places and amounts are laid along one line, vertex by vertex, and the line is cut at all their ends.
    """
    places, entries = np.argsort(vertex_of, kind="stable"), np.argsort(vertex, kind="stable")
    place_ends, before = (
        np.append(0.0, np.cumsum(weight[places])),
        np.cumsum(amount[entries]) - amount[entries],
    )
    first_place = np.searchsorted(vertex_of[places], vertex[entries])
    begins = place_ends[first_place] + before - before[np.searchsorted(vertex[entries], vertex[entries])]
    ends = begins + amount[entries]
    cuts = np.unique(np.concatenate((place_ends, begins, ends)))
    middle = (cuts[:-1] + cuts[1:]) / 2
    entry = np.maximum(np.searchsorted(np.maximum.accumulate(begins), middle, "right") - 1, 0)
    is_given = (begins[entry] <= middle) & (middle < ends[entry]) & (middle < place_ends[-1])
    place = np.searchsorted(place_ends, middle[is_given], "right") - 1
    return places[place], entries[entry[is_given]], np.diff(cuts)[is_given]


@serve.register(GeneralTracker)
def _serve(tracker: GeneralTracker, items: Indices, opens: Floats, events: Events) -> None:
    serve_general(tracker, items, opens, events)


@routine
def serve_general(tracker: GeneralTracker, items: Indices, opens: Floats, events: Events) -> None:
    needs, connection, connects = (
        tracker.needs,
        tracker.needs.connection,
        not (tracker.is_within or tracker.is_flow),
    )
    count = find_working_times(needs, items, opens, connects)
    if connects:
        for event in range(len(connection.wanted)):
            piece = connection.wanted[event]
            events.time[event], events.item[event] = connection.time[piece], connection.item[piece]
    else:
        by_time = tracker.by_time[: _sort_by_time(tracker, count)]
        if tracker.is_within:
            serve_within(tracker.within, by_time, needs.works, events)
        else:
            serve_flow(tracker.flow, by_time, needs.works, events)
    name_the_repairs(needs, events)


@inline
def name_the_repairs(needs: NeedsTracker, events: Events) -> None:
    """In place of the item that works last, give each event the repaired item that makes that one work."""
    for event in range(len(events.item) if len(needs.item) else 0):
        if events.item[event] != NO_ITEM:
            events.item[event] = needs.cause[events.item[event]]


@inline
def _sort_by_time(tracker: GeneralTracker, count: int) -> int:
    """List the items that ever work in `by_time`, and return their number."""
    queued = 0
    for item in tracker.needs.items[:count]:
        if tracker.needs.works[item] < np.inf:
            queued = push(tracker.queue, queued, item, tracker.needs.works[item])
    for entry in range(queued):
        tracker.by_time[entry] = pop(tracker.queue, queued - entry)[0]
    return queued
