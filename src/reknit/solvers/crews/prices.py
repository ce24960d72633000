"""Prices for the depth of each demand, and for the work before its turn, taken from a schedule.

A demand that is met as soon as its path allows gains only from a shorter path. One that waits for crews gains
from any work that is saved before it. Its weight is split between the two by (depth / time) ^ sharpness.
"""

from typing import NamedTuple

import numpy as np

from reknit.solvers.crews.parameters import TUNED
from reknit.solvers.crews.policy import Site
from reknit.solvers.trees.order import TreeSolver
from reknit.solvers.trees.problem import TreeProblem
from reknit.support.arrays import Floats


class DemandPrices(NamedTuple):
    """By node. A unit of an edge's duration costs the highest `crew` below it, plus the sum of `path`."""

    crew: Floats
    path: Floats


class PriceUpdater:
    """Keeps the prices in step with the simulated schedules. It needs connected access."""

    def __init__(self, problem: TreeProblem, solver: TreeSolver, site: Site) -> None:
        self._site, size = site, problem.network.size
        self._due = solver.deadlines.due if problem.objective.has_deadlines else None
        if self._due is None:
            self._nodes = np.flatnonzero(solver.weight)
            self._weight = solver.weight[self._nodes] / solver.weight.sum()
        else:
            self._nodes = np.maximum(solver.deadlines.source, solver.deadlines.target).astype(np.int64)
        self._last_repairs = self._nodes + size * (problem.network.repair[self._nodes] > 0)
        self._for_path, self._for_crews = np.zeros((2, len(self._nodes)))
        self.prices = DemandPrices(np.zeros(size), np.zeros(size))

    def update(self, sharpness: float, softness: float) -> None:
        """Move the prices towards those of the schedule just simulated."""
        site, nodes = self._site, self._nodes
        time = site.finish[self._last_repairs]
        if self._due is None:
            weight, latest_first = self._weight, np.argsort(-time)
        else:
            lateness = time - self._due
            weight, latest_first = np.exp((lateness - lateness.max()) / softness), np.arange(len(nodes))[::-1]
            weight = weight / weight.sum() + TUNED.least_price / len(nodes)
        on_path = (1 - TUNED.least_price) * (site.depth[self._last_repairs] / time) ** sharpness
        step = 1 - TUNED.price_memory if self._for_crews.any() else 1.0
        self._for_path += step * (weight * on_path - self._for_path)
        self._for_crews += step * (weight * (1 - on_path) - self._for_crews)
        self.prices.path[nodes] = self._for_path
        self.prices.crew[nodes[latest_first]] = np.cumsum(self._for_crews[latest_first]) / site.crews
