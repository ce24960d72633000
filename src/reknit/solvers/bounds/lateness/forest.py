"""Bounds on the work that makes the connections up to one rank.

The connections sort their nodes into groups, each of which must lie in one tree of the forest. Put the groups
in an order, and root each tree in its first group. With one group, as when there is a depot, this is a
Steiner tree.

With more, give the groups prices such that no tree takes less work than its groups' prices add up to. Any
order, and any caps on the prices, give a bound.
"""

from collections.abc import Generator

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.solvers.bounds.dual_ascent import BARRED, Terminals, ascend
from reknit.solvers.bounds.proof import ROUNDING, Proof, Steps
from reknit.support.arrays import Flags, Floats, Ints

_TRIALS = 150
_PATIENCE = 30  # trials without a better bound
_FIRST_CAPS = 1.2  # times the best plan's work


class Forest:
    """`with_root` marks nodes that are known to be in one tree, whose group is put first."""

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
        """Improve the order and the caps by trial. `time` is what the best plan takes."""
        count, random = len(self._roots), np.random.default_rng(self.rank)
        order, caps, room = np.arange(count), (yield from self._first_caps(time)), np.zeros(count)
        best, found_at = -np.inf, 0
        for trial in range(_TRIALS):
            if trial - found_at > _PATIENCE or time - self._due <= self._proof.bound:
                return
            # A group with room under its dearest price asks for more, or moves to where there is less room.
            new_caps = caps * (1 + 0.5 * random.random() * random.random(count) * room)
            shift = 6 * random.random(count) * room * (trial % 2)
            new_order = order[np.argsort(np.arange(count) - shift[order], kind="stable")]
            prices, dearest = yield from self._price(new_order, new_caps)
            if (total := prices[new_order[1:]].sum() + dearest[new_order[0]]) > best:
                best, found_at = total, trial
                order, caps, room = new_order, new_caps, np.clip(dearest / new_caps - 1, -1, 1)
                self._note(total)

    def with_first_group(self) -> Generator[float, None, Flags]:
        """Nodes that every plan at or below the cutoff has in the tree of the first group."""
        most_work = self._proof.cutoff + self._due
        caps = yield from self._first_caps(most_work)
        for group in range(1, len(self._roots)):
            # Were the group in another tree, it could be first in it.
            order = np.array([0, group, *np.setdiff1d(np.arange(1, len(caps)), group)])
            for share in (1.0, 0.75):
                prices, dearest = yield from self._price(order, share * caps, apart=group)
                if prices[order[2:]].sum() + dearest[order[:2]].sum() - self._due > self._proof.cutoff:
                    return np.isin(self._group, (0, group))
        return np.isin(self._group, 0)

    def _first_caps(self, time: float) -> Generator[float, None, Floats]:
        count = len(self._roots)
        alone = np.empty(count)
        for group in range(count):
            alone[group] = yield from self._dearest_price(group, np.zeros(count + 1))
        caps: Floats = np.sqrt(alone * self._members) + np.finfo(float).tiny
        return caps / float(caps.sum()) * (_FIRST_CAPS * time)

    def _price(
        self, order: Ints, caps: Floats, apart: int = -1
    ) -> Generator[float, None, tuple[Floats, Floats]]:
        """Price the groups from last to first. Returns the prices, and the most that each could have had."""
        prices, dearest = np.empty(len(order)), np.empty(len(order))
        penalty = np.append(np.full(len(order), BARRED), 0.0)  # A tree holds no group before its first.
        for group in order[::-1]:
            dearest[group] = yield from self._dearest_price(group, penalty)
            prices[group] = min(dearest[group], caps[group])
            penalty[group] = BARRED if group == apart else max(prices[group], 0.0)
        return prices, dearest

    def _dearest_price(self, group: int, others: Floats) -> Generator[float, None, float]:
        """A bound on the work of a tree that holds the group, less the prices of the others that it holds."""
        penalty = others.copy()
        penalty[group] = np.inf
        terminals = Terminals(penalty, self._group, self._roots[[group]], np.zeros_like(self._group))
        bound = yield from ascend(self._proof.network, terminals)
        return bound - float(others[others > 0].sum()) * (1 + ROUNDING)

    def _note(self, bound: float) -> None:
        self.bound = max(self.bound, float(bound))
        self._proof.raise_to(float(bound) - self._due)
