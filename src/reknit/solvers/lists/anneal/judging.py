"""Judging a trial: its energy by the request's service, and the prices of its steps once it is taken."""

import math
from typing import NamedTuple

import numpy as np

from reknit.schedule.service.depots import close_all, open_item
from reknit.schedule.service.events import NO_ITEM, Events
from reknit.solvers.lists.anneal.changes import count_changes
from reknit.solvers.lists.anneal.kept_ways import keep_trial, serve_trial
from reknit.solvers.lists.anneal.model import NONE, Model, item_count
from reknit.solvers.lists.anneal.routes import make_room
from reknit.solvers.lists.anneal.state import Annealer, size_of
from reknit.solvers.lists.anneal.timing import access_piece, time_trial
from reknit.support.jit.decorators import inline, routine

_NEGLIGIBLE = -12.0  # An exponent below this adds nothing that matters to a soft maximum.
_ROUNDING = 1e-12


class EnergyRule(NamedTuple):
    """What the energy is.

    If `softness` is 0, it is the waiting, plus `penalty` for each unit by which a demand is later than
    `allowed`. Otherwise it is the worst lateness as a soft maximum, plus `penalty` times the mean time.
    To either is added a `change_price` for each change to the told lists. Among lists whose waiting is
    `enough`, those with the fewest changes are the best.
    """

    softness: float
    penalty: float
    allowed: float
    change_price: float = 0.0
    enough: float = 0.0


class TrialScore(NamedTuple):
    energy: float
    waiting: float
    lateness: float


@routine
def judge(
    model: Model, annealer: Annealer, rule: EnergyRule, limit: float, reprices: bool, shortcut: int
) -> bool:
    """Time the trial, and take it if its energy is within the limit.

    Prices are set afresh now and then, or if it `reprices`. For the `shortcut`, see `time_trial`.
    """
    trial, store = annealer.trial, annealer.store
    first_free = store.limits[0]
    count = time_trial(model, annealer, shortcut)
    if count >= 0:
        serve_trial(annealer.service, trial.timed[:count], trial.finish, annealer.events, annealer.in_full[0])
        score = _score(annealer.events, rule)
        changes = (
            count_changes(model, annealer.told, trial.order[: trial.size[0]]) if rule.change_price else 0.0
        )
        energy = score.energy + rule.change_price * changes
        if energy <= limit and energy < np.inf:
            annealer.stale_moves[0] += 1
            annealer.uphill_moves[0] += energy > annealer.energy[0]
            annealer.energy[0] = energy
            if reprices or annealer.stale_moves[0] * annealer.tuned.steps_per_stale_move >= trial.size[0]:
                _set_prices(model, annealer, rule, score, count)
                annealer.stale_moves[0] = 0
            keep_trial(annealer.service, annealer.events, annealer.stale_moves[0] == 0)
            _take_trial(model, annealer)
            _keep_if_best(annealer, rule, score, changes)
            return True
    store.limits[0] = first_free
    return False


@inline
def _score(events: Events, rule: EnergyRule) -> TrialScore:
    waiting, lateness, beyond, total = 0.0, -np.inf, 0.0, 0.0
    for event in range(len(events.time)):
        time = events.time[event]
        waiting, total = waiting + events.weight[event] * time, total + time
    if total == np.inf:
        return TrialScore(np.inf, np.inf, np.inf)
    for event in range(len(events.time) if rule.allowed < np.inf else 0):
        lateness = max(lateness, events.time[event] - events.due[event])
        beyond += max(0.0, events.time[event] - events.due[event] - rule.allowed)
    if rule.softness == 0:
        return TrialScore(waiting + rule.penalty * beyond, waiting, lateness)
    soft = lateness + rule.softness * math.log(_urgencies(events, lateness, rule))
    return TrialScore(soft + rule.penalty * total / len(events.time), waiting, lateness)


@inline
def _urgency(lateness: float, worst: float, rule: EnergyRule) -> float:
    """exp((lateness - worst) / softness) for one demand."""
    exponent = (lateness - worst) / rule.softness
    return math.exp(exponent) if exponent > _NEGLIGIBLE else 0.0


@routine
def _urgencies(events: Events, worst: float, rule: EnergyRule) -> float:
    total = 0.0
    for event in range(len(events.time)):
        total += _urgency(events.time[event] - events.due[event], worst, rule)
    return total


@inline
def _set_prices(model: Model, annealer: Annealer, rule: EnergyRule, score: TrialScore, count: int) -> None:
    """Price each step by the demand that it serves and the crews that wait for it, and find its opener."""
    trial, events, steps, access = annealer.trial, annealer.events, annealer.steps, annealer.access
    price, passed_on, timed = steps.price, trial.scratch, trial.timed[:count]
    for item in timed:
        price[item] = 0.0
    total = _urgencies(events, score.lateness, rule) if rule.softness > 0 else 1.0
    for event in range(len(events.time)):
        item, lateness = events.item[event], events.time[event] - events.due[event]
        if item != NO_ITEM and rule.softness > 0:
            price[item] += _urgency(lateness, score.lateness, rule) / total + rule.penalty / len(events.time)
        elif item != NO_ITEM:
            price[item] += events.weight[event] + (rule.penalty if lateness > rule.allowed else 0.0)
    if not model.needs_access:
        return
    if model.on_roads:
        close_all(access)
        for item in timed:
            open_item(access, item, trial.finish)
    for crew in range(len(trial.cursor)):
        passed_on[crew] = 0.0
    for step in range(count - 1, len(model.items.under_way) - 1, -1):
        item = timed[step]
        crew, cause = trial.crew[item], trial.waits_for[item]
        opener = access.item[access_piece(model, access, item, steps.entry[item])]
        steps.opener[item] = (
            opener if opener != NO_ITEM and trial.finish[opener] < trial.finish[item] else NONE
        )
        passed_on[crew] += price[item]
        if cause != NONE:
            price[cause] += passed_on[crew] if cause != item else 0.0
            passed_on[crew] = 0.0


@inline
def _take_trial(model: Model, annealer: Annealer) -> None:
    """Make the trial's lists the current ones, and sum their prices."""
    trial, steps, sums, store = annealer.trial, annealer.steps, annealer.sums, annealer.store
    marks, size, crew = item_count(model), trial.size[0], 0
    prices = moments = works = scale = 0.0
    for place in range(size):
        item = steps.order[place] = trial.order[place]
        steps.place[item] = place
        sums.prices[place], sums.moments[place], sums.works[place] = prices, moments, works
        if item >= marks:
            crew = item - marks
            steps.first[crew] = place
            if place < size - 1:
                scale = model.origins.elapsed[crew] / model.crews.pace[crew]
                sums.begin[place] = sums.end[place] = model.origins.free[crew]
        else:
            steps.route[item], steps.leg[item] = trial.route[item], store.time[trial.route[item]]
            annealer.nights.lost[item] = annealer.nights.lost_in_trial[item]
            end = sums.end[place] = steps.opens[item] = trial.opens[item]
            begin = sums.begin[place] = end - model.items.work[item] * scale
            prices, moments = prices + steps.price[item], moments + steps.price[item] * (begin + end)
            works += model.items.work[item]
        steps.crew[item] = crew
    onward = 0.0
    for place in range(size - 1, -1, -1):
        item = steps.order[place]
        onward = sums.onward[place] = onward + steps.price[item] if item < marks else 0.0
        if trial.waits_for[item] != NONE:
            onward = 0.0
    make_room(store, steps.order[:size], steps.route)


@inline
def _keep_if_best(annealer: Annealer, rule: EnergyRule, score: TrialScore, changes: float) -> None:
    best, steps = annealer.best, annealer.steps
    floor = -np.inf if rule.softness > 0 else rule.allowed + _ROUNDING * min(rule.allowed, score.waiting)
    new = (max(score.lateness, floor), max(score.waiting, rule.enough), changes, score.waiting)
    old = (max(best.lateness[0], floor), max(best.waiting[0], rule.enough), best.changes[0], best.waiting[0])
    annealer.is_enough[0] = score.lateness <= floor and score.waiting <= rule.enough
    if new < old:
        best.changes[0] = changes
        best.lateness[0], best.waiting[0], best.size[0] = score.lateness, score.waiting, size_of(steps)
        for place in range(size_of(steps)):
            item = best.order[place] = steps.order[place]
            best.side[place], best.opens[place] = steps.side[item], steps.opens[item]
