"""The paper's problem: one crew that neither travels nor rests. A tree stands for its best order."""

from functools import partial

from reknit.solvers.run import TreeRun
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.trees.order import tree_value


def solve_for_one_crew(inputs: SolverInput) -> TreeRun:
    problem = inputs.trees.problem
    value = tree_value(problem.new_solver(), problem.start)
    run = TreeRun(inputs.clock, inputs.deadline, problem.first_bound(value), problem.start, value)
    run.supervise(partial(inputs.tree_search, problem, run), inputs.watcher)
    return run
