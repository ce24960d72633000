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
    """A segment is work that Horn's rule does without a break. Each is known by one of its nodes."""

    source: Ints  # by edge of the minimum spanning tree: the farthest blocks first, and each by duration
    target: Ints
    duration: Floats
    gate: Ints  # the node by which the edge's block is entered
    repair: Floats  # by node
    leader: Indices  # by node: disjoint sets
    height: Floats  # by leader: the duration at which the cluster formed, or was hung from its gate
    is_hung: Flags  # by leader
    first_segment: (
        Ints  # by leader: a list, by falling weight per time. That of node 0 holds them all in the end
    )
    next_segment: Ints
    segment_weight: Floats
    segment_time: Floats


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
    """A bound on the weighted time of the nodes that are not connected.

    Leaves in `height`, by leader, the least that an edge into the cluster can take.
    """
    first_segment, height, is_hung = clusters.first_segment, clusters.height, clusters.is_hung
    for node in range(len(weight)):
        clusters.leader[node], height[node], is_hung[node] = node, -clusters.repair[node], is_connected[node]
        first_segment[node] = node if weight[node] > 0 and not is_connected[node] else END
        clusters.next_segment[node] = END
        clusters.segment_weight[node] = weight[node]
        clusters.segment_time[node] = 0.0

    value = 0.0
    for edge in range(len(clusters.duration)):
        a, b = find(clusters.leader, clusters.source[edge]), find(clusters.leader, clusters.target[edge])
        gate, duration = clusters.gate[edge], clusters.duration[edge]
        if is_hung[b] or b == gate:
            a, b = b, a
        if is_hung[b] or b == gate:
            continue
        value += _enter(clusters, first_segment[b], duration - height[b])
        height[b] = duration
        if is_hung[a] or a == gate:
            is_hung[b] = True
            a = 0 if is_connected[gate] else gate
        else:
            value += _enter(clusters, first_segment[a], duration - height[a])
            clusters.leader[b], height[a] = a, duration
        first_segment[a] = _merge(clusters, first_segment[a], first_segment[b])

    time, segment = 0.0, first_segment[0]
    while segment != END:
        value += time * clusters.segment_weight[segment]
        time += clusters.segment_time[segment]
        segment = clusters.next_segment[segment]
    return value


@routine
def greatest_profit(clusters: Clusters, per_weight: float, per_time: float) -> float:
    """After `bound_to_come`: the most that any start of the work to come can earn at these prices."""
    profit, segment = 0.0, clusters.first_segment[0]
    while segment != END:
        earned = per_weight * clusters.segment_weight[segment] - per_time * clusters.segment_time[segment]
        if earned <= 0:
            break
        profit += earned
        segment = clusters.next_segment[segment]
    return profit


@inline
def _enter(clusters: Clusters, segment: int, time: float) -> float:
    """Put work before a list's first segment, which absorbs those that then beat it. Return the cost."""
    if segment == END:
        return 0.0
    weight, value = clusters.segment_weight[segment], time * clusters.segment_weight[segment]
    time += clusters.segment_time[segment]
    later = clusters.next_segment[segment]
    while later != END and clusters.segment_weight[later] * time >= weight * clusters.segment_time[later]:
        value += time * clusters.segment_weight[later]
        weight += clusters.segment_weight[later]
        time += clusters.segment_time[later]
        later = clusters.next_segment[later]
    clusters.segment_weight[segment] = weight
    clusters.segment_time[segment] = time
    clusters.next_segment[segment] = later
    return float(value)


@inline
def _merge(clusters: Clusters, a: int, b: int) -> int:
    """Merge two lists of segments, and return the first."""
    weight, time = clusters.segment_weight, clusters.segment_time
    first = last = END
    while a != END and b != END:
        if weight[b] * time[a] > weight[a] * time[b]:
            a, b = b, a
        if last == END:
            first = a
        else:
            clusters.next_segment[last] = a
        last, a = a, clusters.next_segment[a]
    if last == END:
        return max(a, b)
    clusters.next_segment[last] = max(a, b)
    return first
