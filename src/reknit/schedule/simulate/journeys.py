"""When a crew gets to a node. On the network's own links, that depends on which of them are open by then."""

from typing import NamedTuple, TypeAlias

import numpy as np

from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.schedule.simulate.board import ANY_LINK, Board, Scene, leaving, node_opens
from reknit.schedule.simulate.direct import Direct, direct_time
from reknit.schedule.simulate.shifts import clock_at, time_of
from reknit.support.arrays import Floats, Words
from reknit.support.jit.decorators import generic, inline, routine


class Roads(NamedTuple):
    """Lengths in `paths` are on the driving crew's clock."""

    paths: Paths
    watchers: Words  # by node: a bit for each crew, modulo 64, whose search for its next journey has seen it
    watched_until: Floats  # by node: the latest arrival of those journeys


Travel: TypeAlias = Direct | Roads


def new_roads(size: int) -> Roads:
    return Roads(new_paths(size), np.zeros(size, np.uint64), np.zeros(size))


@generic
def arrival(travel: Travel, scene: Scene, board: Board, crew: int, goal: int) -> float:
    """The first time at which the crew can be at the goal, given the steps so far."""
    raise NotImplementedError


@generic
def watch(travel: Travel, crew: int, until: float) -> None:
    """Take note that the journey just found for the crew ends at this time, unless a quicker way opens."""


@generic
def watchers(travel: Travel, node: int, opens: float) -> np.uint64:
    """The crews, as bits, whose journeys might be shortened by a way that opens at this node at this time."""
    return np.uint64(0)


@arrival.register(Direct)
def _direct_arrival(direct: Direct, scene: Scene, board: Board, crew: int, goal: int) -> float:
    shifts, left = scene.crews.shifts, leaving(board, crew, goal)
    journey = direct_time(direct, board.places.node[crew], goal)
    return max(left, time_of(shifts, crew, clock_at(shifts, crew, left) + journey))


@arrival.register(Roads)
def _road_arrival(roads: Roads, scene: Scene, board: Board, crew: int, goal: int) -> float:
    return _drive(roads.paths, scene, board, crew, goal)


@routine
def _drive(paths: Paths, scene: Scene, board: Board, crew: int, goal: int) -> float:
    """A crew that has to wait for the way to open could see the whole network meanwhile.

    So the search ends if it catches up with the first way that anyone has to the goal, where that way waits.
    """
    shifts, left = scene.crews.shifts, leaving(board, crew, goal)
    meeting, until = _last_wait(scene, board, goal)
    soonest, by_then = board.access.length[goal], clock_at(shifts, crew, until)
    if meeting >= 0 and time_of(shifts, crew, by_then + (soonest - until)) > soonest * (1 + 1e-14):
        meeting = -1  # This crew is off for some of that way.
    restart(paths)
    queued = start_at(paths, 0, board.places.node[crew], clock_at(shifts, crew, left))
    while queued > 0:
        node, queued = take(paths, queued)
        if node == goal:
            return max(left, time_of(shifts, crew, paths.length[node]))
        if node == meeting and paths.length[node] <= by_then and node_opens(scene, board, node) <= until:
            return max(left, float(soonest))
        queued = drive_on(paths, scene, board, crew, queued, node)
    return np.inf


@inline
def _last_wait(scene: Scene, board: Board, node: int) -> tuple[int, float]:
    """The last node at which the first way to this one waits, and until when; -1 if it never does."""
    access = board.access
    while scene.on_roads and access.length[node] < np.inf and access.previous[node] != node:
        previous, edge = np.int64(access.previous[node]), access.edge[node]
        if access.length[previous] + scene.network.duration[edge] < access.length[node]:
            return previous, access.length[node] - scene.network.duration[edge]  # type: ignore[return-value]
        node = previous  # type: ignore[assignment]
    return -1, 0.0


@inline
def drive_on(paths: Paths, scene: Scene, board: Board, crew: int, queued: int, node: int) -> int:
    """Offer each neighbour the way through a node, waiting where the node or the link is not open."""
    network, shifts, here = scene.network, scene.crews.shifts, paths.length[node]
    through, came_by = here, board.places.came_by[crew]
    is_origin = node == board.places.node[crew]
    if scene.on_roads and node_opens(scene, board, node) > 0 and not (is_origin and came_by == ANY_LINK):
        through = max(here, clock_at(shifts, crew, node_opens(scene, board, node)))
    for arc in range(network.first_arc[node], network.first_arc[node + 1]):
        edge = network.arc_edge[arc]
        enters = here if is_origin and edge == came_by else through
        if scene.on_roads and board.opens[edge] > 0:
            enters = max(enters, clock_at(shifts, crew, board.opens[edge]))
        queued = reach(paths, queued, network.arc_head[arc], enters + network.arc_duration[arc], node, edge)
    return queued


@watch.register(Roads)
def _watch(roads: Roads, crew: int, until: float) -> None:
    for node in roads.paths.seen[: roads.paths.seen_count[0]]:
        roads.watchers[node] |= np.uint64(1) << np.uint64(crew & 63)
        roads.watched_until[node] = max(roads.watched_until[node], until)


@watchers.register(Roads)
def _watchers(roads: Roads, node: int, opens: float) -> np.uint64:
    bits: np.uint64 = roads.watchers[node] if roads.watched_until[node] > opens else np.uint64(0)
    return bits
