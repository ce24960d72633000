"""Random damage to a network's edges and nodes, and the time that it takes to mend."""

from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from reknit.experiments.generator.networks import RandomNetwork, shortest_tree
from reknit.support.arrays import Floats, Ints


class Disaster(NamedTuple):
    """The duration of each edge's and each node's repair, which is 0 for what is intact."""

    edges: Floats
    nodes: Floats


def random_damage(
    network: RandomNetwork,
    damage: float | None,
    node_damage: float | None,
    for_edges: Generator,
    for_nodes: Generator,
) -> Disaster:
    """Damage these shares of the edges (by default all) and nodes (none), mostly near one epicentre."""
    points, epicentre = network.points, for_edges.integers(network.size)
    edges, nodes = network.duration.copy(), np.zeros(network.size)
    if damage is not None:
        assert points is not None
        middles = (points[network.source] + points[network.target]) / 2
        edges[_spared(np.hypot(*(middles - points[epicentre]).T), damage, for_edges)] = 0
    if node_damage is not None:
        # Only the tree's edges are typical: most of a complete network's are too long ever to be repaired.
        nodes = for_nodes.choice(network.duration[shortest_tree(network)], network.size)
        distance = np.ones(network.size) if points is None else np.hypot(*(points - points[epicentre]).T)
        nodes[_spared(distance, node_damage, for_nodes)] = 0
    return Disaster(edges, nodes)


def time_to_connect(network: RandomNetwork, disaster: Disaster, travel: float | None, involved: int) -> float:
    """An estimate of the time that one crew takes to connect `involved` of the nodes."""
    links = disaster.edges[shortest_tree(network._replace(duration=disaster.edges))]
    time = links.sum() + disaster.nodes.sum()
    # A tree or a tour through random points of a square grows with the square root of their number.
    if travel:
        stops = np.count_nonzero(links) + np.count_nonzero(disaster.nodes)
        time += travel * network.duration[shortest_tree(network)].sum() * sqrt(stops / network.size)
    return float(time * sqrt(involved / network.size))


def _spared(distance: Floats, damaged_share: float, rng: Generator) -> Ints:
    safety = distance * rng.lognormal(0, 0.4, len(distance))
    return np.argsort(safety, kind="stable")[round(damaged_share * len(distance)) :]
