"""`solve`: contract the problem, search for a tree, and replay its order as a plan."""

import math
from collections.abc import Callable
from dataclasses import replace

from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.model.names import METHODS
from reknit.model.plan import Plan
from reknit.model.problem import Problem
from reknit.model.protocol import TreeObjective
from reknit.model.steps import GivenOrder, access_for, opened
from reknit.planning.evaluate import replay_order
from reknit.planning.several_crews import plan_for_crews
from reknit.planning.warm_start import first_bound, first_tree, initial_crews, initial_edges, initial_plans
from reknit.schedule.request import Goal, set_goal
from reknit.solvers.crews.run import CrewRun
from reknit.solvers.methods import find_method
from reknit.solvers.paper.parameters import Parameters
from reknit.solvers.run import Callback, Clock, Run
from reknit.solvers.trees.contraction import Contraction, contract
from reknit.solvers.trees.custom.adapter import explaining_faults
from reknit.solvers.trees.due_shift import Origin
from reknit.solvers.trees.order import Solver, tree_value
from reknit.solvers.trees.task import Task
from reknit.support.arguments import choose, number, whole_number
from reknit.support.arrays import Ints
from reknit.support.cores import usable_cores
from reknit.support.errors import InputError


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    objective: str | TreeObjective | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    crews: int | None = None,
    access: str | None = None,
    initial_solution: GivenOrder | None = None,
    callback: Callback | None = None,
    shake: float | None = None,
    tenure: tuple[int, int] | None = None,
    random_start: bool = False,
    improve: bool = True,
) -> Plan:
    """Find an order of work. On Ctrl-C, return the best so far, with `stopped == "interrupted"`.

    Args:
        method: "auto", "exact", or one of the paper's: "mst", "loc-net", "loc-sch", "ils-net", "ils-sch",
            "ts-net" and "ts-sch".
        objective: a name or a `TreeObjective`, in place of the problem's own.
        time_limit: seconds from the call, compilation aside. With no limit, the search ends when it stalls.
        iterations: sweeps over the edges by each worker of `auto`, shakes of ILS, or moves of tabu search.
        seed: with the same `iterations` and `workers`, the same seed gives the same plan.
        workers: threads for `auto`; by default, as many as the cores that the process may use.
        crews: how many work at once. By default, what an initial plan was made for; else 1. Only `auto`
            searches for several; the paper's methods deal their one-crew order out to them.
        access: "connected" or "anywhere". By default, what an initial plan was made for; else "connected"
            when there is a depot.
        initial_solution: an order to start from, in any form that `evaluate` takes. The result is never
            worse. Steps that no longer apply are passed over.
        callback: called in this thread with a `Progress` at each new best. A true result stops the search.
        shake: the strength of ILS's shake, from 0 to 1; by default the paper's.
        tenure: the least and greatest tabu tenure; by default the paper's.
        random_start: start the paper's searches from a random tree, not the minimum spanning tree.
        improve: whether the paper's searches use Procedure IMPR.
    """
    clock = Clock()
    method = choose("method", method, METHODS)
    parameters = Parameters(shake, tenure, random_start, improve).checked(
        method, initial_solution is not None
    )
    search = find_method(method, parameters)
    limit = math.inf if time_limit is None else number("time_limit", time_limit, least=0)
    iterations = None if iterations is None else whole_number("iterations", iterations, least=0)
    seed = whole_number("seed", seed, least=0)
    workers = None if workers is None else whole_number("workers", workers, least=1)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of one argument, not {callback!r}.")

    with clock.sparing_compilation():
        order = None if initial_solution is None else opened(initial_solution)
        began = clock.seconds()
        crews = initial_crews(order) if crews is None else crews
        goal = set_goal(problem, objective, crews, access_for(order, access))
        # Plain Python gains nothing from threads, and may not be safe in them.
        workers = workers or (usable_cores() if goal.objective.is_compiled else 1)
        with explaining_faults(goal.objective):
            origin = Origin(goal, contract(goal))
            goal, contraction, callback = origin.goal, origin.contraction, origin.calling(callback)
            deadline = limit - _time_to_finish(problem, clock.seconds() - began)
            given = None if order is None else initial_edges(problem, order)
            start = first_tree(goal, contraction, given, seed if random_start else None)
            task = Task(
                contraction.network,
                goal.objective,
                contraction.demand,
                goal.rooted,
                start,
                seed,
                iterations,
                workers,
            )
            if goal.crews == 1:
                plan = _search(goal, contraction, task, search, clock, deadline, callback)
            else:
                earlier = [] if order is None or given is None else initial_plans(goal, order, given)
                run = CrewRun(clock, deadline, goal, contraction, task, earlier)
                plan = _with_record(plan_for_crews(method, search, task, run, callback), run)
    return replace(origin.users_plan(plan), method=method, seed=seed, seconds=clock.seconds())


def _time_to_finish(problem: Problem, seconds_to_start: float) -> float:
    """Making the plan takes about as long as starting did, but goes by the nodes and not the edges."""
    nodes_per_edge = len(problem.nodes) / max(1, len(problem.edges))
    return seconds_to_start * min(1.0, 3 * nodes_per_edge)


def _search(
    goal: Goal,
    contraction: Contraction,
    task: Task,
    search: Callable[[Task, Run], str],
    clock: Clock,
    deadline: float,
    callback: Callback | None,
) -> Plan:
    solver = task.new_solver()
    value = tree_value(solver, task.start)
    run = Run(clock, deadline, first_bound(task, value), task.start, value)
    run.supervise(lambda: search(task, run), callback)

    try:
        return _best_plan(goal, contraction, solver, run)
    except KeyboardInterrupt:
        run.reason = "interrupted"
        return _best_plan(goal, contraction, solver, run)


def _best_plan(goal: Goal, contraction: Contraction, solver: Solver, run: Run) -> Plan:
    plan = replay_order(goal, _final_order(contraction, solver, run.best))
    if abs(plan.value - run.value) > 1e-9 * (abs(plan.value) + plan._work.finish.max(initial=0.0)):
        fault = f"The search found the value {run.value}, but its plan replays to {plan.value}."
        if goal.objective.kind == "custom":
            raise InputError(f"{fault} The objective's score must depend on its arguments alone.")
        raise RuntimeError(fault)
    return _with_record(plan, run)


def _with_record(plan: Plan, run: Run) -> Plan:
    return replace(
        plan,
        lower_bound=_lower_bound(run, plan.value),
        trace=(*run.trace[:-1], (run.trace[-1][0], plan.value)),
        stopped=run.reason,
    )


def _lower_bound(run: Run, value: float) -> float | None:
    """The run's bound, beside a replayed value that may differ from the run's in its last digits."""
    if run.is_optimal:
        return value
    return min(run.bound, value) if math.isfinite(run.bound) else None


def _final_order(contraction: Contraction, solver: Solver, tree: Tree) -> Ints:
    """The tree's best order, with what no demand needs connected by the least work."""
    tree_value(solver, tree)
    needed = solver.order.needed_nodes()
    if len(needed) < len(solver.order.nodes):
        tree = spanning_tree(contraction.network, tree.edge[needed])
        tree_value(solver, tree)
    return contraction.problem_edges(tree.edge[solver.order.nodes])
