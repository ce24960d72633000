"""What the searches need to know of each service beyond connection: which repairs would do, and bounds."""

import numpy as np

from reknit.model.demand import Demand
from reknit.model.work.request import Request
from reknit.model.work.service import FLOW, WITHIN
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate.greedy import GreedyPriorities
from reknit.solvers.services.more_flow import flow_priorities
from reknit.solvers.services.short_tree import within_priorities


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

    None if a connection is enough.
    """
    work = request.work_left()
    work[done.repair] = 0.0
    if request.service == WITHIN:
        return within_priorities(request, done, work, patience)
    return flow_priorities(request, work, patience) if request.service == FLOW else None
