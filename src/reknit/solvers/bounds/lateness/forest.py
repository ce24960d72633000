"""Bounds on the work that makes the connections up to one rank.

The connections sort their nodes into groups, each of which must lie in one tree of the forest. The largest
group comes first. See docs/bounds.md#pairs.
"""

from collections.abc import Generator

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.solvers.bounds.dual_ascent import Terminals, ascend
from reknit.solvers.bounds.lateness.prices import GroupPrices
from reknit.solvers.bounds.proof import Proof, Slices
from reknit.support.arrays import Flags

_LARGE = 20  # nodes. Caps do not suit a larger first group, so every pass sets it apart.
_PASSES = 10  # that tune the prices before any group is tried apart from the first
_LOWER_CAPS = 0.75  # for a second try, as both trees may count the same moats


class ForestBound:
    """The best bound so far on the work up to one rank.

    `with_root` marks nodes that are known to be in one tree, whose group is put first.
    """

    def __init__(self, proof: Proof, rank: int, with_root: Flags | None = None) -> None:
        self._proof, self.rank, self.bound = proof, rank, 0.0
        deadlines, size = proof.solver.deadlines, proof.network.size
        self._due = float(deadlines.due[rank])
        known = np.zeros(0, np.int64) if with_root is None else np.flatnonzero(with_root)
        leader = components(
            size,
            np.concatenate((deadlines.source[: rank + 1], known[1:])),
            np.concatenate((deadlines.target[: rank + 1], known[:-1])),
        )
        members = np.bincount(leader, minlength=size)
        leaders = np.union1d(np.flatnonzero(members > 1), leader[known])
        self._roots = leaders[np.lexsort((-members[leaders], ~np.isin(leaders, leader[known])))]
        number = np.full(size, -1)
        number[self._roots] = np.arange(len(leaders))
        self._group = number[leader]
        self._prices: GroupPrices | None = None
        self._apart = [0] if np.count_nonzero(self._group == 0) > _LARGE else []

    @property
    def has_several_groups(self) -> bool:
        return len(self._roots) > 1

    def bound_quickly(self) -> Slices:
        """Raise the bound by one dual ascent, in which every group's first node may be a root at no cost."""
        terminals = Terminals(np.where(self._group < 0, 0.0, np.inf), self._roots, self._group)
        self._note((yield from ascend(self._proof.network, terminals)))

    def bound_closely(self, time: float, passes: int) -> Slices:
        """Raise the bound by so many passes that price the groups. `time` is what the best plan takes."""
        prices = self._prices = self._prices or GroupPrices(self._proof.network, self._group, self.bound)
        for done in range(passes):
            if time - self._due <= self._proof.bound or self._proof.is_closed:
                return
            self._note((yield from prices.price(self._apart)))
            prices.tune(1 - done / passes)
        if passes and not self._apart:
            self._note((yield from prices.price(apart=[0])))

    def with_first_group(self) -> Generator[float, None, Flags]:
        """Nodes that every plan at or below the cutoff has in the tree of the first group."""
        most_work = self._proof.cutoff + self._due
        prices = GroupPrices(self._proof.network, self._group, max(most_work, 0.0))
        for done in range(_PASSES):
            yield from prices.price(self._apart)
            prices.tune(1 - done / _PASSES)
        joined = [0]
        for _ in range(2):
            for group in range(1, len(self._roots)):
                if (yield from prices.price(apart=[0, group])) - self._due > self._proof.cutoff:
                    joined.append(group)
            if len(joined) > 1:
                break
            prices.scale_caps(_LOWER_CAPS)
        return np.isin(self._group, joined)

    def _note(self, bound: float) -> None:
        self.bound = max(self.bound, float(bound))
        self._proof.raise_to(float(bound) - self._due)
