"""The time before which no number of crews can meet a demand."""

import numpy as np

from reknit.graph.shortest_paths import shortest_paths
from reknit.model.work.request import Request
from reknit.schedule.connections import Connections
from reknit.solvers.trees.contraction import Contraction
from reknit.support.arrays import Floats

_MOST_SEARCHED = 200_000  # Edges, over all the searches from the ends of pairs.
_MOST_PAIRS = 50


def earliest_times(request: Request, contraction: Contraction, crews: int) -> Floats:
    """For each demand, a time before which no plan meets it, even one that cares for nothing else.

    With connected access a path is built a repair at a time, from the depot to each end. Otherwise it takes
    its longest repair, and its work shared among the crews. That needs a search for each pair, so only the
    most urgent pairs get one.
    """
    network, (source, target, _, due, _) = contraction.network, contraction.demand
    if request.access == "connected":
        distance = shortest_paths(network, 0).length + network.repair
        return np.where(source == target, 0.0, np.maximum(distance[source], distance[target]))

    times = Connections(request.problem, request.work_left()).of_demand(request)
    urgent = dict.fromkeys(target[np.argsort(due, kind="stable")[:_MOST_PAIRS]].tolist())
    for end in list(urgent)[: 1 + _MOST_SEARCHED // (1 + len(network.source))]:
        other = np.where(target == end, source, np.where(source == end, target, end))
        distance = shortest_paths(network, end).length + network.repair
        times = np.maximum(times, np.where(other == end, 0.0, distance[other]) / crews)
    return times
