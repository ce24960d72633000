"""The paper's problem: one crew that neither travels nor rests. A tree stands for its best order."""

from functools import partial

from reknit.solvers.brief import Brief
from reknit.solvers.run import Run
from reknit.solvers.trees.order import tree_value


def solve_for_one_crew(brief: Brief) -> Run:
    task = brief.task
    value = tree_value(task.new_solver(), task.start)
    run = Run(brief.clock, brief.deadline, task.first_bound(value), task.start, value)
    run.supervise(partial(brief.tree_search, task, run), brief.watcher)
    return run
