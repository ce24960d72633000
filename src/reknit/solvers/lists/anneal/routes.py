"""Journeys. On roads, a route follows the forest, and may leave it by a few of the extra connectors.

A route that is kept lists its gates: the repairs that it passes, for each of which the crew may have to wait.
So it can be timed again after any move, without a search and without ever being too optimistic.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.hub_labels import label_distance
from reknit.graph.shortest_paths import Paths, reach, restart, start_at, take
from reknit.schedule.simulate.direct import direct_time
from reknit.schedule.simulate.state import NO_HOME
from reknit.solvers.lists.anneal.forest import Forest, new_forest
from reknit.solvers.lists.anneal.model import LANDMARKS, NONE, Model, item_count
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed

MOST_DETOURS = 8  # the extra connectors, each in one direction, that the search for one route considers
HEADER = 3  # entries: a route's origin and length; its goal and its kind (see `timing.py`); its end
ANY_ITEM = -2
KEPT_WAYS = 4  # between a base and one end of a step, for different days
_ROOM_FOR_WAYS_HOME = 128  # entries for each item, in each half of the store
_MOST_ROOM = 2_000_000
_MEMO_BITS = 18
_MIXER, _OTHER_MIXER = 0x3779B97F, 0x2545F491


class Trip(NamedTuple):
    """A journey that is wanted. Gates count as open if they are named here, or are at these places."""

    origin: int
    goal: int
    depart: float
    elapsed: float  # the time that passes for each unit of driving
    item: int = NONE
    other_item: int = NONE
    first: int = 0
    stop: int = 0
    other_first: int = 0
    other_stop: int = 0


class Detours(NamedTuple):
    """The search for one route. Entry 0 is its origin, and each other the far end of an extra connector."""

    connector: Ints
    side: Ints  # at which it is entered
    bound: Floats  # on the arrival at the goal through it
    time: Floats  # of the arrival at its far end
    length: Floats
    before: (
        Ints  # the entry from which that arrival comes. Entry 0 has the one from which the goal is reached
    )


class RouteStore(NamedTuple):
    """Routes, each a header and then its gates. One half is in use; see `make_room`."""

    number: Indices  # a gate's item
    time: Floats  # the driving before that gate
    limits: Ints  # (2,): the first free entry, and the end of the half
    is_too_small: Flags  # (1,)


class Nights(NamedTuple):
    """What is known of the crews that go home. See `nights.py`."""

    period: Ints  # by crew: the shift that a trial's timing has come to
    leave_by: Floats  # by crew: a time by which it can leave its last step, and be home in that shift
    route: Indices  # (items, 2, KEPT_WAYS): from a base to the step's start, and to its end
    store: RouteStore  # of those. In place of a route's kind, it has until when it holds
    shortcut: Ints  # (1,): as for `time_trial`
    lost: Floats  # by item: how much later it ends, in the time of `Steps.opens`, because its crew goes home
    lost_in_trial: Floats


class Router(NamedTuple):
    forest: Forest
    place: Indices  # by item: the anneal's own array
    detours: Detours
    memo: Floats  # (slots, 2): two vertices as one number, and the distance between them
    to_hub: Floats  # scratch, by vertex


def new_router(model: Model, place: Indices) -> Router:
    vertices, entries = len(model.labels.first) - 1, MOST_DETOURS + 2
    (connector, side, before), (bound, time, length) = (
        np.zeros((3, entries), np.int64),
        np.zeros((3, entries)),
    )
    detours = Detours(connector, side, bound, time, length, before)
    memo = np.full((1 << min(_MEMO_BITS, 2 * vertices.bit_length()), 2), -1.0)
    return Router(new_forest(model), place, detours, memo, np.full(vertices, np.inf))


def new_store(half: int) -> RouteStore:
    """The route at 0 is that of no journey."""
    number = indices(HEADER + 2 * half)
    number[0], number[2] = np.iinfo(np.uint32).max, HEADER
    return RouteStore(number, np.zeros(len(number)), np.array([HEADER, HEADER + half]), np.zeros(1, np.bool_))


def new_nights(model: Model) -> Nights:
    crews, items = len(model.crews.home), item_count(model)
    has_routes = model.on_roads and bool((model.crews.home != NO_HOME).any())
    store = new_store(min(_ROOM_FOR_WAYS_HOME * (items + 1), _MOST_ROOM + 4 * items) * has_routes)
    store.limits[1] = len(store.number)  # It is emptied when it is half full.
    routes = np.zeros((items * has_routes, 2, KEPT_WAYS), np.uint32)
    return Nights(
        np.zeros(crews, np.int64), np.zeros(crews), routes, store, np.full(1, NONE), *np.zeros((2, items))
    )


def empty_store(store: RouteStore) -> None:
    store.limits[:] = HEADER, HEADER + (len(store.number) - HEADER) // 2


@inline
def distance(model: Model, router: Router, a: int, b: int) -> float:
    """The time from one vertex to another: on roads, within one piece."""
    if len(router.to_hub) == 0:
        return direct_time(model.direct, a, b)
    if a == b:
        return 0.0
    low, high = signed(min(a, b)), signed(max(a, b))
    pair, slot = (
        low * len(router.to_hub) + high,
        (low * _MIXER + high * _OTHER_MIXER >> 8) & (len(router.memo) - 1),
    )
    if router.memo[slot, 0] != pair:
        router.memo[slot, 0], router.memo[slot, 1] = (
            pair,
            label_distance(model.labels, router.to_hub, low, high),
        )
    return float(router.memo[slot, 1])


@inline
def least_distance(model: Model, a: int, b: int) -> float:
    """A lower bound on any drive between two vertices on roads, by the triangle inequality."""
    least = 0.0
    for landmark in range(LANDMARKS):
        least = max(least, abs(model.landmarks[a, landmark] - model.landmarks[b, landmark]))
    return least


@inline
def may_shorten(model: Model, shortcut: int, a: int, b: int, length: float) -> bool:
    """Whether a drive of this length might be shorter by way of an item, which may be NONE or ANY_ITEM."""
    if shortcut < 0:
        return shortcut == ANY_ITEM
    least = np.inf
    for side in range(2):
        near, far = model.items.entry[shortcut, side], model.items.entry[shortcut, 1 - side]
        least = min(least, least_distance(model, a, near) + least_distance(model, far, b))
    return bool(least + model.items.drive[shortcut] < length)


@routine
def find_route(
    model: Model, router: Router, opens: Floats, trip: Trip, most_detours: int
) -> tuple[float, float]:
    """The first arrival and its driving, or infinities. `opens` is by item.

    It is Dijkstra's search among the extra connectors that promise most, with the forest's paths as edges.
    """
    detours = router.detours
    best, length = _follow_forest(model, router, opens, trip, trip.origin, trip.goal, trip.depart)
    detours.before[0] = 0
    count = (
        _choose_detours(model, router, opens, trip, best, most_detours) if router.forest.extra_count[0] else 0
    )
    entry, here = 0, trip.origin
    detours.time[0], detours.length[0] = trip.depart, 0.0
    while count > 0:
        following = 0
        for other in range(1, count + 1):
            if detours.bound[other] < best:
                _try_detour(model, router, opens, trip, entry, here, other, best)
                if detours.time[other] < (detours.time[following] if following else best):
                    following = other
        if following == 0:
            break
        entry, here = following, _vertex(model, detours, following, True)
        detours.bound[entry] = np.inf
        arrival, more = _follow_forest(model, router, opens, trip, here, trip.goal, detours.time[entry])
        if arrival < best:
            best, length, detours.before[0] = arrival, detours.length[entry] + more, entry
    return best, length


@routine
def store_route(model: Model, router: Router, store: RouteStore, trip: Trip, length: float) -> int:
    """Keep the route that was found last. Return where, or NONE if there is no room."""
    detours, route = router.detours, store.limits[0]
    free, entry, here = route + HEADER, detours.before[0], trip.goal
    while model.on_roads:
        start = _vertex(model, detours, entry, True) if entry else trip.origin
        free = _store_path(model, router, store, trip, start, here, detours.length[entry], free)
        if entry == 0 or free >= store.limits[1]:
            break
        connector = detours.connector[entry]
        before = detours.length[entry] - model.connectors.drive[connector]
        free = _store_gate(store, trip, signed(model.connectors.item[connector]), before, free)
        entry, here = detours.before[entry], _vertex(model, detours, entry, False)
    return _store_header(store, trip, length, free)


@routine
def search_every_link(model: Model, paths: Paths, opens: Floats, trip: Trip, longest: float) -> float:
    """The least driving by what is open at the departure, if that is below `longest`; else infinity.

    This is slow, but it overlooks nothing.
    """
    network = model.network
    restart(paths)
    queued = start_at(paths, 0, trip.origin, 0.0)
    while queued > 0:
        vertex, queued = take(paths, queued)
        if vertex == trip.goal:
            return float(paths.length[vertex])
        for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
            edge, head = network.arc_edge[arc], network.arc_head[arc]
            gate, length = model.edge_item[edge], paths.length[vertex] + network.arc_duration[arc]
            is_open = (
                gate == NONE or opens[gate] <= trip.depart or gate == trip.item or gate == trip.other_item
            )
            if is_open and length + least_distance(model, signed(head), trip.goal) < longest:
                queued = reach(paths, queued, head, length, vertex, edge)
    return np.inf


@routine
def store_path(model: Model, paths: Paths, store: RouteStore, trip: Trip) -> int:
    """As `store_route`, for what `search_every_link` has found."""
    route, vertex = store.limits[0], trip.goal
    free = route + HEADER
    while vertex != trip.origin:
        gate, vertex = model.edge_item[paths.edge[vertex]], signed(paths.previous[vertex])
        if gate != NONE:
            free = _store_gate(store, trip, gate, paths.length[vertex], free)
    return _store_header(store, trip, paths.length[trip.goal], free)


@inline
def _store_header(store: RouteStore, trip: Trip, length: float, free: int) -> int:
    """Complete the route whose gates have been written up to `free`."""
    route = store.limits[0]
    if free >= store.limits[1]:
        store.is_too_small[0] = True
        return NONE
    store.number[route], store.number[route + 1], store.number[route + 2] = trip.origin, trip.goal, free
    store.time[route], store.limits[0] = length, free
    return int(route)


@inline
def make_room(store: RouteStore, items: Indices, routes: Indices) -> None:
    """If the half that is in use is half full, move these items' routes to the other one."""
    half = (len(store.number) - HEADER) // 2
    if store.limits[1] - store.limits[0] > half // 2:
        return
    free = first = HEADER + half * (store.limits[1] < len(store.number))
    for item in items:
        route = signed(routes[item])
        count = (store.number[route + 2] - route) * (route != 0)
        for entry in range(count):
            store.number[free + entry], store.time[free + entry] = (
                store.number[route + entry],
                store.time[route + entry],
            )
        if count > 0:
            routes[item], store.number[free + 2], free = free, free + count, free + count
    store.limits[0], store.limits[1] = free, first + half
    store.is_too_small[0] |= free - first > half // 4


@inline
def _opening(router: Router, opens: Floats, trip: Trip, item: int) -> float:
    time = opens[item]
    if time <= trip.depart or item == trip.item or item == trip.other_item:
        return 0.0
    place = router.place[item]
    is_passed = trip.first <= place < trip.stop or trip.other_first <= place < trip.other_stop
    return 0.0 if is_passed and time < np.inf else float(time)


@inline
def _across(model: Model, router: Router, child: int, vertex: int, piece: int) -> float:
    """The drive to a piece's connector to its parent: from a child's connector, or else from the vertex."""
    forest = router.forest
    if child == NONE:
        return distance(model, router, vertex, signed(forest.inner[piece]))
    if forest.onward_to[child] != forest.inner[piece]:
        forest.onward_to[child] = forest.inner[piece]
        forest.onward[child] = _distance(model, router, vertex, signed(forest.inner[piece]))
    return float(forest.onward[child])


@routine
def _distance(model: Model, router: Router, a: int, b: int) -> float:
    return distance(model, router, a, b)


@routine
def _follow_forest(
    model: Model, router: Router, opens: Floats, trip: Trip, a: int, b: int, time: float
) -> tuple[float, float]:
    """The arrival and the driving from vertex a, at this time, to b. The path is climbed from both ends."""
    forest, elapsed = router.forest, trip.elapsed
    one, other = model.pieces.of_node[a], model.pieces.of_node[b]
    below_one = below_other = NONE
    length = rest = ready = 0.0
    while one != other:
        if forest.depth[one] < forest.depth[other]:
            rest += _across(model, router, below_other, b, other) + forest.drive[other]
            ready = max(ready, _opening(router, opens, trip, forest.item[other]) + rest * elapsed)
            below_other, b, other = signed(other), signed(forest.outer[other]), forest.parent[other]
        elif forest.depth[one] > 0:
            across = _across(model, router, below_one, a, one)
            time = max(time + across * elapsed, _opening(router, opens, trip, forest.item[one]))
            time, length = time + forest.drive[one] * elapsed, length + across + forest.drive[one]
            below_one, a, one = signed(one), signed(forest.outer[one]), forest.parent[one]
        else:
            return np.inf, np.inf
    if max(time, ready) == np.inf:
        return np.inf, np.inf
    rest += distance(model, router, a, b)
    return max(ready, time + rest * elapsed), length + rest


@routine
def _store_path(
    model: Model, router: Router, store: RouteStore, trip: Trip, a: int, b: int, length: float, free: int
) -> int:
    """Store the gates of the forest's path from a to b, which begins after so much driving."""
    forest, one, other = router.forest, model.pieces.of_node[a], model.pieces.of_node[b]
    below, height = NONE, 0
    while one != other:
        if forest.depth[one] < forest.depth[other]:
            forest.stack[height], other, height = other, forest.parent[other], height + 1
        else:
            length += _across(model, router, below, a, one)
            free, length = (
                _store_gate(store, trip, forest.item[one], length, free),
                length + forest.drive[one],
            )
            below, a, one = signed(one), signed(forest.outer[one]), forest.parent[one]
    for step in range(height - 1, -1, -1):
        piece, door = forest.stack[step], signed(forest.outer[forest.stack[step]])
        is_first = step == height - 1
        length += (
            _distance(model, router, a, door)
            if is_first
            else _across(model, router, signed(piece), door, one)
        )
        free, length = (
            _store_gate(store, trip, forest.item[piece], length, free),
            length + forest.drive[piece],
        )
        one = piece
    return free


@inline
def _store_gate(store: RouteStore, trip: Trip, item: int, before: float, free: int) -> int:
    if item == trip.item or item == trip.other_item or free >= store.limits[1]:
        return free
    store.number[free], store.time[free] = item, before
    return free + 1


@inline
def _vertex(model: Model, detours: Detours, entry: int, is_far_end: bool) -> int:
    side = 1 - detours.side[entry] if is_far_end else detours.side[entry]
    return signed(model.connectors.vertices[detours.connector[entry], side])


@inline
def _choose_detours(model: Model, router: Router, opens: Floats, trip: Trip, best: float, most: int) -> int:
    """List the extra connectors with the least bounds below `best`, from entry 1 on. Return their number."""
    forest, connectors, detours, count = router.forest, model.connectors, router.detours, 0
    for connector in forest.extras[: forest.extra_count[0]]:
        drive = connectors.drive[connector]
        for side in range(2):
            bound = (
                trip.depart
                + least_distance(model, trip.origin, connectors.vertices[connector, side]) * trip.elapsed
            )
            if bound >= best + drive * trip.elapsed * (1 - side):  # Then the other side is too far as well.
                break
            bound = max(bound, _opening(router, opens, trip, connectors.item[connector]))
            bound += (
                drive + least_distance(model, connectors.vertices[connector, 1 - side], trip.goal)
            ) * trip.elapsed
            if bound < best:
                entry, count = count + 1, min(count + 1, most)
                while entry > 1 and detours.bound[entry - 1] > bound:
                    detours.connector[entry], detours.side[entry] = (
                        detours.connector[entry - 1],
                        detours.side[entry - 1],
                    )
                    detours.bound[entry], entry = detours.bound[entry - 1], entry - 1
                detours.connector[entry], detours.side[entry], detours.bound[entry] = connector, side, bound
                detours.time[count] = np.inf
    return count


@inline
def _try_detour(
    model: Model, router: Router, opens: Floats, trip: Trip, entry: int, here: int, other: int, best: float
) -> None:
    """Go from one entry of the search, which is `here`, to another's connector and along it."""
    detours, near, far = (
        router.detours,
        _vertex(model, router.detours, other, False),
        _vertex(model, router.detours, other, True),
    )
    connector, time = detours.connector[other], detours.time[entry]
    drive, rest = model.connectors.drive[connector], least_distance(model, far, trip.goal) * trip.elapsed
    if time + (least_distance(model, here, near) + drive) * trip.elapsed < min(
        best - rest, detours.time[other]
    ):
        time, length = _follow_forest(model, router, opens, trip, here, near, time)
        time = (
            max(time, _opening(router, opens, trip, model.connectors.item[connector])) + drive * trip.elapsed
        )
        if time < min(best - rest, detours.time[other]):
            detours.time[other], detours.before[other] = time, entry
            detours.length[other] = detours.length[entry] + length + drive
