"""What a plan achieves, in numbers."""

from collections.abc import Sequence

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import what_counts
from reknit.model.recovery import MILESTONES, amounts, times_of_shares
from reknit.model.work.service import FLOW, NO_REPAIR, Served, ServiceKind
from reknit.support.arrays import Floats, Ints

TOLERANCE = 1e-12
_NEGLIGIBLE = 1e-6  # of the demand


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
    """How much each entry of `served` counts."""
    return amounts(details(plan).request, details(plan).served)


def changes_in_service(plan: Plan) -> tuple[Ints, Floats, Floats]:
    """Rows, times and amounts, counted as in `weights`. An amount is negative where service is lost."""
    found = details(plan)
    rows, time, amount = found.served.demand.row, found.served.time, weights(plan)
    if found.lapses is None:
        return rows, time, amount
    lapsed, until = found.lapses
    lost = amounts(found.request, lapsed)
    return (
        np.concatenate((rows, lapsed.demand.row, lapsed.demand.row)),
        np.concatenate((time, lapsed.time, until)),
        np.concatenate((amount, lost, -lost)),
    )


def total(plan: Plan) -> float:
    """All the demand within reach, as `weights` counts it."""
    demand = details(plan).request.demand
    return float(demand.weight.sum() if details(plan).objective.is_weighted else len(demand.row))


def share_at_the_end(plan: Plan) -> float:
    """The share of `total` that is ever served. It is below 1 only if supply stays short."""
    share = float(weights(plan).sum()) / (total(plan) or 1.0)
    return share if total(plan) and share < 1 - _NEGLIGIBLE else 1.0


def served(plan: Plan) -> str:
    """What the objective counts: people, demand, places or pairs."""
    if details(plan).objective.is_weighted:
        is_flow = service(plan).name == FLOW.name and not plan.problem.weight_unit
        return "demand" if is_flow else what_counts(plan.problem)
    return "pairs" if details(plan).objective.of_pairs else "places"


def in_full(plan: Plan) -> Served:
    """Every node, or every pair: when it has all that it ever gets."""
    found = details(plan)
    everything = found.all_served.in_full
    if service(plan).name != FLOW.name:
        return everything
    # `all_served` says only when a node is connected.
    own, time, repair = found.served.in_full, everything.time.copy(), everything.repair.copy()
    time[found.request.demand.row], repair[found.request.demand.row] = np.inf, NO_REPAIR
    time[own.demand.row], repair[own.demand.row] = own.time, own.repair
    return Served(everything.demand, time, repair)


def left_short(plan: Plan) -> tuple[Ints, Floats]:
    """The nodes within reach that never get all their demand, and the share that each gets."""
    demand, given = details(plan).request.demand, details(plan).served.demand
    got = np.bincount(np.searchsorted(demand.row, given.row), given.weight, len(demand.row))
    is_short = got < demand.weight * (1 - _NEGLIGIBLE)
    return demand.row[is_short], got[is_short] / demand.weight[is_short]


def recovery(plan: Plan) -> tuple[Floats, Floats]:
    """The times at which demands that count are met, in order, and how much is served by then."""
    time, weight = details(plan).served.time, weights(plan)
    order = np.argsort(time, kind="stable")
    if not weight.all():
        order = order[weight[order] > 0]
    return time[order], np.cumsum(weight[order])


def milestones(plan: Plan) -> Floats:
    """When half, 90% and all of the demand that has to wait are served."""
    return times_of_shares(details(plan).served.time, weights(plan), MILESTONES)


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
