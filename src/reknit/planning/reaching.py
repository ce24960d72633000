"""A plan that serves one place by a given time."""

from dataclasses import replace
from typing import Any

import numpy as np

from reknit.model.objectives import DEADLINES_FIRST
from reknit.model.plan import Plan, details
from reknit.model.work.service import FLOW
from reknit.planning.solve import solve
from reknit.support.arguments import number
from reknit.support.errors import InputError
from reknit.support.text import show


def reaching(plan: Plan, node: int, due: float, **search: Any) -> Plan:
    """Search from the plan for one that puts this deadline first, beside those that the plan heeds already.

    `node` is a position, and `search` has keywords of `solve`. The crews and the past stay as they are, and
    so does what the waiting counts. The result's problem has the deadline.
    """
    found, problem = details(plan), plan.problem
    objective, nodes = found.objective, problem.nodes
    if objective.of_pairs or objective.kind == "custom" or found.request.service.name == FLOW.name:
        raise InputError(
            "Plans for pairs, for supply or for your own objective take no deadline for a place."
        )
    if nodes.ids[node] in plan.unreachable:
        raise InputError(
            f"No repair can {found.request.service.serve} {show(nodes.names[node] or nodes.ids[node])}."
        )
    dues = nodes.due.copy() if objective.has_deadlines else np.full(len(nodes), np.nan)
    dues[node] = number("The deadline", due, least=0)
    counts_weights = objective.is_weighted or objective.has_deadlines
    nodes = replace(nodes, due=dues, weight=nodes.weight if counts_weights else np.full(len(nodes), np.nan))
    return solve(
        replace(problem, nodes=nodes, stated_objective=DEADLINES_FIRST.name),
        initial_solution=plan,
        repair_all=found.request.repair_all,
        **search,
    )
