"""The rounds of the search over lists. In each, every worker anneals the best lists so far in its own way."""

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
from reknit.solvers.lists import parameters
from reknit.solvers.lists.anneal.model import new_model
from reknit.solvers.lists.anneal.shares import MOVES_PER_STEP
from reknit.solvers.lists.anneal.worker import ListSolution, ListWorker
from reknit.solvers.lists.starts.joining import with_bases_joined
from reknit.solvers.timetable_run import TimetableRun

_SLICES = 30  # heats in one anneal; fewer in a short one, since each is a call from Python
_SECONDS_PER_MOVE = 1e-6  # until the first round has been timed
_SECONDS_AFTER_A_STOP = 0.3  # that the simulator may take once the user has stopped the search


class Round(NamedTuple):
    sweeps: int
    end: float  # the time on the run's clock by which it must have cooled; may be infinite
    is_last: bool  # whether it fills the time until then
    allowed: float | None  # the lateness that it may have; None if it is to lessen the lateness


class ListRounds:
    """`timing` is a guess at the seconds that the simulator takes for one timetable."""

    def __init__(self, run: TimetableRun, timing: float) -> None:
        self._run, self._timing, self._tuned = run, timing, parameters.ROUNDS
        self._objective = run.inputs.request.objective
        self._untimed: CrewLists | None = None
        self._noise = 1e-9 * (run.kept.table.finish.max(initial=0.0) or 1.0)

    def search(
        self,
        simulator: Simulator,
        tables: list[Timetable],
        iterations: int | None,
        pause: Callable[[int], None],
        share: float = 1.0,
    ) -> str:
        """Return the reason for ending. `pause` is called before each round, with the sweeps of the last.

        The tables are the starts, the best first. All of them get the first round, if it is not the last.
        The rounds take a `share` of the time that is left. The simulator may be for a simpler request.
        """
        run, tuned, settings = self._run, self._tuned, self._run.inputs.settings
        # Beyond the hours that are known, a crew would seem never to rest.
        simulator.look_ahead(4 * max(table.finish.max(initial=0.0) for table in tables))
        model = new_model(simulator)
        randoms = np.random.default_rng([settings.seed, 1]).spawn(settings.workers)
        workers = [ListWorker(model, simulator, random) for random in randoms]
        starts = [workers[0].solution_of(with_bases_joined(simulator, table)) for table in tables]
        best, steps = starts[0], max(1, len(tables[0].repair) - len(simulator.request.past.steps.repair))
        by_time = iterations is None and run.has_deadline
        can_stall = iterations is None and not run.has_deadline
        total = int(tuned.enough_sweeps / math.sqrt(steps)) if iterations is None else iterations
        deadline = run.clock.seconds() + share * (run.deadline - run.clock.seconds())
        done = in_vain = sweeps = count = 0
        seconds_per_sweep = _SECONDS_PER_MOVE * MOVES_PER_STEP * steps
        with ThreadPoolExecutor(len(workers), "reknit-worker", initializer=run.clock.enlist) as pool:
            while True:
                pause(sweeps)
                began, gains, left, end = run.clock.seconds(), len(run.trace), float(total - done), math.inf
                if by_time:
                    end = began + 0.98 * (min(run.deadline, deadline) - began) - self._timing
                    left = max(1.0, (end - began) / seconds_per_sweep)
                patience = tuned.patience * (1 if run.overdue_is_least else 3)
                if run.stopped or left < 1 or (can_stall and in_vain >= patience):
                    return "stalled" if can_stall else "iterations"
                sweeps = self._length(count, steps, done, left)
                current = Round(sweeps, end, by_time and sweeps == int(left), self._allowed(count))
                if current.is_last or count > 0:
                    starts = [best]
                starts = [
                    min(
                        filter(None, pool.map(partial(self._anneal, current, start), workers)),
                        key=self._rank,
                        default=start,
                    )
                    for start in starts
                ]
                if not current.is_last:
                    seconds_per_sweep = max(run.clock.seconds() - began, 1e-6) / sweeps / len(starts)
                found = min(starts, key=self._rank)
                if found.waiting == math.inf:  # There is nothing that the anneal could change.
                    return "finished"
                shows_cost_of_deadlines = current.allowed == math.inf and found.lateness > 0
                if self._rank(found) < self._rank(best) or (shows_cost_of_deadlines and found is not best):
                    self._untimed = workers[0].lists_of(found)
                    self._offer(run.inputs.simulator.stopping_with(run.stop))
                best, count, done = min(best, found, key=self._rank), count + 1, done + sweeps
                in_vain = 0 if len(run.trace) > gains else in_vain + sweeps
                if current.is_last and share < 1:
                    return "time-limit"

    def offer_the_rest(self) -> None:
        """Once the run is over, offer lists that it left no time for, unless the user would wait long."""
        if self._run.reason == "time-limit" or self._timing < _SECONDS_AFTER_A_STOP:
            self._offer(self._run.inputs.simulator, even_late=True)

    def _offer(self, simulator: Simulator, even_late: bool = False) -> None:
        """Have the simulator time the latest lists."""
        run, began, lists = self._run, self._run.clock.seconds(), self._untimed
        if lists is not None:
            with suppress(StuckError):  # The run has been stopped, or the lists are for a simpler request.
                run.offer_timetable(
                    simulator.follow(lists.repair, simulator.crews[lists.crew], lists.source), even_late
                )
                self._timing, self._untimed = run.clock.seconds() - began, lists if run.stopped else None

    def _rank(self, solution: ListSolution) -> tuple[float, float]:
        """The lateness that counts, in units of rounding noise; and then the waiting."""
        floor = -math.inf if self._objective.kind == "worst" else self._run.least_overdue
        return float(np.round(max(solution.lateness, floor) / self._noise)), solution.waiting

    def _full_length(self, steps: int) -> float:
        """The sweeps in which lists of so many steps cool well from any heat."""
        return max(self._tuned.least_sweeps, self._tuned.sweeps_per_step * steps)

    def _length(self, count: int, steps: int, done: int, left: float) -> int:
        """Growing, so that a good plan comes early, up to a length that suits the size and the budget."""
        tuned = self._tuned
        usual = max(self._full_length(steps), (done + left) / tuned.most_rounds)
        if self._objective.puts_deadlines_first:  # Its rounds take turns at three goals.
            usual = min(usual, (done + left) / 5 + 1)
        length = min(tuned.growth ** min(count + 1, 20), usual)
        is_growing = length < usual and not self._objective.puts_deadlines_first
        return int(left if left < (tuned.growth if is_growing else 1.5) * length else length)

    def _allowed(self, count: int) -> float | None:
        """For deadlines-first, some rounds lessen the lateness, and some see what ignoring it would gain."""
        run = self._run
        if not self._objective.puts_deadlines_first:
            return None if self._objective.kind == "worst" else math.inf
        if count % 3 == 1 and not run.overdue_is_least:
            return None
        return math.inf if count % 6 == 2 and not run.inputs.request.is_plain else run.kept.overdue

    def _anneal(self, current: Round, start: ListSolution, worker: ListWorker) -> ListSolution | None:
        """A short round starts at a lower heat, since it could not cool from a high one."""
        low, high = self._tuned.hot
        hot = low * (high / low) ** (0.5 if current.is_last else worker.random.random())
        hot *= min(1.0, current.sweeps / self._full_length(len(start.order)))
        return worker.anneal(start, current.allowed, hot, self._slices(current, len(start.order)))

    def _slices(self, current: Round, steps: int) -> Iterator[tuple[float, float]]:
        """An anneal that would not have cooled in time goes by the clock."""
        clock, count = self._run.clock, min(_SLICES, 5 + current.sweeps * steps // 200)
        began, progress, done = clock.seconds(), 0.0, 0
        while progress < 1 and not self._run.stopped:
            by_clock = (clock.seconds() - began) / max(current.end - began, 1e-9)
            progress = min(1.0, by_clock if current.is_last else max(done / (count - 1), by_clock))
            yield progress, current.sweeps / count / (3 if current.is_last or by_clock >= 1 else 1)
            done += 1
