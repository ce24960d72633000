"""The move for crews that do not travel: one job changes its turn, and all are dealt out again.

Without journeys a job can go to any crew, so a good plan gives each in turn to the crew that is free first. A
small change of turns then changes every list from there on, which no swap of two stretches can do.
"""

import numpy as np

from reknit.solvers.annealing.metropolis import acceptance_threshold
from reknit.solvers.routes.tours.forest import stage_count
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.walker import Heat, Walker, judge, some_length, temperature
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below


@routine
def try_redeal(model: Model, walker: Walker, heat: Heat) -> None:
    turns, random, jobs = walker.moving, walker.random, _by_start(walker)
    one = below(random, jobs)
    other = min(max(one + some_length(random, jobs) * (1 if below(random, 2) else -1), 0), jobs - 1)
    places = signed(walker.sums.place[turns[one]]), signed(walker.sums.place[turns[other]])
    way = (other - one if below(random, 2) else 1 if other > one else -1) or 1
    for turn in range(one, other, way):
        turns[turn], turns[turn + way] = turns[turn + way], turns[turn]
    if _deal(model, walker, jobs):
        allowed = temperature(walker, heat, places[0], places[1], 0.0) * acceptance_threshold(random)
        judge(model, walker, heat.aim, walker.energy[0] + allowed, False)


@inline
def _by_start(walker: Walker) -> int:
    """Merge the crews' lists into `moving`, and return the number of jobs."""
    sums, place = walker.sums, walker.cursors.place
    for crew in range(len(place)):
        place[crew] = sums.first[crew] + 1
    jobs = walker.tour.size[0] - len(place) - 1
    for turn in range(jobs):
        first, soonest = 0, np.inf
        for crew in range(len(place)):
            if place[crew] < sums.first[crew + 1] and sums.begin[place[crew]] < soonest:
                first, soonest = crew, sums.begin[place[crew]]
        walker.moving[turn] = walker.tour.order[place[first]]
        place[first] += 1
    return int(jobs)


@inline
def _deal(model: Model, walker: Walker, jobs: int) -> bool:
    """Write the trial, in which each job has the crew that would end it first.

    False if one precedes its gate.
    """
    forest, trial, end, turns = walker.forest, walker.trial, walker.sums.scratch, walker.moving
    free, place = walker.cursors.clock, walker.cursors.place
    for crew in range(len(place)):
        free[crew], place[crew] = model.teams.free[crew], 0
    for job in turns[:jobs]:
        end[job] = np.inf
    for job in turns[:jobs]:
        ready, skill = forest.earliest[job], model.arcs.skill[forest.arc[job]]
        if model.chained and forest.gate[job] != 0:
            ready = max(ready, end[forest.gate[job]])
        for crew in range(len(place)):
            finish = (
                max(free[crew], ready) + forest.work[job] / model.crews.pace[crew] * model.teams.stretch[crew]
            )
            if finish < end[job] and model.crews.can_do[crew, skill]:
                end[job], trial.crew[job] = finish, crew
        if end[job] == np.inf:
            return False
        free[trial.crew[job]] = end[job]
        place[trial.crew[job]] += 1

    size = 0
    for crew in range(len(place)):
        trial.order[size] = stage_count(model) + crew
        place[crew], size = size + 1, size + 1 + place[crew]
    trial.order[size], trial.size[0] = stage_count(model) + len(place), size + 1
    for job in turns[:jobs]:
        trial.order[place[trial.crew[job]]] = job
        place[trial.crew[job]] += 1
    return True
