"""What a search is given, and what it finds."""

from dataclasses import dataclass
from typing import NamedTuple

from reknit.graph.network import Network
from reknit.graph.tree import Tree
from reknit.solvers.trees.order import Demand, Objective, Solver


class Solution(NamedTuple):
    """A tree, which stands for its best order ES(T), and that order's value."""

    tree: Tree
    value: float


@dataclass(frozen=True)
class Task:
    network: Network
    objective: Objective
    demand: Demand
    rooted: bool  # work spreads from node 0: the paper's IT setting
    start: Tree
    seed: int
    iterations: int | None
    workers: int

    def new_solver(self) -> Solver:
        """A tree solver with scratch space of its own."""
        return self.objective.solver(self.network.size, self.demand, self.rooted)
