"""From a user's problem to the plain network that searches see, and back."""

from dataclasses import dataclass

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.graph.network import Network, new_network
from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import depth_first_numbers
from reknit.model.demand import Demand
from reknit.schedule.request import Goal
from reknit.support.arrays import Floats, Indices, Ints

_IMAGINARY = -1


@dataclass(frozen=True)
class Contraction:
    """A problem with its depots merged into node 0, its intact edges contracted and its useless ones dropped.

    Where crews work anywhere, pieces that no edge joins hang from node 0 by imaginary edges of no duration.
    No demand crosses those, and they let every search work on one tree.
    """

    network: Network
    demand: Demand
    node_of: Ints  # by the problem's node
    origin: Ints  # by edge: its position in the problem

    def problem_edges(self, edges: Indices) -> Ints:
        order: Ints = self.origin[edges]
        return np.compress(order != _IMAGINARY, order)

    def network_edges(self, source: Ints, target: Ints) -> Indices:
        """The edges that stand for the problem's edges with these ends, leaving out those that have none."""
        network = self.network
        keys = _key(network.source, network.target, network.size)
        wanted = _key(self.node_of[source], self.node_of[target], network.size)
        by_key = np.argsort(keys)
        found = by_key[np.searchsorted(keys, wanted[np.isin(wanted, keys)], sorter=by_key)]
        return found.astype(np.uint32)


def contract(goal: Goal) -> Contraction:
    problem, edges, depots = goal.problem, goal.problem.edges, goal.problem.depots
    size = len(problem.nodes)
    intact = edges.duration == 0
    group = components(
        size,
        np.concatenate((edges.source[intact], depots[1:])),
        np.concatenate((edges.target[intact], depots[:-1])),
    )
    source, target = group[edges.source], group[edges.target]
    piece = components(size, source, target)
    root = group[depots[0] if len(depots) else 0]

    # What a rooted plan cannot reach is folded into the root, where its edges become loops.
    if goal.rooted:
        group[piece[group] != piece[root]] = root
    is_node = group == np.arange(size)
    pieces = np.flatnonzero(is_node & (piece == np.arange(size)) & (piece != piece[root]))
    number = np.cumsum(is_node) - 1
    number[np.argmax(is_node)], number[root] = number[root], 0  # The root swaps with the first node.
    node_of, size = number[group], int(is_node.sum())

    origin = _quickest(node_of[edges.source], node_of[edges.target], edges.duration, size)
    source = np.concatenate((np.zeros_like(pieces), node_of[edges.source[origin]])).astype(np.uint32)
    target = np.concatenate((number[pieces], node_of[edges.target[origin]])).astype(np.uint32)
    duration = np.concatenate((np.zeros(len(pieces)), edges.duration[origin]))
    origin = np.concatenate((np.full(len(pieces), _IMAGINARY), origin))

    # Numbered along the minimum spanning tree, nodes that are near in the network are near in memory.
    along = depth_first_numbers(spanning_tree(new_network(size, source, target, duration)))
    node_of = along[node_of].astype(np.int64)
    demand = goal.demand._replace(source=node_of[goal.demand.source], target=node_of[goal.demand.target])
    return Contraction(new_network(size, along[source], along[target], duration), demand, node_of, origin)


def _key(source: Indices, target: Indices, size: int) -> Ints:
    keys: Ints = np.minimum(source, target).astype(np.int64) * size + np.maximum(source, target)
    return keys


def _quickest(source: Ints, target: Ints, duration: Floats, size: int) -> Ints:
    """The quickest edge between each two different nodes, in order of duration."""
    edges = np.flatnonzero(source != target)
    edges = edges[np.argsort(duration[edges], kind="stable")]
    _, firsts = np.unique(_key(source[edges], target[edges], size), return_index=True)
    return edges[np.sort(firsts)]
