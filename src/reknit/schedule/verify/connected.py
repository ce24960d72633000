"""When a timetable connects any two nodes, found afresh.

Kruskal's algorithm joins lists of nodes end to end, in the order in which links open, and notes each time at
its seam. In the one list that comes of it, two nodes are connected at the latest seam between them.
"""

import numpy as np

from reknit.model.problem import Problem
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import kernel


class ConnectionChecker:
    """`link_opens` and `node_opens` say when each is whole, and `roots` are where service comes from."""

    def __init__(self, problem: Problem, link_opens: Floats, node_opens: Floats, roots: Ints) -> None:
        edges, size = problem.edges, len(problem.nodes) + 1
        time = np.maximum(link_opens, np.maximum(node_opens[edges.source], node_opens[edges.target]))
        time = np.append(time, node_opens[roots])
        a, b = np.append(edges.source, roots), np.append(edges.target, np.full(len(roots), size - 1))
        soonest = np.flatnonzero(np.isfinite(time))
        soonest = soonest[np.argsort(time[soonest])]
        self._place, self._seam = np.empty(size, np.int64), np.empty(size)
        first, last, following = np.tile(np.arange(size), (3, 1))
        _line_up(
            a[soonest],
            b[soonest],
            time[soonest],
            first,
            last,
            following,
            np.full(size, np.inf),
            self._place,
            self._seam,
        )

    def to_roots(self) -> Floats:
        """By node."""
        root = self._place[-1]
        before = np.maximum.accumulate(self._seam[:root][::-1])[::-1]
        times: Floats = np.concatenate((before, [0.0], np.maximum.accumulate(self._seam[root:-1])))[
            self._place[:-1]
        ]
        return times

    def between(self, a: Ints, b: Ints) -> Floats:
        """Each pair's stretch of seams is covered by two windows whose width is a power of two."""
        low, high = np.minimum(self._place[a], self._place[b]), np.maximum(self._place[a], self._place[b])
        times, latest, power = np.zeros(len(a)), self._seam, np.frexp(high - low)[1] - 1
        for exponent in range(power.max(initial=-1) + 1):
            width, these = 1 << exponent, np.flatnonzero(power == exponent)
            times[these] = np.maximum(latest[low[these]], latest[high[these] - width])
            latest = np.maximum(latest[:-width], latest[width:])
        return times


@kernel
def _line_up(
    a: Ints,
    b: Ints,
    time: Floats,
    first: Ints,
    last: Ints,
    following: Ints,
    after: Floats,
    place: Ints,
    seam: Floats,
) -> None:
    """`first` leads, perhaps in several hops, to the first node of a node's list, by which `last` goes."""
    for link in range(len(time)):
        one, other = a[link], b[link]
        while first[one] != one:
            first[one] = first[first[one]]
            one = first[one]
        while first[other] != other:
            first[other] = first[first[other]]
            other = first[other]
        if one != other:
            one, other = min(one, other), max(one, other)
            following[last[one]], after[last[one]] = other, time[link]
            first[other], last[one] = one, last[other]
    count = 0
    for head in range(len(first)):
        node = head
        while first[head] == head:
            place[node], seam[count] = count, after[node]
            count += 1
            if node == last[head]:
                break
            node = following[node]
