"""The rounds of the search over lists. In each, every worker anneals the best timetable in its own way."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np

from reknit.model.timetable import Timetable
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.lists import Lists
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.polish import polish
from reknit.solvers.routes.shortcuts import with_shortcuts
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.worker import Worker
from reknit.solvers.timetable_run import Scored, TimetableRun, scored

_SLICES = 40  # heats in one anneal


class Rounds:
    """`shape` is the best timetable that the quick model has made, or its start; the run's own may have
    shortcuts too.
    """

    def __init__(
        self, run: TimetableRun, simulator: Simulator, model: Model, done: Timetable, iterations: int | None
    ) -> None:
        self._run, self._simulator, self._iterations = run, simulator, iterations
        self._early = done.select(done.start >= simulator.request.past.now)
        randoms = np.random.default_rng([run.brief.task.seed, 1]).spawn(run.brief.task.workers)
        self._workers = [Worker(model, simulator, random) for random in randoms]
        self._by_time, self._shape = iterations is None and run.has_deadline, run.kept
        self._timing = 0.0  # the seconds that the simulator takes for one timetable

    def search(self, pause: Callable[[int], None]) -> str:
        """`pause` is called after each round, with its sweeps. Returns the reason for ending."""
        run, jobs = self._run, max(1, len(self._run.kept.table.repair))
        total = int(TUNED.enough_sweeps / math.sqrt(jobs)) if self._iterations is None else self._iterations
        done = in_vain = 0
        seconds_per_sweep = 0.0
        with ThreadPoolExecutor(len(self._workers), "reknit-worker", initializer=run.clock.enlist) as pool:
            for count, length in enumerate(_round_lengths(jobs)):
                began, gains, left, end = run.clock.seconds(), len(run.trace), float(total - done), math.inf
                if self._by_time:
                    end = run.deadline - TUNED.timings_a_round * self._timing - 0.01 * (run.deadline - began)
                    left = (end - began) / seconds_per_sweep if seconds_per_sweep else math.inf
                if (
                    run.stopped
                    or (left < 1 and not self._by_time)
                    or (not run.has_deadline and self._iterations is None and in_vain >= TUNED.patience)
                ):
                    break
                is_last = left < TUNED.growth * length
                sweeps = max(1, int(left if is_last else length))
                found = list(
                    pool.map(
                        partial(self._round, count, sweeps, end, is_last and self._by_time), self._workers
                    )
                )
                for shape, others in found:
                    self._shape = shape if shape is not None and shape.beats(self._shape) else self._shape
                    for each in (shape, *others):
                        if each is not None:
                            run.offer_scored(each)
                done, in_vain = done + sweeps, 0 if len(run.trace) > gains else in_vain + sweeps
                if not is_last:
                    seconds_per_sweep = max(run.clock.seconds() - began - self._timing, 1e-6) / sweeps
                pause(sweeps)
        return "stalled" if self._iterations is None else "iterations"

    def _round(
        self, count: int, sweeps: int, end: float, fills_the_time: bool, worker: Worker
    ) -> tuple[Scored | None, list[Scored | None]]:
        run, request, random = self._run, self._simulator.request, worker.random
        start, steps = self._shape, max(1, len(self._shape.table.repair))
        self._simulator.look_ahead(2 * start.table.finish.max(initial=0.0))
        polish_moves = int(
            sweeps
            * TUNED.polish_work
            / (self._simulator.scene.network.size + len(request.repairs))
            * min(1.0, TUNED.polish_steps / steps) ** 2
        )
        polishes = polish_moves >= TUNED.least_polish * steps or (
            steps <= TUNED.polish_steps and polish_moves >= 10
        )
        allowed: float | None = None
        if request.objective.kind == "sum" and (run.overdue_is_least or count % 3 != 1):
            allowed = start.overdue if request.objective.has_deadlines else math.inf
        low, high = TUNED.hot
        hot = low * (high / low) ** random.random() * min(1.0, sweeps / TUNED.sweeps_for_full_heat)
        lists = worker.anneal(
            start.table,
            allowed,
            max(hot, 2 * TUNED.cold),
            self._slices(sweeps, end, fills_the_time and not polishes),
        )
        began = run.clock.seconds()
        shape = self._timed(lists, self._early)
        self._timing = run.clock.seconds() - began
        best = shape if shape is not None and shape.beats(start) else start
        others = []
        if request.on_roads and best is shape and sweeps >= TUNED.sweeps_for_shortcuts:
            others = [
                self._timed(with_shortcuts(self._simulator, best.table, discount))
                for discount in TUNED.discounts
            ]
        if polishes and not run.stopped:
            table = (run.kept if run.kept.beats(best) and random.random() < 0.7 else shape or best).table
            heats = np.geomspace(TUNED.polish_hot * 0.1 ** random.random(), TUNED.polish_cold, 10)
            others.append(
                self._timed(polish(self._simulator, table, heats.tolist(), polish_moves // 10, random))
            )
        return shape, others

    def _slices(self, sweeps: int, end: float, fills_the_time: bool) -> Iterator[tuple[float, float]]:
        """An anneal that would not have cooled by the `end` goes by the clock."""
        clock, count = self._run.clock, min(_SLICES, 4 * sweeps)
        began, progress, done = clock.seconds(), 0.0, 0
        while progress < 1 and not self._run.stopped:
            by_clock = (clock.seconds() - began) / max(end - began, 1e-9) if end < math.inf else 0.0
            progress = min(1.0, by_clock if fills_the_time else max(done / (count - 1), by_clock))
            yield progress, sweeps / count / (4 if fills_the_time or by_clock >= 1 else 1)
            done += 1

    def _timed(self, lists: Lists | None, early: Timetable | None = None) -> Scored | None:
        """`early` steps come before the lists."""
        if lists is not None:
            simulator, columns = (
                self._simulator,
                (lists.repair, self._simulator.crews[lists.crew], lists.source),
            )
            if early is not None:
                columns = tuple(map(np.append, early[:3], columns))  # type: ignore[assignment]
            with suppress(StuckError):
                return scored(simulator.request, simulator.follow(*columns))
        return None


def _round_lengths(jobs: int) -> Iterator[int]:
    """Growing, up to a length that suits the size; then that, and now and then one of twice or four times the
    length.
    """
    length, usual = TUNED.first_sweeps, max(TUNED.least_round, int(TUNED.sweeps_per_job * jobs))
    while length < usual:
        yield length
        length *= TUNED.growth
    while True:
        yield from (usual, usual, 2 * usual, usual, usual, 4 * usual)
