"""Tunes the caps and the order with which `moats` prices groups. Any caps and any order give a true bound."""

from collections.abc import Generator, Sequence

import numpy as np

from reknit.graph.network import Network
from reknit.solvers.bounds.dual_ascent import ascend, entry_work, one_tree
from reknit.solvers.bounds.lateness.moats import Moats, new_moats, price
from reknit.solvers.bounds.proof import ROUNDING
from reknit.support.arrays import Ints

_FIRST_CAPS = 1.2  # in all, times a guess at the work. Caps that are far too high make slow passes.
_STEP = 0.2  # of a mean cap, for a slope of 1
_STEEPEST_FALL = -3.0
_SETBACK = 0.1  # A total that is this share below the best one halves the step.
_LEAST_CAP = 0.01  # of a mean cap
_SHIFT = 0.2  # of the whole order: the furthest that a group moves after one pass
_SETTLING = 0.2  # The last part of a round leaves the order alone, so that the caps can suit it.


class GroupPrices:
    """The caps and the order of the groups, which are tuned from pass to pass.

    `group` is by node, and is -1 where there is none. Each group has two nodes or more, or is set `apart`.
    """

    def __init__(self, network: Network, group: Ints, work: float) -> None:
        self._network = network
        nodes = np.flatnonzero(group >= 0)
        nodes = nodes[np.argsort(group[nodes], kind="stable")]
        # Nodes whose numbers are far apart tend to be far apart, which leaves the most room for a price.
        first = np.flatnonzero(np.diff(group[nodes], prepend=-1))
        last = np.append(first[1:], len(nodes)) - 1
        further = np.delete(nodes, np.append(first, last))
        ends = np.column_stack((np.append(further, nodes[first]), np.append(further, nodes[last])))
        self._group, self._pairs = group[ends[:, 0]], slice(len(further), None)
        self._is_capped = np.column_stack((np.ones(len(ends)), ends[:, 0] != ends[:, 1]))
        self._mean_cap = _FIRST_CAPS * (work if work > 0 else 1.0) / len(nodes)
        self._moats = new_moats(network, ends, self._mean_cap * self._is_capped)
        self._turn = np.arange(len(first))[::-1]  # by group
        self._step, self._drift = _STEP, np.zeros((len(ends), 2))
        self._best, self._at_best = -np.inf, (self._moats.caps.copy(), self._turn)

    def price(self, apart: Sequence[int] = ()) -> Generator[float, None, float]:
        """A bound on the work that connects each group, if no two of those `apart` share a tree.

        These are priced last, and by a whole dual ascent, which suits a large group better than caps do.
        """
        # The sort is stable, so a group's further nodes come before its pair, whose test must count them.
        order = np.argsort(self._turn[self._group], kind="stable")
        moats = self._moats._replace(order=order[~np.isin(self._group[order], apart)] if apart else order)
        total = yield from price(self._network, moats)
        for group in apart:
            barred = moats.ends[np.isin(self._group, apart) & (self._group != group)]
            total += yield from self._price_by_ascent(moats, moats.ends[self._group == group].ravel(), barred)
        return total

    def tune(self, left: float) -> None:
        """Adjust the caps and the order by the last pass's slopes. `left` falls from 1 to 0 over a round."""
        caps, share = self._moats.caps, self._moats.share
        slope = np.nan_to_num(self._moats.slope).clip(-1e6, 1e6)  # The chain rule may run away.
        use = (slope * caps).sum(axis=1) / caps.sum(axis=1)
        # Where the path sets the price, the caps only divide it between the two ends.
        divided = (slope - use[:, None]) * share.clip(0)[:, None] + use.clip(None, 0)[:, None]
        slope = np.where(share[:, None] < 1, divided, slope)
        self._drift = (self._drift + slope.clip(_STEEPEST_FALL, 1)) / 2
        if (total := float(share @ caps.sum(axis=1))) < self._best - _SETBACK * abs(self._best):
            # Where pairs are far apart, their moats fill the network all at once, and the prices collapse.
            self._step, self._drift = self._step / 2, np.zeros_like(caps)
            caps[:], self._turn = self._at_best
            return
        if total > self._best:
            self._best, self._at_best = total, (caps.copy(), self._turn)
        caps += self._step * left * self._mean_cap * self._drift
        caps[:] = caps.clip(_LEAST_CAP * self._mean_cap) * self._is_capped
        # A group that falls short of its caps, and could have used more, is priced sooner.
        shortfall = (use.clip(0, 1) * np.sqrt(1 - share.clip(0, 1)))[self._pairs]
        shift = _SHIFT * len(shortfall) * shortfall * max(0.0, left - _SETTLING) / (1 - _SETTLING)
        self._turn = np.argsort(np.argsort(self._turn - shift, kind="stable"))

    def scale_caps(self, factor: float) -> None:
        self._moats.caps[:] *= factor

    def _price_by_ascent(self, moats: Moats, nodes: Ints, barred: Ints) -> Generator[float, None, float]:
        """A bound on the work of a tree that holds these nodes and no barred one, less its others' moats."""
        penalty = np.zeros(self._network.size)
        np.add.at(penalty, moats.ends[moats.order], (moats.share.clip(0)[:, None] * moats.caps)[moats.order])
        paid, penalty[nodes] = float(penalty.sum()), np.inf
        residual = np.where(np.isin(self._network.arc_head, barred), np.inf, entry_work(self._network))
        return (yield from ascend(self._network, one_tree(penalty, nodes.min()), residual)) - paid * (
            1 + ROUNDING
        )
