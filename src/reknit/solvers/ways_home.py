"""The quickest ways from the bases of the crews that go home on roads."""

import numpy as np

from reknit.graph.network import new_network
from reknit.graph.shortest_paths import Paths, shortest_paths
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.state import NO_HOME
from reknit.support.arrays import Floats, Ints


def homes_of(simulator: Simulator) -> Ints:
    return np.unique(simulator.data.crews.home[simulator.data.crews.home != NO_HOME])


def ways_from_home(simulator: Simulator, delay: Floats) -> Paths:
    """From one more node, which is next to each base. `delay` is by repair."""
    roads, homes = simulator.data.network, homes_of(simulator).astype(np.uint32)
    at_links, at_nodes = np.split(np.append(delay, 0.0), [len(roads.source)])
    at_nodes[homes] = 0.0
    network = new_network(
        roads.size + 1,
        np.append(roads.source, homes),
        np.append(roads.target, np.full_like(homes, roads.size)),
        np.append(roads.duration + at_links, np.zeros(len(homes))),
        at_nodes,
    )
    return shortest_paths(network, roads.size)


def on_quickest_ways(simulator: Simulator, nodes: Ints) -> Ints:
    """The repairs that are left on the ways to these nodes that would be quickest if all were done."""
    work, edges = simulator.request.work_left(), simulator.request.repairs.edges
    ways = ways_from_home(simulator, np.where(work < np.inf, 0.0, np.inf))
    is_passed = np.zeros(len(ways.length), np.bool_)
    for node in nodes[ways.length[nodes] < np.inf].tolist():
        while not is_passed[node]:
            is_passed[node], node = True, ways.previous[node]
    links = ways.edge[:-1][is_passed[:-1]]
    repairs: Ints = np.append(links[links < edges], edges + np.flatnonzero(is_passed[:-1]))
    return repairs[work[repairs] > 0]
