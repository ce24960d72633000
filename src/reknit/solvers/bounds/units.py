"""Counts a problem in whole multiples of its common units, so a proof is the same in hours as in seconds.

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
    """`problem` is in the new units, of which one of time is `time` of the old. Most need no change."""

    def __init__(self, problem: TreeProblem) -> None:
        network, demand = problem.network, problem.demand
        self._given, self._is_whole = problem, has_whole_values(problem)
        self._noise = _NOISE_IF_WHOLE if self._is_whole else _NOISE
        self.problem, self.time, self._value, self._span = problem, 1.0, 1.0, 0.0

        work = np.append(network.duration, network.repair)
        is_sum = problem.objective.kind == "sum"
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
            self._span = min(work.sum(), np.abs(problem.demand.due).max()) + work[work > 0].min()
        self.problem = replace(problem, network=network, demand=demand)
        self.problem = replace(self.problem, start=self.tree(problem.start))
        self.time, self._value, self._solver = time, time * weight, problem.new_solver()

    def tree(self, tree: Tree) -> Tree:
        """One of the given tree problem's trees, in the new units."""
        return tree if self.problem is self._given else _for_problem(tree, self.problem)

    def given_solution(self, solution: Solution) -> Solution:
        if self.problem is self._given:
            return solution
        tree = _for_problem(solution.tree, self._given)
        return Solution(tree, tree_value(self._solver, tree))

    def given_bound(self, bound: float, of_problem: bool = True) -> float:
        """A bound in the given units. It is rounded up only if it is `of_problem`, whose values are whole."""
        if self.problem is self._given or not math.isfinite(bound):
            return bound
        bound *= self._value
        bound -= 4 * self._noise * (abs(bound) + self._span)
        return float(np.ceil(bound)) if self._is_whole and of_problem else bound


def _for_problem(tree: Tree, problem: TreeProblem) -> Tree:
    link, repair = problem.network.duration[tree.edge], problem.network.repair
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
