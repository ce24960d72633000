"""Scoring an order of work by replaying it."""

import warnings
from collections.abc import Callable

import numpy as np

from reknit.model.edge_finder import EdgeFinder
from reknit.model.plan import Plan, Service, Work
from reknit.model.problem import Problem
from reknit.model.protocol import TreeObjective
from reknit.model.steps import GivenOrder, GivenStep, access_for, crews_of, given_steps, opened
from reknit.schedule.assigned import assigned_timetable, check_crews
from reknit.schedule.connections import NEVER, Replay
from reknit.schedule.request import Goal, name_demand, set_goal
from reknit.schedule.simulate import deal
from reknit.schedule.timetable import TOLERANCE, Timetable
from reknit.support.arrays import Ints
from reknit.support.errors import InputError, InputWarning, some_of


def evaluate(
    problem: Problem,
    order: GivenOrder,
    *,
    objective: str | TreeObjective | None = None,
    crews: int | None = None,
    access: str | None = None,
) -> Plan:
    """Score an order of work, exactly as given.

    `order` is a `Plan`, a plan's file or dictionary, or a list of edge ids or (from, to) pairs. It must
    connect all the demand that can be connected. Intact edges in it are passed over. A plan, in any of its
    forms, is replayed with the crews and the access that it was made for, unless they are given.

    A plan for several crews keeps each step's `crew` and `start`. Any other order is dealt out: a crew that
    is free takes the first step that it can reach.

    Raises `InputError` at the first step that cannot be done.
    """
    order = opened(order)
    steps = given_steps(order)
    made_for = 1 if crews == 1 else crews_of(order, steps)
    goal = set_goal(problem, objective, made_for if crews is None else crews, access_for(order, access))
    if made_for not in (1, goal.crews):
        warnings.warn(
            f"The plan is for {made_for:,} crews. Its steps are dealt out afresh to {goal.crews:,}.",
            InputWarning,
            stacklevel=2,
        )
    is_assigned = goal.crews == made_for > 1 and any(step.crew is not None for step in steps)
    return replay_steps(goal, steps, is_assigned)


def replay_steps(goal: Goal, steps: list[GivenStep], is_assigned: bool) -> Plan:
    """The plan that a user's steps make. Unless `is_assigned`, only their order counts."""
    finder = EdgeFinder(goal.problem)
    step_of: dict[int, GivenStep] = {}
    for step in steps:
        (edge,) = finder.require(step)
        if edge in step_of:
            raise InputError(
                f"{step.where}: {step} is listed twice (see {step_of[edge].where}). Remove one of the two."
            )
        if goal.problem.edges.duration[edge] > 0:
            step_of[edge] = step
    edges = np.array(list(step_of), np.int64)

    def where(edge: int) -> str:
        return step_of[edge].where

    if is_assigned:
        return replay_timetable(goal, assigned_timetable(goal, edges, list(step_of.values())), where)
    return replay_order(goal, edges, where)


def _by_position(edge: int) -> str:
    return f"Edge {edge}"


def replay_order(goal: Goal, order: Ints, where: Callable[[int], str] = _by_position) -> Plan:
    """The plan that deals these edges out to the crews. `where` names an edge's step in messages.

    The steps that come after all demand is met wait for those before them, which they might hold up.
    """
    clock = np.concatenate(([0.0], np.cumsum(goal.problem.edges.duration[order])))
    in_turn = replay_timetable(goal, Timetable(order, np.ones_like(order), clock[:-1]), where)
    if goal.crews == 1:
        return in_turn
    needed = deal(goal, order[in_turn._work.needed])
    spare = order[~in_turn._work.needed]
    return replay_timetable(goal, needed.then(deal(goal, spare, needed)) if len(spare) else needed, where)


def replay_timetable(goal: Goal, table: Timetable, where: Callable[[int], str] = _by_position) -> Plan:
    """The plan that keeps to a timetable, if it can be kept to."""
    problem, demand, order = goal.problem, goal.demand, table.edge
    check_crews(goal, table, where)
    finish = table.start + problem.edges.duration[order]
    by_finish = np.argsort(finish, kind="stable")
    replay, clock = Replay(problem, order[by_finish]), np.concatenate(([0.0], finish[by_finish]))
    # How many other steps are finished when each starts.
    done = np.searchsorted(clock[1:], table.start * (1 + TOLERANCE), "right")
    done[by_finish] = np.minimum(done[by_finish], np.arange(len(order)))
    source, target = problem.edges.source[order], problem.edges.target[order]

    if len(problem.depots):
        depot = np.full(len(order), problem.depots[0])
        source_reached, target_reached = replay.steps_until(source, depot), replay.steps_until(target, depot)
        too_soon = np.flatnonzero(np.minimum(source_reached, target_reached) > done)
        if goal.access == "connected" and len(too_soon):
            step, ids = int(too_soon[0]), problem.nodes.ids
            raise InputError(
                f"{where(order[step])}: no crew can reach edge {problem.edges.ids[order[step]]!r} yet, as "
                f"neither {ids[source[step]]!r} nor {ids[target[step]]!r} is connected to a depot. "
                "Move it later, or use access 'anywhere'."
            )
        backwards = target_reached < source_reached
        source, target = np.where(backwards, target, source), np.where(backwards, source, target)

    steps = replay.steps_until(demand.source, demand.target)
    if (steps == NEVER).any():
        left = name_demand(problem, demand._select(steps == NEVER), goal.objective.of_pairs)
        raise InputError(f"The order never connects {some_of(left)}. Add the edges that lead there.")

    times = clock[steps]
    return Plan(
        problem,
        goal.objective.name,
        goal.objective.score(times, demand),
        goal.access,
        goal.unreachable,
        Work(order, source, target, table.crew, table.start, finish, done < steps.max(initial=0)),
        Service(goal.objective.of_pairs, demand.row, times),
        goal.crews,
    )
