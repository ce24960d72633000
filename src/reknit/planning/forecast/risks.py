"""The repairs whose uncertainty matters most, and which are therefore the first to inspect."""

import numpy as np

from reknit.model.plan import Plan, details
from reknit.planning.forecast.replay import Replay
from reknit.support.arrays import Floats, Ints

_MOST_TRIED = 50
_MOST_LISTED = 10
_NOISE = 1e-9


def risky_repairs(plan: Plan, replay: Replay, late_factors: Floats) -> tuple[Ints, Floats]:
    """The repairs that raise the value most if they alone take their factor, and by how much."""
    objective, last = details(plan).objective, details(plan).served.last

    def value(repairs: Ints) -> float:
        factors = np.ones(len(late_factors))
        factors[repairs] = late_factors[repairs]
        return replay.run(factors).value

    tried = _candidates(plan, late_factors)
    usual = value(tried[:0])
    costs = np.array([value(repair) - usual for repair in tried[:, None]])
    worst = np.argsort(-costs, kind="stable")[:_MOST_LISTED]
    worst = worst[costs[worst] > _NOISE * (usual if objective.kind == "sum" else last)]
    return tried[worst], costs[worst]


def _candidates(plan: Plan, late_factors: Floats) -> Ints:
    """The repairs that would cost most if their overrun held up all that is served from their finish on."""
    found = details(plan)
    work, served = found.work, found.served
    at_stake = served.demand.weight
    if found.objective.kind == "worst":
        at_stake = np.where(served.time - served.demand.due >= plan.value, 1.0, _NOISE)
    order = np.argsort(served.time)
    from_then_on = np.append(np.cumsum(at_stake[order][::-1])[::-1], 0.0)
    overrun = found.request.repairs.duration[work.repair] * (late_factors[work.repair] - 1)
    cost = overrun * from_then_on[np.searchsorted(served.time[order], work.finish)]
    cost[work.finish <= found.request.past.now] = 0.0
    steps = np.argsort(-cost, kind="stable")[:_MOST_TRIED]
    repairs: Ints = work.repair[steps[cost[steps] > 0]]
    return repairs
