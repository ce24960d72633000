"""Weighted time, for the search on loops: a forest is replaced by the blocks of Horn's rule.

See docs/proofs.md#a-stretch-for-weighted-time.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple

import numpy as np

from reknit.solvers.bounds.loops.items import ItemTree, Middle, Summary
from reknit.solvers.bounds.proof import ROUNDING, Proof
from reknit.solvers.trees.horn import Horn, new_horn
from reknit.solvers.trees.order import tree_value
from reknit.support.arrays import Flags, Floats, Indices, Ints
from reknit.support.jit.decorators import kernel

_TIE_BREAK = 0.01  # of all the weight


class _Blocks(NamedTuple):
    """A forest's blocks by rising ratio. The first so many hold the items `order[: ends[count]]`."""

    duration: Floats
    weight: Floats
    ends: Ints
    order: Indices
    excess: float  # of the value, over what it would be if each block's weight arrived evenly during its work


class WeightedTime:
    no_demand, is_sum = 0.0, True

    def __init__(self, proof: Proof) -> None:
        self._horn, self._problem_demand = proof.problem.new_solver(), proof.problem.demand
        self.demand: Floats = self._horn.weight
        self._tie_break, tree = _TIE_BREAK * self.demand.sum(), proof.best.tree
        tree_value(self._horn, tree)
        self._usual_ratio = tree.duration[self._horn.order.needed_nodes()].sum() / self.demand.sum()

    def bound(self, items: ItemTree, constant: float) -> float:
        return (self._solve(items) + constant) * (1 - ROUNDING)

    def summary(self, items: ItemTree) -> Summary:
        blocks = self._blocks(items)
        return _spread(blocks.duration, blocks.weight, blocks.excess)

    def shortened(self, items: ItemTree, line: Ints) -> tuple[ItemTree, int, float]:
        """Pool the path's items into blocks.

        Horn's rule joins an only child to a parent of no lower ratio, whatever comes to hang below.
        """
        is_only_child = np.bincount(items.parent[1:])[items.parent[line]] == 1
        duration, weight = items.duration[line], items.demand[line]
        ends, waited = np.zeros(len(line) + 1, np.int64), np.zeros(1)
        count = _pool(duration, weight, is_only_child, ends, waited)
        heads, head = line[ends[:count]], np.arange(len(items.parent))
        items.duration[heads], items.demand[heads] = duration[:count], weight[:count]
        head[line] = heads.repeat(np.diff(ends[: count + 1]))
        is_kept = head == np.arange(len(head))
        number = (is_kept.cumsum() - 1).astype(np.uint32)[head]
        short = ItemTree(number[items.parent[is_kept]], items.duration[is_kept], items.demand[is_kept])
        return short, int(number[line[-1]]), -float(waited[0])

    def middle(self, forests: Iterable[ItemTree], on_chain: Ints) -> Generator[float, None, Middle]:
        excess, times, waitings, extremes = np.inf, [], [], list[_Blocks]()
        for items in forests:
            blocks = self._blocks(items)
            extremes = [blocks, extremes[1] if extremes else blocks]  # all from the first end; from the last
            excess = min(excess, blocks.excess)
            times.append(blocks.duration.cumsum())
            # Summed from the end, a small weight that waits long is not lost in the rounding of a large one.
            waitings += [blocks.weight[:0:-1].cumsum()[::-1], np.zeros(1)]
            yield items.seconds

        counts, spans = _wings(extremes, on_chain)
        waiting = items.demand.copy()
        wings = []
        for blocks, count in zip(extremes, counts, strict=True):
            waiting[blocks.order[: blocks.ends[count]]] = 0.0
            wings.append(_spread(blocks.duration[:count], blocks.weight[:count], 0.0))
        start = float(sum(wing.duration.sum() for wing in wings)), float(waiting.sum())
        centre = _spread(*_envelope(*start, np.concatenate(times), np.concatenate(waitings)), excess)
        # What the stretch gains by being served early, which a bound may grant it for nothing.
        gain = sum(
            np.maximum(self._usual_ratio * part.demand - part.duration, 0).sum() for part in (centre, *wings)
        )
        return Middle(centre, float(gain * self._tie_break), (wings[0], wings[1]), spans)

    def pivot(self, demand: Floats) -> int:
        total = demand.cumsum()
        return int(total.searchsorted(total[-1] / 2))

    def _solve(self, items: ItemTree) -> float:
        if len(items.parent) > len(self._horn.block):  # An envelope may have more pieces than nodes.
            self._horn = new_horn(2 * len(items.parent), self._problem_demand)
        order, _, block, *scratch = self._horn
        return tree_value(Horn(order, items.demand, block[: len(items.parent)], *scratch), items.as_tree())

    def _blocks(self, items: ItemTree) -> _Blocks:
        value, order = self._solve(items), self._horn.order.needed_nodes().copy()
        duration, weight, ends = _pooled(items.duration[order], items.demand[order])
        return _Blocks(
            duration, weight, ends, order, value - float(weight @ (duration.cumsum() - duration / 2))
        )


def _spread(duration: Floats, weight: Floats, excess: float) -> Summary:
    """Items whose weight arrives evenly during their work, and not at its end."""
    return Summary(duration, weight, excess - float(duration @ weight) / 2)


def _wings(extremes: list[_Blocks], on_chain: Ints) -> tuple[list[int], tuple[int, int]]:
    """Take blocks from both ends by ratio, until two would overlap.

    Returns, for each end, the number of blocks and the number of the chain's nodes in them.
    """
    spans = [np.append(0, np.isin(blocks.order, on_chain).cumsum())[blocks.ends] for blocks in extremes]
    ratios = np.concatenate([blocks.duration / blocks.weight for blocks in extremes])
    is_first = np.argsort(ratios, kind="stable") < len(extremes[0].weight)
    first, last = np.append(0, is_first.cumsum()), np.append(0, (~is_first).cumsum())
    taken = np.count_nonzero(spans[0][first] + spans[1][last] <= len(on_chain)) - 1
    return [first[taken], last[taken]], (int(spans[0][first[taken]]), int(spans[1][last[taken]]))


def _envelope(start: float, weight: float, time: Floats, waiting: Floats) -> tuple[Floats, Floats]:
    """The pieces of the convex curve that falls from `weight` at `start`, and stays under these points."""
    order = np.lexsort((waiting, time))
    time = np.append(start, np.maximum(time[order], start))
    waiting = np.minimum.accumulate(np.append(weight, waiting[order]))
    falls = np.append(True, waiting[1:] < waiting[:-1])
    return _pooled(np.diff(time[falls]), -np.diff(waiting[falls]))[:2]


def _pooled(duration: Floats, weight: Floats) -> tuple[Floats, Floats, Ints]:
    ends = np.zeros(len(weight) + 1, np.int64)
    count = _pool(duration, weight, np.ones(len(weight), np.bool_), ends, np.zeros(1))
    return duration[:count].copy(), weight[:count].copy(), ends[: count + 1]


@kernel
def _pool(duration: Floats, weight: Floats, may_join: Flags, ends: Ints, waited: Floats) -> int:
    """Join each item of a sequence to the one before, in place, until ratios rise. Returns how many are left.

    Adds to `waited[0]` the cost of making each weight wait for the end of its block.
    """
    count = 0
    for item in range(len(weight)):
        time = duration[item]
        served = weight[item]
        while (
            count > 0 and may_join[ends[count]] and duration[count - 1] * served >= time * weight[count - 1]
        ):
            count -= 1
            waited[0] += weight[count] * time
            time += duration[count]
            served += weight[count]
        duration[count] = time
        weight[count] = served
        count += 1
        ends[count] = item + 1
    return count
