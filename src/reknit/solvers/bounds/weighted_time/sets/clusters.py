"""A quick bound on the weighted time that is still to come, given the connected nodes.

Kruskal's algorithm gathers the other nodes in nested clusters, and Horn's rule orders those. See
docs/proofs.md#the-bound-from-clusters.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import find
from reknit.graph.network import Network
from reknit.graph.spanning import spanning_tree
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, routine

END = -1


class Clusters(NamedTuple):
    """A run is work that Horn's rule does without a break. Each is known by one of its nodes."""

    source: Ints  # by edge of the minimum spanning tree: the farthest blocks first, and each by duration
    target: Ints
    duration: Floats
    gate: Ints  # the node by which the edge's block is entered
    repair: Floats  # by node
    leader: Indices  # by node: disjoint sets
    height: Floats  # by leader: the duration at which the cluster formed, or was hung from its gate
    is_hung: Flags  # by leader
    first_run: Ints  # by leader: a list, by falling weight per time. That of node 0 holds them all in the end
    next_run: Ints
    run_weight: Floats
    run_time: Floats


def new_clusters(network: Network) -> Clusters:
    size, tree = network.size, spanning_tree(network)
    gate, block, number = _blocks(network)
    nodes, parents = np.arange(1, size), tree.parent[1:].astype(np.int64)
    inner = np.where(number[nodes] > number[parents], nodes, parents)
    order = np.lexsort((tree.link[1:], -number[block[inner]]))
    return Clusters(
        nodes[order],
        parents[order],
        tree.link[1:][order],
        gate[inner[order]],
        network.repair,
        indices(size),
        np.empty(size),
        np.empty(size, np.bool_),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size),
        np.empty(size),
    )


def _blocks(network: Network) -> tuple[Ints, Ints, Ints]:
    """By node: the gate of its block, the block's first node, and its number in a depth-first search."""
    neighbours = np.split(network.arc_head, network.first_arc[1:-1])
    number, parent = np.full(network.size, -1), np.zeros(network.size, np.int64)
    found, path = [0], [0]
    number[0] = 0
    while path:
        unseen = neighbours[path[-1]][number[neighbours[path[-1]]] < 0]
        if len(unseen):
            node = int(unseen[0])
            number[node], parent[node] = len(found), path[-1]
            found.append(node)
            path.append(node)
        else:
            path.pop()
    lowest = np.minimum.reduceat(number[network.arc_head], network.first_arc[:-1].astype(np.int64))
    for node in reversed(found[1:]):
        lowest[parent[node]] = min(lowest[parent[node]], lowest[node])
    block = np.zeros(network.size, np.int64)
    for node in found[1:]:
        block[node] = node if lowest[node] >= number[parent[node]] else block[parent[node]]
    return parent[block], block, number


@routine
def bound_to_come(clusters: Clusters, weight: Floats, is_connected: Flags) -> float:
    """The bound. Leaves in `height`, by leader, the least that an edge into the cluster can take."""
    first_run, height, is_hung = clusters.first_run, clusters.height, clusters.is_hung
    for node in range(len(weight)):
        clusters.leader[node], height[node], is_hung[node] = node, -clusters.repair[node], is_connected[node]
        first_run[node] = node if weight[node] > 0 and not is_connected[node] else END
        clusters.next_run[node], clusters.run_weight[node], clusters.run_time[node] = END, weight[node], 0.0

    value = 0.0
    for edge in range(len(clusters.duration)):
        a, b = find(clusters.leader, clusters.source[edge]), find(clusters.leader, clusters.target[edge])
        gate, duration = clusters.gate[edge], clusters.duration[edge]
        if is_hung[b] or b == gate:
            a, b = b, a
        if is_hung[b] or b == gate:
            continue
        value += _enter(clusters, first_run[b], duration - height[b])
        height[b] = duration
        if is_hung[a] or a == gate:
            is_hung[b] = True
            a = 0 if is_connected[gate] else gate
        else:
            value += _enter(clusters, first_run[a], duration - height[a])
            clusters.leader[b], height[a] = a, duration
        first_run[a] = _merge(clusters, first_run[a], first_run[b])

    time, run = 0.0, first_run[0]
    while run != END:
        value += time * clusters.run_weight[run]
        time += clusters.run_time[run]
        run = clusters.next_run[run]
    return value


@routine
def greatest_profit(clusters: Clusters, per_weight: float, per_time: float) -> float:
    """After `bound_to_come`: the most that any start of the work to come can earn at these prices."""
    profit, run = 0.0, clusters.first_run[0]
    while run != END:
        earned = per_weight * clusters.run_weight[run] - per_time * clusters.run_time[run]
        if earned <= 0:
            break
        profit += earned
        run = clusters.next_run[run]
    return profit


@inline
def _enter(clusters: Clusters, run: int, time: float) -> float:
    """Put work before a list's first run, which takes in those that then beat it. Returns the added value."""
    if run == END:
        return 0.0
    weight, value = clusters.run_weight[run], time * clusters.run_weight[run]
    time += clusters.run_time[run]
    later = clusters.next_run[run]
    while later != END and clusters.run_weight[later] * time >= weight * clusters.run_time[later]:
        value += time * clusters.run_weight[later]
        weight += clusters.run_weight[later]
        time += clusters.run_time[later]
        later = clusters.next_run[later]
    clusters.run_weight[run], clusters.run_time[run], clusters.next_run[run] = weight, time, later
    return float(value)


@inline
def _merge(clusters: Clusters, a: int, b: int) -> int:
    """Merge two lists of runs, and return the first."""
    weight, time = clusters.run_weight, clusters.run_time
    first = last = END
    while a != END and b != END:
        if weight[b] * time[a] > weight[a] * time[b]:
            a, b = b, a
        if last == END:
            first = a
        else:
            clusters.next_run[last] = a
        last, a = a, clusters.next_run[a]
    if last == END:
        return max(a, b)
    clusters.next_run[last] = max(a, b)
    return first
