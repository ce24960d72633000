"""From a run's best solution, which may be only a tree, to a whole timetable."""

from reknit.graph.spanning import spanning_tree
from reknit.model.work.timetable import Timetable
from reknit.solvers.completion import whole_timetable, with_all_repairs
from reknit.solvers.run import Run, TreeRun
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.timetable_run import TimetableRun
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import needed_edges


def best_timetable(inputs: SolverInput, run: Run) -> Timetable:
    """The run's best steps, followed by the least work that connects what no demand needs."""
    if isinstance(run, TimetableRun):
        return whole_timetable(inputs, run.kept.table, run.keeps_all)
    assert isinstance(run, TreeRun)
    solver = inputs.trees.problem.new_solver()
    tree, needed = run.best, needed_edges(solver, run.best)
    if len(needed) < len(solver.order.nodes):
        tree = spanning_tree(inputs.trees.problem.network, needed)
        tree_value(solver, tree)
    table = inputs.simulator.deal(inputs.trees.contraction.repairs(tree.edge[solver.order.nodes]))
    return with_all_repairs(inputs.simulator, table)
