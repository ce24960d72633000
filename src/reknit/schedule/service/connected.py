"""The service `connected`: a place is served once any open path joins it to a depot, or a pair's two ends.

Every other service implies this one, so bounds and the searches on trees go by it whatever the service.
"""

import numpy as np

from reknit.model.demand import Demand
from reknit.model.pieces import Pieces, pieces_of
from reknit.model.problem import Problem
from reknit.model.work.request import Request
from reknit.model.work.service import NO_REPAIR, Served
from reknit.schedule.service.depots import new_depot_tracker
from reknit.schedule.service.events import Events, Tracker, serve_from_python
from reknit.schedule.service.pairs import new_pair_tracker
from reknit.support.arrays import Floats, Indices, Ints


class Connected:
    def __init__(self, problem: Problem, of_pairs: bool = False) -> None:
        self._problem, self._of_pairs = problem, of_pairs

    def served(self, opens: Floats, demand: Demand) -> Served:
        pieces = pieces_of(self._problem)
        opens, count = opens[pieces.repair], len(demand.row)
        items = np.flatnonzero(opens < np.inf)
        items = items[np.argsort(opens[items], kind="stable")].astype(np.uint32)
        events = Events(np.empty(0), np.empty(0), np.empty(count), np.empty(count, np.int64))
        serve_from_python(self._tracker(pieces, *self._ends(pieces, demand)), items, opens, events)
        return Served(demand, events.time, np.append(pieces.repair, NO_REPAIR)[events.item])

    def tracker(self, pieces: Pieces, demand: Demand) -> tuple[Tracker, Events]:
        """Demands between the same two pieces are served together, so they become one event."""
        first, second = self._ends(pieces, demand)
        _, one, group = np.unique(first.astype(np.int64) * pieces.size + second, True, True)
        due = np.full(len(one), np.inf)
        np.minimum.at(due, group, demand.due)
        weight = np.bincount(group, demand.weight, len(one)).astype(np.float64)
        events = Events(weight, due, np.empty(len(one)), np.empty(len(one), np.int64))
        return self._tracker(pieces, first[one], second[one]), events

    def _ends(self, pieces: Pieces, demand: Demand) -> tuple[Indices, Indices]:
        first = pieces.of_node[demand.source]
        return first, pieces.of_node[demand.target] if self._of_pairs else np.full_like(first, pieces.supply)

    def _tracker(self, pieces: Pieces, first: Indices, second: Indices) -> Tracker:
        return new_pair_tracker(pieces, first, second) if self._of_pairs else new_depot_tracker(pieces, first)


def connection_times(problem: Problem, opens: Floats, nodes: Ints) -> Floats:
    """When each of these nodes is connected to a depot; infinite for never."""
    zeros = np.zeros(len(nodes))
    return Connected(problem).served(opens, Demand(nodes, nodes, zeros, zeros, nodes)).time


def demand_connection_times(request: Request, opens: Floats) -> Floats:
    """When each of the request's demands is connected. No service serves it sooner."""
    return Connected(request.problem, request.objective.of_pairs).served(opens, request.demand).time
