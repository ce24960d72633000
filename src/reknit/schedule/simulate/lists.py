"""Crews work through their own lists, each step as early as it can be done."""

from typing import NamedTuple

import numpy as np

from reknit.schedule.simulate.days import time_step
from reknit.schedule.simulate.journeys import Travel, ready_at
from reknit.schedule.simulate.shifts import at_work, period_at
from reknit.schedule.simulate.state import (
    NO_HOME,
    SimulationData,
    SimulationState,
    StepTimes,
    commit,
    end_of,
    finish_of,
    gate,
    times_from,
)
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.stop import Stop, is_set


class CrewLists(NamedTuple):
    """Steps in any order that keeps each crew's own."""

    repair: Ints
    crew: Ints
    source: Ints  # or EITHER


class ListCursors(NamedTuple):
    """The fields after `step` are by crew and by end of that step."""

    following: Ints  # by step: its crew's next, or -1
    step: Ints  # by crew: the one that it does next, or -1
    is_known: Flags  # whether `turn` is exact, and not only a lower bound
    turn: Floats  # the time before which the step is not taken
    access: Floats  # the state's for that end, as it was then
    access_beyond: Floats  # the same for the other end, from which a crew may have to get home
    depart: Floats  # These are the step's times, for a crew that goes home.
    start: Floats
    finish: Floats
    leave_by: Floats


def new_cursors(steps: int, crews: int) -> ListCursors:
    return ListCursors(
        np.empty(steps, np.int64),
        np.empty(crews, np.int64),
        np.zeros((crews, 2), np.bool_),
        *np.zeros((7, crews, 2)),
    )


@kernel
def follow_lists(
    data: SimulationData,
    travel: Travel,
    state: SimulationState,
    lists: CrewLists,
    cursors: ListCursors,
    stop: Stop,
) -> int:
    return follow(data, travel, state, lists, cursors, stop)


@routine
def follow(
    data: SimulationData,
    travel: Travel,
    state: SimulationState,
    lists: CrewLists,
    cursors: ListCursors,
    stop: Stop,
) -> int:
    """Return the first step that is never started, or -1.

    Steps are taken in order of start. One that starts later ends later, so it cannot open a way for this one.
    But it may shorten the later journeys of a step that lasts several shifts. So that is taken at its finish.
    """
    for crew in range(len(cursors.step)):
        cursors.step[crew] = -1
        _forget(cursors, crew, 0)
        _forget(cursors, crew, 1)
    for step in range(len(lists.repair) - 1, -1, -1):
        cursors.following[step], cursors.step[lists.crew[step]] = cursors.step[lists.crew[step]], step

    while not is_set(stop):
        crew, side, start = _soonest(data, state, lists, cursors)
        if crew < 0:
            break
        step = cursors.step[crew]
        repair = lists.repair[step]
        source = end_of(data, repair, lists.source[step], side)
        if not cursors.is_known[crew, side]:
            _find_turn(data, travel, state, cursors, crew, repair, source, side)
            if cursors.turn[crew, side] > start:
                continue
        if data.crews.home[crew] == NO_HOME:
            times = times_from(data, state, crew, repair, source, start)
        else:
            times = StepTimes(
                cursors.depart[crew, side],
                cursors.start[crew, side],
                cursors.finish[crew, side],
                cursors.leave_by[crew, side],
            )
        closes_a_loop = commit(data, state, crew, repair, source, times)
        cursors.step[crew] = cursors.following[step]
        _forget(cursors, crew, 0)
        _forget(cursors, crew, 1)
        for other in range(len(cursors.step) if closes_a_loop and data.on_roads else 0):
            for side in range(2):
                if cursors.turn[other, side] > times.finish:  # It may be a shortcut.
                    _forget(cursors, other, side)
                    if data.crews.home[other] != NO_HOME and cursors.start[other, side] <= times.finish:
                        begun = lists.repair[cursors.step[other]]  # Only its finish can change.
                        cursors.turn[other, side] = finish_of(data, other, begun, cursors.start[other, side])

    stuck = -1
    for step in cursors.step:
        if step >= 0 and (stuck < 0 or step < stuck):
            stuck = step
    return stuck


@inline
def _forget(cursors: ListCursors, crew: int, side: int) -> None:
    cursors.is_known[crew, side], cursors.turn[crew, side] = False, 0.0


@inline
def _find_turn(
    data: SimulationData,
    travel: Travel,
    state: SimulationState,
    cursors: ListCursors,
    crew: int,
    repair: int,
    source: int,
    side: int,
) -> None:
    cursors.is_known[crew, side] = True
    if data.crews.home[crew] == NO_HOME:
        cursors.turn[crew, side] = ready_at(travel, data, state, crew, source)
        return
    times, shifts = time_step(travel, data, state, crew, repair, source), data.crews.shifts
    cursors.depart[crew, side], cursors.start[crew, side] = times.depart, times.start
    cursors.finish[crew, side], cursors.leave_by[crew, side] = times.finish, times.leave_by
    may_gain = data.on_roads and times.finish > shifts.end[period_at(shifts, crew, times.start)]
    cursors.turn[crew, side] = times.finish if may_gain else times.start


@inline
def _soonest(
    data: SimulationData, state: SimulationState, lists: CrewLists, cursors: ListCursors
) -> tuple[int, int, float]:
    """The crew and the end with the first turn, where a journey that is not known yet takes no time."""
    best = (-1, 0, np.inf)
    for crew in range(len(cursors.step)):
        step = cursors.step[crew]
        if step < 0 or state.positions.free[crew] >= best[2]:
            continue
        for side in range(2):
            source = end_of(data, lists.repair[step], lists.source[step], side)
            if source >= 0:
                opens = gate(data, state, crew, lists.repair[step], source)
                if state.access.length[source] != cursors.access[crew, side]:
                    cursors.access[crew, side] = state.access.length[source]
                    _forget(cursors, crew, side)
                if data.crews.home[crew] == NO_HOME:
                    start = at_work(data.crews.shifts, crew, max(opens, cursors.turn[crew, side]))
                else:
                    repair = lists.repair[step]
                    beyond = state.access.length[
                        data.repairs.source[repair] + data.repairs.target[repair] - source
                    ]
                    if data.on_roads and beyond != cursors.access_beyond[crew, side]:
                        cursors.access_beyond[crew, side] = beyond
                        _forget(cursors, crew, side)
                    start = max(opens, cursors.turn[crew, side])
                if start < best[2]:
                    best = (crew, side, start)
    return best
