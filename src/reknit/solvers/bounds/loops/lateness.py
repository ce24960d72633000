"""Lateness, for the search on loops: a forest is replaced by the work that it needs by each due date.

See docs/proofs.md#a-stretch-for-lateness.
"""

from collections.abc import Generator, Iterable

import numpy as np

from reknit.solvers.bounds.loops.items import ItemTree, Middle, Summary
from reknit.solvers.bounds.proof import ROUNDING, Proof
from reknit.solvers.trees.due_nodes import EarliestNodeFirst
from reknit.solvers.trees.order import tree_value
from reknit.support.arrays import Floats, Ints

_TIE_BREAK = 1e-3


class Lateness:
    no_demand, is_sum = np.inf, False

    def __init__(self, proof: Proof) -> None:
        self._solver: EarliestNodeFirst = proof.problem.new_solver()
        self.demand: Floats = np.full(proof.network.size, np.inf)
        self.demand[self._solver.deadlines.source] = self._solver.deadlines.due

    def bound(self, items: ItemTree, constant: float) -> float:
        work, due = self._work(items)
        return float((work * (1 - ROUNDING) - due).max(initial=self._solver.deadlines.floor))

    def summary(self, items: ItemTree) -> Summary:
        return _steps(*self._work(items))

    def shortened(self, items: ItemTree, line: Ints) -> tuple[ItemTree, int, float]:
        return items, int(line[-1]), 0.0

    def middle(self, forests: Iterable[ItemTree], on_chain: Ints) -> Generator[float, None, Middle]:
        least = np.full(1, np.inf)
        for items in forests:
            work, due = self._work(items)
            least = np.minimum(least, work)
            yield items.seconds
        return Middle(_steps(least, due), _TIE_BREAK * float(least[-1]))

    def pivot(self, demand: Floats) -> int:
        urgent = np.flatnonzero(demand == demand.min())
        return int(urgent[len(urgent) // 2])

    def _work(self, items: ItemTree) -> tuple[Floats, Floats]:
        """By rank: the work up to it, which is its lateness against a due date of 0; and its due date."""
        order, deadlines, built = self._solver
        ranked = np.argsort(items.demand)[: np.count_nonzero(items.demand < np.inf)]
        deadlines = deadlines._replace(
            source=ranked.astype(np.uint32), due=np.zeros(len(ranked)), lateness=np.empty(len(ranked))
        )
        tree_value(EarliestNodeFirst(order, deadlines, built[: len(items.parent)]), items.as_tree())
        return deadlines.lateness, items.demand[ranked]


def _steps(work: Floats, due: Floats) -> Summary:
    """An item for each rise in the work. The first is always kept, as it calls for the path to the forest."""
    duration = np.diff(work, prepend=0.0)
    kept = (duration > 0) | (np.arange(len(due)) == 0)
    return Summary(duration[kept], due[kept])
