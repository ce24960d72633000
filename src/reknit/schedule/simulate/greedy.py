"""Crews that choose for themselves: the first to be free takes the repair that gives most for its time."""

from typing import NamedTuple

import numpy as np

from reknit.graph.shortest_paths import restart, start_at, take
from reknit.schedule.simulate.direct import DirectTravel
from reknit.schedule.simulate.journeys import RoadTravel, Travel, arrival, drive_on
from reknit.schedule.simulate.shifts import at_work, clock_at, time_of
from reknit.schedule.simulate.state import EITHER, SimulationData, SimulationState, commit, end_of, gate
from reknit.support.arrays import Floats, Ints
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
    first, most_worth, least_effort = 0, 0.0, np.inf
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
        choice = _best_choice(
            travel, data, state, priorities, crew, SearchLimits(first, sight, most_worth, least_effort)
        )
        if choice.repair >= 0:
            commit(data, state, crew, choice.repair, choice.source, choice.start)
            backoff.length[crew] = 0
        else:
            backoff.since[crew] = state.size[0] - (choice.repair == _OUT_OF_SIGHT)
            backoff.length[crew] = 2 * min(backoff.length[crew], len(state.opens)) + 1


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
    crew: int,
    limits: SearchLimits,
) -> Choice:
    best, seen = Choice(np.inf, -1, -1, 0.0), 0
    for repair in priorities.repairs[limits.first :]:
        if _is_candidate(state, priorities, repair):
            seen += 1
            if seen > _patience(state, priorities) and best.repair >= 0:
                break
            for side in range(2):
                source = end_of(data, repair, priorities.source[repair], side)
                if source >= 0:
                    choice = _choice_of(
                        data,
                        state,
                        priorities,
                        crew,
                        repair,
                        source,
                        arrival(direct, data, state, crew, source),
                    )
                    if choice.cost < best.cost:
                        best = choice
    return best


@_best_choice.register(RoadTravel)
def _best_along_the_roads(
    roads: RoadTravel,
    data: SimulationData,
    state: SimulationState,
    priorities: GreedyPriorities,
    crew: int,
    limits: SearchLimits,
) -> Choice:
    paths, network, shifts = roads.paths, data.network, data.crews.shifts
    best, seen, left = Choice(np.inf, -1, -1, 0.0), 0, clock_at(shifts, crew, state.positions.free[crew])
    restart(paths)
    queued = start_at(paths, 0, state.positions.node[crew], left)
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
        end = signed(network.first_arc[node + 1])
        for arc in range(signed(network.first_arc[node]), end + 1):
            repair = signed(network.arc_edge[arc] if arc < end else len(network.source) + node)
            if _is_candidate(state, priorities, repair) and priorities.source[repair] in (
                EITHER,
                signed(node),
            ):
                there = time_of(shifts, crew, paths.length[node])
                choice = _choice_of(data, state, priorities, crew, repair, signed(node), there)
                if choice.cost < best.cost:
                    best = choice
        queued = drive_on(paths, data, state, crew, queued, node)
    return best
