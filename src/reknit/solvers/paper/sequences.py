"""A solution's sequence of connections, and the tree that a sequence leads to."""

from typing import NamedTuple

import numpy as np

from reknit.graph.cycle import Cycle, greatest_on_path, new_cycle
from reknit.graph.join_paths import connect, new_connect_scratch
from reknit.graph.tree import Tree, new_tree
from reknit.solvers.trees.order import to_beat, tree_value
from reknit.solvers.trees.problem import Solution, TreeProblem
from reknit.support.arrays import Floats, Indices, Ints
from reknit.support.jit.decorators import kernel
from reknit.support.jit.stop import Stop, is_set


class ConnectionSequence(NamedTuple):
    """Connections in order: a p-sequence of the relevant pairs, or a v-sequence with the root as each target.

    `group_start` holds the first position of each p-group, the connections that one edge makes at once.
    """

    source: Indices
    target: Indices
    group_start: Ints

    def shifted(self, position: int, earlier: int) -> "ConnectionSequence":
        """With one connection moved to an earlier position. The groups are left as they were."""
        source, target = self.source.copy(), self.target.copy()
        for ends in (source, target):
            ends[earlier : position + 1] = np.roll(ends[earlier : position + 1], 1)
        return ConnectionSequence(source, target, self.group_start)


class Sequencer:
    def __init__(self, problem: TreeProblem, stop: Stop) -> None:
        size = problem.network.size
        self.network, self.stop, self.rooted = problem.network, stop, problem.rooted
        self.solver = problem.new_solver()
        self.connect_scratch = new_connect_scratch(size)
        self._cycle = new_cycle(size)
        if not problem.rooted:
            low, high = np.sort((problem.demand.source, problem.demand.target), axis=0)
            relevant = np.unique((low * size + high)[low != high])
            self._source, self._target = (ends.astype(np.uint32) for ends in np.divmod(relevant, size))

    def solution(self, tree: Tree) -> Solution:
        return Solution(tree, tree_value(self.solver, tree))

    def sequence(self, tree: Tree) -> ConnectionSequence:
        """The vertex recovery sequence of ES(T), or its pairs connection sequence, ties by node number."""
        tree_value(self.solver, tree)
        order = self.solver.order.nodes
        if self.rooted:
            return ConnectionSequence(order.copy(), np.zeros_like(order), np.arange(len(order)))
        step, connected_at = np.zeros(self.network.size), np.empty(len(self._source))
        step[order] = np.arange(len(order))
        _connection_steps(self._cycle, tree, step, self._source, self._target, connected_at, self.stop)
        by_step = np.argsort(connected_at, kind="stable")
        group_start = np.flatnonzero(np.diff(connected_at[by_step], prepend=-1))
        return ConnectionSequence(self._source[by_step], self._target[by_step], group_start)

    def tree(self, sequence: ConnectionSequence) -> Tree:
        """Procedure A-IT for a v-sequence, and A-ET for a p-sequence."""
        tree = new_tree(self.network.repair)
        connect(self.connect_scratch, self.network, sequence.source, sequence.target, tree, self.stop)
        return tree

    def improve(self, solution: Solution) -> Solution:
        """Procedure IMPR: rebuild the tree from its own sequence, for as long as that improves it."""
        while True:
            rebuilt = self.solution(self.tree(self.sequence(solution.tree)))
            if not rebuilt.value < to_beat(solution.value):
                return solution
            solution = rebuilt


@kernel
def _connection_steps(
    cycle: Cycle, tree: Tree, step: Floats, source: Indices, target: Indices, out: Floats, stop: Stop
) -> None:
    for pair in range(len(source)):
        out[pair] = 0.0 if is_set(stop) else greatest_on_path(cycle, tree, source[pair], target[pair], step)
