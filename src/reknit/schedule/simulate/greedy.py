"""Crews that choose for themselves: the first to be free takes the repair that gives most for its time."""

from typing import NamedTuple

import numpy as np

from reknit.graph.shortest_paths import restart, start_at, take
from reknit.schedule.simulate.days import time_step
from reknit.schedule.simulate.direct import DirectTravel
from reknit.schedule.simulate.journeys import RoadTravel, Travel, drive_on, origin_at, ready_at, setup_time
from reknit.schedule.simulate.shifts import at_work, clock_at, period_at, time_of
from reknit.schedule.simulate.state import (
    EITHER,
    NO_HOME,
    SimulationData,
    SimulationState,
    commit,
    end_of,
    gate,
    node_opens,
    times_from,
)
from reknit.support.arrays import Floats, Indices, Ints
from reknit.support.jit.decorators import generic, inline, kernel
from reknit.support.jit.integers import signed
from reknit.support.jit.stop import Stop, is_set

_LEAST_PATIENCE = 100
_SIGHT = 1500  # nodes that a crew searches for any candidate at all, for each unit of its backoff

_OUT_OF_SIGHT = -2


class GreedyPriorities(NamedTuple):
    """A crew takes the repair with the least (time until it can start + effort / pace) / worth."""

    repairs: Ints  # those that are wanted, roughly the most pressing first
    worth: Floats  # by repair; 0 if it is not wanted
    effort: Floats  # by repair
    after: Ints  # by repair: one that must have a step first, or -1
    source: Ints  # by repair, or EITHER
    # For step k, a crew looks at `patience` / k nodes or repairs, or until it finds one. The first matter
    # most.
    patience: int


class SearchLimits(NamedTuple):
    """What limits a crew's search."""

    first: int  # among the candidates: those before it have steps
    sight: int  # the most nodes to see without a find
    most_worth: float
    least_effort: float
    loops: int  # one more than the steps so far that have closed a loop


class Choice(NamedTuple):
    cost: float
    repair: int
    source: int
    start: float


class Backoff(NamedTuple):
    """By crew. One that finds nothing near leaves what is far to the others for a while.

    The longer it has waited, the further it looks next, which keeps the searches short in a large network.
    """

    since: Ints  # the count of steps at which there was last nothing for it anywhere, or before that
    length: Ints  # in steps for each crew
    # (crews, repairs, 2), by the end that a repair starts at; empty unless crews go home. It holds the
    # `loops` of `SearchLimits` if the repair is too far for a shift, which only a new loop can change.
    too_far: Indices


def new_backoff(data: SimulationData) -> Backoff:
    crews, goes_home = len(data.crews.home), bool((data.crews.home != NO_HOME).any())
    too_far = np.zeros((crews * goes_home, len(data.repairs.source), 2), np.uint32)
    return Backoff(np.full(crews, -1), np.zeros(crews, np.int64), too_far)


@kernel
def choose_greedily(
    data: SimulationData,
    travel: Travel,
    state: SimulationState,
    priorities: GreedyPriorities,
    backoff: Backoff,
    stop: Stop,
) -> None:
    """Add steps until every candidate has one, or no crew can start any."""
    first, most_worth, least_effort, loops = 0, 0.0, np.inf, 1
    for repair in priorities.repairs:
        most_worth = max(most_worth, priorities.worth[repair])
        least_effort = min(least_effort, priorities.effort[repair])
    while not is_set(stop):
        while first < len(priorities.repairs) and state.opens[priorities.repairs[first]] < np.inf:
            first += 1
        crew = _next_crew(data, state, backoff)
        if crew < 0 or first == len(priorities.repairs):
            return
        sight = _SIGHT * (backoff.length[crew] + 1)
        limits = SearchLimits(first, sight, most_worth, least_effort, loops)
        choice = _best_choice(travel, data, state, priorities, backoff, crew, limits)
        repair, source, home = choice.repair, choice.source, data.crews.home[crew]
        if repair < 0:
            # From a damaged base, or after new damage, a crew may reach more from home than from its site.
            may_gain = home != NO_HOME and (
                node_opens(data, state, home) > 0 or state.positions.leave_by[crew] == -np.inf
            )
            if not (may_gain and _knock_off(data, state, crew, np.inf)):
                backoff.since[crew] = state.size[0] - (repair == _OUT_OF_SIGHT)
                backoff.length[crew] = 2 * min(backoff.length[crew], len(state.opens)) + 1
            continue
        if home == NO_HOME:
            times = times_from(data, state, crew, repair, source, choice.start)
        else:
            times = time_step(travel, data, state, crew, repair, source)
            if _knock_off(data, state, crew, times.start):
                continue
            if times.finish == np.inf:
                backoff.too_far[crew, repair, int(source != data.repairs.source[repair])] = loops
                continue
        loops += commit(data, state, crew, repair, source, times) and data.on_roads
        backoff.length[crew] = 0


@inline
def _knock_off(data: SimulationData, state: SimulationState, crew: int, start: float) -> bool:
    """Send a crew home, to choose afresh there, if it is out and would not start in this shift."""
    shifts, free = data.crews.shifts, state.positions.free[crew]
    end = shifts.end[period_at(shifts, crew, free)]
    if start < end or end == np.inf or not origin_at(data, state, crew, free).is_at_a_site:
        return False
    state.positions.free[crew] = end
    return True


@inline
def _next_crew(data: SimulationData, state: SimulationState, backoff: Backoff) -> int:
    chosen, best = -1, (True, np.inf)
    for crew in range(len(backoff.since)):
        if backoff.since[crew] < state.size[0]:
            is_backing_off = state.size[0] < backoff.since[crew] + backoff.length[crew] * len(backoff.since)
            key = (is_backing_off, at_work(data.crews.shifts, crew, state.positions.free[crew]))
            if key < best:
                chosen, best = crew, key
    return chosen


@inline
def _patience(state: SimulationState, priorities: GreedyPriorities) -> int:
    return int(_LEAST_PATIENCE + priorities.patience // (state.size[0] + 1))


@inline
def _is_candidate(state: SimulationState, priorities: GreedyPriorities, repair: int) -> bool:
    after = priorities.after[repair]
    return bool(
        priorities.worth[repair] > 0
        and state.opens[repair] == np.inf
        and (after < 0 or state.opens[after] < np.inf)
    )


@inline
def _may_start_at(
    data: SimulationData,
    priorities: GreedyPriorities,
    backoff: Backoff,
    crew: int,
    repair: int,
    source: int,
    loops: int,
) -> bool:
    if priorities.source[repair] != EITHER and priorities.source[repair] != source:
        return False
    side = int(source != data.repairs.source[repair])
    return bool(data.crews.home[crew] == NO_HOME or backoff.too_far[crew, repair, side] != loops)


@inline
def _at_node(data: SimulationData, node: int, arc: int) -> int:
    """The link of one of a node's arcs; or for the one after its last, the node's own repair."""
    network = data.network
    return signed(network.arc_edge[arc] if arc < network.first_arc[node + 1] else len(network.source) + node)


@inline
def _choice_of(
    data: SimulationData,
    state: SimulationState,
    priorities: GreedyPriorities,
    crew: int,
    repair: int,
    source: int,
    there: float,
) -> Choice:
    shifts = data.crews.shifts
    start = at_work(shifts, crew, max(there, gate(data, state, crew, repair, source)))
    lost = clock_at(shifts, crew, start) - clock_at(shifts, crew, state.positions.free[crew])
    return Choice(
        (lost + priorities.effort[repair] / data.crews.pace[crew]) / priorities.worth[repair],
        repair,
        source,
        start,
    )


@generic
def _best_choice(
    travel: Travel,
    data: SimulationData,
    state: SimulationState,
    priorities: GreedyPriorities,
    backoff: Backoff,
    crew: int,
    limits: SearchLimits,
) -> Choice:
    raise NotImplementedError


@_best_choice.register(DirectTravel)
def _best_of_the_list(
    direct: DirectTravel,
    data: SimulationData,
    state: SimulationState,
    priorities: GreedyPriorities,
    backoff: Backoff,
    crew: int,
    limits: SearchLimits,
) -> Choice:
    best, seen = Choice(np.inf, -1, -1, 0.0), 0
    origin, first_arc = origin_at(data, state, crew, state.positions.free[crew]), data.network.first_arc
    if origin.is_at_a_site and data.crews.setup[crew] > 0:  # What needs no set-up may be far down the list.
        node = origin.node
        for arc in range(signed(first_arc[node]), signed(first_arc[node + 1]) + 1):
            repair = _at_node(data, node, arc)
            if _is_candidate(state, priorities, repair) and _may_start_at(
                data, priorities, backoff, crew, repair, node, limits.loops
            ):
                there = ready_at(direct, data, state, crew, node)
                choice = _choice_of(data, state, priorities, crew, repair, node, there)
                if choice.cost < best.cost:
                    best = choice
    for repair in priorities.repairs[limits.first :]:
        if _is_candidate(state, priorities, repair):
            seen += 1
            if seen > _patience(state, priorities) and best.repair >= 0:
                break
            for side in range(2):
                source = end_of(data, repair, EITHER, side)
                if source >= 0 and _may_start_at(
                    data, priorities, backoff, crew, repair, source, limits.loops
                ):
                    there = ready_at(direct, data, state, crew, source)
                    choice = _choice_of(data, state, priorities, crew, repair, source, there)
                    if choice.cost < best.cost:
                        best = choice
    return best


@_best_choice.register(RoadTravel)
def _best_along_the_roads(
    roads: RoadTravel,
    data: SimulationData,
    state: SimulationState,
    priorities: GreedyPriorities,
    backoff: Backoff,
    crew: int,
    limits: SearchLimits,
) -> Choice:
    paths, network, shifts = roads.paths, data.network, data.crews.shifts
    best, seen, left = Choice(np.inf, -1, -1, 0.0), 0, clock_at(shifts, crew, state.positions.free[crew])
    origin = origin_at(data, state, crew, state.positions.free[crew])
    restart(paths)
    queued = start_at(paths, 0, origin.node, left)
    while queued > 0:
        node, queued = take(paths, queued)
        seen += 1
        least_cost = (
            paths.length[node] - left + limits.least_effort / data.crews.pace[crew]
        ) / limits.most_worth
        if seen > limits.sight and best.repair < 0:
            return Choice(np.inf, _OUT_OF_SIGHT, -1, 0.0)
        if best.repair >= 0 and (seen > _patience(state, priorities) or least_cost >= best.cost):
            break
        for arc in range(signed(network.first_arc[node]), signed(network.first_arc[node + 1]) + 1):
            repair = _at_node(data, signed(node), arc)
            if _is_candidate(state, priorities, repair) and _may_start_at(
                data, priorities, backoff, crew, repair, signed(node), limits.loops
            ):
                there = time_of(
                    shifts, crew, paths.length[node] + setup_time(data, crew, origin, signed(node))
                )
                choice = _choice_of(data, state, priorities, crew, repair, signed(node), there)
                if choice.cost < best.cost:
                    best = choice
        queued = drive_on(paths, data, state, crew, origin, queued, node)
    return best
