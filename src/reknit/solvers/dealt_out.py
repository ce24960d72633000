"""For a request beyond a method: it searches as for one crew, and its order is timed for the real crews."""

from functools import partial

from reknit.solvers.brief import Brief
from reknit.solvers.completion import timed
from reknit.solvers.crews.start import start_run
from reknit.solvers.routes.bounds import path_bound
from reknit.solvers.timetable_run import OneCrewRun, TimetableRun
from reknit.solvers.trees.problem import needed_edges

_TIMINGS_TO_FINISH = 2.5  # Timing the last order and verifying it take about as long as so many timings.


def solve_and_deal_out(brief: Brief) -> TimetableRun:
    """Timing an order with travel or a roster is slow, so then only the first and the last are timed."""
    if brief.request.is_plain:
        run = start_run(brief)
        inner = OneCrewRun(run, brief.task, lambda inner: run.offer_tree(inner.best))
        run.supervise(partial(_search, brief, inner), brief.watcher)
        return run

    solver, began = brief.task.new_solver(), brief.clock.seconds()
    first = timed(brief.simulator, brief.contraction.repairs(needed_edges(solver, brief.task.start)))
    deadline = brief.deadline - _TIMINGS_TO_FINISH * (brief.clock.seconds() - began)
    run = TimetableRun(brief, deadline, path_bound(brief.simulator).value, first)
    inner = OneCrewRun(run, brief.task)
    run.supervise(partial(_search, brief, inner), brief.watcher)
    if len(inner.trace) > 1:
        last = timed(brief.simulator, brief.contraction.repairs(needed_edges(solver, inner.best)))
        run.offer_timetable(last, even_late=True)
    return run


def _search(brief: Brief, inner: OneCrewRun) -> str:
    if not inner.stopped:
        inner.halt(brief.tree_search(brief.task, inner))
    # What is best for one crew that does not travel need not be for these.
    return "finished" if inner.reason in (None, "optimal") else inner.reason
