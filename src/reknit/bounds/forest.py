"""Bounds on the work that makes the connections up to one rank.

The connections sort their nodes into groups, each of which must lie in one tree of the forest. Put the groups
in an order, and root each tree in its first group. With one group, as when there is a depot, this is a
Steiner tree.
"""

from collections.abc import Generator

import numpy as np

from reknit.arrays import Floats, Ints
from reknit.bounds.ascent import Terminals, ascend
from reknit.bounds.proof import Proof, Steps
from reknit.graph.disjoint_sets import components

_TRIALS = 150
_PATIENCE = 30  # trials without a better bound


class Forest:
    def __init__(self, proof: Proof, rank: int) -> None:
        self._proof, self.rank, self.bound = proof, rank, 0.0
        deadlines, size = proof.solver.deadlines, proof.network.size
        leader = components(size, deadlines.source[: rank + 1], deadlines.target[: rank + 1])
        members = np.bincount(leader, minlength=size)
        leaders = np.flatnonzero(members > 1)
        self._roots = leaders[np.argsort(-members[leaders], kind="stable")]
        self._members = members[self._roots]
        number = np.full(size, len(leaders))  # The nodes of no group share a last account, which is free.
        number[self._roots] = np.arange(len(leaders))
        self._group = number[leader]

    @property
    def has_several_groups(self) -> bool:
        return len(self._roots) > 1

    def bound_quickly(self) -> Steps:
        """One ascent, in which every group's first node may be a root, at no cost."""
        penalty = np.append(np.full(len(self._roots), np.inf), 0.0)
        terminals = Terminals(penalty, self._group, self._roots, self._group)
        self._note((yield from ascend(self._proof.network, terminals)))

    def bound_closely(self, time: float) -> Steps:
        """Give the groups prices such that no tree takes less work than its groups' prices add up to.

        Any order, and any caps on the prices, give a bound. Both are improved by trial. `time` is what the
        best plan takes.
        """
        count, random = len(self._roots), np.random.default_rng(self.rank)
        alone = np.empty(count)
        for group in range(count):
            alone[group] = yield from self._dearest_price(group, np.zeros(count + 1))
        caps = np.sqrt(alone * self._members)
        caps *= 1.2 * time / caps.sum()
        order, room = np.arange(count), np.zeros(count)
        best, found_at = -np.inf, 0
        for trial in range(_TRIALS):
            if trial - found_at > _PATIENCE or time - self._due() <= self._proof.bound:
                return
            # A group with room under its dearest price asks for more, or moves to where there is less room.
            stride = random.random(count) * random.random()
            new_caps = caps + 0.5 * stride * np.clip(room, -caps, caps)
            shift = 6 * random.random(count) * np.clip(room / caps.mean(), -1, 1) * (trial % 2)
            new_order = order[np.argsort(np.arange(count) - shift[order], kind="stable")]
            total, dearest = yield from self._price(new_order, new_caps)
            if total > best:
                best, found_at = total, trial
                order, caps, room = new_order, new_caps, dearest - new_caps
                self._note(total)

    def _price(self, order: Ints, caps: Floats) -> Generator[float, None, tuple[float, Floats]]:
        """Price the groups from last to first. Returns the sum, and the most that each could have had."""
        prices, dearest, total = np.zeros(len(order) + 1), np.empty(len(order)), 0.0
        for group in order[::-1]:
            dearest[group] = yield from self._dearest_price(group, prices)
            price = dearest[group] if group == order[0] else min(dearest[group], caps[group])
            prices[group] = max(price, 0.0)
            total += price
        return total, dearest

    def _dearest_price(self, group: int, prices: Floats) -> Generator[float, None, float]:
        """A bound on the work of a tree that holds the group, less the prices of the others that it holds."""
        penalty = prices.copy()
        penalty[group] = np.inf
        terminals = Terminals(penalty, self._group, self._roots[[group]], np.zeros_like(self._group))
        bound = yield from ascend(self._proof.network, terminals)
        return bound - float(prices.sum())

    def _due(self) -> float:
        return float(self._proof.solver.deadlines.due[self.rank])

    def _note(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self._proof.raise_to(bound - self._due())
