"""The paper's problem: one crew that neither travels nor rests. A tree stands for its best order."""

from functools import partial

from reknit.graph.spanning import spanning_tree
from reknit.model.work.timetable import Timetable
from reknit.solvers.brief import Brief, Outcome
from reknit.solvers.completion import with_all_repairs
from reknit.solvers.run import Run
from reknit.solvers.trees.order import Solver, tree_value
from reknit.solvers.trees.task import needed_edges


def solve_for_one_crew(brief: Brief) -> Outcome:
    task, solver = brief.task, brief.task.new_solver()
    value = tree_value(solver, task.start)
    run = Run(brief.clock, brief.deadline, task.first_bound(value), task.start, value)
    run.supervise(partial(brief.tree_search, task, run), brief.callback)
    return Outcome(run, partial(_timetable, brief, solver, run))


def _timetable(brief: Brief, solver: Solver, run: Run) -> Timetable:
    """The best tree's order, with what no demand needs connected by the least work."""
    tree, needed = run.best, needed_edges(solver, run.best)
    if len(needed) < len(solver.order.nodes):
        tree = spanning_tree(brief.task.network, needed)
        tree_value(solver, tree)
    table = brief.simulator.deal(brief.contraction.repairs(tree.edge[solver.order.nodes]))
    return with_all_repairs(brief.simulator, table)
