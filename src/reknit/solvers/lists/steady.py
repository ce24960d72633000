"""Steady lists: of the plans that are nearly as good as the best, one that changes the told lists least.

The anneal is given a price for each change. That price falls while the lists are not good enough, and rises
while they are. See docs/search-lists.md#steady-lists.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np

from reknit.model.work.timetable import Timetable
from reknit.schedule.service import served_by
from reknit.schedule.simulate import Simulator, StuckError
from reknit.solvers.lists import parameters
from reknit.solvers.lists.anneal.model import new_model
from reknit.solvers.lists.anneal.worker import ListSolution, ListWorker
from reknit.solvers.lists.starts.improve import seconds_to_time
from reknit.solvers.run import Run, Watcher
from reknit.solvers.services import seconds_to_check
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.timetable_run import Scored, TimetableRun, scored

_SLICES = 60
_MARGIN = 1e-9  # of the limit, for rounding


def keep_steady(inputs: SolverInput, run: TimetableRun, limit: float, searches: bool) -> None:
    """Have a finished run keep a timetable with few changes, whose value is at most the `limit`."""
    best = run.kept
    carrying_on = [scored(inputs.request, table) for table in inputs.earlier[:1]]

    def is_enough(found: Scored) -> bool:
        return not best._replace(value=limit).beats(found)

    if carrying_on and is_enough(carrying_on[0]):
        run.settle_for(carrying_on[0])
    elif searches and run.reason not in ("interrupted", "callback") and inputs.settings.iterations != 0:
        found: list[Timetable] = []
        steps = len(best.table.repair)
        kept_back = 3 * seconds_to_time(inputs.simulator, steps) + seconds_to_check(inputs.request, steps)
        second = Run(inputs.clock, inputs.deadline - kept_back, -math.inf, math.inf)
        starts = [start.table for start in (*carrying_on, best) if start.value < math.inf]
        second.supervise(
            partial(_search, inputs, second, starts, best, limit, found),
            Watcher(inputs.watcher.stop, None, None),
        )
        run.reason = second.reason if second.reason == "interrupted" else run.reason
        for steadier in filter(is_enough, (scored(inputs.request, table) for table in found[:1])):
            run.settle_for(steadier)


def _search(
    inputs: SolverInput, run: Run, starts: list[Timetable], best: Scored, limit: float, found: list[Timetable]
) -> str:
    """Anneal from carrying on; and if that never gets good enough, from the best plan."""
    simulator, settings = inputs.simulator.stopping_with(run.stop), inputs.settings
    with suppress(StuckError):  # The run has been stopped.
        simulator.look_ahead(4 * max(table.finish.max(initial=0.0) for table in starts))
        model = new_model(simulator)
        randoms = np.random.default_rng([settings.seed, 2]).spawn(settings.workers)
        workers = [ListWorker(model, simulator, random) for random in randoms]
        allowed, enough = _goal(simulator, best, limit)
        with ThreadPoolExecutor(len(workers), "reknit-worker", initializer=run.clock.enlist) as pool:
            for table, share in zip(starts, (0.8, 0.9)[-len(starts) :], strict=True):
                start = workers[0].solution_of(table)
                end = run.clock.seconds() + share * (run.deadline - run.clock.seconds())
                anneal = partial(_anneal, run, settings.iterations, end, start, allowed, enough)
                if solutions := list(filter(None, pool.map(anneal, workers))):
                    lists = workers[0].lists_of(min(solutions, key=lambda one: one.changes), trims=False)
                    crews = simulator.crews[lists.crew]
                    found.append(inputs.simulator.follow(lists.repair, crews, lists.source))
                if found or run.stopped:
                    break
    return "finished"


def _goal(simulator: Simulator, best: Scored, limit: float) -> tuple[float, float]:
    """The lateness and the waiting that lists may have. The anneal leaves out what has been served by now."""
    request, past = simulator.request, simulator.request.past.steps
    if request.objective.kind == "worst":
        return limit, math.inf
    demand, time, _ = served_by(request, past.select(past.finish <= request.past.now))
    waited = float(demand.weight[time < np.inf] @ time[time < np.inf])
    return best.overdue if request.objective.has_deadlines else math.inf, limit * (1 - _MARGIN) - waited


def _anneal(
    run: Run,
    iterations: int | None,
    end: float,
    start: ListSolution,
    allowed: float,
    enough: float,
    worker: ListWorker,
) -> ListSolution | None:
    tuned = parameters.STEADY
    sweeps = tuned.sweeps[1] if iterations is None else max(tuned.sweeps[0], iterations * tuned.share)
    is_by_clock = iterations is None and run.has_deadline

    def slices() -> Iterator[tuple[float, float]]:
        began, progress, done, size = run.clock.seconds(), 0.0, 0, sweeps / _SLICES
        while progress < 1 and not run.stopped:
            by_clock = (run.clock.seconds() - began) / max(end - began, 1e-9)
            progress = min(1.0, by_clock if is_by_clock else max(done / (_SLICES - 1), by_clock))
            if is_by_clock:  # Size the slices so that about as many fill the time.
                size = 0.2 if done == 0 else size * min(2.0, done / _SLICES / max(by_clock, 1e-9)) ** 0.5
            yield progress, size
            done += 1

    return worker.steady(start, allowed, enough, slices())
