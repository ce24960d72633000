"""Which search a method's name stands for with several crews, and the whole plan that comes of it."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.model.plan import Plan
from reknit.planning.evaluate import replay_timetable
from reknit.schedule.request import Goal
from reknit.schedule.simulate import deal
from reknit.schedule.timetable import Timetable
from reknit.solvers.crews import auto_for_crews
from reknit.solvers.crews.one_crew_order import baseline
from reknit.solvers.crews.run import CrewRun
from reknit.solvers.run import Callback, Run
from reknit.solvers.trees.contraction import Contraction
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.task import Task
from reknit.support.errors import InputError, InputWarning

_PROOF_SWEEPS = 30


def plan_for_crews(
    method: str, search: Callable[[Task, Run], str], task: Task, run: CrewRun, callback: Callback | None
) -> Plan:
    """`search` is the method's own, for one crew."""
    run.supervise(partial(_find_search(method, search, run.goal), task, run), callback)
    if method == "exact" and not run.is_optimal and run.reason not in ("interrupted", "callback"):
        raise InputError(
            f"The method exact cannot prove a plan for {run.goal.crews:,} crews to be the best here. Use "
            "the method auto, which says how far from the best its plan can be, or plan for one crew."
        )
    try:
        return _whole_plan(run.goal, run.contraction, task, run.plan)
    except KeyboardInterrupt:
        run.reason = "interrupted"
        return _whole_plan(run.goal, run.contraction, task, run.plan)


def _find_search(
    method: str, search: Callable[[Task, Run], str], goal: Goal
) -> Callable[[Task, CrewRun], str]:
    is_built_in = goal.objective.kind != "custom"
    if method == "exact":
        return partial(_prove, is_built_in)
    if method == "auto" and is_built_in:
        return auto_for_crews
    warnings.warn(
        f"{method if is_built_in else 'With an objective of your own, the search'} plans for one crew, and "
        f"its order is dealt out to the {goal.crews:,} crews."
        + " The method auto searches for several."
        * is_built_in,
        InputWarning,
        stacklevel=4,
    )
    return partial(baseline, search)


def _prove(is_built_in: bool, task: Task, run: CrewRun) -> str:
    """There is no exact method for several crews, but a short search may meet the bound."""
    if is_built_in:
        auto_for_crews(replace(task, iterations=_PROOF_SWEEPS), run)
    return "finished"


def _whole_plan(goal: Goal, contraction: Contraction, task: Task, plan: Plan) -> Plan:
    """The plan's needed steps; then what no demand needs, connected by the least work."""
    work = plan._work
    needed = Timetable(work.edge[work.needed], work.crew[work.needed], work.start[work.needed])
    built = contraction.network_edges(work.source[work.needed], work.target[work.needed])
    tree, solver = spanning_tree(task.network, built), task.new_solver()
    tree_value(solver, tree)
    order = tree.edge[solver.order.nodes]
    spare = contraction.problem_edges(order[~np.isin(order, built)])
    return replay_timetable(goal, needed.then(deal(goal, spare, needed)))
