"""The rules of thumb that a planner would follow without Reknit, to set a plan beside.

Each rule is given its best chance: it travels over intact links for nothing, takes the quickest of parallel
links, and repairs only what leads to demand that is still waiting. Its order is dealt out to the crews.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reknit.model.names import OBJECTIVES
from reknit.model.plan import Plan
from reknit.model.problem import counts_people
from reknit.planning.evaluate import replay_order
from reknit.schedule.request import Goal, set_goal
from reknit.solvers.rules.busiest import busiest_first
from reknit.solvers.rules.earliest import earliest_first
from reknit.solvers.rules.nearest import richest_first
from reknit.solvers.trees.contraction import Contraction, contract
from reknit.support.arrays import Indices
from reknit.support.errors import InputWarning


def rules_of_thumb(plan: Plan) -> list[Plan]:
    """Each rule's plan for the same problem, with the rule's name as its `method`.

    There are none for a user's own objective, nor when no demand is waiting.
    """
    if plan.objective not in OBJECTIVES or not plan._work.needed.any():
        return []
    with warnings.catch_warnings():
        # Whoever made the plan has been told of the demand that is out of reach.
        warnings.simplefilter("ignore", InputWarning)
        goal = set_goal(plan.problem, plan.objective, plan.crews, plan.access)
    contraction = contract(goal)
    return [
        replace(replay_order(goal, contraction.problem_edges(edges)), method=name)
        for name, edges in _orders(goal, contraction)
    ]


def _orders(goal: Goal, contraction: Contraction) -> Iterator[tuple[str, Indices]]:
    network, demand = contraction.network, contraction.demand
    demand = demand._select(demand.source != demand.target)
    has_deadlines = goal.objective.name.endswith("lateness")
    ends = np.column_stack((demand.source, demand.target))[np.argsort(demand.due, kind="stable")]
    if has_deadlines:
        weight = np.bincount(ends.ravel(), minlength=network.size).astype(np.float64)
    else:
        weight = np.bincount(demand.source, demand.weight, network.size).astype(np.float64)
    # A crew that can work anywhere starts at the most urgent pair.
    start = 0 if goal.rooted else int(ends[0, 0])
    weight[start] = 0.0

    yield "nearest first", richest_first(network, (weight > 0).astype(np.float64), start)
    if has_deadlines:
        if goal.rooted:
            ends = np.column_stack((ends.ravel(), np.zeros(ends.size, np.int64)))
        yield "earliest deadline first", earliest_first(network, ends, start)
    else:
        yield f"most {_served(goal)} per day of work first", richest_first(network, weight, start)
    yield "busiest link first", busiest_first(network, weight, start)


def _served(goal: Goal) -> str:
    if goal.objective.name == "total-time":
        return "places"
    return "people" if counts_people(goal.problem) else "demand"
