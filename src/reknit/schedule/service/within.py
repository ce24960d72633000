"""The service `within`: a place is served once its quickest open way from a depot is short enough.

Opening a link only shortens distances, so each repair costs one partial search by Dijkstra's algorithm.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, spread, start_at, take
from reknit.schedule.service.events import NO_ITEM, Events
from reknit.schedule.service.gates import GatedNetwork
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.integers import signed

TOLERANCE = 1e-9  # A way may be longer than a limit by this share, since limits are often sums themselves.
NO_POINT = NO_EVENT = -1
_POINTS_PER_VERTEX = 6


class ShortWays(NamedTuple):
    """A tree of ways from the root, with one for each place that is short enough. Its nodes are *points*.

    A vertex has several points if a shorter way to it opens later. The root is point 0, and each other comes
    after its parent. The first five fields are by point.
    """

    vertex: Indices
    parent: Indices
    edge: Indices  # from the parent
    gate: Ints  # that edge's
    length: Floats  # from the root
    of_event: Indices  # the point at which its way ends
    size: Ints  # (1,): the number of points; 0 if there was no room for them


class WithinTracker(NamedTuple):
    gates: GatedNetwork
    limit: Floats  # by event
    event_at: Ints  # by vertex, or NO_EVENT
    longest: Floats  # by vertex: no longer way to it is of use to any place
    drive: Floats  # by edge; infinite while it is blocked
    paths: Paths
    ways: ShortWays  # those that serve each place first
    point_at: Ints  # by vertex: its latest, which has the shortest way; or NO_POINT
    stack: Indices


def new_ways(vertices: int, events: int) -> ShortWays:
    room = _POINTS_PER_VERTEX * vertices
    ways = ShortWays(
        indices(room),
        indices(room),
        indices(room),
        np.full(room, NO_ITEM),
        np.zeros(room),
        indices(events),
        np.zeros(1, np.int64),
    )
    ways.vertex[0] = vertices - 1
    return ways


def new_within_tracker(gates: GatedNetwork, places: Ints, limit: Floats) -> WithinTracker:
    network, size = gates.network, gates.network.size
    limit = np.minimum(limit, 2 * network.duration.sum() + 1) * (1 + TOLERANCE)
    event_at = np.full(size, NO_EVENT)
    event_at[places] = np.arange(len(places))
    from_places = new_paths(size)
    _search_from_places(from_places, gates, event_at, limit)
    return WithinTracker(
        gates,
        limit,
        event_at,
        TOLERANCE * limit.max(initial=0.0) - from_places.length,
        network.duration.copy(),
        new_paths(size),
        new_ways(size, len(places)),
        np.empty(size, np.int64),
        indices(size),
    )


@kernel
def _search_from_places(paths: Paths, gates: GatedNetwork, event_at: Ints, limit: Floats) -> None:
    """Find for each vertex the least of its distance to a place, less that place's limit."""
    queued = 0
    for vertex in range(len(event_at)):
        if event_at[vertex] != NO_EVENT:
            queued = start_at(paths, queued, vertex, -limit[event_at[vertex]])
    while queued > 0:
        nearest, queued = take(paths, queued)
        queued = spread(paths, gates.network, queued, nearest, paths.length[nearest])


@routine
def serve_within(tracker: WithinTracker, items: Indices, opens: Floats, events: Events) -> None:
    """The items are in order of time. This also fills in the tracker's ways."""
    gates, paths, network, root = (
        tracker.gates,
        tracker.paths,
        tracker.gates.network,
        len(tracker.event_at) - 1,
    )
    for edge in gates.blocked:
        tracker.drive[edge] = np.inf
    for vertex in range(root):
        tracker.point_at[vertex] = NO_POINT
    for event in range(len(events.time)):
        events.time[event], events.item[event] = np.inf, NO_ITEM
    tracker.point_at[root], tracker.ways.size[0] = 0, 1
    restart(paths)
    waiting = len(events.time) - _settle(tracker, start_at(paths, 0, root, 0.0), 0.0, NO_ITEM, events)
    for item in items:
        if waiting == 0:
            break
        queued = 0
        for edge in gates.blocked[gates.first[item] : gates.first[item + 1]]:
            tracker.drive[edge] = network.duration[edge]
            queued = _offer(tracker, queued, network.source[edge], network.target[edge], edge)
            queued = _offer(tracker, queued, network.target[edge], network.source[edge], edge)
        if queued > 0:
            waiting -= _settle(tracker, queued, opens[item], signed(item), events)


@inline
def _offer(tracker: WithinTracker, queued: int, tail: int, head: int, edge: int) -> int:
    length = tracker.paths.length[tail] + tracker.drive[edge]
    return (
        reach(tracker.paths, queued, head, length, tail, edge) if length <= tracker.longest[head] else queued
    )


@routine
def _settle(tracker: WithinTracker, queued: int, time: float, item: int, events: Events) -> int:
    """Go on with the search until its queue is empty. Return how many places that serves."""
    network, paths, served = tracker.gates.network, tracker.paths, 0
    while queued > 0:
        vertex, queued = take(paths, queued)
        event = tracker.event_at[vertex]
        if (
            event != NO_EVENT
            and events.time[event] == np.inf
            and paths.length[vertex] <= tracker.limit[event]
        ):
            events.time[event], events.item[event], served = time, item, served + 1
            _add_way(tracker, signed(vertex), event)
        for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
            queued = _offer(tracker, queued, vertex, network.arc_head[arc], network.arc_edge[arc])
    return served


@inline
def _add_way(tracker: WithinTracker, place: int, event: int) -> None:
    """Go back along the place's quickest way, as far as a point whose own way is short enough."""
    ways, paths, vertex, height = tracker.ways, tracker.paths, place, 0
    if ways.size[0] == 0:
        return
    spare = tracker.limit[event] - paths.length[place]
    while (
        tracker.point_at[vertex] == NO_POINT
        or ways.length[tracker.point_at[vertex]] - paths.length[vertex] > spare
    ):
        tracker.stack[height], vertex, height = vertex, signed(paths.previous[vertex]), height + 1
    if ways.size[0] + height > len(ways.vertex):
        ways.size[0] = 0
        return
    point = tracker.point_at[vertex]
    for step in range(height - 1, -1, -1):
        vertex = signed(tracker.stack[step])
        point = tracker.point_at[vertex] = add_point(
            ways, tracker.gates, point, vertex, signed(paths.edge[vertex])
        )
    ways.of_event[event] = point


@inline
def add_point(ways: ShortWays, gates: GatedNetwork, parent: int, vertex: int, edge: int) -> int:
    point = ways.size[0]
    ways.vertex[point], ways.parent[point], ways.edge[point] = vertex, parent, edge
    ways.gate[point], ways.length[point] = (
        gates.gate[edge],
        ways.length[parent] + gates.network.duration[edge],
    )
    ways.size[0] = point + 1
    return int(point)
