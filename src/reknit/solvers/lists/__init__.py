"""The search over crews' lists, for travel, rosters, earliest starts, a past, and deadlines before waiting.

1. The searches on trees choose repairs for a plain form of the request, and crews take them (`starts`).
2. In `rounds`, each worker changes the repairs, their directions, their crews and their order together
   (`anneal`). The simulator times what it finds.
3. For one crew and a few repairs, the best plan is proven instead (`exact`).
"""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from reknit.model.objectives import WEIGHTED_TIME
from reknit.model.work.service import FLOW as FLOW
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator, StuckError
from reknit.solvers.bounds.proof import OutOfMemoryError
from reknit.solvers.lists import parameters
from reknit.solvers.lists.bounds import PathBound
from reknit.solvers.lists.exact import MOST_REPAIRS, best_timetable
from reknit.solvers.lists.parameters import STARTS
from reknit.solvers.lists.proving import WorkBound
from reknit.solvers.lists.rounds import ListRounds
from reknit.solvers.lists.service_bounds import relaxed, service_bound
from reknit.solvers.lists.starts.from_plain import first_timetable
from reknit.solvers.lists.starts.improve import has_time_for_a_start, improve_start, seconds_to_time
from reknit.solvers.lists.starts.joining import busiest_depot, with_bases_joined
from reknit.solvers.lists.starts.plain import PlainProblem
from reknit.solvers.lists.starts.staying_out import staying_out
from reknit.solvers.rules import rule_timetables
from reknit.solvers.services import seconds_to_check
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.timetable_run import TimetableRun, scored
from reknit.support.errors import InputError

_OVERRUN = 0.1  # seconds by which a time limit may be passed


class _Start(NamedTuple):
    plain: PlainProblem
    table: Timetable


def solve_lists(inputs: SolverInput) -> TimetableRun:
    """On roads, crews begin the first start by joining one another. In the second they work in place."""
    request, simulator, began = inputs.request, inputs.simulator, inputs.clock.seconds()
    joined = past = request.past.steps
    if request.on_roads:
        joined = with_bases_joined(simulator, past, busiest_depot(simulator))
    try:
        start = _start(inputs, simulator, joined)
    except InputError:  # A crew has cut itself off.
        if joined is past:
            raise
        start = _start(inputs, simulator, past)
    # Timing the last lists, completing them and verifying them each take about this long.
    guess = seconds_to_time(simulator, len(start.table.repair))
    timing = max((inputs.clock.seconds() - began) / 2, guess - _OVERRUN)
    deadline = inputs.deadline - 2 * timing - seconds_to_check(request, len(start.table.repair))
    paths = service_bound(simulator)
    run = TimetableRun(inputs, deadline, paths.value, start.table, paths.overdue)
    rounds = ListRounds(run, timing)
    run.supervise(partial(_search, run, start, paths, rounds), inputs.watcher)
    rounds.offer_the_rest()
    return run


def _start(inputs: SolverInput, simulator: Simulator, done: Timetable) -> _Start:
    objective = inputs.request.objective
    plain = PlainProblem(inputs, done, WEIGHTED_TIME if objective.puts_deadlines_first else objective)
    for earlier in inputs.earlier[:1]:
        plain.take_tree(earlier.repair)
    return _Start(plain, first_timetable(simulator, plain))


def _all_starts(run: TimetableRun, simulator: Simulator, first: _Start) -> list[_Start]:
    """The first start, and the second if it differs and there is time for it. The better comes first."""
    past = run.inputs.request.past.steps
    if first.plain.done is not past and has_time_for_a_start(run):
        with suppress(InputError):
            second = _start(run.inputs, simulator, past)
            is_better = run.offer_timetable(second.table).beats(scored(run.inputs.request, first.table))
            return [second, first] if is_better else [first, second]
    return [first]


def _search(run: TimetableRun, first: _Start, paths: PathBound, rounds: ListRounds) -> str:
    inputs, request, simulator = run.inputs, run.inputs.request, run.inputs.simulator.stopping_with(run.stop)
    left, iterations, is_exact = request.work_left(), inputs.settings.iterations, inputs.method == "exact"
    repairs, crews = int(((left > 0) & (left < np.inf)).sum()), request.roster.count
    is_within_proof = crews == 1 and not request.goes_home
    proves = is_within_proof and repairs <= (
        MOST_REPAIRS if is_exact else STARTS.proven_in_passing * (iterations != 0)
    )
    if is_exact and (proves or not is_within_proof):
        iterations = STARTS.proof_sweeps
    elif is_exact:
        run.limit_reason = "too-large"

    with suppress(StuckError):  # The run has been stopped.
        is_quickly_proven = proves and repairs <= STARTS.proven_in_passing
        if is_quickly_proven and not request.objective.puts_deadlines_first:
            return _prove(run, simulator)
        if iterations != 0 and len(request.repairs) <= STARTS.repairs_for_rules:
            for _, table in rule_timetables(request):  # A short search could otherwise lose to one of these.
                run.offer_timetable(table)
        starts = _all_starts(run, simulator, first)
        improve_start(run, simulator, starts[0].plain, iterations)
        if is_quickly_proven:
            return _prove(run, simulator)
        bound, reason = WorkBound(run, relaxed(simulator), paths), "iterations"
        if iterations == 0:
            bound.catch_up(0)
        else:
            others = [
                start.table
                for start in starts[0 if inputs.earlier else 1 :]
                if start.table is not run.kept.table
            ]
            if request.goes_home and (simpler := staying_out(simulator, run.kept.table)):
                rounds.search(
                    simpler,
                    [run.kept.table, *others],
                    iterations,
                    bound.catch_up,
                    parameters.STARTS.staying_out_share,
                )
                others = []
            reason = rounds.search(simulator, [run.kept.table, *others], iterations, bound.catch_up)
        bound.finish()
        return _prove(run, simulator) if proves and not run.stopped else reason
    return "finished"


def _prove(run: TimetableRun, simulator: Simulator) -> str:
    try:
        table = best_timetable(simulator, run.kept)
    except OutOfMemoryError:
        return "memory"
    if table is not None:
        run.offer_timetable(table)
    run.raise_least_overdue(run.kept.overdue)
    run.raise_bound(run.value)
    return "optimal"
