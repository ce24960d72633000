"""The worst connection time minus due date, over nodes (the paper's Problem L)."""

from typing import NamedTuple

import numpy as np

from reknit.graph.tree import Tree
from reknit.model.demand import Demand
from reknit.solvers.trees.deadlines import Deadlines, rank_deadlines
from reknit.solvers.trees.order import Order, new_order, solve_tree
from reknit.support.arrays import Flags
from reknit.support.jit.decorators import inline


class EarliestNodeFirst(NamedTuple):
    order: Order
    deadlines: Deadlines
    built: Flags  # by node


def new_earliest_node_first(size: int, demand: Demand) -> EarliestNodeFirst:
    return EarliestNodeFirst(new_order(size), rank_deadlines(size, demand, True), np.empty(size, np.bool_))


@inline
def _build_path(solver: EarliestNodeFirst, tree: Tree, end: int, step: int) -> tuple[int, float]:
    """Append the missing edges on the way down to `end`; return the next step and their duration."""
    nodes = solver.order.nodes
    first, duration = step, 0.0
    while not solver.built[end]:
        solver.built[end] = True
        duration += tree.duration[end]
        nodes[step] = end
        step += 1
        end = tree.parent[end]
    for swap in range((step - first) >> 1):
        nodes[first + swap], nodes[step - 1 - swap] = nodes[step - 1 - swap], nodes[first + swap]
    return step, duration


@solve_tree.register(EarliestNodeFirst)
def _solve(solver: EarliestNodeFirst, tree: Tree) -> float:
    """Take the nodes by due date, and build what is missing of each one's path to the depot: O(n)."""
    deadlines = solver.deadlines
    size = len(solver.built)
    for node in range(size):
        solver.built[node] = node == 0
    step, time, worst = 0, 0.0, deadlines.floor
    for rank in range(len(deadlines.due)):
        step, duration = _build_path(solver, tree, deadlines.source[rank], step)
        time += duration
        deadlines.lateness[rank], deadlines.steps[rank] = time - deadlines.due[rank], step
        worst = max(worst, deadlines.lateness[rank])
    solver.order.needed[0] = step
    if step < size - 1:
        for node in range(size):
            step, _ = _build_path(solver, tree, node, step)
    return worst
