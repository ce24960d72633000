"""The paper's problem: one crew that neither travels nor rests. A tree stands for its best order."""

from functools import partial

from reknit.solvers.run import TreeRun
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.trees.order import tree_value


def solve_for_one_crew(inputs: SolverInput) -> TreeRun:
    task = inputs.trees.problem
    value = tree_value(task.new_solver(), task.start)
    run = TreeRun(inputs.clock, inputs.deadline, task.first_bound(value), task.start, value)
    run.supervise(partial(inputs.tree_search, task, run), inputs.watcher)
    return run
