"""What a plan achieves, in numbers."""

from collections.abc import Sequence

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import what_counts
from reknit.model.work.service import ServiceKind
from reknit.support.arrays import Floats, Ints

TOLERANCE = 1e-12


def is_lateness(plan: Plan) -> bool:
    """Whether the value is a delay past a deadline."""
    return details(plan).objective.kind == "worst"


def has_deadlines(plan: Plan) -> bool:
    """Whether the objective heeds due dates, alone or ahead of the waiting."""
    return details(plan).objective.has_deadlines


def service(plan: Plan) -> ServiceKind:
    """The words in which to speak of being served."""
    return details(plan).request.service


def weights(plan: Plan) -> Floats:
    """How much each entry of `served` counts. Without weights, those of a place or a pair add up to 1."""
    demand = details(plan).served.demand
    if details(plan).objective.is_weighted:
        return demand.weight
    amount = np.where(np.bincount(demand.row, demand.weight)[demand.row] > 0, demand.weight, 1.0)
    return amount / np.bincount(demand.row, amount)[demand.row]


def served(plan: Plan) -> str:
    """What the objective counts: people, demand, places or pairs."""
    if details(plan).objective.is_weighted:
        return what_counts(plan.problem)
    return "pairs" if details(plan).objective.of_pairs else "places"


def recovery(plan: Plan) -> tuple[Floats, Floats]:
    """The times at which demands that count are met, in order, and how much is served by then."""
    time, weight = details(plan).served.time, weights(plan)
    order = np.argsort(time, kind="stable")
    if not weight.all():
        order = order[weight[order] > 0]
    return time[order], np.cumsum(weight[order])


def milestones(plan: Plan) -> Floats:
    """When half, 90% and all of the demand within reach are served."""
    time, so_far = recovery(plan)
    if not len(time):
        return np.zeros(3)
    return time[[*np.searchsorted(so_far, np.array([0.5, 0.9]) * so_far[-1] * (1 - TOLERANCE)), -1]]


def deadlines(plan: Plan) -> tuple[Ints, Floats, Floats]:
    """The rows, due dates and times of the places, or pairs, that are served in full and have a due date."""
    whole = details(plan).served.in_full
    row, time = whole.demand.row, whole.time
    due = (plan.problem.pairs if details(plan).objective.of_pairs else plan.problem.nodes).due[row]
    counts = ~np.isnan(due) & has_deadlines(plan)
    return row[counts], due[counts], time[counts]


def missed(plan: Plan) -> Ints:
    """The deadlines that are missed, as positions among `deadlines`."""
    _, due, time = deadlines(plan)
    return np.flatnonzero(time - due > TOLERANCE * time)


def worst_lateness(plan: Plan) -> float:
    """The greatest time of service minus due date. It is negative if there is time to spare."""
    _, due, time = deadlines(plan)
    return float((time - due).max()) if len(due) else 0.0


def best_of(plans: Sequence[Plan]) -> Plan:
    return min(plans, key=lambda plan: (plan.overdue or 0.0, plan.value))
