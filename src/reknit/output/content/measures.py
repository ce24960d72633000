"""What a plan achieves, in numbers."""

from collections.abc import Sequence

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import what_counts
from reknit.support.arrays import Floats, Ints

TOLERANCE = 1e-12


def is_lateness(plan: Plan) -> bool:
    """Whether the value is a delay past a deadline."""
    return details(plan).objective.kind == "worst"


def has_deadlines(plan: Plan) -> bool:
    """Whether the objective heeds due dates, alone or ahead of the waiting."""
    return details(plan).objective.has_deadlines


def weights(plan: Plan) -> Floats:
    """How much each demand that is met counts."""
    found = details(plan)
    return found.served.demand.weight if found.objective.is_weighted else np.ones(len(found.served.time))


def served(plan: Plan) -> str:
    """What the objective counts: people, demand, places or pairs."""
    if details(plan).objective.is_weighted:
        return what_counts(plan.problem)
    return "pairs" if details(plan).objective.of_pairs else "places"


def recovery(plan: Plan) -> tuple[Floats, Floats]:
    """The times at which demands that count are met, in order, and how much is served by then."""
    time, weight = details(plan).served.time, weights(plan)
    if not details(plan).objective.is_weighted:
        return np.sort(time), np.cumsum(weight)
    order = np.argsort(time, kind="stable")
    if not weight.all():
        order = order[weight[order] > 0]
    return time[order], np.cumsum(weight[order])


def milestones(plan: Plan) -> Floats:
    """When half, 90% and all of the demand within reach are connected."""
    time, so_far = recovery(plan)
    if not len(time):
        return np.zeros(3)
    return time[[*np.searchsorted(so_far, np.array([0.5, 0.9]) * so_far[-1] * (1 - TOLERANCE)), -1]]


def deadlines(plan: Plan) -> tuple[Ints, Floats, Floats]:
    """The rows, due dates and connection times of the demands that are met and have a due date."""
    found = details(plan)
    row, time = found.served.demand.row, found.served.time
    due = (plan.problem.pairs if found.objective.of_pairs else plan.problem.nodes).due[row]
    counts = ~np.isnan(due) & has_deadlines(plan)
    return row[counts], due[counts], time[counts]


def missed(plan: Plan) -> Ints:
    """The deadlines that are missed, as positions among `deadlines`."""
    _, due, time = deadlines(plan)
    return np.flatnonzero(time - due > TOLERANCE * time)


def worst_lateness(plan: Plan) -> float:
    """The greatest connection time minus due date. It is negative if there is time to spare."""
    _, due, time = deadlines(plan)
    return float((time - due).max()) if len(due) else 0.0


def best_of(plans: Sequence[Plan]) -> Plan:
    return min(plans, key=lambda plan: (plan.overdue or 0.0, plan.value))
