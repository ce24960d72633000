"""One thread's anneal of the quick model."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reknit.model.problem import has_travel
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.lists import CrewLists
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.tours.forest import stage_count
from reknit.solvers.routes.tours.loading import load
from reknit.solvers.routes.tours.redeal import try_redeal
from reknit.solvers.routes.tours.reenter import try_reenter
from reknit.solvers.routes.tours.reorder import try_reorder
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.tour import Aim
from reknit.solvers.routes.tours.walker import Heat, Walker, judge, new_walker
from reknit.support.jit.decorators import kernel
from reknit.support.jit.random import new_random, uniform
from reknit.support.jit.stop import Stop, is_set


class Mix(NamedTuple):
    """Shares of the moves. The rest change the order."""

    redeals: float = 0.0
    reentries: float = 0.0  # of the others
    blind: float = 0.0  # those that are timed in full, whatever their estimate


class Worker:
    def __init__(self, model: Model, simulator: Simulator, random: np.random.Generator) -> None:
        self.model, self._simulator, self.random = model, simulator, random
        self._has_travel = has_travel(simulator.request.problem)
        self.walker = new_walker(model, TUNED.neighbours * self._has_travel, new_random(random))
        weight = model.wants.weight
        if weight.max(initial=0.0) <= 2 * weight.min(initial=np.inf):  # No part of a list matters much more.
            self.walker = self.walker._replace(tuned=TUNED._replace(early=0.0, timely=0.0))

    def anneal(
        self, start: Timetable, allowed: float | None, hot: float, slices: Iterable[tuple[float, float]]
    ) -> CrewLists | None:
        """The best lists that are met; None if the model cannot hold the start.

        It minimises the waiting, with no want later than `allowed`; or for None, the worst lateness. Each of
        the `slices` is how far the cooling has come, from 0 to 1, and the sweeps to make there.
        """
        model, walker, stop = self.model, self.walker, self._simulator.stop
        if not load(model, walker, self._simulator, start):
            return None
        if not _walk(model, walker, Heat(0.0, 0.0, 0.0, Aim(0.0, 0.0, 0.0)), Mix(), 0, stop):
            return None
        walker.best.rank[:] = np.inf
        jobs = walker.tour.order[: walker.tour.size[0]]
        jobs = jobs[jobs < stage_count(model)]
        leg = walker.tour.leg[jobs].mean()
        work = (walker.forest.work[jobs] / model.crews.pace[walker.tour.crew[jobs]]).mean()
        usual = (leg + TUNED.work_in_heat * work) * model.teams.stretch.min()
        cold = TUNED.cold * (leg + TUNED.work_in_cold * work) / (leg + TUNED.work_in_heat * work)
        mix, chill, cooled, (most, least) = self._mix(len(jobs)), 1.0, 0.0, TUNED.uphill
        for progress, sweeps in slices:
            heat = self._heat(chill * hot * (cold / hot) ** progress, usual, progress, allowed, len(jobs))
            moves, walker.uphill[0] = int(sweeps * TUNED.moves_per_job * len(jobs)), 0
            _walk(model, walker, heat, mix, moves, stop)
            # Where good orders differ by far less than a journey, that heat would never let them settle.
            if walker.uphill[0] > 2 + moves * most * (least / most) ** progress:
                chill *= TUNED.chill ** (progress - cooled)
            cooled = progress
        return self._best_lists() if walker.best.rank[1] < np.inf else None

    def _mix(self, jobs: int) -> Mix:
        """A move that times the whole tour is the rarer, the longer that takes."""
        model, crews, cheapness = self.model, len(self.model.teams.node), min(1.0, TUNED.blind_jobs / jobs)
        estimates_are_exact = (
            crews == 1 and not len(model.crews.shifts.begin) and not model.arcs.earliest.any()
        )
        return Mix(
            0.0 if self._has_travel or crews == 1 else min(TUNED.redeals, TUNED.redeal_work / (jobs * crews)),
            TUNED.reentries * min(1.0, 2 * float((np.diff(model.first_arc) > 1).mean())),
            cheapness * (TUNED.blind_if_exact if estimates_are_exact else TUNED.blind_share),
        )

    def _heat(self, heat: float, usual: float, progress: float, allowed: float | None, jobs: int) -> Heat:
        """`usual` is the time that a heat of 1 stands for."""
        crews, wants = min(jobs, len(self.model.teams.node)), self.model.wants
        if allowed is None:
            price, aim = TUNED.least_price_of_lateness, Aim(TUNED.softness * heat * usual, TUNED.haste, 0.0)
        else:
            weight, (low, high) = wants.weight.sum() or 1.0, TUNED.penalty
            price, aim = TUNED.least_price * weight, Aim(0.0, 0.0, 0.0)
            if np.isfinite(wants.due).any() and allowed < np.inf:
                aim = Aim(0.0, weight / crews * low * (high / low) ** progress, allowed)
        return Heat(heat * usual, heat * TUNED.legs_in_heat, price / crews, aim)

    def _best_lists(self) -> CrewLists:
        best, arcs = self.walker.best, self.model.arcs
        is_job = best.order[: best.size[0]] < stage_count(self.model)
        arc = best.arc[: best.size[0]][is_job]
        source = arcs.start[arc] if self._has_travel else np.full(len(arc), EITHER)
        return CrewLists(arcs.repair[arc], np.cumsum(~is_job)[is_job] - 1, source)


@kernel
def _walk(model: Model, walker: Walker, heat: Heat, mix: Mix, moves: int, stop: Stop) -> bool:
    """Time the tour afresh, and then try so many moves. False if crews cannot follow the tour."""
    walker.trial.size[0] = walker.tour.size[0]
    for place in range(walker.tour.size[0]):
        walker.trial.order[place] = walker.tour.order[place]
    if not judge(model, walker, heat.aim, np.inf, True):
        return False
    for _ in range(moves):
        if is_set(stop) or walker.tour.size[0] == len(walker.sums.first):
            break
        blindly = uniform(walker.random) < mix.blind
        if mix.redeals > 0 and uniform(walker.random) < mix.redeals:
            try_redeal(model, walker, heat)
        elif uniform(walker.random) < mix.reentries:
            try_reenter(model, walker, heat, blindly)
        else:
            try_reorder(model, walker, heat, blindly)
    return True
