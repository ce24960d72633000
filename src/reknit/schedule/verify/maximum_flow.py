"""A maximum flow that is kept up as links open, by SciPy's, which takes only whole numbers of 32 bits.

So the capacity that is left is rounded down to whole units, and what that leaves is sent in smaller units.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from reknit.support.arrays import Flags, Floats, Ints

START, GOAL = 0, 1
_UNITS = 2.0**29  # The most that an arc is given. With the flow that it can take back, that fits in 32 bits.
_FINER = 2.0**-20  # The next unit, as a share of the last.
_NEARLY = 16 / _UNITS  # The share of the most that can be sent by which the first round may miss.


def negligible(capacity: Floats, total: float) -> Floats:
    """What may be left of each capacity by rounding alone, in a network that carries up to `total`."""
    return np.maximum(np.minimum(1e-11 * capacity, 1e-14 * total), 1e-290)


class GrowingFlow:
    """A flow from `START` to `GOAL`, of at most `total`, along undirected links that are closed at first."""

    def __init__(self, a: Ints, b: Ints, capacity: Floats, total: float) -> None:
        size = int(np.append(a, b).max(initial=GOAL)) + 1
        # Parallel links share their two arcs.
        keys, arcs = np.unique(np.append(a * size + b, b * size + a), return_inverse=True)
        self._tail, self._head = np.divmod(keys, size)
        self._arcs, self._capacity = arcs.reshape(2, -1).T, capacity
        self._left, self._negligible = np.zeros(len(keys)), np.full(len(keys), np.inf)
        np.minimum.at(self._negligible, self._arcs, negligible(capacity, total)[:, None])
        # For searching, an arc with nothing left leads back to the start.
        rows = np.searchsorted(self._tail, np.arange(size + 1)).astype(np.int32)
        self._graph = csr_array((np.ones(len(keys)), np.full(len(keys), START, np.int32), rows), (size, size))
        self._is_reached = np.arange(size) == START

    def open(self, links: slice) -> list[tuple[int, float, bool]]:
        """Open some links. Returns each node that gets more from the start, how much, and if it is full."""
        arcs = self._arcs[links].ravel()
        np.add.at(self._left, arcs, self._capacity[links].repeat(2))
        self._update(arcs)
        if not (self._is_reached[self._tail[arcs]] & ~self._is_reached[self._head[arcs]]).any():
            return []  # The last minimum cut still stands.
        first = slice(self._graph.indptr[START + 1])
        before, count = self._left[first].copy(), 0
        while GOAL in (order := breadth_first_order(self._graph, START, return_predecessors=False)):
            # The nearest nodes mostly suffice, and are far quicker. The search shows if more can be sent.
            count = 2 * max(count, int((order == GOAL).argmax()))
            self._fill(np.sort(order[:count]))
        self._is_reached[:] = False
        self._is_reached[order] = True
        gains = before - self._left[first]
        return [(int(self._head[arc]), gains[arc], self._left[arc] == 0) for arc in np.flatnonzero(gains > 0)]

    def _fill(self, nodes: Ints) -> None:
        """Send all that can go through these sorted nodes."""
        number = np.full(len(self._is_reached), -1, np.int32)
        number[nodes] = np.arange(len(nodes))
        begins, counts = self._graph.indptr[nodes], np.diff(self._graph.indptr)[nodes]
        arcs = np.repeat(begins - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        arcs = arcs[number[self._head[arcs]] >= 0]
        tail, head, left = number[self._tail[arcs]], number[self._head[arcs]], self._left[arcs]
        finest, is_first = self._negligible[arcs].min(), tail == START
        most = min(left[is_first].sum(), left[head == GOAL].sum())
        rough = _after_round(tail, head, left, most)
        is_short = is_first & (rough > _NEARLY * most)
        if is_short.any() and rough[is_first & ~is_short].any():
            rough = _topped_up(tail, head, rough, is_short, left[is_short] - rough[is_short], finest)
        left = _after_all(tail, head, rough, most * _FINER, finest)
        self._left[arcs] = left
        self._update(arcs)

    def _update(self, arcs: Ints) -> None:
        is_spent = self._left[arcs] <= self._negligible[arcs]
        self._left[arcs[is_spent]] = 0.0
        self._graph.indices[arcs] = np.where(is_spent, START, self._head[arcs])


def _after_round(tail: Ints, head: Ints, left: Floats, most: float) -> Floats:
    """What is left of each arc after a maximum flow in whole units, if none can carry more than `most`."""
    # A power of two makes the subtraction exact.
    unit, size = 2.0 ** np.ceil(np.log2(most)) / _UNITS, int(tail.max()) + 1
    units = (np.minimum(left, unit * _UNITS) / unit).astype(np.int32)
    sent: Ints = maximum_flow(csr_array((units, (tail, head)), (size, size)), START, GOAL).flow[tail, head]
    after: Floats = left - unit * sent
    return after


def _after_all(tail: Ints, head: Ints, left: Floats, most: float, finest: float) -> Floats:
    """The same after rounds in ever smaller units, down to the `finest`."""
    while (most := min(most, left[tail == START].sum())) > finest:
        left = _after_round(tail, head, left, most)
        if 2 * most / _UNITS <= finest:
            break
        most *= _FINER
    return left


def _topped_up(tail: Ints, head: Ints, left: Floats, is_short: Flags, gains: Floats, finest: float) -> Floats:
    """What is left once the nodes that only rounding keeps from being full have drawn on the others' `gains`.

    Otherwise a place could wait for a trifle, and seem to be served far later than it is.
    """
    lenders, count = head[is_short], len(tail)
    pool = np.full(len(lenders), tail.max() + 1)  # One more node, which leads from the lenders to the goal.
    tails, heads = np.concatenate((tail, lenders, pool[:1])), np.concatenate((head, pool, [GOAL]))
    after = np.concatenate((np.where(is_short, 0.0, left), gains, [np.inf]))
    after = _after_all(tails, heads, after, np.inf, finest)
    after[:count][is_short] = left[is_short] + (gains - after[count:-1])
    return after[:count]
