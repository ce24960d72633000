"""The network-based neighbourhood: add an edge, and drop another from the cycle that it closes."""

import numpy as np

from reknit.graph.cycle import Cycle, exchange, new_cycle, trace_cycle, undo_exchange
from reknit.graph.network import Network
from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree, copy_tree, new_tree
from reknit.solvers.paper.neighbourhood import ScanResult, record_neighbour
from reknit.solvers.trees.order import TreeSolver, solve_tree
from reknit.solvers.trees.problem import TreeProblem
from reknit.support.jit.decorators import kernel
from reknit.support.jit.stop import Stop, is_set


class EdgeExchange:
    """The exchanges of a tree. The items of a move are its two edges.

    The paper gives no order for the scan. Ours takes entering edges from the quickest, and each scan resumes
    where the last one ended.
    """

    def __init__(self, problem: TreeProblem, random: np.random.Generator, stop: Stop) -> None:
        self._network, self._random, self._stop = problem.network, random, stop
        self._solver = problem.new_solver()
        self._cycle, self._neighbour = new_cycle(problem.network.size), new_tree(problem.network.repair)
        self._next_edge = 0
        self.items = len(problem.network.source)

    def scan(self, tree: Tree, result: ScanResult) -> None:
        self._next_edge = scan_exchanges(
            self._solver,
            self._network,
            tree,
            self._neighbour,
            self._cycle,
            self._next_edge,
            result,
            self._stop,
        )

    def shake(self, tree: Tree, strength: float) -> Tree:
        """Drop each edge with probability `strength`, and restore a tree with edges chosen at random."""
        edges = tree.edge[1:]
        kept = edges[self._random.random(len(edges)) >= strength]
        preferred = np.concatenate((kept, self._random.permutation(self.items)))
        return spanning_tree(self._network, preferred.astype(np.uint32))


@kernel
def scan_exchanges(
    solver: TreeSolver,
    network: Network,
    tree: Tree,
    neighbour: Tree,
    cycle: Cycle,
    first: int,
    result: ScanResult,
    stop: Stop,
) -> int:
    """Record each exchange from the edge `first` on. Return the edge for the next scan to start with."""
    edges = len(network.source)
    copy_tree(tree, neighbour)
    for turn in range(edges):
        edge = (first + turn) % edges
        a, b = network.source[edge], network.target[edge]
        if tree.parent[a] == b or tree.parent[b] == a:
            continue
        lengths = trace_cycle(cycle, tree, a, b, len(tree.parent))
        for side in range(2):
            for cut in range(lengths[side]):
                dropped = exchange(cycle, neighbour, side, cut, edge, network.duration[edge])
                if record_neighbour(
                    result, neighbour, solve_tree(solver, neighbour), edge, dropped.edge
                ) or is_set(stop):
                    return (edge + 1) % edges
                undo_exchange(cycle, neighbour, side, cut, dropped)
    return first
