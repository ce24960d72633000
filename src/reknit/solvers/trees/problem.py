"""What a search on trees is given, and what it finds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.tree import Tree
from reknit.model.demand import Demand
from reknit.model.objectives import Objective
from reknit.solvers.trees.custom.adapter import CustomObjective
from reknit.solvers.trees.due_nodes import new_earliest_node_first
from reknit.solvers.trees.due_pairs import new_earliest_pair_first
from reknit.solvers.trees.horn import new_horn
from reknit.solvers.trees.order import TreeSolver, tree_value
from reknit.support.arrays import Indices


class Solution(NamedTuple):
    """A tree, which stands for its best order ES(T), and that order's value."""

    tree: Tree
    value: float


@dataclass(frozen=True)
class TreeProblem:
    """A contracted network with its demand, and the start, seed and limits of a search on it."""

    network: Network
    objective: Objective
    demand: Demand
    rooted: bool  # work spreads from node 0: the paper's IT setting
    start: Tree
    seed: int
    iterations: int | None
    workers: int

    def new_solver(self) -> TreeSolver:
        """A tree solver with scratch space of its own."""
        size, demand = self.network.size, self.demand
        if isinstance(self.objective, CustomObjective):
            return self.objective.solver(size, demand, self.rooted)
        if self.objective.kind == "sum":
            return new_horn(size, demand)
        if self.rooted:
            return new_earliest_node_first(size, demand)
        return new_earliest_pair_first(self.network.repair, demand)

    def first_bound(self, value: float) -> float:
        """A bound for one crew: `value` if the network is a tree, or else the score with all met at 0."""
        if len(self.network.source) == self.network.size - 1:
            return value
        return self.objective.score(np.zeros(len(self.demand.row)), self.demand)


def needed_edges(solver: TreeSolver, tree: Tree) -> Indices:
    """The edges of the tree that the demand needs, in their best order for one crew."""
    tree_value(solver, tree)
    edges: Indices = tree.edge[solver.order.needed_nodes()]
    return edges
