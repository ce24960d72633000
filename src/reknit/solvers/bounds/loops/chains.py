"""The items that stand for one chain, with all that dangles from it, in a branch's bound."""

from collections.abc import Generator, Iterator

import numpy as np

from reknit.solvers.bounds.loops.items import (
    COMMON,
    FIRST,
    LAST,
    NOTHING,
    ItemTree,
    LoopObjective,
    Middle,
    Summary,
    TreePart,
    hung_from,
)
from reknit.solvers.bounds.loops.parts import PartStore, StoredPart
from reknit.solvers.bounds.loops.skeleton import Chain, Skeleton
from reknit.solvers.bounds.loops.stretches import Stretch
from reknit.support.arrays import Ints

_SECONDS_PER_PART = 3e-4
# Factors on a stretch's `tie_break`, once its gate is on the chain and once its wings are tied. They only
# choose the stretch to split, so no bound depends on them. See docs/proofs.md#a-stretch-for-weighted-time.
_SHARE_WITH_GATE, _SHARE_WHEN_TIED = 0.3, 0.01


class ChainItems:
    """The items of one chain for each stretch. They are cached, as a stretch recurs in many branches."""

    def __init__(self, skeleton: Skeleton, chain: Chain, objective: LoopObjective, store: PartStore) -> None:
        self._objective, self._store, self.size = objective, store, len(chain.nodes)
        network, (nodes, places) = skeleton.network, skeleton.held_by(chain.nodes)
        self._first = np.append(places, len(nodes))  # by node of the chain: the first of its items
        self._parent, self._duration = skeleton.parents_among(nodes), skeleton.tree.duration[nodes]
        self._demand = objective.demand[nodes]
        self._link, self._repair = network.duration[chain.edges], network.repair[chain.nodes]
        self._uncut: dict[int, tuple[StoredPart, int]] = {}
        self._middles: dict[tuple[int, int], Middle] = {}  # of the stretches that hold demand
        self.parts: dict[Stretch, StoredPart] = {}

    def towards(self, side: int) -> tuple[StoredPart, int]:
        """The whole chain as the way to the junction on this side, and the item that is next to that."""
        if side not in self._uncut:
            path, tip = self._path(1 - side, side * self.size)
            self._uncut[side] = self._store.add(path), tip
        return self._uncut[side]

    def add_part(self, stretch: Stretch) -> Generator[float, None, StoredPart]:
        """Items that cost no more than the chain does in any plan that the stretch allows."""
        low, high = stretch.low, stretch.high
        has_demand = (self._demand[self._first[low] : self._first[high]] != self._objective.no_demand).any()
        if has_demand and (low, high) not in self._middles:
            forests, on_chain = self._forests(low, high, low), self._on_chain(low, high)
            self._middles[low, high] = yield from self._objective.middle(forests, on_chain)
        self.parts[stretch] = self._store.add(self._part(stretch))
        yield _SECONDS_PER_PART
        return self.parts[stretch]

    def matters(self, stretch: Stretch) -> bool:
        """Whether the place of the cut can change the value.

        This and the next three methods may only be called after `add_part`.
        """
        return (stretch.low, stretch.high) in self._middles

    def tie_break(self, stretch: Stretch) -> float:
        share = _SHARE_WHEN_TIED if stretch.is_tied else 1.0 if stretch.side is None else _SHARE_WITH_GATE
        return share * self._middles[stretch.low, stretch.high].tie_break

    def likely_cut(self, stretch: Stretch) -> Stretch:
        """The slowest edge between the wings."""
        spans = self._middles[stretch.low, stretch.high].spans
        low = stretch.low + spans[0]
        cut = low + int(self._link[low : stretch.high - spans[1] + 1].argmax())
        return Stretch(cut, cut)

    def split(self, stretch: Stretch) -> list[Stretch]:
        """Stretches that together allow every plan that this one does."""
        if any(spans := self._middles[stretch.low, stretch.high].spans):
            return stretch.at_wings(spans)
        if self._objective.is_sum and not (stretch.begins_at(0) or stretch.begins_at(1)):
            return stretch.by_first_end()
        start, end = self._first[stretch.low], self._first[stretch.high]
        item = start + self._objective.pivot(self._demand[start:end])
        return stretch.at_node(int(self._first.searchsorted(item, side="right")) - 1)

    def _part(self, stretch: Stretch) -> TreePart:
        middle = self._middles.get((stretch.low, stretch.high), Middle(NOTHING, 0.0))
        parts, gate = list[TreePart](), COMMON
        if stretch.side is not None:
            path, gate = self._path(stretch.side, stretch.gate)
            parts.append(path)
        parts.append(hung_from(middle.centre, gate))
        for side, (edge, wing) in enumerate(zip((stretch.low, stretch.high), middle.wings, strict=True)):
            start, hook = (
                (stretch.gate, gate) if side == stretch.side else (side * self.size, (FIRST, LAST)[side])
            )
            parts.append(hung_from(self._outer(start, edge, wing if stretch.is_tied else NOTHING), hook))
            parts.append(hung_from(NOTHING if stretch.is_tied else wing, gate))
        parent, duration, demand, constants = zip(*parts, strict=True)
        return TreePart(
            np.concatenate(parent), np.concatenate(duration), np.concatenate(demand), sum(constants)
        )

    def _outer(self, start: int, end: int, wing: Summary) -> Summary:
        """The nodes between two edges, served from `start`, with a wing below the last of them."""
        if start == end:
            return wing
        items, line = self._line(start, end)
        summary = self._objective.summary(
            ItemTree(
                np.append(items.parent, np.full(len(wing.duration), line[-1], np.uint32)),
                np.append(items.duration, wing.duration),
                np.append(items.demand, wing.demand),
            )
        )
        return summary._replace(constant=summary.constant + wing.constant)

    def _path(self, side: int, edge: int) -> tuple[TreePart, int]:
        """The nodes from the junction on this side up to the edge, and the last item or the junction."""
        junction = (FIRST, LAST)[side]
        if edge == side * self.size:
            return hung_from(NOTHING, junction), junction
        items, tip, constant = self._objective.shortened(*self._line(side * self.size, edge))
        parent = np.where(items.parent == 0, junction, items.parent.astype(np.int64) - 1)
        return TreePart(parent[1:], items.duration[1:], items.demand[1:], constant), tip - 1

    def _line(self, start: int, end: int) -> tuple[ItemTree, Ints]:
        """The nodes between two edges, served from `start`; and the items of those on the chain, in order."""
        low, high = min(start, end), max(start, end)
        return next(self._forests(low, high, end)), self._on_chain(low, high)[:: 1 if start < end else -1]

    def _on_chain(self, low: int, high: int) -> Ints:
        items: Ints = self._first[low:high] - self._first[low] + 1
        return items

    def _forests(self, low: int, high: int, cut: int) -> Iterator[ItemTree]:
        """The nodes between two edges, with item 0 for both ends, for each cut from this one on.

        Each forest overwrites the one before.
        """
        start, end = self._first[low], self._first[high]
        items = ItemTree(
            np.append(0, self._parent[start:end] - start + 1).astype(np.uint32),
            np.append(0.0, self._duration[start:end]),
            np.append(self._objective.no_demand, self._demand[start:end]),
        )
        line, nodes = np.concatenate(([0], self._on_chain(low, high), [0])), np.arange(low, high)
        is_beyond = nodes >= cut
        items.parent[line[1:-1]] = line[nodes - low + 2 * is_beyond]
        items.duration[line[1:-1]] = self._link[nodes + is_beyond] + self._repair[low:high]
        yield items
        for node in range(cut, high):
            item = line[node - low + 1]
            items.parent[item], items.duration[item] = line[node - low], self._link[node] + self._repair[node]
            yield items
