"""The time before which no number of crews can meet a demand. See docs/bounds.md#paths."""

import numpy as np

from reknit.graph.network import Network, thinned
from reknit.graph.shortest_paths import shortest_paths
from reknit.model.work.request import Request
from reknit.schedule.service.connected import demand_connection_times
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

    times = demand_connection_times(request, request.work_left())
    urgent = dict.fromkeys(target[np.argsort(due, kind="stable")[:_MOST_PAIRS]].tolist())
    for end in list(urgent)[: _affordable(network)]:
        other = np.where(target == end, source, np.where(source == end, target, end))
        distance = shortest_paths(network, end).length + network.repair
        times = np.maximum(times, np.where(other == end, 0.0, distance[other]) / crews)
    if request.objective.kind == "worst" and (source != target).any():
        worst = np.where(source == target, -np.inf, times - due).argmax()
        times[worst] = _with_whole_repairs(
            network, int(source[worst]), int(target[worst]), crews, times[worst]
        )
    return times


def _with_whole_repairs(network: Network, source: int, target: int, crews: int, time: float) -> float:
    """Raise a connection's time: its path either has a slow edge, or shares out a detour by quicker ones.

    Every limit between quick and slow gives a bound, and bisection finds the one at which the two balance.
    """
    low, high = int(network.duration.searchsorted(time, "right")), len(network.source)
    for _ in range(_affordable(network)):
        if low >= high:
            break
        slow = (low + high) // 2
        paths = shortest_paths(thinned(network, np.arange(slow, dtype=np.uint32)), source)
        detour = (paths.length[target] + network.repair[target]) / crews
        time = max(time, min(network.duration[slow], detour))
        low, high = (slow + 1, high) if detour > network.duration[slow] else (low, slow)
    return time


def _affordable(network: Network) -> int:
    """How many searches for paths a network of this size is allowed."""
    return 1 + _MOST_SEARCHED // (1 + len(network.source))
