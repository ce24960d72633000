"""The sum of weight x connection time (the paper's SWRT), and its special case with unit weights (USRT)."""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import find
from reknit.graph.heap import Heap, lower, new_heap, pop, push
from reknit.graph.tree import Tree
from reknit.model.demand import Demand
from reknit.solvers.trees.order import Order, new_order, solve_tree
from reknit.support.arrays import Floats, Indices, indices


class Horn(NamedTuple):
    """A block is a sequence of edges that are built without a break, known by its first node."""

    order: Order
    weight: Floats  # by node
    block: Indices  # disjoint sets
    block_weight: Floats
    block_duration: Floats
    block_last: Indices
    following: Indices  # by node: the next in its block
    heap: Heap


def new_horn(size: int, demand: Demand) -> Horn:
    weight = np.bincount(demand.source, demand.weight, size).astype(np.float64)
    weight[0] = 0.0
    return Horn(
        new_order(size),
        weight,
        indices(size),
        np.empty(size),
        np.empty(size),
        indices(size),
        indices(size),
        new_heap(size),
    )


@solve_tree.register(Horn)
def _solve(solver: Horn, tree: Tree) -> float:
    """Horn's rule, in O(n log n): the block of least duration per weight goes right after its parent's."""
    block, weight, duration, heap = solver.block, solver.block_weight, solver.block_duration, solver.heap
    size = len(block)
    value = 0.0
    waiting = 0
    for node in range(size):
        block[node] = solver.block_last[node] = node
        weight[node], duration[node] = solver.weight[node], tree.duration[node]
        value += weight[node] * duration[node]
        if node != 0:
            waiting = push(heap, waiting, node, duration[node] / weight[node] if weight[node] > 0 else np.inf)

    while waiting > 0:
        child, waiting = pop(heap, waiting)
        parent = find(block, tree.parent[child])
        value += duration[parent] * weight[child]
        block[child] = parent
        weight[parent] += weight[child]
        duration[parent] += duration[child]
        solver.following[solver.block_last[parent]] = child
        solver.block_last[parent] = solver.block_last[child]
        if parent != 0 and weight[parent] > 0:
            lower(heap, parent, duration[parent] / weight[parent])

    node = needed = 0
    for step in range(size - 1):
        node = solver.order.nodes[step] = solver.following[node]
        if solver.weight[node] > 0:
            needed = step + 1
    solver.order.needed[0] = needed
    return value
