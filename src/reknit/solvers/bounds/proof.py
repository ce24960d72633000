"""The state of a proof: the best plan, the best bound, and how near they must be to count as equal."""

import math
from collections.abc import Generator
from typing import TypeAlias

import numpy as np

from reknit.graph.tree import Tree
from reknit.model.gap import gap
from reknit.solvers.trees.order import to_beat, tree_value
from reknit.solvers.trees.problem import Solution, TreeProblem
from reknit.support.arrays import Floats

TOLERANCE = 1e-9
ROUNDING = 1e-12  # Each term of a bound gives up this share, to cover rounding errors.
MOST_BYTES = 2**30  # that an exact search may hold

Slices: TypeAlias = Generator[float, None, None]
"""Work on a proof, in short slices. Each yields its nominal seconds, which depend on the data alone."""


class OutOfMemoryError(Exception):
    """An exact search has reached its cap on memory."""


class Proof:
    """No plan's value is below `bound`. A bound above `cutoff` proves `best` optimal.

    With whole numbers every value is whole, so a better plan is better by 1. Otherwise it must be better by
    `TOLERANCE` times the value or, for lateness, times the connection time that decides the value.

    Where the problem is a relaxation of another, that one may also keep each demand waiting until a time
    `earliest`. No plan that does so has a value below `waiting_bound`.
    """

    def __init__(self, problem: TreeProblem, earliest: Floats | None = None) -> None:
        self.problem, self.network = problem, problem.network
        self.earliest = np.zeros(len(problem.demand.source)) if earliest is None else earliest
        self.waiting_bound = -math.inf
        self.solver = problem.new_solver()
        self._of_time = problem.objective.kind == "sum"
        self._is_whole = has_whole_values(problem)
        self.best, self.cutoff = Solution(problem.start, math.inf), math.inf
        self._first_due = 0.0 if self._of_time else float(problem.demand.due.min())
        self.bound = 0.0 - self._first_due
        self.consider(problem.start)

    @property
    def is_closed(self) -> bool:
        return self.bound > self.cutoff

    @property
    def gap(self) -> float:
        """The gap between the best plan and the bound, in percent."""
        return gap(self.best.value, max(self.bound, self.waiting_bound), self._first_due)

    def consider(self, tree: Tree) -> float:
        """Keep the tree if it is the best so far. Returns its value, and leaves its order in `solver`."""
        value = tree_value(self.solver, tree)
        if value < to_beat(self.best.value):
            self.best = Solution(tree.copy(), value)
            scale = self._scale(value)
            gain = max(1.0, 4 * ROUNDING * scale) if self._is_whole else TOLERANCE * scale
            tie = min(to_beat(to_beat(value)), math.nextafter(value, -math.inf))  # as the searches see it
            self.cutoff = min(self.cutoff, value - gain, tie)
        return value

    def raise_to(self, bound: float) -> None:
        """Take note of a bound, from which any rounding error has been taken off."""
        self.bound = max(self.bound, float(np.ceil(bound)) if self._is_whole else bound)

    def close(self) -> None:
        """Take note that no plan's value is at or below `cutoff`."""
        self.raise_to(math.nextafter(self.cutoff, math.inf))

    def _scale(self, value: float) -> float:
        if self._of_time:
            return value
        deadlines = self.solver.deadlines
        deciding = deadlines.due[deadlines.lateness == value]
        return float(value + deciding[0]) if len(deciding) else 0.0


def has_whole_values(problem: TreeProblem) -> bool:
    """Whether the objective is ours, and the numbers that it depends on are all whole."""
    numbers = problem.demand.weight if problem.objective.kind == "sum" else problem.demand.due
    is_whole = all(
        (part == np.round(part)).all() for part in (numbers, problem.network.duration, problem.network.repair)
    )
    return is_whole and problem.objective.kind != "custom"
