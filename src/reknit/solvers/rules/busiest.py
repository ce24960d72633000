"""Busiest link first: by betweenness from the depots."""

import numpy as np

from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, spread, start_at, take
from reknit.support.arrays import Floats, Indices, indices
from reknit.support.jit.decorators import kernel


def busiest_first(network: Network, weight: Floats, start: int) -> Indices:
    """Send each node's weight from `start` along a quickest path, and take the links by what they carry.

    Of links that carry the same, the chain that ends nearest comes first, and is finished before the next.
    """
    size = network.size
    paths, load, nearest_first, chain_end = new_paths(size), weight.copy(), indices(size), indices(size)
    _route(network, paths, start, load, nearest_first, chain_end)
    nodes = nearest_first[1:][load[nearest_first[1:]] > 0]
    return paths.edge[nodes[np.lexsort((chain_end[nodes], -load[nodes]))]]


@kernel
def _route(
    network: Network, paths: Paths, start: int, load: Floats, nearest_first: Indices, chain_end: Indices
) -> None:
    queued = start_at(paths, 0, start, 0.0)
    for rank in range(len(load)):
        node, queued = take(paths, queued)
        queued = spread(paths, network, queued, node, paths.length[node] + network.repair[node])
        nearest_first[rank], chain_end[node] = node, rank
    for rank in range(len(load) - 1, 0, -1):
        load[paths.previous[nearest_first[rank]]] += load[nearest_first[rank]]
    for rank in range(len(load) - 1, 0, -1):
        node = nearest_first[rank]
        if load[node] == load[paths.previous[node]]:
            chain_end[paths.previous[node]] = chain_end[node]
