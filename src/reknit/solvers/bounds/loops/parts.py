"""Parts of trees, kept end to end in one store, from which a tree is put together in one call."""

from typing import NamedTuple

import numpy as np

from reknit.solvers.bounds.loops.items import ItemTree, TreePart
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import kernel


class StoredPart(NamedTuple):
    start: int
    end: int
    constant: float


class PartStore:
    def __init__(self) -> None:
        self._used = 0
        self._parent, self._duration, self._demand = np.zeros(0, np.int64), np.zeros(0), np.zeros(0)

    @property
    def nbytes(self) -> int:
        return 3 * self._parent.nbytes

    def add(self, part: TreePart) -> StoredPart:
        start, end = self._used, self._used + len(part.parent)
        if end > len(self._parent):
            self._parent = np.resize(self._parent, 2 * end)
            self._duration = np.resize(self._duration, 2 * end)
            self._demand = np.resize(self._demand, 2 * end)
        self._parent[start:end], self._duration[start:end], self._demand[start:end], _ = part
        self._used = end
        return StoredPart(start, end, part.constant)

    def added_to(self, first: ItemTree, parts: list[StoredPart], hooks: Ints) -> tuple[ItemTree, float]:
        """The tree with these parts, and their constant. `hooks` has each part's FIRST, LAST and COMMON."""
        starts, ends, constants = zip(*parts, strict=True)
        count = len(first.parent)
        size = count + sum(ends) - sum(starts)
        items = ItemTree(indices(size), np.empty(size), np.empty(size))
        items.parent[:count], items.duration[:count], items.demand[:count] = first
        _copy(self._parent, self._duration, self._demand, np.array(starts + ends), hooks, count, *items)
        return items, sum(constants)


@kernel
def _copy(
    parent: Ints,
    duration: Floats,
    demand: Floats,
    limits: Ints,
    hooks: Ints,
    count: int,
    to_parent: Indices,
    to_duration: Floats,
    to_demand: Floats,
) -> None:
    """`limits` has the starts of the parts, and then their ends."""
    parts = len(limits) // 2
    for part in range(parts):
        offset = count
        for item in range(limits[part], limits[parts + part]):
            to_parent[count] = (
                hooks[3 * part + 3 + parent[item]] if parent[item] < 0 else offset + parent[item]
            )
            to_duration[count] = duration[item]
            to_demand[count] = demand[item]
            count += 1
