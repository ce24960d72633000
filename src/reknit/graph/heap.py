"""A binary min-heap of numbered items whose keys can be lowered. The caller keeps its size."""

from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Floats, Indices, indices
from reknit.support.jit.decorators import inline


class Heap(NamedTuple):
    key: Floats  # by slot
    item: Indices  # by slot
    slot: Indices  # by item


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity + 1), indices(capacity + 1), indices(capacity))


@inline
def _put(heap: Heap, slot: int, item: int, key: float) -> None:
    heap.key[slot] = key
    heap.item[slot] = item
    heap.slot[item] = slot


@inline
def _sift_up(heap: Heap, slot: int, item: int, key: float) -> None:
    while slot > 0 and key < heap.key[(slot - 1) >> 1]:
        above = (slot - 1) >> 1
        _put(heap, slot, heap.item[above], heap.key[above])
        slot = above
    _put(heap, slot, item, key)


@inline
def push(heap: Heap, size: int, item: int, key: float) -> int:
    """Add an item, and return the new size."""
    _sift_up(heap, size, item, key)
    return size + 1


@inline
def lower(heap: Heap, item: int, key: float) -> None:
    """Lower the key of an item that is in the heap."""
    _sift_up(heap, np.int64(heap.slot[item]), item, key)  # type: ignore[arg-type]


@inline
def pop(heap: Heap, size: int) -> tuple[int, int]:
    """Remove the item with the lowest key; return it and the new size."""
    top = heap.item[0]
    size -= 1
    item, key = heap.item[size], heap.key[size]
    # The gap sinks to the bottom with no unpredictable branch, and the last item rises from there.
    heap.key[size] = np.inf
    slot, below = 0, 1
    while below < size:
        below += heap.key[below + 1] < heap.key[below]
        _put(heap, slot, heap.item[below], heap.key[below])
        slot, below = below, 2 * below + 1
    _sift_up(heap, slot, item, key)
    return top, size


@inline
def holds(heap: Heap, size: int, item: int) -> bool:
    """Whether the item is in the heap."""
    return bool(heap.slot[item] < size and heap.item[heap.slot[item]] == item)
