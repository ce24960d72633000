"""Shortest paths: a first tree for many crews, and the time before which no demand can be met."""

import numpy as np

from reknit.graph.heap import Heap, lower, new_heap, pop, push
from reknit.graph.network import Network
from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.schedule.connections import Replay
from reknit.schedule.request import Goal
from reknit.solvers.trees.contraction import Contraction
from reknit.support.arrays import Floats, Indices, indices
from reknit.support.jit.decorators import kernel

_MOST_SEARCHED = 200_000  # Edges, over all the searches from the ends of pairs.
_MOST_PAIRS = 50


def shortest_paths(network: Network, source: int) -> tuple[Floats, Indices]:
    """Each node's distance from `source`, and the last edge on its way."""
    distance, via = np.full(network.size, np.inf), indices(network.size)
    _dijkstra(network, source, new_heap(network.size), distance, via)
    return distance, via


def shortest_path_tree(network: Network) -> Tree:
    return spanning_tree(network, shortest_paths(network, 0)[1][1:])


def earliest_times(goal: Goal, contraction: Contraction, crews: int) -> Floats:
    """For each demand, a time before which no plan meets it, even one that cares for nothing else.

    With connected access a path is built an edge at a time, from the depot to each end. Otherwise it takes
    its longest edge, and its duration shared among the crews. That needs a search for each pair, so only the
    most urgent pairs get one.
    """
    network, (source, target, _, due, _) = contraction.network, contraction.demand
    if goal.access == "connected":
        distance = shortest_paths(network, 0)[0]
        return np.where(source == target, 0.0, np.maximum(distance[source], distance[target]))

    quickest_first = contraction.problem_edges(np.arange(len(network.source)))
    steps = Replay(goal.problem, quickest_first).steps_until(goal.demand.source, goal.demand.target)
    times: Floats = np.append(0.0, goal.problem.edges.duration[quickest_first])[steps]
    urgent = dict.fromkeys(target[np.argsort(due, kind="stable")[:_MOST_PAIRS]].tolist())
    for end in list(urgent)[: 1 + _MOST_SEARCHED // (1 + len(network.source))]:
        other = np.where(target == end, source, np.where(source == end, target, end))
        times = np.maximum(times, shortest_paths(network, end)[0][other] / crews)
    return times


@kernel
def _dijkstra(network: Network, source: int, heap: Heap, distance: Floats, via: Indices) -> None:
    distance[source] = 0.0
    waiting = push(heap, 0, source, 0.0)
    while waiting > 0:
        node, waiting = pop(heap, waiting)
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            head, length = network.arc_head[arc], distance[node] + network.arc_duration[arc]
            if length < distance[head]:
                if distance[head] == np.inf:
                    waiting = push(heap, waiting, head, length)
                else:
                    lower(heap, head, length)
                distance[head], via[head] = length, network.arc_edge[arc]
