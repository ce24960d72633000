"""One thread's anneal of the quick model."""

from collections.abc import Iterable

import numpy as np

from reknit.model.problem import has_travel
from reknit.model.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.board import EITHER
from reknit.schedule.simulate.lists import Lists
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.tours.forest import stage_count
from reknit.solvers.routes.tours.loading import load
from reknit.solvers.routes.tours.reenter import try_reenter
from reknit.solvers.routes.tours.reorder import try_reorder
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.tour import Aim
from reknit.solvers.routes.tours.walker import Heat, Walker, judge, new_walker
from reknit.support.jit.decorators import kernel
from reknit.support.jit.random import new_random, uniform
from reknit.support.jit.reference import by_reference
from reknit.support.jit.stop import Stop, is_set


class Worker:
    def __init__(self, model: Model, simulator: Simulator, random: np.random.Generator) -> None:
        self.model, self._simulator, self.random = model, simulator, random
        self._has_travel = has_travel(simulator.request.problem)
        self.walker = new_walker(model, TUNED.neighbours * self._has_travel, new_random(random))
        weight = model.wants.weight
        if weight.max(initial=0.0) <= 2 * weight.min(
            initial=np.inf
        ):  # Then no part of a list matters much more.
            self.walker = self.walker._replace(tuned=TUNED._replace(early=0.0, timely=0.0))
        choices = np.diff(model.first_arc)
        self._reentries = TUNED.reentries * min(1.0, 2 * float((choices > 1).mean()))

    def anneal(
        self, start: Timetable, allowed: float | None, hot: float, slices: Iterable[tuple[float, float]]
    ) -> Lists | None:
        """The best lists that are met; None if the model cannot hold the start.

        It minimises the waiting, with no want later than `allowed`; or for None, the worst lateness. Each of
        the `slices` is how far the cooling has come, from 0 to 1, and the sweeps to make there.
        """
        model, walker, stop = self.model, self.walker, self._simulator.stop
        walker.best.rank[:] = np.inf
        if not load(model, walker, self._simulator, start) or not _walk(
            model, walker, Heat(0.0, 0.0, 0.0, Aim(0.0, 0.0, 0.0)), 0, 0.0, 0.0, stop
        ):
            return None
        walker.best.rank[:] = np.inf
        jobs = walker.tour.order[: walker.tour.size[0]]
        jobs = jobs[jobs < stage_count(model)]
        usual = (
            walker.tour.leg[jobs].mean()
            + TUNED.work_in_heat
            * (walker.forest.work[jobs] / model.crews.pace[walker.tour.crew[jobs]]).mean()
        ) * model.teams.stretch.min()
        is_exact = (
            len(model.teams.node) == 1 and not len(model.crews.shifts.begin) and not model.arcs.earliest.any()
        )
        blind = min(1.0, TUNED.blind_jobs / len(jobs)) * (
            TUNED.blind_if_exact if is_exact else TUNED.blind_share
        )
        for progress, sweeps in slices:
            time = usual * hot * (TUNED.cold / hot) ** progress
            heat = self._heat(time, usual, progress, allowed, len(jobs))
            _walk(
                model,
                walker,
                heat,
                int(sweeps * TUNED.moves_per_job * len(jobs)),
                self._reentries,
                blind,
                stop,
            )
        return self._best_lists() if walker.best.rank[1] < np.inf else None

    def _heat(self, time: float, usual: float, progress: float, allowed: float | None, jobs: int) -> Heat:
        crews, wants = min(jobs, len(self.model.teams.node)), self.model.wants
        share = TUNED.legs_in_heat * time / usual
        if allowed is None:
            return Heat(
                time,
                share,
                TUNED.least_price_of_lateness / crews,
                Aim(TUNED.softness * max(time, TUNED.cold * usual), TUNED.haste, 0.0),
            )
        weight = wants.weight.sum() or 1.0
        low, high = TUNED.penalty
        penalty = (
            weight / crews * low * (high / low) ** progress
            if np.isfinite(wants.due).any() and allowed < np.inf
            else 0.0
        )
        return Heat(
            time, share, TUNED.least_price * weight / crews, Aim(0.0, penalty, allowed if penalty else 0.0)
        )

    def _best_lists(self) -> Lists:
        best, marks = self.walker.best, stage_count(self.model)
        order, arc = best.order[: best.size[0]], best.arc[: best.size[0]]
        is_job = order < marks
        source = self.model.arcs.start[arc[is_job]]
        return Lists(
            self.model.arcs.repair[arc[is_job]],
            np.cumsum(~is_job)[is_job] - 1,
            source if self._has_travel else np.full(len(source), EITHER),
        )


@kernel
def _walk(
    model: Model, walker: Walker, heat: Heat, moves: int, reentries: float, blind: float, stop: Stop
) -> bool:
    """Try so many moves; with none, only take up the trial that was loaded.

    False if crews cannot follow that.
    """
    model, walker = by_reference(model), by_reference(walker)
    if moves > 0:
        walker.trial.size[0] = walker.tour.size[0]
        for place in range(walker.tour.size[0]):
            walker.trial.order[place] = walker.tour.order[place]
    if not judge(model, walker, heat.aim, np.inf, True):
        return False
    for _ in range(moves):
        if is_set(stop) or walker.tour.size[0] == len(walker.sums.first):
            break
        blindly = uniform(walker.random) < blind
        if uniform(walker.random) < reentries:
            try_reenter(model, walker, heat, blindly)
        else:
            try_reorder(model, walker, heat, blindly)
    return True
