"""The worst connection time minus due date, over pairs (the paper's L-ETPC, or ITPC with a depot)."""

from typing import NamedTuple

from reknit.graph.disjoint_sets import find, separate
from reknit.graph.tree import Tree, children_first
from reknit.model.problem import Problem
from reknit.solvers.trees.deadlines import Deadlines, rank_deadlines, worst_lateness
from reknit.solvers.trees.due_nodes import Lateness
from reknit.solvers.trees.order import Demand, Order, Solver, new_order, pair_demand, solve_tree
from reknit.support.arrays import Floats, Indices, indices


class EarliestPairFirst(NamedTuple):
    order: Order
    deadlines: Deadlines
    top: Indices  # disjoint sets: the highest node that built edges join each node to
    height: Indices  # by node: any number that is greater for a parent than for its children


class PairLateness:
    name = "pair-lateness"
    of_pairs = True
    is_compiled = True

    def demand(self, problem: Problem) -> Demand:
        return pair_demand(problem, self.name)

    def score(self, times: Floats, demand: Demand) -> float:
        return worst_lateness(times, demand)

    def solver(self, size: int, demand: Demand, rooted: bool) -> Solver:
        if rooted:
            return Lateness().solver(size, demand, rooted)
        return EarliestPairFirst(
            new_order(size), rank_deadlines(size, demand, False), indices(size), indices(size)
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

    step, time, worst = 0, 0.0, deadlines.floor
    for rank in range(len(deadlines.due)):
        a, b = find(top, deadlines.source[rank]), find(top, deadlines.target[rank])
        while a != b:
            if height[a] > height[b]:
                a, b = b, a
            time += tree.duration[a]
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
