"""`solve`: make a request of the arguments, hand it to a solver, and verify what comes back."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np

from reknit.model.names import METHODS
from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.model.protocol import TreeObjective
from reknit.model.work.request import Request
from reknit.model.work.service import FLOW
from reknit.model.work.timetable import Timetable
from reknit.planning.arguments import (
    GivenCrews,
    GivenTime,
    check_problem,
    given_plan,
    request_and_steps,
    roster_for,
)
from reknit.planning.compiling import helped
from reknit.planning.day_rules import with_bases
from reknit.planning.due_shift import shift_due_dates
from reknit.planning.forecast import Forecaster
from reknit.planning.given import GivenOrder, Matched
from reknit.planning.kept_bound import KeptBound
from reknit.planning.pins import check_pins, with_pins_built_in
from reknit.planning.plans import verified_plan
from reknit.planning.record.history import added_by_history, with_history
from reknit.planning.steady import make_steady, search_for_the_best
from reknit.planning.warm_start import earlier_timetables, with_steadiness
from reknit.schedule.simulate import Simulator
from reknit.solvers.best_timetable import best_timetable
from reknit.solvers.methods import DEALT_OUT, find_solver, tree_search
from reknit.solvers.paper.parameters import PaperParameters
from reknit.solvers.run import Callback, Clock, Progress, Run, Watcher
from reknit.solvers.solver_input import RunSettings, SolverInput, TreeView
from reknit.solvers.trees.custom.adapter import explaining_faults
from reknit.support.arguments import choose, number, whole_number
from reknit.support.cores import usable_cores
from reknit.support.errors import InputError
from reknit.support.messages import option


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    objective: str | TreeObjective | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    crews: GivenCrews | None = None,
    access: str | None = None,
    initial_solution: GivenOrder | None = None,
    callback: Callback | None = None,
    shake: float | None = None,
    tenure: tuple[int, int] | None = None,
    random_start: bool = False,
    improve: bool = True,
    hours: str | None = None,
    days: str | None = None,
    base: Any = None,
    return_to_base: bool | None = None,
    setup: float | str | None = None,
    now: GivenTime | None = None,
    repair_all: bool = False,
    spread: float | str | None = None,
    stop: Event | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    steady: float | None = None,
) -> Plan:
    """Find an order of work. On Ctrl-C, return the best so far, with `stopped == "interrupted"`.

    Args:
        problem: What to plan, as `read` returns it.
        method: "auto", "exact", or one of the paper's: "mst", "loc-net", "loc-sch", "ils-net", "ils-sch",
            "ts-net" and "ts-sch".
        objective: A name or a `TreeObjective`, in place of the problem's own.
        time_limit: Seconds from the call. Compiling, and loading compiled code, do not count. With no limit,
            the search ends when it has long found nothing better.
        iterations: A limit on the work: sweeps by each worker of `auto`, shakes of iterated local search, or
            moves of tabu search. A sweep tries about one move for each edge or, with travel or a roster,
            20 for each repair.
        seed: With the same `iterations` and `workers`, the same seed gives the same plan.
        workers: Threads for `auto`; by default, as many as the cores that the process may use. The paper's
            methods use one.
        crews: How many work at once; or a roster, as a file, a frame or a list of `Crew`. The default is what
            an initial plan was made for, or else 1. The paper's methods plan for one crew, and then share
            that order out.
        access: "connected" if work spreads from the depots, or "anywhere". The default is what an initial
            plan was made for, or else "connected" if there is a depot.
        initial_solution: An order to start from, in any form that `evaluate` takes. The result is never
            worse. Steps that no longer apply are passed over.
        callback: Is called in this thread with a `Progress` at each new best plan. A true result stops the
            search.
        shake: How much of a plan iterated local search changes at random, from 0 to 1; by default the
            paper's value.
        tenure: The least and the greatest number of iterations for which a move stays tabu; by default the
            paper's values.
        random_start: Start the paper's searches from a random tree, in place of the minimum spanning tree.
        improve: Whether the paper's searches use its Procedure IMPR, which rebuilds each improved tree.
        hours: Working hours, such as "07:00-19:00", for each crew that has none of its own.
        days: Working days, such as "Mon-Sat", for each crew that has none of its own.
        base: Where crews without a base of their own start, in turn: a node's id, coordinates or a list of
            them. Coordinates stand for a node nearby; give them to `read` to have a line split on the spot.
        return_to_base: Whether crews with working hours start and end each shift at their base.
        setup: The working time that a crew needs on each arrival: a number, or a text such as "15 min". Like
            the last two, it defaults to what an initial plan was made for.
        now: A time or a date. The steps of `initial_solution` that start before it stand, and nothing else
            starts before it. The default is the `now` that an initial plan was made with, or else 0.
        repair_all: After the demand is met, also schedule the damage that no connection needs.
        spread: Add a `forecast` with this spread to the plan and to what it writes. That is made after the
            search, and does not count towards `time_limit`.
        stop: A `threading.Event`. Setting it, from any thread, ends the search as Ctrl-C does.
        on_plan: Is called in this thread with the best plan so far, verified and whole, while the search goes
            on. That happens only if the plan has improved, and at most once a second.
        steady: Of the plans within this percentage of the best found, take the one that changes the crews'
            lists least. The default is 1 with `now`, and else 0, which asks for the best plan.

    Raises:
        InputError: If an argument cannot be used, or does not suit the problem or the method.
    """
    clock = Clock()
    method = choose("method", method, METHODS)
    parameters = PaperParameters(shake, tenure, random_start, improve).checked(
        method, initial_solution is not None
    )
    search = tree_search(method, parameters)
    limit = math.inf if time_limit is None else number(option("time_limit"), time_limit, least=0)
    iterations = None if iterations is None else whole_number(option("iterations"), iterations, least=0)
    seed = whole_number(option("seed"), seed, least=0)
    workers = None if workers is None else whole_number(option("workers"), workers, least=1)
    for name, function in ("callback", callback), ("on_plan", on_plan):
        if function is not None and not callable(function):
            raise InputError(f"{name} must be a function of one argument, not {function!r}.")
    if stop is not None and not hasattr(stop, "is_set"):
        raise InputError(f"stop must be a threading.Event, not {stop!r}.")

    check_problem(problem)

    with clock.sparing_compilation():
        given = None if initial_solution is None else given_plan(initial_solution, problem)
        began = clock.seconds()
        based = with_bases(problem, base, given)
        roster = roster_for(problem, crews, hours, days, given, return_to_base, setup)
        users_request, steps = request_and_steps(based, objective, roster, access, now, repair_all, given)
        users_request = with_steadiness(users_request, steady, steps)
        pinned = with_pins_built_in(users_request)
        solver, forecaster = find_solver(method, pinned), Forecaster(users_request, spread)
        kept_bound = KeptBound(users_request, given and given.setting("bound_seal"))
        # Plain Python gains nothing from threads, and may not be safe in them.
        workers = workers or (usable_cores() if users_request.objective.is_compiled else 1)
        with explaining_faults(users_request.objective), helped(method, pinned):
            request, shift = shift_due_dates(pinned)
            simulator, settings = Simulator(request), RunSettings(seed, iterations, workers)
            trees = TreeView(request, settings, None if steps is None else steps.repair, random_start)
            if solver.is_on_trees:
                _ = trees.contraction  # The time that this takes is a guide to the time that finishing will.
            deadline = limit - _time_to_finish(problem, clock.seconds() - began)

            def plan_of(run: Run, simulator: Simulator) -> Plan:
                table = best_timetable(replace(inputs, simulator=simulator), run)
                check_pins(users_request, table)
                plan = kept_bound.added_to(
                    with_history(_recorded_plan(users_request, request, run, table, shift))
                )
                as_planned = _as_planned(request, steps)
                more = replace(details(plan), is_dealt_out=solver is DEALT_OUT, earlier=as_planned)
                return replace(plan, _details=more, method=method, seed=seed, seconds=clock.seconds())

            spare = copy(simulator)  # The search's own is in use in another thread.
            added = added_by_history(users_request) - shift
            watcher = Watcher(
                stop or Event(),
                callback and (lambda best: callback(Progress(best.seconds, best.value + added))),
                on_plan and (lambda run: on_plan(plan_of(run, spare))),
            )
            earlier = earlier_timetables(simulator, steps)
            inputs = SolverInput(
                request, simulator, method, settings, trees, search, earlier, clock, deadline, watcher
            )
            run = search_for_the_best(solver, inputs)
            if method == "exact":
                _refuse_unless_proven(request, run)
            make_steady(solver, inputs, run, shift)
            try:
                return forecaster.added_to(plan_of(run, simulator))
            except KeyboardInterrupt:
                run.reason = "interrupted"
                return plan_of(run, simulator)


def _time_to_finish(problem: Problem, seconds_to_start: float) -> float:
    """Making the plan takes about as long as starting did, but goes by the nodes and not the edges."""
    nodes_per_edge = len(problem.nodes) / max(1, len(problem.edges))
    return seconds_to_start * min(1.0, 3 * nodes_per_edge)


def _refuse_unless_proven(request: Request, run: Run) -> None:
    if run.is_optimal or run.reason in ("interrupted", "callback"):
        return
    if request.goes_home:
        raise InputError(
            "The method exact cannot prove a plan to be the best if crews go home between shifts. Use the "
            "method auto, which says how far from the best its plan can be, or leave out "
            f"{option('return_to_base')}."
        )
    if request.roster.count > 1:
        raise InputError(
            f"The method exact cannot prove a plan for {request.roster.count:,} crews to be the best here. "
            "Use the method auto, which says how far from the best its plan can be, or plan for one crew."
        )


def _recorded_plan(
    users_request: Request, request: Request, run: Run, table: Timetable, shift: float
) -> Plan:
    """The verified plan, with the run's record. The run's values exceed the user's by `shift`."""
    plan = verified_plan(users_request, table)
    found = details(plan)
    value = request.objective.score(found.served.time, request.demand) if shift else plan.value
    # A flow is right only to a share of all the demand, however little of that waits.
    amount = request.demand.weight.sum() if request.service == FLOW else 1.0
    noise = 1e-9 * (abs(value) + amount * found.work.finish.max(initial=0.0))
    # Intact links at damaged nodes can connect some demand sooner than the tree does.
    may_be_better = request.problem.nodes.duration.any()
    if value > run.value + noise or (value < run.value - noise and not may_be_better):
        fault = f"The search found the value {run.value}, but its plan is verified at {value}."
        if request.objective.kind == "custom":
            raise InputError(f"{fault} The objective's score must depend on its arguments alone.")
        raise RuntimeError(fault)

    # The search has taken one way of doing the first repairs for granted, so its bound holds only for that.
    has_bound = math.isfinite(run.bound) and not request.pins.is_first.any()
    bound = (plan.value if run.is_optimal else min(run.bound - shift, plan.value)) if has_bound else None
    trace = [(seconds, best - shift) for seconds, best in run.trace]
    return replace(
        plan,
        _details=replace(
            found, overdue_is_least=run.overdue_is_least, value_without_deadlines=run.value_without_deadlines
        ),
        lower_bound=bound,
        trace=(*trace[:-1], (trace[-1][0], plan.value)),
        stopped="finished" if run.reason == "optimal" and not has_bound else run.reason,
    )


def _as_planned(request: Request, steps: Matched | None) -> Timetable | None:
    """The initial plan's steps, for saying what has changed since. Blanks are 0 for a crew, and else NaN."""
    if steps is None or request.past.now == 0:
        return None
    crew = np.maximum(steps.crews(), steps.plan.crews == 1)
    return Timetable(steps.repair, crew, steps.source, *map(steps.times, ("depart", "start", "finish")))
