"""Counts a task in whole multiples of its common units, so that a proof is the same in hours as in seconds.

With whole numbers a better plan is better by 1, which rules out far more than a relative tolerance does.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from reknit.graph.tree import Tree
from reknit.solvers.bounds.proof import has_whole_values
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import Solution, TreeProblem
from reknit.support.arrays import Floats

# The share of itself by which a number may miss a multiple. Each is well within what `optimal` allows.
_NOISE, _NOISE_IF_WHOLE = 1e-11, 1e-13
_MOST_PARTS = 10**6  # into which the smallest number is divided


class Units:
    """`task` is in the new units, of which one of time is `time` of the old. Most tasks stay as they are."""

    def __init__(self, task: TreeProblem) -> None:
        network, demand = task.network, task.demand
        self._given, self._is_whole = task, has_whole_values(task)
        self._noise = _NOISE_IF_WHOLE if self._is_whole else _NOISE
        self.task, self.time, self._value, self._span = task, 1.0, 1.0, 0.0

        work = np.append(network.duration, network.repair)
        is_sum = task.objective.kind == "sum"
        time = _unit(work, np.zeros(0) if is_sum else demand.due, self._noise)
        weight = _unit(demand.weight, np.zeros(0), self._noise) if is_sum else 1.0
        if time is None or weight is None or (self._is_whole and time == weight == 1):
            return
        network = network._replace(
            duration=np.round(network.duration / time),
            arc_duration=np.round(network.arc_duration / time),
            repair=np.round(network.repair / time),
        )
        if is_sum:
            demand = demand._replace(weight=np.round(demand.weight / weight))
        else:
            demand = demand._replace(due=np.round(demand.due / time))
            self._span = min(work.sum(), np.abs(task.demand.due).max()) + work[work > 0].min()
        self.task = replace(task, network=network, demand=demand)
        self.task = replace(self.task, start=self.tree(task.start))
        self.time, self._value, self._solver = time, time * weight, task.new_solver()

    def tree(self, tree: Tree) -> Tree:
        """One of the given task's trees, in the new units."""
        return tree if self.task is self._given else _for_task(tree, self.task)

    def given_solution(self, solution: Solution) -> Solution:
        if self.task is self._given:
            return solution
        tree = _for_task(solution.tree, self._given)
        return Solution(tree, tree_value(self._solver, tree))

    def given_bound(self, bound: float, of_task: bool = True) -> float:
        """Only a bound on the task's own value is rounded up: another problem's need not be whole."""
        if self.task is self._given or not math.isfinite(bound):
            return bound
        bound *= self._value
        bound -= 4 * self._noise * (abs(bound) + self._span)
        return float(np.ceil(bound)) if self._is_whole and of_task else bound


def _for_task(tree: Tree, task: TreeProblem) -> Tree:
    link, repair = task.network.duration[tree.edge], task.network.repair
    link[0] = 0.0
    return Tree(tree.parent.copy(), tree.edge.copy(), link, link + repair, repair)


def _unit(amounts: Floats, moments: Floats, noise: float) -> float | None:
    """The greatest number of which all these are multiples, if there is one. Amounts are not negative."""
    if not amounts.any():
        return None
    smallest, parts = float(amounts[amounts > 0].min()), 1
    with np.errstate(over="ignore"):
        ratios = np.abs(np.append(amounts, moments)) / smallest
    if ratios.max() > 1e100:
        return None
    while parts <= _MOST_PARTS:
        counts = ratios * parts
        misses = np.flatnonzero(np.abs(counts - counts.round()) > noise * np.maximum(counts, parts))
        if not len(misses):
            return smallest / parts
        # The least of them shows its fraction most clearly.
        more = Fraction(counts[misses].min()).limit_denominator(_MOST_PARTS // 100).denominator
        if more == 1:
            break
        parts *= more
    return None
