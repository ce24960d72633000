"""Most weight per unit of work first. With equal weights, that is nearest first."""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, lower, new_heap, pop, push
from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, spread, start_at, take
from reknit.support.arrays import Flags, Floats, Indices, indices
from reknit.support.jit.decorators import kernel


class _Places(NamedTuple):
    weight: Floats  # by node
    heaviest_first: Indices  # the nodes that have weight
    connected: Flags  # by node
    offered: Flags  # by node: whether it has entered `offers`
    offers: Heap  # by work per weight
    path: Indices  # scratch


def most_weight_per_work_first(network: Network, weight: Floats, start: int) -> Indices:
    """Again and again, build the quickest path to the waiting node with the most weight per unit of work.

    Work is counted from all that is connected by then.
    """
    size = network.size
    heaviest_first = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)].astype(np.uint32)
    connected, offered = np.zeros((2, size), np.bool_)
    places = _Places(weight, heaviest_first, connected, offered, new_heap(size), indices(size))
    order = indices(size)
    with np.errstate(over="ignore"):
        steps = _grow(network, places, new_paths(size), start, order)
    return order[:steps]


@kernel
def _grow(network: Network, places: _Places, paths: Paths, start: int, order: Indices) -> int:
    """Fill `order` and return its length, by one Dijkstra search in which built paths become sources."""
    weight, connected, offers = places.weight, places.connected, places.offers
    connected[start] = True
    steps = offered = 0
    queued = start_at(paths, steps, start, 0.0)
    for heaviest in places.heaviest_first:
        while not connected[heaviest]:
            # Once even the heaviest node could not beat the best offer from this far, no node can.
            if queued and (offered == 0 or paths.heap.key[0] / weight[heaviest] < offers.key[0]):
                node, queued = take(paths, queued)
                work = 0.0 if connected[node] else paths.length[node] + network.repair[node]
                queued = spread(paths, network, queued, node, work)
                if weight[node] > 0 and not connected[node]:
                    if places.offered[node]:
                        lower(offers, node, work / weight[node])
                    else:
                        places.offered[node] = True
                        offered = push(offers, offered, node, work / weight[node])
                continue
            node, offered = pop(offers, offered)
            length = 0
            while not connected[node]:
                connected[node] = True
                places.path[length] = paths.edge[node]
                length += 1
                previous = paths.previous[node]
                paths.length[node] = np.finfo(np.float64).max  # It is queued again even if it was at 0.
                queued = start_at(paths, queued, node, 0.0)
                node = previous
            for back in range(length):
                order[steps + back] = places.path[length - 1 - back]
            steps += length
    return steps
