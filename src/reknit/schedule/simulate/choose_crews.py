"""Dealing an order out to crews that travel or differ: each step goes to the one that would end it first."""

import numpy as np

from reknit.graph.shortest_paths import reach, restart, start_at, take
from reknit.schedule.simulate.days import time_step
from reknit.schedule.simulate.direct import DirectTravel, direct_time
from reknit.schedule.simulate.journeys import RoadTravel, Travel, origin_at, setup_time
from reknit.schedule.simulate.lists import CrewLists
from reknit.schedule.simulate.shifts import at_work, clock_at, time_of
from reknit.schedule.simulate.state import (
    NO_HOME,
    SimulationData,
    SimulationState,
    StepTimes,
    commit,
    end_of,
    finish_of,
    gate,
    leaving,
    node_opens,
    times_from,
)
from reknit.support.jit.decorators import generic, inline, kernel
from reknit.support.jit.stop import Stop, is_set

_LOOK_EVERY = 32  # nodes, at whether a crew that is further away could still be the first


@kernel
def choose_crews(
    data: SimulationData, travel: Travel, state: SimulationState, lists: CrewLists, stop: Stop
) -> int:
    """Fill in the crews and ends of the lists. Return the first step that no crew can start, or -1.

    The times on the state leave out waits along the way, so the lists still have to be followed.
    """
    for step in range(len(lists.repair)):
        repair = lists.repair[step]
        best, chosen = (np.inf, np.inf), (-1, -1, StepTimes(0.0, 0.0, 0.0, 0.0))
        for side in range(2):
            source = end_of(data, repair, lists.source[step], side)
            if source < 0 or (data.needs_access and state.access.length[source] == np.inf):
                continue
            _prepare_distances(travel, data, state, repair, source)
            for crew in range(len(data.crews.pace)):
                if data.crews.home[crew] == NO_HOME:
                    journey = _distance(travel, data, state, crew, source)
                    start = _start(data, state, crew, repair, source, journey)
                    if start < np.inf and (finish_of(data, crew, repair, start), journey) < best:
                        times = times_from(data, state, crew, repair, source, start)
                        best, chosen = (times.finish, journey), (crew, source, times)
            for crew in range(len(data.crews.pace)):  # These searches overwrite the distances.
                if data.crews.home[crew] != NO_HOME and (
                    finish_of(data, crew, repair, state.positions.free[crew]) <= best[0]
                ):
                    times = time_step(travel, data, state, crew, repair, source)
                    if times.finish < np.inf and (times.finish, times.start - times.depart) < best:
                        best, chosen = (times.finish, times.start - times.depart), (crew, source, times)
        crew, source, times = chosen
        if crew < 0 or is_set(stop):
            return step
        lists.crew[step], lists.source[step] = crew, source
        commit(data, state, crew, repair, source, times)
    return -1


@inline
def _start(
    data: SimulationData, state: SimulationState, crew: int, repair: int, source: int, journey: float
) -> float:
    shifts, origin = data.crews.shifts, origin_at(data, state, crew, leaving(state, crew, source))
    journey_and_setup = journey + setup_time(data, crew, origin, source)
    there = time_of(shifts, crew, clock_at(shifts, crew, origin.time) + journey_and_setup)
    if data.on_roads and journey > 0:
        there = max(there, state.access.length[source])
    return at_work(shifts, crew, max(there, gate(data, state, crew, repair, source)))


@generic
def _prepare_distances(
    travel: Travel, data: SimulationData, state: SimulationState, repair: int, goal: int
) -> None:
    """Get ready to say how far the crews are from the goal."""


@generic
def _distance(travel: Travel, data: SimulationData, state: SimulationState, crew: int, goal: int) -> float:
    raise NotImplementedError


@_distance.register(DirectTravel)
def _direct_distance(
    direct: DirectTravel, data: SimulationData, state: SimulationState, crew: int, goal: int
) -> float:
    return direct_time(direct, state.positions.node[crew], goal)


@_prepare_distances.register(RoadTravel)
def _search_back(
    roads: RoadTravel, data: SimulationData, state: SimulationState, repair: int, goal: int
) -> None:
    """One search from the goal, over the links that have steps, serves all the crews."""
    paths, network, count = roads.paths, data.network, 0
    restart(paths)
    queued = start_at(paths, 0, goal, 0.0)
    while queued > 0:
        node, queued = take(paths, queued)
        count += 1
        if count % _LOOK_EVERY == 0 and _is_settled(roads, data, state, repair, goal, paths.length[node]):
            return
        if node == goal or not data.on_roads or node_opens(data, state, node) < np.inf:
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                edge, length = network.arc_edge[arc], paths.length[node] + network.arc_duration[arc]
                if not data.on_roads or state.opens[edge] < np.inf:
                    queued = reach(paths, queued, network.arc_head[arc], length, node, edge)


@inline
def _is_settled(
    roads: RoadTravel, data: SimulationData, state: SimulationState, repair: int, goal: int, radius: float
) -> bool:
    within = beyond = np.inf
    for crew in range(len(data.crews.pace)):
        if data.crews.home[crew] != NO_HOME:
            continue
        journey = _road_distance(roads, data, state, crew, goal)
        finish = finish_of(data, crew, repair, _start(data, state, crew, repair, goal, min(journey, radius)))
        if journey <= radius:
            within = min(within, finish)
        else:
            beyond = min(beyond, finish)
    return within <= beyond


@inline
def _road_distance(
    roads: RoadTravel, data: SimulationData, state: SimulationState, crew: int, goal: int
) -> float:
    node, came_by, paths = state.positions.node[crew], state.positions.came_by[crew], roads.paths
    if data.on_roads and came_by >= 0 and node != goal and node_opens(data, state, node) == np.inf:
        back = data.repairs.source[came_by] + data.repairs.target[came_by] - node
        if back != goal and node_opens(data, state, back) == np.inf:
            return np.inf
        return float(paths.length[back] + data.network.duration[came_by])
    return float(paths.length[node])


_distance.register(RoadTravel)(_road_distance)
