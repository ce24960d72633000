"""From a run's best solution, which may be only a tree, to a whole timetable."""

from reknit.graph.spanning import spanning_tree
from reknit.model.work.timetable import Timetable
from reknit.solvers.brief import Brief
from reknit.solvers.completion import whole_timetable, with_all_repairs
from reknit.solvers.run import Run
from reknit.solvers.timetable_run import TimetableRun
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import needed_edges


def best_timetable(brief: Brief, run: Run) -> Timetable:
    """The run's best steps, followed by the least work that connects what no demand needs."""
    if isinstance(run, TimetableRun):
        return whole_timetable(brief, run.kept.table)
    solver = brief.task.new_solver()
    tree, needed = run.best, needed_edges(solver, run.best)
    if len(needed) < len(solver.order.nodes):
        tree = spanning_tree(brief.task.network, needed)
        tree_value(solver, tree)
    table = brief.simulator.deal(brief.contraction.repairs(tree.edge[solver.order.nodes]))
    return with_all_repairs(brief.simulator, table)
