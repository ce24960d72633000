"""What the searches need to know of each service beyond connection: which repairs would do, and bounds."""

from importlib import import_module

import numpy as np

from reknit.model.demand import Demand
from reknit.model.work.request import Request
from reknit.model.work.service import CONNECTED, FLOW, NO_REPAIR, WITHIN
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate.greedy import GreedyPriorities
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.services.more_flow import package_order
from reknit.solvers.services.short_tree import tree_order
from reknit.support.arrays import Floats

_LEAST_RATE = 1e-12


def seconds_to_check(request: Request, steps: int) -> float:
    """A guess at the time that the verifier will take over the service, for a plan of so many steps."""
    if request.service == CONNECTED:
        return 0.0
    import_module("scipy.sparse.csgraph")  # The verifier would otherwise load it when the time is up.
    per_step, per_link = (1e-3, 2e-7 * steps) if request.service == FLOW else (2e-4, 2e-5)
    return per_step * steps + per_link * len(request.problem.edges)


def with_needed_nodes(request: Request) -> Demand:
    """The request's demand, and for each need the node that is needed, which is as urgent as its user."""
    demand, needs = request.demand, request.problem.needs
    if not len(needs):
        return demand
    weight = np.full(len(request.problem.nodes), demand.weight.mean())
    due = np.full(len(weight), demand.due[demand.due < np.inf].min(initial=np.inf))
    weight[demand.source] = np.maximum(demand.weight, weight[demand.source])
    depot = np.full(len(needs), demand.target[0])
    more = Demand(needs.needed, depot, weight[needs.node], due[needs.node], needs.needed)
    return Demand._make(map(np.append, demand, more))


def service_priorities(request: Request, done: Timetable, patience: int) -> GreedyPriorities | None:
    """Repairs that serve whoever still waits once all needs are met, in a good order for one crew.

    None if a connection is enough. A repair is worth the root of the gain for each unit of work at its place
    in that order. With that gain itself, crews would drive too far for it.
    """
    if request.service == CONNECTED:
        return None
    work = request.work_left()
    work[done.repair] = 0.0
    order, gains = (
        tree_order(request, done, work) if request.service == WITHIN else package_order(request, work)
    )
    worth, rate = np.zeros(len(work)), _rates(gains, work[order])
    worth[order] = np.sqrt(rate + _LEAST_RATE * (rate.max(initial=0.0) or 1.0)) * work[order]
    none = np.full(len(work), NO_REPAIR), np.full(len(work), EITHER)
    return GreedyPriorities(order, worth, work, *none, patience)


def _rates(gains: Floats, works: Floats) -> Floats:
    """The gain for each unit of work along an order. A repair shares that of better ones that follow it."""
    blocks: list[tuple[float, float, int]] = []
    for gain, work in zip(gains.tolist(), works.tolist(), strict=True):
        block = gain, work, 1
        while blocks and blocks[-1][0] * block[1] <= block[0] * blocks[-1][1]:
            last = blocks.pop()
            block = last[0] + block[0], last[1] + block[1], last[2] + block[2]
        blocks.append(block)
    return np.array([gain / work for gain, work, count in blocks for _ in range(count)])
