"""Scoring an order of work by replaying it."""

from collections.abc import Callable

import numpy as np

from reknit.arrays import Ints
from reknit.errors import InputError, some_of
from reknit.goal import Goal, name_demand, set_goal
from reknit.objectives.protocol import TreeObjective
from reknit.orders import EdgeFinder, GivenOrder, access_for, given_steps, opened
from reknit.plan import Plan, Service, Work
from reknit.problem import Problem
from reknit.replay import NEVER, Replay


def evaluate(
    problem: Problem,
    order: GivenOrder,
    *,
    objective: str | TreeObjective | None = None,
    crews: int = 1,
    access: str | None = None,
) -> Plan:
    """Score an order of work, exactly as given.

    `order` is a `Plan`, a plan's file or dictionary, or a list of edge ids or (from, to) pairs. It must
    connect all the demand that can be connected. Intact edges in it are passed over. A plan, in any of its
    forms, is replayed with the access that it was made for, unless `access` is given.

    Raises `InputError` at the first step that cannot be done.
    """
    order = opened(order)
    goal = set_goal(problem, objective, crews, access_for(order, access))
    finder = EdgeFinder(problem)
    places: dict[int, str] = {}
    for step in given_steps(order):
        edge = finder.require(step)
        if edge in places:
            raise InputError(
                f"{step.where}: {step} is listed twice (see {places[edge]}). Remove one of the two."
            )
        if problem.edges.duration[edge] > 0:
            places[edge] = step.where
    edges = list(places)
    return replay_plan(goal, np.array(edges, np.int64), lambda step: places[edges[step]])


def replay_plan(goal: Goal, order: Ints, where: Callable[[int], str]) -> Plan:
    """The plan that builds these edges one after another. `where` names a step in messages."""
    problem, demand = goal.problem, goal.demand
    replay = Replay(problem, order)
    source, target = problem.edges.source[order], problem.edges.target[order]
    turn = np.arange(len(order))

    if len(problem.depots):
        depot = np.full(len(order), problem.depots[0])
        source_reached, target_reached = replay.steps_until(source, depot), replay.steps_until(target, depot)
        too_soon = np.flatnonzero(np.minimum(source_reached, target_reached) > turn)
        if goal.access == "connected" and len(too_soon):
            step, ids = int(too_soon[0]), problem.nodes.ids
            raise InputError(
                f"{where(step)}: no crew can reach edge {problem.edges.ids[order[step]]!r} yet, as neither "
                f"{ids[source[step]]!r} nor {ids[target[step]]!r} is connected to a depot. "
                "Move it later, or use access 'anywhere'."
            )
        backwards = target_reached < source_reached
        source, target = np.where(backwards, target, source), np.where(backwards, source, target)

    steps = replay.steps_until(demand.source, demand.target)
    if (steps == NEVER).any():
        left = name_demand(problem, demand.select(steps == NEVER), goal.objective.of_pairs)
        raise InputError(f"The order never connects {some_of(left)}. Add the edges that lead there.")

    clock = np.concatenate(([0.0], np.cumsum(problem.edges.duration[order])))
    times = clock[steps]
    return Plan(
        problem,
        goal.objective.name,
        goal.objective.score(times, demand),
        goal.access,
        goal.unreachable,
        Work(order, source, target, np.ones_like(turn), clock[:-1], clock[1:], turn < steps.max(initial=0)),
        Service(goal.objective.of_pairs, demand.row, times),
    )
