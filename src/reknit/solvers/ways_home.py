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


def useful_shares(simulator: Simulator, repairs: Ints) -> Floats:
    """By repair: the share of a typical shift that the journeys and the set-up leave for work there.

    The ways are those that these repairs open. If they open none to it, the ways that all repairs would.
    """
    crews, every, work = simulator.data.crews, simulator.request.repairs, simulator.request.work_left()
    lengths = crews.shifts.end - crews.shifts.begin
    shift = np.median(lengths[lengths < np.inf]) if (lengths < np.inf).any() else np.inf
    delay = np.where(work > 0, np.inf, 0.0)
    delay[repairs] = 0.0
    drive = ways_from_home(simulator, delay).length
    drive = np.where(
        drive < np.inf, drive, ways_from_home(simulator, np.where(work < np.inf, 0.0, np.inf)).length
    )
    lost = np.minimum(crews.setup.max() + drive[every.source] + drive[every.target], np.finfo(float).max)
    shares: Floats = 1 - lost / shift
    return shares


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
