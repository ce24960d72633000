"""The state of a simulation, and its two rules: when a repair can start, and when it ends."""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import push
from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, reach, start_at, take
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate.shifts import Shifts, at_work, clock_at, time_of
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, kernel, routine

EITHER = -1  # the end at which a repair starts, if that is left to the simulator
ANY_LINK = -1
NO_HOME = -1


class RepairData(NamedTuple):
    """By repair, as in `Repairs`."""

    source: Ints
    target: Ints
    duration: Floats
    earliest: Floats  # no earlier than now
    skill: Ints


class CrewData(NamedTuple):
    """By crew, counted from 0."""

    pace: Floats
    can_do: Flags  # (crews, skills)
    shifts: Shifts
    setup: Floats
    home: Ints  # the node at which it is between shifts, or NO_HOME if it stays on the spot


class SimulationData(NamedTuple):
    """What does not change."""

    network: Network  # the problem's own, with the time to drive as each edge's duration
    repairs: RepairData
    crews: CrewData
    needs_access: bool  # whether a repair must be reached through the network
    on_roads: bool  # whether it is reached from the crews' bases, and not from the depots


class CrewPositions(NamedTuple):
    """By crew: where it is, and from when."""

    node: Ints
    came_by: Ints  # the only link by which it may leave while its node is damaged, or ANY_LINK
    free: Floats
    heading: Ints  # a node for which it has set out already, or -1
    set_out: Floats  # when it did
    finished: Floats  # when its last step ended, at `node`; minus infinity if it has had none
    leave_by: Floats  # If it leaves `node` by then, it is home by the end of that shift. Later may do too.


class StepTimes(NamedTuple):
    depart: float
    start: float
    finish: float
    leave_by: float  # as in `CrewPositions`, after the step


class SimulationState(NamedTuple):
    positions: CrewPositions
    opens: Floats  # by repair: 0 if it is intact, its finish once it has a step, and else infinite
    access: Paths  # by node: the first time at which one could drive there, by the steps so far
    opened_by: Ints  # by node with a finite `access`: the number of steps when it got that
    steps: Timetable
    size: Ints  # (1,): the number of steps


@inline
def node_opens(data: SimulationData, state: SimulationState, node: int) -> float:
    return float(state.opens[len(data.network.source) + node])


@inline
def end_of(data: SimulationData, repair: int, source: int, side: int) -> int:
    """An end at which a repair might start; -1 if that is ruled out, or the same as the other."""
    first, second = data.repairs.source[repair], data.repairs.target[repair]
    end = second if side else first
    return -1 if (side and first == second) or (source != EITHER and source != end) else end


@inline
def gate(data: SimulationData, state: SimulationState, crew: int, repair: int, source: int) -> float:
    """The time before which the crew cannot start the repair at this end, however soon it gets there."""
    if not data.crews.can_do[crew, data.repairs.skill[repair]]:
        return np.inf
    time: float = max(data.repairs.earliest[repair], state.positions.free[crew])
    if data.needs_access:
        # On roads the journey decides when. The crew that repairs a link is beyond it before others can be.
        if not data.on_roads or state.access.length[source] == np.inf:
            time = max(time, state.access.length[source])
        is_at_base = data.on_roads and (
            (state.positions.node[crew] == source and state.positions.came_by[crew] == ANY_LINK)
            or data.crews.home[crew] == source  # It will be, at the start of a shift.
        )
        if repair < len(data.network.source) and not is_at_base:
            time = max(time, node_opens(data, state, source))
    return time


@inline
def leaving(state: SimulationState, crew: int, goal: int) -> float:
    """When the crew can set out for a node."""
    positions = state.positions
    return float(positions.set_out[crew] if positions.heading[crew] == goal else positions.free[crew])


@inline
def finish_of(data: SimulationData, crew: int, repair: int, start: float) -> float:
    shifts, work = data.crews.shifts, data.repairs.duration[repair] / data.crews.pace[crew]
    return max(start, time_of(shifts, crew, clock_at(shifts, crew, start) + work))


@inline
def times_from(
    data: SimulationData, state: SimulationState, crew: int, repair: int, source: int, start: float
) -> StepTimes:
    """The times of a step with this start, for a crew that does not go home."""
    depart = min(start, at_work(data.crews.shifts, crew, leaving(state, crew, source)))
    return StepTimes(depart, start, finish_of(data, crew, repair, start), -np.inf)


@inline
def record(
    data: SimulationData, state: SimulationState, crew: int, repair: int, source: int, times: StepTimes
) -> float:
    """Add a step, and move the crew to its end. Returns its finish."""
    steps, step, positions = state.steps, state.size[0], state.positions
    steps.repair[step], steps.crew[step], steps.source[step] = repair, crew, source
    steps.depart[step], steps.start[step], steps.finish[step] = times.depart, times.start, times.finish
    state.size[0] += 1
    state.opens[repair] = positions.free[crew] = positions.finished[crew] = times.finish
    positions.node[crew] = data.repairs.source[repair] + data.repairs.target[repair] - source
    positions.came_by[crew] = repair if repair < len(data.network.source) else ANY_LINK
    positions.heading[crew], positions.leave_by[crew] = -1, times.leave_by
    return times.finish


@routine
def commit(
    data: SimulationData, state: SimulationState, crew: int, repair: int, source: int, times: StepTimes
) -> bool:
    """`record`, and bring `access` up to date. Returns whether the step closes a loop among the open ways."""
    finish = record(data, state, crew, repair, source, times)
    if not data.needs_access:
        return False
    access, first, second = state.access, data.repairs.source[repair], data.repairs.target[repair]
    if repair >= len(data.network.source):
        return _spread_access(data, state, push(access.heap, 0, source, access.length[source]))
    closes_a_loop, queued = max(access.length[first], access.length[second]) < np.inf, 0
    for end, other in ((first, second), (second, first)):
        if access.length[end] < np.inf:
            there = max(_passing(data, state, end), finish) + data.network.duration[repair]
            queued = _offer(state, queued, other, there, end, repair)
    return _spread_access(data, state, queued) or closes_a_loop


@kernel
def open_access(data: SimulationData, state: SimulationState, starts: Ints) -> None:
    """Fill in `access` on a new state, from the depots or the bases."""
    queued = 0
    for node in starts:
        queued = start_at(state.access, queued, node, 0.0)
    _spread_access(data, state, queued)


@kernel
def fill_finishes(data: SimulationData, steps: Timetable) -> None:
    """Work out the finishes of steps that have their starts."""
    for step in range(len(steps.repair)):
        steps.finish[step] = finish_of(data, steps.crew[step], steps.repair[step], steps.start[step])


@inline
def _passing(data: SimulationData, state: SimulationState, node: int) -> float:
    """The first time at which one could go on from a node.

    A crew can leave its base even if that is damaged.
    """
    is_base = data.on_roads and state.access.previous[node] == node
    return max(float(state.access.length[node]), 0.0 if is_base else node_opens(data, state, node))


@inline
def _offer(state: SimulationState, queued: int, node: int, time: float, previous: int, edge: int) -> int:
    if state.access.length[node] == np.inf:
        state.opened_by[node] = state.size[0]
    return reach(state.access, queued, node, time, previous, edge)


@routine
def _spread_access(data: SimulationData, state: SimulationState, queued: int) -> bool:
    """Returns whether it comes round to a node that an earlier step had opened."""
    access, network, comes_round = state.access, data.network, False
    while queued > 0:
        node, queued = take(access, queued)
        time = _passing(data, state, node)
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            edge, head = network.arc_edge[arc], network.arc_head[arc]
            there = max(time, state.opens[edge]) + network.arc_duration[arc]
            if there < np.inf:
                queued = _offer(state, queued, head, there, node, edge)
                comes_round |= edge != access.edge[node] and state.opened_by[head] < state.size[0]
    return comes_round
