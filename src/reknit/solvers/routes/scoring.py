"""The score of a simulation, in compiled code."""

from typing import NamedTuple

import numpy as np

from reknit.model.pieces import pieces_of
from reknit.model.work.request import Request
from reknit.schedule.service import service_of
from reknit.schedule.service.events import Events, Tracker, serve
from reknit.schedule.simulate.state import SimulationData, SimulationState
from reknit.solvers.routes.parameters import TUNED
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import routine

_TIE = 1e-12


class Scorer(NamedTuple):
    repair: Ints  # by item
    opens: Floats  # by item
    items: Indices  # scratch
    tracker: Tracker
    events: Events
    is_sum: bool
    price: float  # the value of delaying a usual share of the demand by 1


def new_scorer(request: Request) -> Scorer:
    pieces, is_sum, demand = pieces_of(request.problem), request.objective.kind == "sum", request.demand
    if not request.objective.has_deadlines:
        demand = demand._replace(due=np.full(len(demand.due), np.inf))
    service, count = service_of(request), len(pieces.repair)
    waiting = service.served(np.where(request.repairs.duration > 0, np.inf, 0.0), demand).waiting
    price = float(waiting.weight.sum()) / 2 if is_sum else 1.0
    return Scorer(
        pieces.repair, np.empty(count), indices(count), *service.tracker(pieces, demand), is_sum, price or 1.0
    )


@routine
def score_state(data: SimulationData, state: SimulationState, scorer: Scorer) -> tuple[float, float, float]:
    """How overdue it is, its value, and an energy that has no plateaus; all infinite if demand is left."""
    events, count = scorer.events, 0
    for item in range(len(scorer.repair)):
        scorer.opens[item], scorer.items[count] = state.opens[scorer.repair[item]], item
        count += scorer.opens[item] < np.inf
    serve(scorer.tracker, scorer.items[:count], scorer.opens, events)
    waiting, lateness, overdue, total = 0.0, -np.inf, 0.0, 0.0
    for event in range(len(events.due)):
        time = events.time[event]
        if time == np.inf:
            return np.inf, np.inf, np.inf
        waiting, total = waiting + events.weight[event] * time, total + time
        lateness = max(lateness, time - events.due[event])
        if time - events.due[event] > _TIE * time:
            overdue = max(overdue, time - events.due[event])
    if scorer.is_sum:
        return overdue, waiting, waiting + TUNED.polish_penalty * scorer.price * overdue
    return 0.0, lateness, lateness + TUNED.haste * total / len(events.due)
