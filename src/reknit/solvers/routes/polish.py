"""Annealing in which the simulator itself judges each move, for problems small enough to afford that.

It knows nothing of trees. So it finds what the quick model cannot: a link that is repaired only as a
shortcut, a crew that opens the way for another, or work that starts where no depot is.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reknit.model.problem import has_travel
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.journeys import Travel
from reknit.schedule.simulate.lists import CrewLists, ListCursors, follow, new_cursors
from reknit.schedule.simulate.state import EITHER, SimulationData, SimulationState
from reknit.solvers.annealing.metropolis import acceptance_threshold
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.scoring import Scorer, new_scorer, score_state
from reknit.support.arrays import Flags, Floats, Ints, Words
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below, new_random, uniform
from reknit.support.jit.stop import Stop, is_set

_CURRENT, _TRIAL, _BEST = 0, 1, 2
_REPAIR, _CREW, _SOURCE = 0, 1, 2


class Polisher(NamedTuple):
    steps: Ints  # (3, 3, room): the current, the trial and the best; of each, the repairs, crews and sources
    sizes: Ints  # (3,)
    best_rank: Floats  # (3,): overdue, value, and steps
    possible: Ints  # the repairs that are left to do
    is_possible: Flags  # by repair
    has_travel: bool
    first: SimulationState  # before any step
    state: SimulationState
    cursors: ListCursors
    scorer: Scorer
    random: Words


def polish(
    simulator: Simulator,
    start: Timetable,
    temperatures: Iterable[float],
    moves: int,
    random: np.random.Generator,
) -> CrewLists:
    """The best lists that so many moves at each temperature meet.

    A temperature is a share of the value's scale.
    """
    request, left = simulator.request, simulator.request.work_left()
    is_possible = (left > 0) & (left < np.inf)
    start, room = start.select(is_possible[start.repair]), int(is_possible.sum())
    polisher = Polisher(
        np.zeros((3, 3, room + 1), np.int64),
        np.full(3, len(start.repair)),
        np.full(3, np.inf),
        np.flatnonzero(is_possible),
        is_possible,
        has_travel(request.problem),
        simulator.new_state(0),
        simulator.new_state(room),
        new_cursors(room, len(simulator.crews)),
        new_scorer(request),
        new_random(random),
    )
    source = start.source if polisher.has_travel else np.full(len(start.repair), EITHER)
    polisher.steps[:, :, : len(start.repair)] = start.repair, simulator.index_of(start.crew), source
    scale = (
        (start.finish.max(initial=0.0) - request.past.now)
        / max(1, len(start.repair))
        * min(len(simulator.crews), max(1, len(start.repair))) ** 0.5
    )
    travel = simulator.new_travel()
    for temperature in temperatures:
        _anneal(
            simulator.data,
            travel,
            polisher,
            temperature * scale * polisher.scorer.price,
            moves,
            simulator.stop,
        )
    return CrewLists(*polisher.steps[_BEST, :, : polisher.sizes[_BEST]].copy())


@kernel
def _anneal(
    data: SimulationData, travel: Travel, polisher: Polisher, temperature: float, moves: int, stop: Stop
) -> None:
    random, rank, energy = polisher.random, polisher.best_rank, np.inf
    for move in range(moves + 1):
        _copy(polisher, _CURRENT, _TRIAL)
        for _ in range(1 + int(acceptance_threshold(random)) if move > 0 else 0):
            _change(data, polisher)
        size, trial, state = polisher.sizes[_TRIAL], polisher.steps[_TRIAL], polisher.state
        _reset(polisher.first, state)
        lists = CrewLists(trial[_REPAIR, :size], trial[_CREW, :size], trial[_SOURCE, :size])
        if follow(data, travel, state, lists, polisher.cursors, stop) >= 0:
            if is_set(stop):
                return
            continue
        overdue, value, new = score_state(data, state, polisher.scorer)
        new += TUNED.clutter * temperature * size
        if new < np.inf and new <= energy + temperature * acceptance_threshold(random):
            energy = new
            for step in range(size):  # In order of start, so that neighbours in the array are near in time.
                trial[_REPAIR, step], trial[_CREW, step] = state.steps.repair[step], state.steps.crew[step]
                trial[_SOURCE, step] = state.steps.source[step] if polisher.has_travel else EITHER
            _copy(polisher, _TRIAL, _CURRENT)
        if (overdue, value, float(size)) < (rank[0], rank[1], rank[2]):
            rank[0], rank[1], rank[2] = overdue, value, size
            _copy(polisher, _TRIAL, _BEST)


@routine
def _copy(polisher: Polisher, source: int, target: int) -> None:
    polisher.sizes[target] = polisher.sizes[source]
    for field in range(3):
        for step in range(polisher.sizes[source]):
            polisher.steps[target, field, step] = polisher.steps[source, field, step]


@inline
def _reset(first: SimulationState, state: SimulationState) -> None:
    old, new = first.positions, state.positions
    for crew in range(len(new.node)):
        new.node[crew], new.came_by[crew], new.free[crew] = old.node[crew], old.came_by[crew], old.free[crew]
        new.heading[crew] = old.heading[crew]
    for repair in state.steps.repair[: state.size[0]]:
        state.opens[repair] = np.inf
    for node in range(len(state.access.length)):
        state.access.length[node] = first.access.length[node]
        state.access.previous[node] = first.access.previous[node]
        state.access.edge[node] = first.access.edge[node]
    state.access.seen_count[0] = state.size[0] = 0


@routine
def _change(data: SimulationData, polisher: Polisher) -> None:
    """Add, drop, replace, move, swap, hand over or turn round a step of the trial."""
    trial, size, random = polisher.steps[_TRIAL], polisher.sizes[_TRIAL], polisher.random
    kind = below(random, 10) if size else 0
    one = below(random, max(size, 1))
    other = below(random, max(size, 1))
    crew = below(random, len(data.crews.pace))
    if kind <= 2:
        repair = _unplanned_repair(data, polisher, trial[_REPAIR, one] if size else -1)
        if repair < 0:
            return
        if kind == 0:
            polisher.sizes[_TRIAL] += 1
            trial[_CREW, size] = trial[_CREW, one] if size and below(random, 2) else crew
            one = min(size, one + below(random, 2))
            _move(trial, size, one)
        trial[_REPAIR, one], trial[_SOURCE, one] = repair, EITHER
        if kind == 2:
            _move(trial, one, other)
    elif kind == 3:
        _move(trial, one, size - 1)
        polisher.sizes[_TRIAL] -= 1
    elif kind <= 5:
        if below(random, 2):
            trial[_CREW, one] = crew
        _move(trial, one, other)
        one = other
    elif kind == 6:
        for field in (_REPAIR, _SOURCE):
            trial[field, one], trial[field, other] = trial[field, other], trial[field, one]
    elif kind == 7:
        own = trial[_CREW, one]
        for step in range(one, size):  # Two crews swap all their later work.
            trial[_CREW, step] = (
                crew
                if trial[_CREW, step] == own
                else own
                if trial[_CREW, step] == crew
                else trial[_CREW, step]
            )
    elif kind == 8:
        for _ in range(min(2 + below(random, 2), size)):
            _move(trial, one, other)
    elif polisher.has_travel and trial[_SOURCE, one] != EITHER:
        repair = trial[_REPAIR, one]
        trial[_SOURCE, one] = data.repairs.source[repair] + data.repairs.target[repair] - trial[_SOURCE, one]
        return
    for step in range(size if below(random, 3) == 0 else 0):
        trial[_SOURCE, step] = EITHER


@inline
def _move(steps: Ints, source: int, target: int) -> None:
    way = 1 if target > source else -1
    for step in range(source, target, way):
        for field in range(3):
            steps[field, step], steps[field, step + way] = steps[field, step + way], steps[field, step]


@inline
def _unplanned_repair(data: SimulationData, polisher: Polisher, near: int) -> int:
    """One that the trial lacks, mostly at the end of a short walk from a repair that it has; or -1."""
    network, random, trial = data.network, polisher.random, polisher.steps[_TRIAL]
    node = (data.repairs.source if below(random, 2) else data.repairs.target)[max(near, 0)]
    is_walk = near >= 0 and uniform(random) < 0.7
    for _ in range(12):
        repair = polisher.possible[below(random, len(polisher.possible))]
        degree = signed(network.first_arc[node + 1] - network.first_arc[node])
        if is_walk and degree > 0:
            arc = network.first_arc[node] + below(random, degree)
            repair, node = signed(network.arc_edge[arc]), signed(network.arc_head[arc])
            if not polisher.is_possible[repair] or below(random, 4) == 0:
                repair = len(network.source) + node
        is_new = polisher.is_possible[repair]
        for step in range(polisher.sizes[_TRIAL]):
            is_new = is_new and trial[_REPAIR, step] != repair
        if is_new:
            return int(repair)
    return -1
