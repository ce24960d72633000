"""Bounds for the services beyond connection. See docs/service.md#bounds."""

import numpy as np

from reknit.graph.network import new_network
from reknit.graph.shortest_paths import shortest_paths
from reknit.model.work.request import Feature, Request
from reknit.model.work.service import FLOW
from reknit.schedule.service import general_service, to_connect
from reknit.schedule.service.flow import UNREACHED
from reknit.schedule.service.within import TOLERANCE
from reknit.support.arrays import Floats

_PRICES = 2.0 ** np.arange(-3, 7)  # of driving, in units of the links' work over their driving
_ROUNDING = 1e-9


def mere_connection(request: Request) -> Request:
    """A request for connection alone, under which no timetable has a greater value.

    Under `flow` it keeps the places to which the repaired network could send more. Whatever one of those
    lacks is of no use to any other place, so it is missing from the flow.
    """
    if Feature.SERVICE not in request.features:
        return request
    demand = request.demand
    if request.service == FLOW:
        flow = general_service(request).repaired_flow
        has_plenty = flow.lane_in[flow.vertex_of[demand.source]] != UNREACHED
        demand = demand._replace(weight=demand.weight * has_plenty)
    return to_connect(request, demand)


def least_work_within(request: Request) -> Floats:
    """By demand: no way to it that is short enough needs less work.

    For any price p of driving, a way has work + p x length of at least the least such sum, and a length of
    at most the limit.
    """
    service, places = general_service(request), request.demand.source
    network, limit = service.gates.network, request.problem.nodes.within[places] * (1 + TOLERANCE)
    work = np.append(request.work_left()[service.repairs], 0.0)[service.gates.gate]
    work[len(request.problem.edges) :] /= 2  # A way passes two of a node's edges, or ends at it.
    least, scale = np.zeros(len(places)), work[work < np.inf].sum() / (network.duration.sum() or 1.0)
    for price in _PRICES * scale if scale > 0 else ():
        priced = new_network(network.size, network.source, network.target, work + price * network.duration)
        sums = shortest_paths(priced, network.size - 1).length[places]
        least = np.fmax(least, np.where(sums < np.inf, sums, 0.0) * (1 - _ROUNDING) - price * limit)
    return least
