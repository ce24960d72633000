"""What a move would change, in constant time.

Each job has a price: what one more unit of time before its finish adds to the energy, through the wants that
it completes and the other crews that wait for it. A stretch of a list that moves as a whole then costs its
shift times the sum of its prices (as in Silva, Subramanian, Vidal and Ochi's search for the repairman
problem). That is exact for one crew and a sum of times. Time off is spread evenly here, so that a shift in
time means the same everywhere.
"""

from typing import NamedTuple

import numpy as np

from reknit.solvers.routes.tours.forest import Forest, journey, stage_count
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.tour import Aim, Score, Tour, urgency
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed


class Sums(NamedTuple):
    """By place in the tour, unless it says otherwise. A sum is over the places before."""

    place: Indices  # by stage; 0 if it is no job
    first: Ints  # by crew, and one more: the place of its mark
    price: Floats  # by stage
    begin: Floats
    end: Floats
    prices: Floats  # summed
    moments: Floats  # price x (begin + end), summed
    works: Floats  # summed
    onward: Floats  # its price and those after it, up to a job that waits, and so takes up a small delay
    scratch: Floats  # by stage


class Front(NamedTuple):
    """A list as far as it is put together: its last job or mark, when that ends, and the change so far."""

    last: int
    time: float
    change: float
    new_legs: float  # the journeys that have been put in, summed


def new_sums(model: Model) -> Sums:
    size = len(model.first_arc) + len(model.teams.node) + 1
    return Sums(indices(size), np.zeros(len(model.teams.node) + 1, np.int64), *np.zeros((8, size)))


@routine
def adopt(model: Model, forest: Forest, tour: Tour, trial: Tour, sums: Sums) -> None:
    """Make a timed trial the tour, and bring the sums up to date, at the prices that the jobs have."""
    marks, size = stage_count(model), trial.size[0]
    tour.size[0] = size
    prices = moments = works = zero = stretch = slowness = 0.0
    for place in range(size):
        stage = tour.order[place] = trial.order[place]
        sums.place[stage] = place
        sums.prices[place] = prices
        sums.moments[place] = moments
        sums.works[place] = works
        tour.crew[stage] = trial.crew[stage]
        if stage >= marks:
            crew = stage - marks
            sums.first[crew] = place
            if place < size - 1:
                stretch, slowness = model.teams.stretch[crew], 1 / model.crews.pace[crew]
                zero = model.teams.free[crew] - trial.clock[stage] * stretch
                sums.begin[place] = sums.end[place] = model.teams.free[crew]
        else:
            tour.before[stage], tour.leg[stage] = trial.order[place - 1], trial.leg[stage]
            end = sums.end[place] = zero + trial.clock[stage] * stretch
            begin = sums.begin[place] = end - forest.work[stage] * slowness * stretch
            prices, moments = prices + sums.price[stage], moments + sums.price[stage] * (begin + end)
            works += forest.work[stage]
    onward = 0.0
    for place in range(size - 1, -1, -1):
        stage = trial.order[place]
        onward = sums.onward[place] = onward + sums.price[stage] if stage < marks else 0.0
        if trial.waits[stage]:
            onward = 0.0


@routine
def reprice(model: Model, forest: Forest, trial: Tour, sums: Sums, aim: Aim, score: Score) -> None:
    """Set the prices by a timed trial: the wants' own, then those of the waits, from the last job back."""
    wants, price, passed = model.wants, sums.price, sums.scratch
    jobs, mass = trial.sequence[: trial.size[0] - len(model.teams.node) - 1], 0.0
    for job in jobs:
        price[job] = passed[job] = 0.0
    for want in range(len(wants.stage) if aim.softness > 0 else 0):
        mass += urgency(trial.served[forest.owner[wants.stage[want]]] - wants.due[want], score.lateness, aim)
    for want in range(len(wants.stage)):
        job = forest.owner[wants.stage[want]]
        lateness = trial.served[job] - wants.due[want]
        while job != 0 and trial.finish[job] < trial.served[job]:
            job = forest.gate[job]
        if aim.softness > 0:
            price[job] += urgency(lateness, score.lateness, aim) / mass + aim.penalty / len(wants.stage)
        else:
            price[job] += wants.weight[want] + (aim.penalty if lateness > aim.allowed else 0.0)
    if model.chained and len(model.teams.node) > 1:
        for place in range(1, trial.size[0]):
            trial.before[trial.order[place]] = trial.order[place - 1]
        for step in range(len(jobs) - 1, -1, -1):
            job = jobs[step]
            if not trial.waits[job]:
                passed[trial.before[job]] += price[job] + passed[job]
            elif trial.finish[forest.gate[job]] > forest.earliest[job]:
                price[forest.gate[job]] += price[job] + passed[job]


@inline
def front_at(tour: Tour, sums: Sums, place: int, so_far: Front) -> Front:
    """Go on with a list that is kept up to this place."""
    return Front(signed(tour.order[place]), sums.end[place], so_far.change, so_far.new_legs)


@routine
def start_of(
    model: Model, forest: Forest, tour: Tour, sums: Sums, front: Front, crew: int, job: int
) -> tuple[float, float]:
    """When the crew could start a job that comes next, and its journey there."""
    last, stretch, gate = front.last, model.teams.stretch[crew], forest.gate[job]
    leg = tour.leg[job] if tour.before[job] == last else journey(model, forest, last, job)
    start: float = max(front.time + leg * stretch, forest.earliest[job])
    if model.chained and sums.place[gate] != 0 and tour.crew[gate] != crew and gate != last:
        start = max(start, sums.end[sums.place[gate]] + forest.lag[job] * stretch)
    return start, leg


@routine
def with_stretch(
    model: Model,
    forest: Forest,
    tour: Tour,
    sums: Sums,
    front: Front,
    crew: int,
    first: int,
    stop: int,
    backwards: bool,
) -> Front:
    """Add the jobs from place `first` up to `stop`.

    Backwards, each journey is taken to last as it does forwards.
    """
    if first == stop:
        return front
    head, last = tour.order[first], tour.order[stop - 1]
    if backwards:
        head, last = last, head
    start, leg = start_of(model, forest, tour, sums, front, crew, signed(head))
    price = sums.prices[stop] - sums.prices[first]
    span = sums.end[stop - 1] - sums.begin[first]
    if backwards:
        change = price * (start + sums.end[stop - 1]) - (sums.moments[stop] - sums.moments[first])
    else:
        change = price * (start - sums.begin[first])
    old = tour.crew[head]
    if old != crew:
        work = (sums.works[stop] - sums.works[first]) * (
            1 / model.crews.pace[crew] - 1 / model.crews.pace[old]
        )
        longer = (span / model.teams.stretch[old] + work) * model.teams.stretch[crew] - span
        span, change = span + longer, change + longer * price * (0.5 + 0.5 / (stop - first))
    return Front(signed(last), start + span, front.change + change, front.new_legs + leg)


@inline
def with_the_rest(
    model: Model, forest: Forest, tour: Tour, sums: Sums, front: Front, crew: int, place: int
) -> Front:
    """End the list with the crew's old one, from this place on."""
    job = tour.order[place]
    if job >= stage_count(model):
        return front
    start, leg = start_of(model, forest, tour, sums, front, crew, signed(job))
    return Front(
        0, 0.0, front.change + (start - sums.begin[place]) * sums.onward[place], front.new_legs + leg
    )
