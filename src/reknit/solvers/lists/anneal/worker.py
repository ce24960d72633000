"""One thread's anneal: from a timetable to lists, the cooling, and back."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reknit.model.work.service import FLOW
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.lists import CrewLists
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.lists import parameters
from reknit.solvers.lists.anneal.choices import Temperature
from reknit.solvers.lists.anneal.judging import EnergyRule
from reknit.solvers.lists.anneal.model import Model, item_count
from reknit.solvers.lists.anneal.moves import Batch, make_moves
from reknit.solvers.lists.anneal.neighbours import find_neighbours
from reknit.solvers.lists.anneal.routes import empty_store, new_store
from reknit.solvers.lists.anneal.shares import step_count, sweep_of
from reknit.solvers.lists.anneal.state import new_annealer, size_of
from reknit.support.arrays import Floats, Indices
from reknit.support.jit.random import new_random

_ROUNDING = 1e-9


class ListSolution(NamedTuple):
    """Lists, as in `Steps`. The arrays are by place."""

    order: Indices
    side: Indices
    opens: Floats
    lateness: float = np.inf
    waiting: float = np.inf
    changes: float = 0.0  # to the told lists, less a constant


class Scale(NamedTuple):
    unit: float  # the time that a heat of 1 stands for
    cold: float  # the heat at the end of an anneal
    sweep: Batch


class ListWorker:
    def __init__(self, model: Model, simulator: Simulator, random: np.random.Generator) -> None:
        self.model, self._simulator, self.random = model, simulator, random
        self._has_travel, self._tuned, moves = (
            simulator.request.has_ends,
            parameters.COOLING,
            parameters.MOVES,
        )
        if not self._has_travel:
            moves = moves._replace(neighbours=0, at_long_legs=0.0)
        if simulator.request.service == FLOW:
            moves, (hot, cold) = moves._replace(stride=len(simulator.crews)), self._tuned.work_in_flow
            self._tuned = self._tuned._replace(work_in_heat=hot, work_in_cold=cold)
        self.annealer = new_annealer(model, simulator, new_random(random), moves)
        self._unrouted = 0.0  # sweeps since every journey was found afresh

    def solution_of(self, table: Timetable) -> ListSolution:
        model, crews = self.model, np.arange(len(self._simulator.crews) + 1)
        table = table.select(np.isin(table.repair, model.pieces.repair[model.items.work < np.inf]))
        item = np.searchsorted(model.pieces.repair, table.repair)
        by_crew = np.argsort(np.append(crews, self._simulator.index_of(table.crew)), kind="stable")
        order, side = np.append(item_count(model) + crews, item), table.source != model.items.entry[item, 0]
        return ListSolution(
            order[by_crew].astype(np.uint32),
            np.append(0 * crews, side)[by_crew].astype(np.uint32),
            np.append(0.0 * crews, table.finish)[by_crew],
        )

    def anneal(
        self, start: ListSolution, allowed: float | None, hot: float, slices: Iterable[tuple[float, float]]
    ) -> ListSolution | None:
        """The best lists that are met; None if nothing can be planned, or the start cannot be timed.

        It minimises the waiting, with no demand later than `allowed`; or for None, the worst lateness. Each
        of the `slices` is how far the cooling has come, from 0 to 1, and the sweeps to make there.
        """
        if (scale := self._begin(start)) is None:
            return None
        chill, cooled, (most, least) = 1.0, 0.0, self._tuned.uphill
        for progress, sweeps in slices:
            heat = chill * hot * min(scale.cold / hot, 1.0) ** progress
            moves = self._sweep(self._temperature(heat, scale.unit, progress, allowed), scale.sweep, sweeps)
            # Where good orders differ by far less than a journey, that heat would never let them settle.
            if self.annealer.uphill_moves[0] > 2 + moves * most * (least / most) ** progress:
                chill *= self._tuned.chill ** (progress - cooled)
            cooled = progress
        return self._best()

    def steady(
        self, start: ListSolution, allowed: float, enough: float, slices: Iterable[tuple[float, float]]
    ) -> ListSolution | None:
        """Of the lists met whose lateness is `allowed` and whose waiting is `enough`, the least changed."""
        if (scale := self._begin(start)) is None:
            return None
        tuned, was_enough = parameters.STEADY, False
        weight = self.annealer.events.weight.sum() or 1.0
        heat, cooled = tuned.first_heat, 0.0
        for progress, sweeps in slices:
            temperature = self._temperature(
                heat * tuned.temperature * (1 - progress), scale.unit, progress, allowed
            )
            price = heat * scale.unit * weight / len(self._simulator.crews)
            rule = temperature.rule._replace(change_price=price, enough=enough)
            self._sweep(temperature._replace(rule=rule), scale.sweep, sweeps)
            is_enough = bool(self.annealer.is_enough[0])
            was_enough |= is_enough
            factor = (tuned.later_range if was_enough else tuned.range) ** (progress - cooled)
            heat, cooled = heat * factor if is_enough else heat / factor, progress
        found = self._best()
        if found and found.waiting <= enough and found.lateness <= allowed + _ROUNDING * scale.unit:
            return found
        return None

    def _begin(self, start: ListSolution) -> Scale | None:
        model, steps, best, tuned = self.model, self.annealer.steps, self.annealer.best, self._tuned
        items = start.order[start.order < item_count(model)]
        if not len(items):  # Only work that is under way is left, but another way might be quicker.
            items = np.flatnonzero(model.items.work < np.inf)
        if not (len(items) and len(self.annealer.events.due)) or not self.load(start):
            return None
        find_neighbours(model, self.annealer)
        best.lateness[0] = best.waiting[0] = best.changes[0] = np.inf
        self._unrouted = 0.0
        leg, work = (
            steps.leg[items].mean(),
            (model.items.work[items] / model.crews.pace[steps.crew[items]]).mean(),
        )
        unit = leg + tuned.work_in_heat * work
        return Scale(
            unit * model.origins.elapsed.min(),
            tuned.cold * (leg + tuned.work_in_cold * work) / unit,
            sweep_of(model, self._simulator, self.annealer),
        )

    def _sweep(self, temperature: Temperature, sweep: Batch, count: float) -> int:
        """Make so many sweeps, and return the number of their moves."""
        moves, self.annealer.uphill_moves[0] = math.ceil(count * sweep.moves), 0
        self._unrouted = self._unrouted * (self._unrouted < self._tuned.sweeps_per_reroute) + count
        batch = sweep._replace(moves=moves, reroutes=self._unrouted >= self._tuned.sweeps_per_reroute)
        if not self._run(temperature, batch) and (best := self._best()):  # A route has not been found again.
            self.load(best)
        return moves

    def _best(self) -> ListSolution | None:
        best = self.annealer.best
        if best.waiting[0] == np.inf:
            return None
        order, side, opens = (field[: best.size[0]].copy() for field in (best.order, best.side, best.opens))
        return ListSolution(order, side, opens, best.lateness[0], best.waiting[0], best.changes[0])

    def lists_of(self, solution: ListSolution, trims: bool = True) -> CrewLists:
        """The lists; if it `trims`, without the last steps of each that are of no use."""
        order, side, steps = solution.order, solution.side, self.annealer.steps
        if trims and self.load(solution, trims=True):
            order = steps.order[: size_of(steps)]
            side = steps.side[order]
        is_step = order < item_count(self.model)
        items, crews = order[is_step], np.cumsum(~is_step)[is_step] - 1
        source = (
            self.model.items.entry[items, side[is_step]] if self._has_travel else np.full(len(items), EITHER)
        )
        return CrewLists(self.model.pieces.repair[items], crews, source.astype(np.int64))

    def load(self, solution: ListSolution, trims: bool = False) -> bool:
        """Make these the lists, and time them. Return whether that could be done."""
        model, steps, trial = self.model, self.annealer.steps, self.annealer.trial
        count, order = item_count(model), solution.order
        items, side = order[order < count], solution.side[order < count]
        steps.opens[:count] = trial.opens[:count] = trial.finish[:count] = model.items.fixed
        steps.place[:], steps.price[:], steps.route[:] = 0, 0.0, 0
        steps.order[: len(order)], steps.first[-1] = order, len(order) - 1
        steps.opens[items], steps.side[items] = solution.opens[order < count], side
        steps.entry[items], steps.exit[items] = model.items.entry[items, side], model.items.exit[items, side]
        empty_store(self.annealer.store)
        due = self.annealer.events.due  # By this rule, any demand that is served later raises the energy.
        rule = EnergyRule(0.0, 1.0, -float(due[due < np.inf].max(initial=0.0)))
        return self._run(Temperature(0.0, 0.0, 0.0, rule), Batch(trims=trims))

    def _run(self, temperature: Temperature, batch: Batch) -> bool:
        """Make the moves, with more room for routes whenever that has run short."""
        opens = self.annealer.steps.opens[: item_count(self.model)]
        planned = np.flatnonzero(opens < np.inf)
        by_time = planned[np.argsort(opens[planned], kind="stable")].astype(np.uint32)
        while True:
            is_timed = make_moves(
                self.model, self.annealer, by_time, temperature, batch, self._simulator.stop
            )
            if not self.annealer.store.is_too_small[0]:
                return is_timed
            self.annealer = self.annealer._replace(store=new_store(len(self.annealer.store.number)))
            self.annealer.steps.route[:] = 0
            if is_timed:
                return True

    def _temperature(self, heat: float, unit: float, progress: float, allowed: float | None) -> Temperature:
        events, tuned = self.annealer.events, self._tuned
        crews = max(1, min(step_count(self.annealer), len(self._simulator.crews)))
        if allowed is None:
            price, rule = (
                tuned.least_price_of_lateness,
                EnergyRule(tuned.softness * heat * unit, tuned.haste, 0.0),
            )
        else:
            weight, (low, high) = events.weight.sum() or 1.0, tuned.penalty
            price, rule = tuned.least_price * weight, EnergyRule(0.0, 0.0, np.inf)
            if np.isfinite(events.due).any():  # The lateness is noted even if there is no limit to it.
                penalty = weight / crews * low * (high / low) ** progress
                rule = EnergyRule(0.0, penalty, min(allowed, np.finfo(float).max))
        return Temperature(heat * unit, heat * tuned.legs_in_heat, price / crews, rule)
