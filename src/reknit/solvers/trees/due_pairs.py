"""The worst connection time minus due date, over pairs (the paper's L-ETPC, or ITPC with a depot)."""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import find, separate
from reknit.graph.tree import Tree, children_first
from reknit.model.demand import Demand
from reknit.solvers.trees.deadlines import Deadlines, rank_deadlines
from reknit.solvers.trees.order import Order, new_order, solve_tree
from reknit.support.arrays import Floats, Indices, indices


class EarliestPairFirst(NamedTuple):
    order: Order
    deadlines: Deadlines
    top: Indices  # disjoint sets: the highest node that built edges join each node to
    height: Indices  # by node: any number that is greater for a parent than for its children
    unrepaired: Floats  # by node: what is left of its repair; empty if no node is damaged


def new_earliest_pair_first(repair: Floats, demand: Demand) -> EarliestPairFirst:
    size = len(repair)
    return EarliestPairFirst(
        new_order(size),
        rank_deadlines(size, demand, False),
        indices(size),
        indices(size),
        np.empty(size if repair.any() else 0),
    )


@solve_tree.register(EarliestPairFirst)
def _solve(solver: EarliestPairFirst, tree: Tree) -> float:
    """Take the pairs by due date, and build what is missing of each one's path. No edge is climbed twice."""
    deadlines, top, height, nodes = solver.deadlines, solver.top, solver.height, solver.order.nodes
    size = len(top)
    children_first(tree, nodes, top)
    for step in range(size - 1):
        height[nodes[step]] = step
    height[0] = size
    separate(top)
    unrepaired = solver.unrepaired
    for node in range(len(unrepaired)):
        unrepaired[node] = tree.repair[node]

    step, time, worst = 0, 0.0, deadlines.floor
    for rank in range(len(deadlines.due)):
        a, b = find(top, deadlines.source[rank]), find(top, deadlines.target[rank])
        while a != b:
            if height[a] > height[b]:
                a, b = b, a
            time += tree.link[a]
            if len(unrepaired):
                time += unrepaired[a] + unrepaired[tree.parent[a]]
                unrepaired[a] = unrepaired[tree.parent[a]] = 0.0
            nodes[step] = a
            step += 1
            top[a] = tree.parent[a]
            a = find(top, a)
        deadlines.lateness[rank], deadlines.steps[rank] = time - deadlines.due[rank], step
        worst = max(worst, deadlines.lateness[rank])
    solver.order.needed[0] = step
    for node in range(1, size):
        if top[node] == node:
            nodes[step] = node
            step += 1
    return worst
