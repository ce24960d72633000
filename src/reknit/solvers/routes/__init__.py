"""The search over crews' lists, for travel, rosters, earliest starts, a past, and deadlines before waiting.

1. The searches on trees choose repairs for a plain `twin` of the request, and crews take them greedily.
2. In `rounds`, each worker anneals a quick model of the lists, `tours`, which changes the repairs, their
   directions, their crews and their order together. The simulator times what it finds.
3. Where the problem is small enough, the simulator itself judges further moves (`polish`), or one crew's
   best plan is proven (`exact`).
"""

from contextlib import suppress
from functools import partial

import numpy as np

from reknit.model.objectives import WEIGHTED_TIME
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator, StuckError
from reknit.solvers.bounds.proof import OutOfMemoryError
from reknit.solvers.brief import Brief
from reknit.solvers.routes.bounds import PathBound, path_bound
from reknit.solvers.routes.exact import MOST_REPAIRS, best_timetable
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.proving import WorkBound
from reknit.solvers.routes.rounds import Rounds
from reknit.solvers.routes.starts.digging_out import until_dug_out, ways_to_dig_out
from reknit.solvers.routes.starts.from_twin import due_by_repair, first_start
from reknit.solvers.routes.starts.second import improve_start
from reknit.solvers.routes.starts.twin import Twin
from reknit.solvers.routes.tours.stages import new_model
from reknit.solvers.rules import rule_timetables
from reknit.solvers.timetable_run import Scored, TimetableRun, scored


def solve_routes(brief: Brief) -> TimetableRun:
    simulator, began = brief.simulator, brief.clock.seconds()
    done, twin, first = _start(brief, *ways_to_dig_out(simulator))
    start_seconds = brief.clock.seconds() - began
    deadline = brief.deadline - TUNED.starts_to_finish * start_seconds
    paths = path_bound(simulator)
    run = TimetableRun(brief, deadline, paths.value, first, paths.overdue)
    run.supervise(partial(_search, run, twin, done, paths, start_seconds), brief.watcher)
    return run


def _start(brief: Brief, *ways: Timetable) -> tuple[Timetable, Twin, Timetable]:
    """Of the ways to dig crews out, the one that gives the best first timetable; its twin; that timetable."""
    request, simulator, starts = brief.request, brief.simulator, []
    objective = WEIGHTED_TIME if request.objective.puts_deadlines_first else request.objective
    for done in ways:
        twin = Twin(brief, simulator, done, objective)
        for earlier in brief.earlier[:1]:
            twin.take_tree(earlier.repair)
        starts.append((done, twin, first_start(simulator, twin, done)))
    return min(starts, key=lambda start: scored(request, start[2])[1:]) if len(starts) > 1 else starts[0]


def _search(run: TimetableRun, twin: Twin, done: Timetable, paths: PathBound, start_seconds: float) -> str:
    brief, simulator = run.brief, run.brief.simulator.stopping_with(run.stop)
    left = brief.request.work_left()
    repairs = int(((left > 0) & (left < np.inf)).sum())
    crews = brief.request.roster.count
    iterations = brief.task.iterations
    proves = crews == 1 and repairs <= (
        MOST_REPAIRS if brief.method == "exact" else TUNED.proven_in_passing * (iterations != 0)
    )
    if brief.method == "exact" and (proves or crews > 1):
        iterations = TUNED.proof_sweeps
    elif brief.method == "exact":
        run.limit_reason = "too-large"

    with suppress(StuckError):  # The run has been stopped.
        if proves and repairs <= TUNED.proven_in_passing and not brief.request.objective.puts_deadlines_first:
            return _prove(run, simulator)
        rules = _offer_rules(run) if iterations != 0 else []
        improve_start(run, simulator, twin, done, iterations)
        if proves and repairs <= TUNED.proven_in_passing:
            return _prove(run, simulator)
        start, timing = None, TUNED.timing_share * start_seconds
        if rules and twin.request.rooted and len(done.repair) > len(brief.request.past.steps.repair):
            start, done = _best_beginning(run, simulator, done, rules, timing)
        model = new_model(
            simulator, done, None if twin.request.rooted or twin.is_empty else due_by_repair(twin)
        )
        bound = WorkBound(run, simulator, paths)
        reason = Rounds(run, simulator, model, done, iterations, timing, start).search(bound.catch_up)
        bound.finish()
        return _prove(run, simulator) if proves and not run.stopped else reason
    return "finished"


def _offer_rules(run: TimetableRun) -> list[Scored]:
    """In a small network, a short search could otherwise lose to a rule of thumb."""
    if len(run.brief.request.repairs) > TUNED.repairs_for_rules:
        return []
    return [run.offer_timetable(table) for _, table in rule_timetables(run.brief.request)]


def _best_beginning(
    run: TimetableRun, simulator: Simulator, done: Timetable, rules: list[Scored], timing: float
) -> tuple[Scored, Timetable]:
    """The search cannot change how crews are dug out. So each rule's way gets a brief trial beside ours."""
    trials = []
    for start, beginning in (
        (run.kept, done),
        *((rule, until_dug_out(simulator, rule.table)) for rule in rules),
    ):
        if beginning is not None:
            model = new_model(simulator, beginning, None)
            rounds = Rounds(run, simulator, model, beginning, TUNED.trial_sweeps, timing, start)
            rounds.search(lambda sweeps: None)
            trials.append((rounds.best, beginning))
    return min(trials, key=lambda trial: trial[0][1:])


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
