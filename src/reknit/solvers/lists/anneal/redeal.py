"""The move for crews that do not travel: one step changes its turn, and all are dealt out again.

Without journeys a step can go to any crew, so a good plan gives each in turn to the crew that is free first.
A small change of turns then changes every list from there on, which no swap of two stretches can do.
"""

import numpy as np

from reknit.solvers.annealing.metropolis import acceptance_threshold
from reknit.solvers.lists.anneal.choices import Temperature, some_length, temperature_at
from reknit.solvers.lists.anneal.judging import judge
from reknit.solvers.lists.anneal.model import NONE, Model, item_count
from reknit.solvers.lists.anneal.state import Annealer, size_of
from reknit.support.arrays import Indices
from reknit.support.jit.decorators import routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below


@routine
def try_redeal(model: Model, annealer: Annealer, temperature: Temperature) -> None:
    steps, random, first = annealer.steps, annealer.random, len(model.items.under_way)
    count = size_of(steps) - len(steps.first)
    turns = annealer.trial.timed[first : first + count]
    _list_by_start(annealer, turns)
    one = below(random, count)
    away = some_length(random, count) * (1 + below(random, annealer.tuned.stride))
    other = min(max(one + away * (1 if below(random, 2) else -1), 0), count - 1)
    places = signed(steps.place[turns[one]]), signed(steps.place[turns[other]])
    way = (other - one if below(random, 2) else 1 if other > one else -1) or 1
    for turn in range(one, other, way):
        turns[turn], turns[turn + way] = turns[turn + way], turns[turn]
    if _deal(model, annealer, turns):
        allowance = temperature_at(annealer, temperature, places[0], places[1], 0.0) * acceptance_threshold(
            random
        )
        judge(model, annealer, temperature.rule, annealer.energy[0] + allowance, False, NONE)


@routine
def deal_with(model: Model, annealer: Annealer, items: Indices, time: float) -> bool:
    """Write the trial: the steps that still have places, and these items before those that begin from `time`.

    Return False if a step would precede its opener.
    """
    steps, turns = annealer.steps, annealer.trial.timed[len(model.items.under_way) :]
    count, kept, before = size_of(steps) - len(steps.first), 0, 0
    _list_by_start(annealer, turns[:count])
    for item in turns[:count]:
        if steps.place[item] != 0:
            turns[kept], kept = item, kept + 1
            before += annealer.sums.begin[steps.place[item]] < time
    for turn in range(kept - 1, before - 1, -1):
        turns[turn + len(items)] = turns[turn]
    for entry in range(len(items)):
        turns[before + entry] = items[entry]
    return _deal(model, annealer, turns[: kept + len(items)])


@routine
def _list_by_start(annealer: Annealer, turns: Indices) -> None:
    steps, begin, place = annealer.steps, annealer.sums.begin, annealer.trial.cursor
    for crew in range(len(place)):
        place[crew] = steps.first[crew] + 1
    for turn in range(len(turns)):
        first, soonest = 0, np.inf
        for crew in range(len(place)):
            if place[crew] < steps.first[crew + 1] and begin[place[crew]] < soonest:
                first, soonest = crew, begin[place[crew]]
        turns[turn] = steps.order[place[first]]
        place[first] += 1


@routine
def _deal(model: Model, annealer: Annealer, turns: Indices) -> bool:
    """Write the trial, in which each step has the crew that would end it first.

    Return False if a step would precede its opener.
    """
    trial, items, opener = annealer.trial, model.items, annealer.steps.opener
    end, free, place = trial.opens, trial.cursor_clock, trial.cursor
    for crew in range(len(place)):
        free[crew], place[crew] = model.origins.free[crew], 0
    for item in turns:
        end[item] = np.inf
    for item in turns:
        ready = (
            items.earliest[item]
            if opener[item] == NONE or annealer.steps.opens[opener[item]] == np.inf
            else max(items.earliest[item], end[opener[item]])
        )
        for crew in range(len(place)):
            finish = (
                max(free[crew], ready)
                + items.work[item] / model.crews.pace[crew] * model.origins.elapsed[crew]
            )
            if finish < end[item] and model.crews.can_do[crew, items.skill[item]]:
                end[item], trial.crew[item] = finish, crew
        if end[item] == np.inf:
            return False
        free[trial.crew[item]] = end[item]
        place[trial.crew[item]] += 1

    size = 0
    for crew in range(len(place)):
        trial.order[size] = item_count(model) + crew
        place[crew], size = size + 1, size + 1 + place[crew]
    trial.order[size], trial.size[0] = item_count(model) + len(place), size + 1
    for item in turns:
        trial.order[place[trial.crew[item]]] = item
        place[trial.crew[item]] += 1
    return True
