"""How the anneal asks a service about a trial.

Under `within`, a full answer takes far longer than timing the lists. So the anneal keeps a way to each place
that is short enough, and mostly takes a place to be served when that way is open. That is never too early.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, new_heap
from reknit.graph.shortest_paths import shortest_paths
from reknit.schedule.service.events import NO_ITEM, Events, Tracker, serve
from reknit.schedule.service.general import GeneralTracker, name_the_repairs, serve_general
from reknit.schedule.service.needs import find_working_times
from reknit.schedule.service.within import NO_POINT, ShortWays, add_point, new_ways
from reknit.solvers.services.more_flow import PackageSearch, new_package_search
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import generic, inline, routine
from reknit.support.jit.integers import signed

MOST_ENTRIES = 4000  # of one search for a new way


class WayFacts(NamedTuple):
    """Of the kept ways. By point, but for the last two fields."""

    cause: Ints  # the gate on its way that opens last, or NO_ITEM
    held: Floats  # the weight at it and beyond it that waits for that gate
    spare: Floats  # how much longer its way may be
    branches: Ints  # its children, and its place if that is served here
    following: Ints  # the next at its vertex, or NO_POINT
    first_at: Ints  # by vertex: a point, or NO_POINT
    uses: Ints  # by item: the points whose gate it is


class NewWay(NamedTuple):
    """The search for a new way to a point, backwards from that. Entry 0 is the point's vertex."""

    vertex: Indices  # by entry
    edge: Indices
    before: Indices  # the entry that the edge leads to
    length: Floats
    queue: Heap
    shortest: Floats  # by vertex: the least length among the entries that have been taken
    # (5,): the point, or NO_POINT if there is no new way; whether its children go with it; the highest point
    # that is then of no use; and the point and the entry at which the new way begins.
    change: Ints


class ServiceSearch(NamedTuple):
    tracker: GeneralTracker
    kept: ShortWays
    facts: WayFacts
    new_way: NewWay
    usual: Floats  # by vertex: the shortest drive from a depot
    time: Floats  # scratch, by point
    point: Ints  # scratch, by point
    has_new_ways: Ints  # (1,): whether the last trial has ways of its own, in the tracker
    packages: PackageSearch
    work: Floats  # scratch, by item of the tracker
    items: Indices  # scratch


def new_service_search(tracker: GeneralTracker, work: Floats) -> ServiceSearch:
    size, items = len(tracker.within.event_at), len(tracker.by_time)
    kept = new_ways(size, len(tracker.within.limit))
    (cause, branches, following, point), (held, spare, time) = (
        np.zeros((4, len(kept.vertex)), np.int64),
        np.zeros((3, len(kept.vertex))),
    )
    return ServiceSearch(
        tracker,
        kept,
        WayFacts(
            cause, held, spare, branches, following, np.zeros(size, np.int64), np.zeros(items, np.int64)
        ),
        NewWay(
            indices(MOST_ENTRIES),
            indices(MOST_ENTRIES),
            indices(MOST_ENTRIES),
            np.zeros(MOST_ENTRIES),
            new_heap(MOST_ENTRIES),
            np.full(size, np.inf),
            np.full(5, NO_POINT),
        ),
        shortest_paths(tracker.within.gates.network, size - 1).length,
        time,
        point,
        np.zeros(1, np.int64),
        new_package_search(len(tracker.flow.surplus), work),
        np.zeros(items),
        indices(items + 1),
    )


@generic
def serve_trial(service: Tracker, items: Indices, opens: Floats, events: Events, in_full: bool) -> None:
    """As `serve`. Unless it is asked `in_full`, a service may give times that are too late."""
    serve(service, items, opens, events)


@generic
def keep_trial(service: Tracker, events: Events, reprices: bool) -> None:
    """Take note that the last trial has been taken."""


@serve_trial.register(ServiceSearch)
def _serve_trial(search: ServiceSearch, items: Indices, opens: Floats, events: Events, in_full: bool) -> None:
    tracker = search.tracker
    if in_full or search.kept.size[0] == 0:
        serve_general(tracker, items, opens, events)
        search.has_new_ways[0] = tracker.is_within
        return
    find_working_times(tracker.needs, items, opens, False)
    search.has_new_ways[0] = search.new_way.change[0] != NO_POINT
    if search.has_new_ways[0]:
        _write_with_new_way(search)
        _time_ways(search, tracker.within.ways, search.point, events)
    else:
        _time_ways(search, search.kept, search.point, events)


@keep_trial.register(ServiceSearch)
def _keep_trial(search: ServiceSearch, events: Events, reprices: bool) -> None:
    kept, new = search.kept, search.tracker.within.ways
    if search.has_new_ways[0]:
        kept.size[0] = new.size[0]
        for point in range(new.size[0]):
            kept.vertex[point], kept.parent[point], kept.edge[point] = (
                new.vertex[point],
                new.parent[point],
                new.edge[point],
            )
            kept.gate[point], kept.length[point] = new.gate[point], new.length[point]
        for event in range(len(new.of_event)):
            kept.of_event[event] = new.of_event[event]
    if kept.size[0] > 0 and (reprices or search.has_new_ways[0]):
        _find_facts(search, events)


@routine
def _time_ways(search: ServiceSearch, ways: ShortWays, cause: Ints, events: Events) -> None:
    time, opens = search.time, search.tracker.needs.works
    time[0], cause[0] = 0.0, NO_ITEM
    for point in range(1, ways.size[0]):
        parent, gate = ways.parent[point], ways.gate[point]
        is_last = gate != NO_ITEM and opens[gate] >= time[parent]
        time[point], cause[point] = (opens[gate], gate) if is_last else (time[parent], cause[parent])
    for event in range(len(events.time)):
        events.time[event], events.item[event] = time[ways.of_event[event]], cause[ways.of_event[event]]
    name_the_repairs(search.tracker.needs, events)


@routine
def _find_facts(search: ServiceSearch, events: Events) -> None:
    ways, facts, limit = search.kept, search.facts, search.tracker.within.limit
    _time_ways(search, ways, facts.cause, events)
    for vertex in range(len(facts.first_at)):
        facts.first_at[vertex] = NO_POINT
    for item in range(len(facts.uses)):
        facts.uses[item] = 0
    for point in range(ways.size[0]):
        facts.held[point], facts.spare[point], facts.branches[point] = 0.0, np.inf, 0
    for event in range(len(limit)):
        end = ways.of_event[event]
        facts.held[end], facts.spare[end], facts.branches[end] = (
            events.weight[event],
            limit[event] - ways.length[end],
            1,
        )
    for point in range(ways.size[0] - 1, -1, -1):
        facts.following[point], facts.first_at[ways.vertex[point]] = facts.first_at[ways.vertex[point]], point
        if point > 0:
            parent = ways.parent[point]
            facts.branches[parent] += 1
            facts.spare[parent] = min(facts.spare[parent], facts.spare[point])
            facts.held[parent] += facts.held[point] if facts.cause[point] == facts.cause[parent] else 0.0
            if ways.gate[point] != NO_ITEM:
                facts.uses[ways.gate[point]] += 1


@routine
def _write_with_new_way(search: ServiceSearch) -> None:
    """Write the kept ways into the tracker, with the new way in place of the old one to its point."""
    old, new, way, number = search.kept, search.tracker.within.ways, search.new_way, search.point
    moved, with_children, highest, start, entry = (
        way.change[0],
        way.change[1],
        way.change[2],
        way.change[3],
        way.change[4],
    )
    for point in range(old.size[0]):
        number[point] = 0
    point = moved
    while with_children and point >= highest:
        number[point], point = NO_POINT, signed(old.parent[point])
    new.size[0] = 1
    for point in range(1, old.size[0]):
        if number[point] != NO_POINT:
            number[point] = NO_POINT if number[old.parent[point]] == NO_POINT else _copy_point(search, point)
    end = number[start]
    while entry != 0:
        end = add_point(
            new,
            search.tracker.within.gates,
            end,
            signed(way.vertex[way.before[entry]]),
            signed(way.edge[entry]),
        )
        entry = signed(way.before[entry])
    if with_children:
        number[moved] = end
        for point in range(moved + 1, old.size[0]):
            if number[point] == NO_POINT:
                number[point] = _copy_point(search, point)
    for event in range(len(old.of_event)):
        new.of_event[event] = end if old.of_event[event] == moved else number[old.of_event[event]]


@inline
def _copy_point(search: ServiceSearch, point: int) -> int:
    old, within = search.kept, search.tracker.within
    return add_point(
        within.ways,
        within.gates,
        search.point[old.parent[point]],
        signed(old.vertex[point]),
        signed(old.edge[point]),
    )
