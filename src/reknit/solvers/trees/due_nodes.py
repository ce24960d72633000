"""The worst connection time minus due date, over nodes (the paper's Problem L)."""

from typing import NamedTuple

import numpy as np

from reknit.graph.tree import Tree
from reknit.model.problem import Problem
from reknit.solvers.trees.deadlines import Deadlines, rank_deadlines, worst_lateness
from reknit.solvers.trees.order import Demand, Order, new_order, node_demand, solve_tree
from reknit.support.arrays import Flags, Floats
from reknit.support.errors import InputError
from reknit.support.jit.decorators import inline


class EarliestNodeFirst(NamedTuple):
    order: Order
    deadlines: Deadlines
    built: Flags  # by node


class Lateness:
    name = "lateness"
    of_pairs = False
    is_compiled = True

    def demand(self, problem: Problem) -> Demand:
        has_due = ~np.isnan(problem.nodes.due)
        if not has_due.any():
            raise InputError(
                "The objective lateness needs due dates, and no node has one. "
                "Give a node table with --nodes and its column with --due, or choose another objective."
            )
        return node_demand(problem, has_due, self.name)

    def score(self, times: Floats, demand: Demand) -> float:
        return worst_lateness(times, demand)

    def solver(self, size: int, demand: Demand, rooted: bool) -> EarliestNodeFirst:
        return EarliestNodeFirst(
            new_order(size), rank_deadlines(size, demand, True), np.empty(size, np.bool_)
        )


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
