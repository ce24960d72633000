"""What LOC, ILS and TS ask of a neighbourhood, and where a scan records the best neighbours."""

from typing import NamedTuple, Protocol

import numpy as np

from reknit.graph.network import Network
from reknit.graph.tree import Tree, copy_tree, new_tree
from reknit.solvers.trees.problem import Solution
from reknit.support.arrays import Flags, Floats, Indices, indices
from reknit.support.jit.decorators import inline


class BestNeighbour(NamedTuple):
    """The best neighbour of some kind so far, and the two items that characterise the move to it."""

    tree: Tree
    value: Floats  # (1,)
    items: Indices  # (2,)

    def solution(self) -> Solution | None:
        return Solution(self.tree.copy(), float(self.value[0])) if self.value[0] < np.inf else None


class ScanResult(NamedTuple):
    best: BestNeighbour
    best_allowed: BestNeighbour
    tabu: Flags  # by item
    enough: Floats  # (1,): a value below this ends the scan

    def reset(self, enough: float) -> None:
        self.best.value[0] = self.best_allowed.value[0] = np.inf
        self.enough[0] = enough


def new_scan_result(network: Network, items: int) -> ScanResult:
    best, best_allowed = (BestNeighbour(new_tree(network.repair), np.empty(1), indices(2)) for _ in range(2))
    return ScanResult(best, best_allowed, np.zeros(items, np.bool_), np.empty(1))


class Neighbourhood(Protocol):
    @property
    def items(self) -> int:
        """How many things can be tabu: edges or nodes."""

    def scan(self, tree: Tree, result: ScanResult) -> None:
        """Record the tree's neighbours in `result`, until one is good enough or the run is stopped."""

    def shake(self, tree: Tree, strength: float) -> Tree:
        """A random perturbation of the tree."""


@inline
def _keep(record: BestNeighbour, tree: Tree, value: float, item: int, other_item: int) -> None:
    if value < record.value[0]:
        copy_tree(tree, record.tree)
        record.value[0] = value
        record.items[0], record.items[1] = item, other_item


@inline
def record_neighbour(result: ScanResult, tree: Tree, value: float, item: int, other_item: int) -> bool:
    """Keep a neighbour if it is the best so far, or the best not tabu. True ends the scan.

    The two items of its move may be the same.
    """
    _keep(result.best, tree, value, item, other_item)
    if not (result.tabu[item] or result.tabu[other_item]):
        _keep(result.best_allowed, tree, value, item, other_item)
    return bool(value < result.enough[0])
