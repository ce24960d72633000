"""The network that searches see: connected, with no loops or parallel edges, and rooted at node 0."""

from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Floats, Indices, indices
from reknit.support.jit.decorators import kernel


class Network(NamedTuple):
    """Edges are numbered from the quickest to the slowest, and each node's arcs are in that order too.

    The arcs that leave node v are numbered from `first_arc[v]` up to `first_arc[v + 1]`. A damaged node has a
    `repair` above 0, which is due before anything passes it. An edge at such a node may take no time.
    """

    source: Indices  # by edge
    target: Indices  # by edge
    duration: Floats  # by edge
    first_arc: Indices  # by node, and one more
    arc_head: Indices
    arc_edge: Indices
    arc_duration: Floats
    repair: Floats  # by node

    @property
    def size(self) -> int:
        """The number of nodes. Not available in compiled code."""
        return len(self.first_arc) - 1


def new_network(
    size: int, source: Indices, target: Indices, duration: Floats, repair: Floats | None = None
) -> Network:
    """The network of these edges. For a search on trees, they must be sorted by duration."""
    arcs = 2 * len(source)
    network = Network(
        source,
        target,
        duration,
        indices(size + 1),
        indices(arcs),
        indices(arcs),
        np.empty(arcs),
        np.zeros(size) if repair is None else repair,
    )
    _fill_arcs(network)
    return network


def thinned(network: Network, edges: Indices) -> Network:
    """The same network, with arcs for these edges only. They must be in increasing order."""
    if len(edges) == len(network.source):
        return network
    part = new_network(
        network.size, network.source[edges], network.target[edges], network.duration[edges], network.repair
    )
    return part._replace(
        source=network.source, target=network.target, duration=network.duration, arc_edge=edges[part.arc_edge]
    )


@kernel
def _fill_arcs(network: Network) -> None:
    first_arc = network.first_arc
    for edge in range(len(network.source)):
        first_arc[network.source[edge]] += 1
        first_arc[network.target[edge]] += 1
    for node in range(1, len(first_arc)):
        first_arc[node] += first_arc[node - 1]
    for edge in range(len(network.source) - 1, -1, -1):
        a, b = network.source[edge], network.target[edge]
        for tail, head in ((a, b), (b, a)):
            first_arc[tail] -= 1
            arc = first_arc[tail]
            network.arc_head[arc] = head
            network.arc_edge[arc] = edge
            network.arc_duration[arc] = network.duration[edge]
