"""The state of an anneal, and the judging of a trial tour."""

from typing import NamedTuple

import numpy as np

from reknit.solvers.routes.parameters import TUNED, Parameters
from reknit.solvers.routes.tours.estimate import Sums, adopt, new_sums, reprice
from reknit.solvers.routes.tours.forest import Forest, new_forest, stage_count
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.tour import Aim, Cursors, Score, Tour, new_tour, score_tour, time_tour
from reknit.support.arrays import Floats, Indices, Ints, Words, indices
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below, uniform

_ROUNDING = 1e-12


class Best(NamedTuple):
    order: Indices
    size: Ints  # (1,)
    arc: Ints  # by place
    rank: Floats  # (2,): by which it is compared, first to last


class Walker(NamedTuple):
    forest: Forest
    tour: Tour
    trial: Tour
    sums: Sums
    cursors: Cursors
    best: Best
    energy: Floats  # (1,)
    taken: Ints  # (1,): moves since the prices were set
    uphill: Ints  # (1,): a count of the moves that have raised the energy
    near: Indices  # (stages, neighbours): the jobs nearest to each job; no columns without travel
    moving: Indices  # scratch
    random: Words
    tuned: Parameters


class Heat(NamedTuple):
    """A move may, typically, delay those who still wait for its crews by `time`."""

    time: float
    share: float
    least_price: float
    aim: Aim


def new_walker(model: Model, neighbours: int, random: Words) -> Walker:
    size, crews = len(model.first_arc) + len(model.teams.node), len(model.teams.node)
    return Walker(
        new_forest(model),
        new_tour(model),
        new_tour(model),
        new_sums(model),
        Cursors(np.zeros(crews, np.int64), np.zeros(crews)),
        Best(indices(size), np.zeros(1, np.int64), np.zeros(size, np.int64), np.full(2, np.inf)),
        np.full(1, np.inf),
        np.zeros(1, np.int64),
        np.zeros(1, np.int64),
        indices(size * neighbours).reshape(size, neighbours),
        indices(size),
        random,
        TUNED,
    )


@routine
def judge(model: Model, walker: Walker, aim: Aim, limit: float, fresh_prices: bool) -> bool:
    """Time the trial, and make it the tour if its energy is within the limit."""
    forest, trial = walker.forest, walker.trial
    if not time_tour(model, forest, trial, walker.tour, walker.cursors):
        return False
    score = score_tour(model, forest, trial, aim)
    if not (score.energy <= limit and score.energy < np.inf):
        return False
    walker.uphill[0] += score.energy > walker.energy[0]
    walker.energy[0] = score.energy
    walker.taken[0] += 1
    if fresh_prices or walker.taken[0] * walker.tuned.jobs_per_stale_move >= trial.size[0]:
        reprice(model, forest, trial, walker.sums, aim, score)
        walker.taken[0] = 0
    adopt(model, forest, walker.tour, trial, walker.sums)
    _keep_if_best(walker, aim, score)
    return True


@inline
def _keep_if_best(walker: Walker, aim: Aim, score: Score) -> None:
    best, tour = walker.best, walker.tour
    first = score.lateness if aim.softness > 0 else max(score.lateness, aim.allowed * (1 + _ROUNDING))
    if first < best.rank[0] or (first == best.rank[0] and score.waiting < best.rank[1]):
        best.rank[0], best.rank[1], best.size[0] = first, score.waiting, tour.size[0]
        for place in range(tour.size[0]):
            best.order[place], best.arc[place] = tour.order[place], walker.forest.arc[tour.order[place]]


@inline
def temperature(walker: Walker, heat: Heat, one: int, other: int, legs: float) -> float:
    """For a move between two places.

    Early and late work freeze together, as each has its own price of time.
    """
    sums, tour, price = walker.sums, walker.tour, 0.0
    for place in (one, other):
        price += sums.prices[sums.first[tour.crew[tour.order[place]] + 1]] - sums.prices[place]
    return (heat.time + heat.share * legs) * (price / 2 + heat.least_price)


@routine
def any_job(model: Model, walker: Walker) -> int:
    """Its place."""
    while True:
        place = below(walker.random, walker.tour.size[0])
        if uniform(walker.random) < walker.tuned.early:  # Those early in a list matter most.
            first = walker.sums.first[walker.tour.crew[walker.tour.order[place]]] + 1
            place = first + int((place - first) * uniform(walker.random) ** 2) if place > first else place
        if walker.tour.order[place] < stage_count(model):
            return place


@routine
def near_job(walker: Walker, place: int) -> int:
    """The place of a job that is near the one at this place, the nearer the likelier; 0 for none."""
    near, sums, random, found = walker.near, walker.sums, walker.random, 0
    while near.shape[1] > 0 and (found == 0 or uniform(random) < walker.tuned.timely):
        job = near[walker.tour.order[place], int(near.shape[1] * (1 - uniform(random)) ** 2)]
        while uniform(random) < walker.tuned.further:
            job = near[job, below(random, near.shape[1])]
        other = signed(sums.place[job])
        if other == 0 or other == place:
            break
        if found == 0 or abs(sums.begin[other] - sums.begin[place]) < abs(
            sums.begin[found] - sums.begin[place]
        ):
            found = other
    return found


@inline
def place_in_time(walker: Walker, place: int) -> int:
    """A place, of a job or a mark, in any crew's list, at about the time of this one."""
    sums, random = walker.sums, walker.random
    crew = (
        walker.tour.crew[walker.tour.order[place]]
        if uniform(random) < walker.tuned.own_crew
        else below(random, len(sums.first) - 1)
    )
    low, high = sums.first[crew], sums.first[crew + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        if sums.begin[middle] < sums.begin[place]:
            low = middle
        else:
            high = middle
    away = some_length(random, sums.first[crew + 1] - sums.first[crew]) - 1
    return int(
        min(max(low + (away if below(random, 2) else -away), sums.first[crew]), sums.first[crew + 1] - 1)
    )


@inline
def some_length(random: Words, most: int) -> int:
    """From 1 to `most`, with a chance of about 1 / k of being k or more."""
    return int(min(1 / uniform(random), most))
