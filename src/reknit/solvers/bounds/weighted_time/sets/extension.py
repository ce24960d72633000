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
from reknit.solvers.bounds.weighted_time.sets.ratios import PastRatios, new_past_ratios, ratio_bound
from reknit.solvers.bounds.weighted_time.sets.states import Level, Trail, add_state, has_node
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, vector_kernel

_ROUNDING = 1e-13  # More than the relative error of a bound.
_CLEARLY = 1e-11  # A gain that is relatively smaller may be a tie.


class ExtensionScratch(NamedTuple):
    weight: Floats  # by node
    duration: Floats  # by node and node: infinite where there is no edge
    repair: Floats  # by node
    least_saving: Floats  # by node: the time that later work saves, at least, if the node is connected now
    clusters: Clusters
    ratios: PastRatios
    is_connected: Flags
    nearest: Floats  # by node: the quickest edge to it from a connected node
    least_change: Floats  # by node: to the cost so far, were it connected at the best step up to now
    path: Ints  # the steps of the partial plan
    waiting: Floats  # by place in the path: the weight that is not connected after it


class ExtensionProgress(NamedTuple):
    """How far the extension of a level has come."""

    state: int
    bound: float  # the least of the states that were kept
    complete: int  # the last step of a plan that beats the cutoff, or -1


def new_extension_scratch(network: Network, weight: Floats, value: float) -> ExtensionScratch:
    """Scratch space for a search in which the best plan so far has this `value`."""
    size = network.size
    duration = np.full((size, size), np.inf)
    duration[network.source, network.target] = duration[network.target, network.source] = network.duration
    # Had a node come sooner, its parent could have hung from it: the slower of their two edges is saved.
    quickest, second = np.partition(duration, 1, axis=1)[:, :2].T
    parents_edge = np.where(duration == quickest, second, quickest)
    return ExtensionScratch(
        weight,
        duration,
        network.repair,
        np.maximum(duration, parents_edge).min(axis=1),
        new_clusters(network),
        new_past_ratios(network, weight, value, _CLEARLY),
        np.empty(size, np.bool_),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.int64),
        np.empty(size),
    )


@vector_kernel
def extend(
    scratch: ExtensionScratch,
    level: Level,
    larger: Level,
    trail: Trail,
    start: ExtensionProgress,
    end: int,
    cutoff: float,
) -> ExtensionProgress:
    """Extend the level's states up to `end`, or up to one that is a plan at or below the cutoff."""
    least = start.bound
    for state in range(start.state, end):
        waiting = 0.0
        for node in range(len(scratch.weight)):
            scratch.is_connected[node] = has_node(level, state, node)
            waiting += 0.0 if scratch.is_connected[node] else scratch.weight[node]
        cost = level.cost[state]
        bound = cost + (1 - _ROUNDING) * bound_to_come(scratch.clusters, scratch.weight, scratch.is_connected)
        if bound > cutoff:
            continue
        step = trail.used[0]
        trail.before[step], trail.node[step] = level.before[state], level.node[state]
        steps = _replay(scratch, trail, step, waiting)
        if waiting == 0:
            return ExtensionProgress(state + 1, least, step)
        if _skips_a_node(scratch, waiting, cutoff):
            continue
        by_ratios = cost + (1 - _CLEARLY) * ratio_bound(
            scratch.ratios, steps, scratch.clusters, scratch.is_connected
        )
        if by_ratios > cutoff:
            continue
        trail.used[0] += 1
        least = min(least, max(bound, by_ratios))
        free = _free_node(scratch)
        if free >= 0:
            add_state(larger, level, state, free, cost, step)
            continue
        last = trail.node[step] if scratch.ratios.taken[0] > 0 else 0
        for node in range(len(scratch.weight)):
            if _may_be_next(scratch, node, last, waiting, bound, cutoff):
                work = scratch.nearest[node] + scratch.repair[node]
                add_state(larger, level, state, node, cost + work * waiting, step)
    return ExtensionProgress(end, least, -1)


@inline
def _replay(scratch: ExtensionScratch, trail: Trail, last: int, waiting: float) -> int:
    """Go through the plan that ends in this step, to fill in `nearest`, `least_change` and `ratios`.

    Returns the number of its steps, with the root's.
    """
    weight, nearest, change = scratch.weight, scratch.nearest, scratch.least_change
    steps = 0
    while True:
        scratch.path[steps], scratch.waiting[steps] = last, waiting
        waiting += weight[trail.node[last]]
        steps += 1
        if last == 0:
            break
        last = trail.before[last]

    for node in range(len(weight)):
        nearest[node] = change[node] = np.inf
    for place in range(steps - 1, -1, -1):
        step, after = scratch.path[place], scratch.waiting[place]
        added = trail.node[step]
        link = nearest[added] if step else 0.0
        taken = link + scratch.repair[added]
        parent = steps - 1
        while step and scratch.duration[added, trail.node[scratch.path[parent]]] > link:
            parent -= 1
        scratch.ratios.taken[place] = taken
        scratch.ratios.served[place] = weight[added]
        scratch.ratios.parent[place] = parent
        before = after + weight[added]
        for node in range(len(weight)):
            # Had `node` come sooner, it would not have waited for this step, and might have shortened it.
            edge = scratch.duration[added, node]
            saved = weight[node] * taken + max(0.0, link - edge) * (before - weight[node])
            nearest[node] = min(nearest[node], edge)
            change[node] = min(change[node] - saved, (nearest[node] + scratch.repair[node]) * after)
    return steps


@inline
def _free_node(scratch: ExtensionScratch) -> int:
    """A node that is connected at no cost, as an intact one behind a node just repaired is; or -1."""
    for node in range(len(scratch.weight)):
        if scratch.nearest[node] + scratch.repair[node] == 0 and not scratch.is_connected[node]:
            return node
    return -1


@inline
def _skips_a_node(scratch: ExtensionScratch, waiting: float, cutoff: float) -> bool:
    """Whether some node is better connected by now than after any work that can follow."""
    for node in range(len(scratch.weight)):
        saving = min(scratch.least_saving[node], scratch.nearest[node]) + scratch.repair[node]
        gain = (1 - _CLEARLY) * saving * waiting - scratch.least_change[node] - _CLEARLY * cutoff
        if (
            not scratch.is_connected[node]
            and gain > 0
            and gain > greatest_profit(scratch.clusters, saving, scratch.weight[node])
        ):
            return True
    return False


@inline
def _may_be_next(
    scratch: ExtensionScratch, node: int, last: int, waiting: float, bound: float, cutoff: float
) -> bool:
    duration = scratch.nearest[node]
    if scratch.is_connected[node] or duration == np.inf:
        return False
    if last != 0 and scratch.weight[last] == 0 and scratch.duration[last, node] > duration:
        return False  # A node of no weight is connected only to go on from it.
    # The bound allowed for entering the node's cluster, and whatever more its edge takes delays everyone.
    excess = duration - scratch.clusters.height[find(scratch.clusters.leader, node)]
    if bound + (1 - _ROUNDING) * excess * waiting > cutoff:
        return False
    return bool(scratch.least_change[node] >= (duration + scratch.repair[node]) * waiting - _CLEARLY * cutoff)
