"""Crews work through their own lists, each step as early as it can be done."""

from typing import NamedTuple

import numpy as np

from reknit.schedule.simulate.journeys import Travel, arrival
from reknit.schedule.simulate.shifts import at_work
from reknit.schedule.simulate.state import SimulationData, SimulationState, commit, end_of, gate
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.stop import Stop, is_set

_UNKNOWN = -1.0


class CrewLists(NamedTuple):
    """Steps in any order that keeps each crew's own."""

    repair: Ints
    crew: Ints
    source: Ints  # or EITHER


class ListCursors(NamedTuple):
    following: Ints  # by step: its crew's next, or -1
    step: Ints  # by crew: the one that it does next, or -1
    arrives: Floats  # (crews, 2): at each end of that step, if it is known
    access: Floats  # (crews, 2): the state's for that end, as it was then


def new_cursors(steps: int, crews: int) -> ListCursors:
    return ListCursors(np.empty(steps, np.int64), np.empty(crews, np.int64), *np.empty((2, crews, 2)))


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
    """
    for crew in range(len(cursors.step)):
        cursors.step[crew] = -1
        cursors.arrives[crew, 0] = cursors.arrives[crew, 1] = _UNKNOWN
    for step in range(len(lists.repair) - 1, -1, -1):
        cursors.following[step], cursors.step[lists.crew[step]] = cursors.step[lists.crew[step]], step

    while not is_set(stop):
        crew, side, start = _soonest(data, state, lists, cursors)
        if crew < 0:
            break
        step = cursors.step[crew]
        repair = lists.repair[step]
        source = end_of(data, repair, lists.source[step], side)
        if cursors.arrives[crew, side] == _UNKNOWN:
            cursors.arrives[crew, side] = arrival(travel, data, state, crew, source)
            if cursors.arrives[crew, side] > start:
                continue
        closes_a_loop = commit(data, state, crew, repair, source, start)
        cursors.step[crew] = cursors.following[step]
        cursors.arrives[crew, 0] = cursors.arrives[crew, 1] = _UNKNOWN
        for other in range(len(cursors.step) if closes_a_loop and data.on_roads else 0):
            for side in range(2):
                if cursors.arrives[other, side] > state.opens[repair]:  # It may be a shortcut.
                    cursors.arrives[other, side] = _UNKNOWN

    stuck = -1
    for step in cursors.step:
        if step >= 0 and (stuck < 0 or step < stuck):
            stuck = step
    return stuck


@inline
def _soonest(
    data: SimulationData, state: SimulationState, lists: CrewLists, cursors: ListCursors
) -> tuple[int, int, float]:
    """The crew and the end with the first start, where a journey that is not known yet takes no time."""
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
                    cursors.arrives[crew, side] = _UNKNOWN
                start = at_work(data.crews.shifts, crew, max(opens, cursors.arrives[crew, side]))
                if start < best[2]:
                    best = (crew, side, start)
    return best
