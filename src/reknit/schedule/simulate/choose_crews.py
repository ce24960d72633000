"""Dealing an order out to crews that travel or differ: each step goes to the one that would end it first."""

import numpy as np

from reknit.graph.shortest_paths import reach, restart, start_at, take
from reknit.schedule.simulate.board import Board, Scene, commit, end_of, finish_of, gate, leaving, node_opens
from reknit.schedule.simulate.direct import Direct, direct_time
from reknit.schedule.simulate.journeys import Roads, Travel
from reknit.schedule.simulate.lists import Lists
from reknit.schedule.simulate.shifts import at_work, clock_at, time_of
from reknit.support.jit.decorators import generic, inline, kernel
from reknit.support.jit.stop import Stop, is_set

_LOOK_EVERY = 32  # nodes, at whether a crew that is further away could still be the first


@kernel
def choose_crews(scene: Scene, travel: Travel, board: Board, lists: Lists, stop: Stop) -> int:
    """Fill in the crews and ends of the lists. Return the first step that no crew can start, or -1.

    The times on the board leave out waits along the way, so the lists still have to be followed.
    """
    for step in range(len(lists.repair)):
        repair = lists.repair[step]
        best, chosen = (np.inf, np.inf), (-1, -1, 0.0)
        for side in range(2):
            source = end_of(scene, repair, lists.source[step], side)
            if source < 0 or (scene.needs_access and board.access.length[source] == np.inf):
                continue
            _survey(travel, scene, board, repair, source)
            for crew in range(len(scene.crews.pace)):
                journey = _distance(travel, scene, board, crew, source)
                start = _start(scene, board, crew, repair, source, journey)
                if start < np.inf and (finish_of(scene, crew, repair, start), journey) < best:
                    best, chosen = (finish_of(scene, crew, repair, start), journey), (crew, source, start)
        crew, source, start = chosen
        if crew < 0 or is_set(stop):
            return step
        lists.crew[step], lists.source[step] = crew, source
        commit(scene, board, crew, repair, source, start)
    return -1


@inline
def _start(scene: Scene, board: Board, crew: int, repair: int, source: int, journey: float) -> float:
    shifts = scene.crews.shifts
    there = time_of(shifts, crew, clock_at(shifts, crew, leaving(board, crew, source)) + journey)
    if scene.on_roads and journey > 0:
        there = max(there, board.access.length[source])
    return at_work(shifts, crew, max(there, gate(scene, board, crew, repair, source)))


@generic
def _survey(travel: Travel, scene: Scene, board: Board, repair: int, goal: int) -> None:
    """Get ready to say how far the crews are from the goal."""


@generic
def _distance(travel: Travel, scene: Scene, board: Board, crew: int, goal: int) -> float:
    raise NotImplementedError


@_distance.register(Direct)
def _direct_distance(direct: Direct, scene: Scene, board: Board, crew: int, goal: int) -> float:
    return direct_time(direct, board.places.node[crew], goal)


@_survey.register(Roads)
def _search_back(roads: Roads, scene: Scene, board: Board, repair: int, goal: int) -> None:
    """One search from the goal, over the links that have steps, serves all the crews."""
    paths, network, count = roads.paths, scene.network, 0
    restart(paths)
    queued = start_at(paths, 0, goal, 0.0)
    while queued > 0:
        node, queued = take(paths, queued)
        count += 1
        if count % _LOOK_EVERY == 0 and _is_settled(roads, scene, board, repair, goal, paths.length[node]):
            return
        if node == goal or not scene.on_roads or node_opens(scene, board, node) < np.inf:
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                edge, length = network.arc_edge[arc], paths.length[node] + network.arc_duration[arc]
                if not scene.on_roads or board.opens[edge] < np.inf:
                    queued = reach(paths, queued, network.arc_head[arc], length, node, edge)


@inline
def _is_settled(roads: Roads, scene: Scene, board: Board, repair: int, goal: int, radius: float) -> bool:
    within = beyond = np.inf
    for crew in range(len(scene.crews.pace)):
        journey = _road_distance(roads, scene, board, crew, goal)
        finish = finish_of(
            scene, crew, repair, _start(scene, board, crew, repair, goal, min(journey, radius))
        )
        if journey <= radius:
            within = min(within, finish)
        else:
            beyond = min(beyond, finish)
    return within <= beyond


@inline
def _road_distance(roads: Roads, scene: Scene, board: Board, crew: int, goal: int) -> float:
    node, came_by, paths = board.places.node[crew], board.places.came_by[crew], roads.paths
    if scene.on_roads and came_by >= 0 and node != goal and node_opens(scene, board, node) == np.inf:
        back = scene.jobs.source[came_by] + scene.jobs.target[came_by] - node
        if back != goal and node_opens(scene, board, back) == np.inf:
            return np.inf
        return float(paths.length[back] + scene.network.duration[came_by])
    return float(paths.length[node])


_distance.register(Roads)(_road_distance)
