"""All the crews' lists in one array, and their full timing, which judges every move that looks good."""

import math
from typing import NamedTuple

import numpy as np

from reknit.schedule.simulate.shifts import clock_at, time_of
from reknit.solvers.routes.tours.forest import Forest, journey, stage_count
from reknit.solvers.routes.tours.stages import Model
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, routine

NOT_YET = -1.0
_NEGLIGIBLE = -12.0  # An exponent below this adds nothing that matters to a soft maximum.


class Tour(NamedTuple):
    """Each crew's mark and then its jobs, and a last mark. The fields after `size` are by stage."""

    order: Indices
    size: Ints  # (1,)
    sequence: Indices  # not by stage: the jobs, each after those that it waits for
    before: Indices  # the job or mark that `leg` is from; 0 if it has to be found again
    leg: Floats
    crew: Indices
    clock: Floats  # its crew's, at its finish
    finish: Floats
    waits: Flags  # whether it starts later than its crew could
    served: Floats  # when it and all above it are finished; with chained repairs, the very array `finish`


class Aim(NamedTuple):
    """The energy is the waiting, plus `penalty` for each unit by which a want is later than `allowed`.

    If `softness` is above 0 it is the worst lateness instead, made soft, plus `penalty` times the mean
    finish.
    """

    softness: float
    penalty: float
    allowed: float


class Score(NamedTuple):
    energy: float
    waiting: float
    lateness: float


class Cursors(NamedTuple):
    """By crew, while a tour is timed."""

    place: Ints
    clock: Floats


def new_tour(model: Model) -> Tour:
    size = len(model.first_arc) + len(model.teams.node)
    finish = np.zeros(size)
    return Tour(
        indices(size),
        np.zeros(1, np.int64),
        indices(size),
        indices(size),
        np.zeros(size),
        indices(size),
        np.zeros(size),
        finish,
        np.zeros(size, np.bool_),
        finish if model.chained else np.zeros(size),
    )


@routine
def time_tour(model: Model, forest: Forest, tour: Tour, known: Tour, cursors: Cursors) -> bool:
    """Time `tour.order`, with the legs of the `known` tour that still hold.

    False if crews cannot follow it.
    """
    order, finish, marks, shifts = tour.order, tour.finish, stage_count(model), model.crews.shifts
    crews = len(cursors.place)
    for place in range(tour.size[0] - 1):
        stage = order[place]
        finish[stage] = NOT_YET
        if stage >= marks:
            crew = stage - marks
            cursors.place[crew], tour.crew[stage] = place + 1, crew
            cursors.clock[crew] = tour.clock[stage] = clock_at(shifts, crew, model.teams.free[crew])
    count, left = 0, -1
    while count > left:  # Each crew goes on until it has to wait for another.
        left = count
        for crew in range(crews):
            place, clock, slowness = cursors.place[crew], cursors.clock[crew], 1 / model.crews.pace[crew]
            while order[place] < marks:
                job, before = order[place], order[place - 1]
                gate = forest.gate[job] if model.chained else np.uint32(0)
                if finish[gate] == NOT_YET:
                    break
                leg = known.leg[job] if known.before[job] == before else journey(model, forest, before, job)
                ready = clock_at(shifts, crew, forest.earliest[job])
                if gate != 0 and tour.crew[gate] != crew:
                    ready = max(ready, clock_at(shifts, crew, finish[gate]) + forest.lag[job])
                tour.waits[job] = ready > clock + leg
                clock = max(clock + leg, ready) + forest.work[job] * slowness
                tour.leg[job], tour.crew[job], tour.clock[job] = leg, crew, clock
                finish[job], tour.sequence[count] = time_of(shifts, crew, clock), job
                place, count = place + 1, count + 1
            cursors.place[crew], cursors.clock[crew] = place, clock
    if count < tour.size[0] - crews - 1:
        return False
    if not model.chained:
        _serve(forest, tour, count)
    return True


@inline
def _serve(forest: Forest, tour: Tour, jobs: int) -> None:
    served, stack = tour.served, forest.stack
    for job in tour.sequence[:jobs]:
        served[job] = NOT_YET
    for job in tour.sequence[:jobs]:
        above, height = job, 0
        while served[above] == NOT_YET:
            stack[height], above, height = above, forest.gate[above], height + 1
        time = served[above]
        for step in range(height - 1, -1, -1):
            time = served[stack[step]] = max(time, tour.finish[stack[step]])


@routine
def score_tour(model: Model, forest: Forest, tour: Tour, aim: Aim) -> Score:
    wants = model.wants
    waiting, lateness, beyond, total = 0.0, -np.inf, 0.0, 0.0
    if aim.softness == 0 and aim.penalty == 0:
        for want in range(len(wants.stage)):
            waiting += wants.weight[want] * tour.served[forest.owner[wants.stage[want]]]
        return Score(waiting, waiting, lateness)
    for want in range(len(wants.stage)):
        time = tour.served[forest.owner[wants.stage[want]]]
        waiting, total = waiting + wants.weight[want] * time, total + time
        lateness = max(lateness, time - wants.due[want])
        beyond += max(0.0, time - wants.due[want] - aim.allowed)
    if aim.softness == 0:
        return Score(waiting + aim.penalty * beyond, waiting, lateness)
    mass = 0.0
    for want in range(len(wants.stage)):
        mass += urgency(tour.served[forest.owner[wants.stage[want]]] - wants.due[want], lateness, aim)
    return Score(
        lateness + aim.softness * math.log(mass) + aim.penalty * total / len(wants.stage), waiting, lateness
    )


@inline
def urgency(lateness: float, worst: float, aim: Aim) -> float:
    """A want's term in the soft maximum."""
    exponent = (lateness - worst) / aim.softness
    return math.exp(exponent) if exponent > _NEGLIGIBLE else 0.0
