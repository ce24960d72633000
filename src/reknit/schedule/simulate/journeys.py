"""When a crew gets to a node. On the network's own links, that depends on which of them are open by then."""

from typing import NamedTuple, TypeAlias

import numpy as np

from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.schedule.simulate.direct import DirectTravel, direct_time
from reknit.schedule.simulate.shifts import clock_at, period_at, time_of
from reknit.schedule.simulate.state import (
    ANY_LINK,
    NO_HOME,
    SimulationData,
    SimulationState,
    leaving,
    node_opens,
)
from reknit.support.jit.decorators import generic, inline, routine
from reknit.support.jit.integers import signed


class RoadTravel(NamedTuple):
    """Lengths in `paths` are on the driving crew's clock."""

    paths: Paths


Travel: TypeAlias = DirectTravel | RoadTravel


class Origin(NamedTuple):
    """Where a crew sets out, and when."""

    node: int
    came_by: int  # as in `CrewPositions`
    time: float
    is_at_a_site: bool  # whether its last repair ended here, so that it could go straight on


def new_roads(size: int) -> RoadTravel:
    return RoadTravel(new_paths(size))


@inline
def origin_at(data: SimulationData, state: SimulationState, crew: int, time: float) -> Origin:
    """Where the crew is when it next works, from this time on."""
    positions, shifts = state.positions, data.crews.shifts
    if data.crews.home[crew] != NO_HOME:
        begin = shifts.begin[period_at(shifts, crew, time)]
        if positions.finished[crew] <= begin:
            return Origin(data.crews.home[crew], ANY_LINK, max(time, begin), False)
    return Origin(positions.node[crew], positions.came_by[crew], time, positions.finished[crew] > -np.inf)


@inline
def setup_time(data: SimulationData, crew: int, origin: Origin, goal: int) -> float:
    return 0.0 if origin.is_at_a_site and origin.node == goal else float(data.crews.setup[crew])


@inline
def ready_at(travel: Travel, data: SimulationData, state: SimulationState, crew: int, goal: int) -> float:
    """The first time at which the crew can be at the goal and set up, if it does not go home on the way."""
    origin, shifts = origin_at(data, state, crew, leaving(state, crew, goal)), data.crews.shifts
    there, setup = arrival(travel, data, state, crew, origin, goal), setup_time(data, crew, origin, goal)
    return time_of(shifts, crew, clock_at(shifts, crew, there) + setup) if setup > 0 else there


@generic
def arrival(
    travel: Travel, data: SimulationData, state: SimulationState, crew: int, origin: Origin, goal: int
) -> float:
    """The first time at which the crew can be at the goal, given the steps so far."""
    raise NotImplementedError


@arrival.register(DirectTravel)
def _direct_arrival(
    direct: DirectTravel, data: SimulationData, state: SimulationState, crew: int, origin: Origin, goal: int
) -> float:
    shifts, left = data.crews.shifts, origin.time
    journey = direct_time(direct, origin.node, goal)
    return max(left, time_of(shifts, crew, clock_at(shifts, crew, left) + journey))


@arrival.register(RoadTravel)
def _road_arrival(
    roads: RoadTravel, data: SimulationData, state: SimulationState, crew: int, origin: Origin, goal: int
) -> float:
    return _drive(roads.paths, data, state, crew, origin, goal)


@routine
def _drive(
    paths: Paths, data: SimulationData, state: SimulationState, crew: int, origin: Origin, goal: int
) -> float:
    """A crew that has to wait for the way to open could see the whole network meanwhile.

    So the search ends if it catches up with the first way that anyone has to the goal, where that way waits.
    But first it follows up any `lead` that the crew has on that way, by having repaired a link itself.
    """
    shifts, left = data.crews.shifts, origin.time
    meeting, until = _last_wait(data, state, goal)
    soonest, by_then = state.access.length[goal], clock_at(shifts, crew, until)
    if meeting >= 0 and time_of(shifts, crew, by_then + (soonest - until)) > soonest * (1 + 1e-14):
        meeting = -1  # This crew is off for some of that way.
    restart(paths)
    queued = start_at(paths, 0, origin.node, clock_at(shifts, crew, left))
    has_met, lead = False, -np.inf
    while queued > 0:
        node, queued = take(paths, queued)
        here = paths.length[node]
        if node == goal:
            return max(left, time_of(shifts, crew, here))
        has_met |= node == meeting and here <= by_then and node_opens(data, state, node) <= until
        queued = drive_on(paths, data, state, crew, origin, queued, node)
        if meeting >= 0 and here < clock_at(shifts, crew, state.access.length[node]):
            for arc in range(data.network.first_arc[node], data.network.first_arc[node + 1]):
                head = data.network.arc_head[arc]
                if paths.length[head] < clock_at(shifts, crew, state.access.length[head]):
                    lead = max(lead, paths.length[head])
        if has_met and here > lead:
            return max(left, float(soonest))
    return np.inf


@inline
def _last_wait(data: SimulationData, state: SimulationState, node: int) -> tuple[int, float]:
    """The last node at which the first way to this one waits, and until when; -1 if it never does."""
    access = state.access
    while data.on_roads and access.length[node] < np.inf and access.previous[node] != node:
        previous, edge = signed(access.previous[node]), access.edge[node]
        if access.length[previous] + data.network.duration[edge] < access.length[node]:
            return previous, access.length[node] - data.network.duration[edge]
        node = previous
    return -1, 0.0


@inline
def drive_on(
    paths: Paths,
    data: SimulationData,
    state: SimulationState,
    crew: int,
    origin: Origin,
    queued: int,
    node: int,
) -> int:
    """Offer each neighbour the way through a node, waiting where the node or the link is not open."""
    network, shifts, here = data.network, data.crews.shifts, paths.length[node]
    through, came_by = here, origin.came_by
    is_origin = node == origin.node
    if data.on_roads and node_opens(data, state, node) > 0 and not (is_origin and came_by == ANY_LINK):
        through = max(here, clock_at(shifts, crew, node_opens(data, state, node)))
    for arc in range(network.first_arc[node], network.first_arc[node + 1]):
        edge = network.arc_edge[arc]
        enters = here if is_origin and edge == came_by else through
        if data.on_roads and state.opens[edge] > 0:
            enters = max(enters, clock_at(shifts, crew, state.opens[edge]))
        queued = reach(paths, queued, network.arc_head[arc], enters + network.arc_duration[arc], node, edge)
    return queued
