"""The rounds of the search over lists. In each, every worker anneals a start in its own way."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.lists import CrewLists
from reknit.solvers.routes.elite import Elite
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.polish import polish
from reknit.solvers.routes.shortcuts import best_shortcuts
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.worker import Worker
from reknit.solvers.timetable_run import Scored, TimetableRun, scored

_SLICES = 40  # heats in one anneal


class Round(NamedTuple):
    sweeps: int
    end: float  # the time on the run's clock by which it must have cooled; may be infinite
    is_last: bool  # whether it fills the time until then
    allowed: float | None  # the lateness that it may have; None if it is to lessen the lateness


class Rounds:
    def __init__(
        self,
        run: TimetableRun,
        simulator: Simulator,
        model: Model,
        done: Timetable,
        iterations: int | None,
        timing: float,
        start: Scored | None = None,
    ) -> None:
        request = simulator.request
        self._run, self._simulator, self._iterations = run, simulator, iterations
        self._early = done.select(done.start >= request.past.now)
        randoms = np.random.default_rng([run.brief.task.seed, 1]).spawn(run.brief.task.workers)
        self._workers = [Worker(model, simulator, random) for random in randoms]
        self._jobs = max(1, len(run.kept.table.repair))
        self._by_time = iterations is None and run.has_deadline
        are_alike = (
            len(set(request.roster.members)) == 1
            and len(np.unique(model.teams.node)) == 1
            and not len(done.repair)
        )
        self._elite = Elite(start or run.kept, are_alike)
        self._has_shortcuts = request.on_roads
        self._timing = timing  # the seconds that the simulator takes for one timetable

    @property
    def best(self) -> Scored:
        """Of the start and what these rounds have found."""
        return self._elite.best

    def search(self, pause: Callable[[int], None]) -> str:
        """`pause` is called before each round, with the sweeps of the one before.

        Returns the reason for ending.
        """
        run, can_stall = self._run, self._iterations is None and not self._by_time
        total = (
            int(TUNED.enough_sweeps / math.sqrt(self._jobs)) if self._iterations is None else self._iterations
        )
        done = in_vain = sweeps = count = 0
        seconds_per_sweep = TUNED.seconds_per_move * TUNED.moves_per_job * self._jobs
        with ThreadPoolExecutor(len(self._workers), "reknit-worker", initializer=run.clock.enlist) as pool:
            while True:
                pause(sweeps)
                began, gains, left, end = run.clock.seconds(), len(run.trace), float(total - done), math.inf
                if self._by_time:
                    end = (
                        began
                        + (run.deadline - began) * (0.9 if self._has_shortcuts else 0.97)
                        - TUNED.timings_a_round * self._timing
                    )
                    left = max(1.0, (end - began) / seconds_per_sweep)
                if (
                    run.stopped
                    or left < 1
                    or (can_stall and in_vain >= TUNED.patience * (1 if run.overdue_is_least else 3))
                ):
                    return "stalled" if can_stall else "iterations"
                sweeps = self._length(count, done, left)
                self._simulator.look_ahead(2 * run.kept.table.finish.max(initial=0.0))
                plan = Round(sweeps, end, self._by_time and sweeps == int(left), self._allowed(count))
                for shape, *others in list(pool.map(partial(self._round, plan), self._workers)):
                    if shape is not None:
                        self._elite.offer(shape)
                    for each in filter(None, others):
                        run.offer_scored(each)
                count = count + 1
                done = done + sweeps
                in_vain = 0 if len(run.trace) > gains else in_vain + sweeps
                if not plan.is_last:
                    seconds_per_sweep = max(run.clock.seconds() - began - self._timing, 1e-6) / sweeps

    def _length(self, count: int, done: int, left: float) -> int:
        """Growing, so that a good plan comes early, up to a length that suits the size and the budget."""
        usual = max(TUNED.least_round, TUNED.sweeps_per_job * self._jobs, (done + left) / TUNED.most_rounds)
        length = min(TUNED.first_sweeps * TUNED.growth ** min(count, 20), usual)
        if self._simulator.request.objective.puts_deadlines_first:  # Its rounds take turns at three aims.
            return int(
                left
                if left < 1.5 * min(length, (done + left) / 5 + 1)
                else min(length, (done + left) / 5 + 1)
            )
        return int(left if left < (1.5 if length == usual else TUNED.growth) * length else length)

    def _allowed(self, count: int) -> float | None:
        """For deadlines-first, some rounds lessen the lateness, and some see what ignoring it would gain."""
        run, request = self._run, self._simulator.request
        if not request.objective.puts_deadlines_first:
            return None if request.objective.kind == "worst" else math.inf
        if count % 3 == 1 and not run.overdue_is_least:
            return None
        return math.inf if count % 6 == 2 and not request.is_plain else run.kept.overdue

    def _round(self, plan: Round, worker: Worker) -> list[Scored | None]:
        """The quick model's find, with the score that it has after shortcuts; then offers for the run."""
        run, random, simulator = self._run, worker.random, self._simulator
        start, is_splice = (self._elite.best.table, False) if plan.is_last else self._elite.draw(random)
        if simulator.request.objective.puts_deadlines_first and run.kept.overdue < self._elite.best.overdue:
            start = run.kept.table
        low, high = TUNED.splice_hot if is_splice else TUNED.hot
        hot = low * (high / low) ** random.random() * min(1.0, plan.sweeps / TUNED.sweeps_for_full_heat)
        moves = self._polish_moves(plan.sweeps)
        lists = worker.anneal(
            start, plan.allowed, max(hot, 2 * TUNED.cold), self._slices(plan, plan.is_last and not moves)
        )
        began = run.clock.seconds()
        shape = self._timed(lists, self._early)
        self._timing, found = run.clock.seconds() - began, [shape, shape]
        if shape is not None and simulator.request.on_roads and plan.sweeps >= TUNED.sweeps_for_shortcuts:
            quicker = best_shortcuts(
                simulator, shape, self._timed_if_there_is_time, plan.sweeps // TUNED.sweeps_per_shortcut
            )
            found = [quicker._replace(table=shape.table), quicker]
        if moves and not run.stopped:
            table = (run.kept if shape is None or random.random() < 0.5 else shape).table
            heats = np.geomspace(TUNED.polish_hot * 0.1 ** random.random(), TUNED.polish_cold, 10)
            found.append(self._timed(polish(simulator, table, heats.tolist(), moves // 10, random)))
        return found

    def _polish_moves(self, sweeps: int) -> int:
        """0 if too few can be afforded to be of use."""
        size = self._simulator.data.network.size + len(self._simulator.request.repairs)
        moves = int(sweeps * TUNED.polish_work / size)
        return moves if moves >= 10 and self._jobs <= TUNED.polish_steps else 0

    def _slices(self, plan: Round, fills_the_time: bool) -> Iterator[tuple[float, float]]:
        """An anneal that would not have cooled in time goes by the clock."""
        clock, count = self._run.clock, min(_SLICES, 4 * plan.sweeps)
        began, progress, done = clock.seconds(), 0.0, 0
        while progress < 1 and not self._run.stopped:
            by_clock = (clock.seconds() - began) / max(plan.end - began, 1e-9)
            progress = min(1.0, by_clock if fills_the_time else max(done / (count - 1), by_clock))
            yield progress, plan.sweeps / count / (4 if fills_the_time or by_clock >= 1 else 1)
            done += 1

    def _timed_if_there_is_time(self, lists: CrewLists) -> Scored | None:
        """A round's finds are offered at its end, which must come before the run's."""
        is_late = self._by_time and self._run.clock.seconds() + 2 * self._timing > 0.99 * self._run.deadline
        return None if is_late else self._timed(lists)

    def _timed(self, lists: CrewLists | None, early: Timetable | None = None) -> Scored | None:
        """`early` steps come before the lists."""
        if lists is not None:
            columns = [lists.repair, self._simulator.crews[lists.crew], lists.source]
            repair, crew, source = columns if early is None else map(np.append, early[:3], columns)
            with suppress(StuckError):
                return scored(self._simulator.request, self._simulator.follow(repair, crew, source))
        return None
