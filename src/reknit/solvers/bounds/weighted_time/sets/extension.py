"""Extends partial plans by one node, leaving out those that cannot be the start of a best plan.

Each rule is proved in docs/proofs.md#the-search-over-sets.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import find
from reknit.graph.network import Network
from reknit.solvers.bounds.weighted_time.sets.clusters import (
    Clusters,
    bound_to_come,
    greatest_profit,
    new_clusters,
)
from reknit.solvers.bounds.weighted_time.sets.pace import Pace, new_pace, paced_to_come
from reknit.solvers.bounds.weighted_time.sets.states import Level, Trail, add_state, has_node
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, vector_kernel

_ROUNDING = 1e-13  # More than the relative error of a bound.
_CLEARLY = 1e-11  # A gain that is relatively smaller may be a tie.


class Extender(NamedTuple):
    weight: Floats  # by node
    duration: Floats  # by node and node: infinite where there is no edge
    repair: Floats  # by node
    least_saving: Floats  # by node: the time that later work saves, at least, if the node is connected now
    clusters: Clusters
    pace: Pace
    is_connected: Flags
    nearest: Floats  # by node: the quickest edge to it from a connected node
    least_change: Floats  # by node: to the cost so far, were it connected at the best step up to now
    path: Ints  # the steps of the partial plan
    waiting: Floats  # by place in the path: the weight that is not connected after it


class Progress(NamedTuple):
    """How far the extension of a level has come."""

    state: int
    bound: float  # the least of the states that were kept
    complete: int  # the last step of a plan that beats the cutoff, or -1


def new_extender(network: Network, weight: Floats, value: float) -> Extender:
    """`value` is that of the best plan so far."""
    size = network.size
    duration = np.full((size, size), np.inf)
    duration[network.source, network.target] = duration[network.target, network.source] = network.duration
    # Had a node come sooner, its parent could have hung from it: the slower of their two edges is saved.
    quickest, second = np.partition(duration, 1, axis=1)[:, :2].T
    parents_edge = np.where(duration == quickest, second, quickest)
    return Extender(
        weight,
        duration,
        network.repair,
        np.maximum(duration, parents_edge).min(axis=1),
        new_clusters(network),
        new_pace(network, weight, value, _CLEARLY),
        np.empty(size, np.bool_),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.int64),
        np.empty(size),
    )


@vector_kernel
def extend(
    extender: Extender, level: Level, larger: Level, trail: Trail, start: Progress, end: int, cutoff: float
) -> Progress:
    """Extend the level's states up to `end`, or up to one that is a plan at or below the cutoff."""
    least = start.bound
    for state in range(start.state, end):
        waiting = 0.0
        for node in range(len(extender.weight)):
            extender.is_connected[node] = has_node(level, state, node)
            waiting += 0.0 if extender.is_connected[node] else extender.weight[node]
        cost = level.cost[state]
        bound = cost + (1 - _ROUNDING) * bound_to_come(
            extender.clusters, extender.weight, extender.is_connected
        )
        if bound > cutoff:
            continue
        step = trail.used[0]
        trail.before[step], trail.node[step] = level.before[state], level.node[state]
        steps = _replay(extender, trail, step, waiting)
        if waiting == 0:
            return Progress(state + 1, least, step)
        if _skips_a_node(extender, waiting, cutoff):
            continue
        paced = cost + (1 - _CLEARLY) * paced_to_come(
            extender.pace, steps, extender.clusters, extender.is_connected
        )
        if paced > cutoff:
            continue
        trail.used[0] += 1
        least = min(least, max(bound, paced))
        free = _free_node(extender)
        if free >= 0:
            add_state(larger, level, state, free, cost, step)
            continue
        last = trail.node[step] if extender.pace.taken[0] > 0 else 0
        for node in range(len(extender.weight)):
            if _may_be_next(extender, node, last, waiting, bound, cutoff):
                work = extender.nearest[node] + extender.repair[node]
                add_state(larger, level, state, node, cost + work * waiting, step)
    return Progress(end, least, -1)


@inline
def _replay(extender: Extender, trail: Trail, last: int, waiting: float) -> int:
    """Go through the plan that ends in this step, to fill in `nearest`, `least_change` and `pace`.

    Returns the number of its steps, with the root's.
    """
    weight, nearest, change = extender.weight, extender.nearest, extender.least_change
    steps = 0
    while True:
        extender.path[steps], extender.waiting[steps] = last, waiting
        waiting += weight[trail.node[last]]
        steps += 1
        if last == 0:
            break
        last = trail.before[last]

    for node in range(len(weight)):
        nearest[node] = change[node] = np.inf
    for place in range(steps - 1, -1, -1):
        step, after = extender.path[place], extender.waiting[place]
        added = trail.node[step]
        link = nearest[added] if step else 0.0
        taken = link + extender.repair[added]
        parent = steps - 1
        while step and extender.duration[added, trail.node[extender.path[parent]]] > link:
            parent -= 1
        extender.pace.taken[place] = taken
        extender.pace.served[place] = weight[added]
        extender.pace.parent[place] = parent
        before = after + weight[added]
        for node in range(len(weight)):
            # Had `node` come sooner, it would not have waited for this step, and might have shortened it.
            edge = extender.duration[added, node]
            saved = weight[node] * taken + max(0.0, link - edge) * (before - weight[node])
            nearest[node] = min(nearest[node], edge)
            change[node] = min(change[node] - saved, (nearest[node] + extender.repair[node]) * after)
    return steps


@inline
def _free_node(extender: Extender) -> int:
    """A node that is connected at no cost, as an intact one behind a node just repaired is; or -1."""
    for node in range(len(extender.weight)):
        if extender.nearest[node] + extender.repair[node] == 0 and not extender.is_connected[node]:
            return node
    return -1


@inline
def _skips_a_node(extender: Extender, waiting: float, cutoff: float) -> bool:
    """Whether some node is better connected by now than after any work that can follow."""
    for node in range(len(extender.weight)):
        saving = min(extender.least_saving[node], extender.nearest[node]) + extender.repair[node]
        gain = (1 - _CLEARLY) * saving * waiting - extender.least_change[node] - _CLEARLY * cutoff
        if (
            not extender.is_connected[node]
            and gain > 0
            and gain > greatest_profit(extender.clusters, saving, extender.weight[node])
        ):
            return True
    return False


@inline
def _may_be_next(
    extender: Extender, node: int, last: int, waiting: float, bound: float, cutoff: float
) -> bool:
    duration = extender.nearest[node]
    if extender.is_connected[node] or duration == np.inf:
        return False
    if last != 0 and extender.weight[last] == 0 and extender.duration[last, node] > duration:
        return False  # A node of no weight is connected only to go on from it.
    # The bound allowed for entering the node's cluster, and whatever more its edge takes delays everyone.
    excess = duration - extender.clusters.height[find(extender.clusters.leader, node)]
    if bound + (1 - _ROUNDING) * excess * waiting > cutoff:
        return False
    return bool(
        extender.least_change[node] >= (duration + extender.repair[node]) * waiting - _CLEARLY * cutoff
    )
