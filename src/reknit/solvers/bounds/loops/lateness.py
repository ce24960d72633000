"""Lateness, for the search on loops: a forest is replaced by the work that it needs by each due date.

See docs/proofs.md#a-stretch-for-lateness.
"""

from collections.abc import Generator, Iterable

import numpy as np

from reknit.solvers.bounds.loops.jobs import Jobs, Middle, Summary
from reknit.solvers.bounds.proof import ROUNDING, Proof
from reknit.solvers.trees.due_nodes import EarliestNodeFirst
from reknit.solvers.trees.order import tree_value
from reknit.support.arrays import Floats, Ints

_STAKE = 1e-3


class Lateness:
    no_demand, is_sum = np.inf, False

    def __init__(self, proof: Proof) -> None:
        self._solver: EarliestNodeFirst = proof.task.new_solver()
        self.demand: Floats = np.full(proof.network.size, np.inf)
        self.demand[self._solver.deadlines.source] = self._solver.deadlines.due

    def bound(self, jobs: Jobs, constant: float) -> float:
        work, due = self._work(jobs)
        return float((work * (1 - ROUNDING) - due).max(initial=self._solver.deadlines.floor))

    def summary(self, jobs: Jobs) -> Summary:
        return _steps(*self._work(jobs))

    def shortened(self, jobs: Jobs, line: Ints) -> tuple[Jobs, int, float]:
        return jobs, int(line[-1]), 0.0

    def middle(self, forests: Iterable[Jobs], on_chain: Ints) -> Generator[float, None, Middle]:
        least = np.full(1, np.inf)
        for jobs in forests:
            work, due = self._work(jobs)
            least = np.minimum(least, work)
            yield jobs.seconds
        return Middle(_steps(least, due), _STAKE * float(least[-1]))

    def pivot(self, demand: Floats) -> int:
        urgent = np.flatnonzero(demand == demand.min())
        return int(urgent[len(urgent) // 2])

    def _work(self, jobs: Jobs) -> tuple[Floats, Floats]:
        """By rank: the work up to it, which is its lateness against a due date of 0; and its due date."""
        order, deadlines, built = self._solver
        ranked = np.argsort(jobs.demand)[: np.count_nonzero(jobs.demand < np.inf)]
        deadlines = deadlines._replace(
            source=ranked.astype(np.uint32), due=np.zeros(len(ranked)), lateness=np.empty(len(ranked))
        )
        tree_value(EarliestNodeFirst(order, deadlines, built[: len(jobs.parent)]), jobs.as_tree())
        return deadlines.lateness, jobs.demand[ranked]


def _steps(work: Floats, due: Floats) -> Summary:
    """A job for each rise in the work.

    The first stays in any case, as it calls for the path to the forest.
    """
    duration = np.diff(work, prepend=0.0)
    kept = (duration > 0) | (np.arange(len(due)) == 0)
    return Summary(duration[kept], due[kept])
