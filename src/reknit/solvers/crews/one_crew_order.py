"""The baseline: search as for one crew, and deal each new best order out to the crews."""

from collections.abc import Callable

from reknit.solvers.crews.run import CrewRun, OneCrewRun
from reknit.solvers.run import Run
from reknit.solvers.trees.task import Task


def baseline(search: Callable[[Task, Run], str], task: Task, run: CrewRun) -> str:
    inner = OneCrewRun(run, task, lambda inner: run.offer_tree(inner.best))
    if not inner.stopped:
        inner.halt(search(task, inner))
    # What is best for one crew need not be for several.
    return "finished" if inner.reason in (None, "optimal") else inner.reason
