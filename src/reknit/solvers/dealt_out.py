"""For a request beyond a method: it searches as for one crew, and its order is timed for the real crews."""

from functools import partial

from reknit.solvers.completion import timed
from reknit.solvers.crews.start import start_run
from reknit.solvers.lists.service_bounds import service_bound
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.timetable_run import OneCrewRun, TimetableRun

_TIMINGS_TO_FINISH = 2.5  # Timing the last order and verifying it take about as long as so many timings.


def solve_and_deal_out(inputs: SolverInput) -> TimetableRun:
    """Search for one crew and time each best order; or where timing is slow, only the first and last."""
    if inputs.request.is_plain:
        run = start_run(inputs)
        inner = OneCrewRun(run, inputs.trees.problem, lambda inner: run.offer_tree(inner.best))
        run.supervise(partial(_search, inputs, inner), inputs.watcher)
        return run

    problem, began = inputs.trees.problem, inputs.clock.seconds()
    first = timed(inputs.simulator, inputs.trees.best_order(problem.start))
    deadline = inputs.deadline - _TIMINGS_TO_FINISH * (inputs.clock.seconds() - began)
    run = TimetableRun(inputs, deadline, service_bound(inputs.simulator).value, first)
    inner = OneCrewRun(run, problem)
    run.supervise(partial(_search, inputs, inner), inputs.watcher)
    if len(inner.trace) > 1:
        last = timed(inputs.simulator, inputs.trees.best_order(inner.best))
        run.offer_timetable(last, even_late=True)
    return run


def _search(inputs: SolverInput, inner: OneCrewRun) -> str:
    if not inner.stopped:
        inner.halt(inputs.tree_search(inputs.trees.problem, inner))
    # What is best for one crew that does not travel need not be for these.
    return "finished" if inner.reason in (None, "optimal") else inner.reason
