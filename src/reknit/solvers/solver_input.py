"""What a solver is given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.solvers.run import Clock, TreeRun, Watcher
from reknit.solvers.trees.contraction import Contraction, contract
from reknit.solvers.trees.problem import TreeProblem, needed_edges
from reknit.support.arrays import Ints

TreeSearch: TypeAlias = Callable[[TreeProblem, TreeRun], str]
"""Searches for one crew until the run stops or it has its own reason to, which it returns."""


class RunSettings(NamedTuple):
    seed: int
    iterations: int | None
    workers: int


@dataclass(eq=False)
class TreeView:
    """A request as the searches on trees see it: for one crew that neither travels nor rests.

    Nothing is worked out until it is asked for. The first tree is that of the `order` of repairs if there is
    one, else a random tree if asked, and else the minimum spanning tree.
    """

    request: Request
    settings: RunSettings
    order: Ints | None = None
    is_random: bool = False

    @cached_property
    def contraction(self) -> Contraction:
        return contract(self.request)

    @cached_property
    def problem(self) -> TreeProblem:
        request, network, edges = self.request, self.contraction.network, None
        if self.order is not None:
            edges = self.contraction.edges_opened_by(request.repairs, self.order)
        elif self.is_random:
            random = np.random.default_rng(self.settings.seed)
            edges = random.permutation(len(network.source)).astype(np.uint32)
        start = spanning_tree(network, edges)
        return TreeProblem(
            network, request.objective, self.contraction.demand, request.rooted, start, *self.settings
        )

    def best_order(self, tree: Tree) -> Ints:
        """The tree's needed repairs, in their best order for one crew."""
        return self.contraction.repairs(needed_edges(self.problem.new_solver(), tree))


@dataclass(frozen=True)
class SolverInput:
    request: Request
    simulator: Simulator
    method: str
    settings: RunSettings
    trees: TreeView
    tree_search: TreeSearch  # the method's own
    earlier: list[Timetable]  # from an initial plan. The result is no worse than those that meet the demand
    clock: Clock
    deadline: float
    watcher: Watcher
