"""Each journey on the network's own links, found afresh and backwards.

From the time at which a crew must be at its goal, the search works out the latest time at which it may leave
each other node. A link is of use only if it is open by then. All times are those that the crew has worked.
"""

from typing import NamedTuple

import numpy as np

from reknit.model.problem import Problem
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import inline, kernel


class RoadMap(NamedTuple):
    first: Ints  # by node: its first entry in `edge` and `neighbour`
    edge: Ints
    neighbour: Ints
    time: Floats  # by edge
    link_opens: Floats
    node_opens: Floats


class Trips(NamedTuple):
    """By journey."""

    origin: Ints
    goal: Ints
    way_out: Ints  # the one link by which a damaged origin may be left, or -1 for any
    leaves: Floats
    due: Floats


class _Search(NamedTuple):
    latest: Floats  # by node
    trip: Ints  # by node: the journey that `latest` is for
    onward: Ints  # by node: an entry of the map, at the next node
    next_node: Ints
    queue_time: Floats  # a binary heap, latest first, in which a node may be more than once
    queue_node: Ints


def road_map(problem: Problem, link_opens: Floats, node_opens: Floats) -> RoadMap:
    edges = problem.edges
    assert edges.travel is not None
    here, there = np.append(edges.source, edges.target), np.append(edges.target, edges.source)
    by_node = np.argsort(here, kind="stable")
    first = np.searchsorted(here[by_node], np.arange(len(problem.nodes) + 1))
    return RoadMap(first, by_node % max(1, len(edges)), there[by_node], edges.travel, link_opens, node_opens)


def find_routes(roads: RoadMap, trips: Trips, knots: Floats, total: Floats) -> list[Ints | None]:
    """The edges of each journey, or None if it cannot be made in time.

    `knots` and `total` are the crew's hours.
    """
    size, entries = len(roads.node_opens), len(roads.edge) + 1
    search = _Search(
        np.empty(size),
        np.full(size, -1),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(entries),
        np.empty(entries, np.int64),
    )
    routes: list[Ints | None] = []
    while len(routes) < len(trips.origin):
        edges, lengths = np.empty(4 * size, np.int64), np.empty(len(trips.origin), np.int64)
        stop = _find_some(roads, trips, len(routes), knots, total, search, edges, lengths)
        lengths = lengths[len(routes) : stop]
        found = np.split(edges, np.cumsum(np.maximum(lengths, 0)))
        routes += [
            None if length < 0 else route for length, route in zip(lengths.tolist(), found, strict=False)
        ]
    return routes


@kernel
def _find_some(
    roads: RoadMap,
    trips: Trips,
    first: int,
    knots: Floats,
    total: Floats,
    search: _Search,
    edges: Ints,
    lengths: Ints,
) -> int:
    """Find the routes from the first on, while there is room in `edges`. Return the next trip."""
    used = 0
    for trip in range(first, len(lengths)):
        if used + len(search.latest) > len(edges):
            return trip
        lengths[trip] = _find_route(roads, trips, trip, knots, total, search, edges[used:])
        used += max(lengths[trip], 0)
    return len(lengths)


@inline
def _find_route(
    roads: RoadMap, trips: Trips, trip: int, knots: Floats, total: Floats, search: _Search, route: Ints
) -> int:
    origin, goal, leaves = trips.origin[trip], trips.goal[trip], trips.leaves[trip]
    search.latest[goal], search.trip[goal] = trips.due[trip], trip
    waiting = _put(search, 0, trips.due[trip], goal) if trips.due[trip] >= leaves else 0
    while waiting > 0:
        time, node = search.queue_time[0], search.queue_node[0]
        waiting = _drop_first(search, waiting)
        if node == origin:
            length = 0
            while node != goal:
                route[length], node = roads.edge[search.onward[node]], search.next_node[node]
                length += 1
            return length
        if time < search.latest[node]:
            continue
        for entry in range(roads.first[node], roads.first[node + 1]):
            edge, before = roads.edge[entry], roads.neighbour[entry]
            enters = time - roads.time[edge]
            if enters < leaves or (search.trip[before] == trip and enters <= search.latest[before]):
                continue
            opens = roads.link_opens[edge]
            if before != origin or trips.way_out[trip] not in (-1, edge):
                opens = max(opens, roads.node_opens[before])
            if opens == 0 or _worked(knots, total, opens) <= enters:
                search.latest[before], search.trip[before] = enters, trip
                search.onward[before], search.next_node[before] = entry, node
                waiting = _put(search, waiting, enters, before)
    return -1


@inline
def _worked(knots: Floats, total: Floats, time: float) -> float:
    if len(knots) == 0 or time == np.inf:
        return time
    below, above = -1, len(knots)
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (middle, above) if knots[middle] <= time else (below, middle)
    return 0.0 if below < 0 else float(total[below] + (time - knots[below] if below % 2 == 0 else 0.0))


@inline
def _put(search: _Search, waiting: int, time: float, node: int) -> int:
    slot = waiting
    while slot > 0 and search.queue_time[(slot - 1) // 2] < time:
        parent = (slot - 1) // 2
        search.queue_time[slot] = search.queue_time[parent]
        search.queue_node[slot] = search.queue_node[parent]
        slot = parent
    search.queue_time[slot], search.queue_node[slot] = time, node
    return waiting + 1


@inline
def _drop_first(search: _Search, waiting: int) -> int:
    waiting -= 1
    slot, time, node = 0, search.queue_time[waiting], search.queue_node[waiting]
    while 2 * slot + 1 < waiting:
        child = 2 * slot + 1
        if child + 1 < waiting and search.queue_time[child + 1] > search.queue_time[child]:
            child += 1
        if search.queue_time[child] <= time:
            break
        search.queue_time[slot], search.queue_node[slot] = search.queue_time[child], search.queue_node[child]
        slot = child
    search.queue_time[slot], search.queue_node[slot] = time, node
    return waiting
