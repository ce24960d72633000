"""When a crew gets to a node. On the network's own links, that depends on which of them are open by then."""

from typing import NamedTuple, TypeAlias

import numpy as np

from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.schedule.simulate.board import ANY_LINK, Board, Scene, leaving, node_opens
from reknit.schedule.simulate.direct import Direct, direct_time
from reknit.schedule.simulate.shifts import clock_at, time_of
from reknit.support.jit.decorators import generic, inline, routine
from reknit.support.jit.integers import signed


class Roads(NamedTuple):
    """Lengths in `paths` are on the driving crew's clock."""

    paths: Paths


Travel: TypeAlias = Direct | Roads


def new_roads(size: int) -> Roads:
    return Roads(new_paths(size))


@generic
def arrival(travel: Travel, scene: Scene, board: Board, crew: int, goal: int) -> float:
    """The first time at which the crew can be at the goal, given the steps so far."""
    raise NotImplementedError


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
    But first it follows up any `lead` that the crew has on that way, by having repaired a link itself.
    """
    shifts, left = scene.crews.shifts, leaving(board, crew, goal)
    meeting, until = _last_wait(scene, board, goal)
    soonest, by_then = board.access.length[goal], clock_at(shifts, crew, until)
    if meeting >= 0 and time_of(shifts, crew, by_then + (soonest - until)) > soonest * (1 + 1e-14):
        meeting = -1  # This crew is off for some of that way.
    restart(paths)
    queued = start_at(paths, 0, board.places.node[crew], clock_at(shifts, crew, left))
    has_met, lead = False, -np.inf
    while queued > 0:
        node, queued = take(paths, queued)
        here = paths.length[node]
        if node == goal:
            return max(left, time_of(shifts, crew, here))
        has_met |= node == meeting and here <= by_then and node_opens(scene, board, node) <= until
        queued = drive_on(paths, scene, board, crew, queued, node)
        if meeting >= 0 and here < clock_at(shifts, crew, board.access.length[node]):
            for arc in range(scene.network.first_arc[node], scene.network.first_arc[node + 1]):
                head = scene.network.arc_head[arc]
                if paths.length[head] < clock_at(shifts, crew, board.access.length[head]):
                    lead = max(lead, paths.length[head])
        if has_met and here > lead:
            return max(left, float(soonest))
    return np.inf


@inline
def _last_wait(scene: Scene, board: Board, node: int) -> tuple[int, float]:
    """The last node at which the first way to this one waits, and until when; -1 if it never does."""
    access = board.access
    while scene.on_roads and access.length[node] < np.inf and access.previous[node] != node:
        previous, edge = signed(access.previous[node]), access.edge[node]
        if access.length[previous] + scene.network.duration[edge] < access.length[node]:
            return previous, access.length[node] - scene.network.duration[edge]
        node = previous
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
