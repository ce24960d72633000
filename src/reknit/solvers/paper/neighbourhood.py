"""What LOC, ILS and TS ask of a neighbourhood, and the judge to which a scan shows each neighbour."""

from typing import NamedTuple, Protocol

import numpy as np

from reknit.graph.network import Network
from reknit.graph.tree import Tree, copy_tree, new_tree
from reknit.solvers.trees.problem import Solution
from reknit.support.arrays import Flags, Floats, Indices, indices
from reknit.support.jit.decorators import inline


class Record(NamedTuple):
    """The best neighbour of some kind so far, and the two items that characterise the move to it."""

    tree: Tree
    value: Floats  # (1,)
    items: Indices  # (2,)

    def solution(self) -> Solution | None:
        return Solution(self.tree.copy(), float(self.value[0])) if self.value[0] < np.inf else None


class Judge(NamedTuple):
    best: Record
    best_allowed: Record
    tabu: Flags  # by item
    enough: Floats  # (1,): a value below this ends the scan

    def reset(self, enough: float) -> None:
        self.best.value[0] = self.best_allowed.value[0] = np.inf
        self.enough[0] = enough


def new_judge(network: Network, items: int) -> Judge:
    best, best_allowed = (Record(new_tree(network.repair), np.empty(1), indices(2)) for _ in range(2))
    return Judge(best, best_allowed, np.zeros(items, np.bool_), np.empty(1))


class Neighbourhood(Protocol):
    @property
    def items(self) -> int:
        """How many things can be tabu: edges or nodes."""

    def scan(self, tree: Tree, judge: Judge) -> None:
        """Show the judge the tree's neighbours, until it has seen enough or the run is stopped."""

    def shake(self, tree: Tree, strength: float) -> Tree:
        """A random perturbation of the tree."""


@inline
def _keep(record: Record, tree: Tree, value: float, item: int, other_item: int) -> None:
    if value < record.value[0]:
        copy_tree(tree, record.tree)
        record.value[0] = value
        record.items[0], record.items[1] = item, other_item


@inline
def consider(judge: Judge, tree: Tree, value: float, item: int, other_item: int) -> bool:
    """Show the judge a neighbour and its move's two items, which may be the same. True ends the scan."""
    _keep(judge.best, tree, value, item, other_item)
    if not (judge.tabu[item] or judge.tabu[other_item]):
        _keep(judge.best_allowed, tree, value, item, other_item)
    return bool(value < judge.enough[0])
