"""Disjoint sets, held in one array in which a set's leader points to itself."""

import numpy as np

from reknit.support.arrays import Indices, Ints, indices
from reknit.support.jit.decorators import inline, kernel


@inline
def separate(leader: Indices) -> None:
    """Put each item in a set of its own."""
    for item in range(len(leader)):
        leader[item] = item


@inline
def find(leader: Indices, item: int) -> int:
    """The leader of the item's set. Halves the path on the way."""
    while leader[item] != item:
        leader[item] = leader[leader[item]]
        item = leader[item]
    return item


@inline
def unite(leader: Indices, a: int, b: int) -> bool:
    """Join two sets under the lower of their leaders; False if they were one already."""
    a, b = find(leader, a), find(leader, b)
    leader[max(a, b)] = min(a, b)
    return a != b


def components(size: int, source: Indices, target: Indices) -> Ints:
    """The lowest node of each node's component."""
    leader = indices(size)
    label_components(source.astype(np.uint32), target.astype(np.uint32), leader)
    return leader.astype(np.int64)


@kernel
def label_components(source: Indices, target: Indices, leader: Indices) -> None:
    """Set `leader` to the lowest node of each node's component."""
    separate(leader)
    for edge in range(len(source)):
        unite(leader, source[edge], target[edge])
    for node in range(len(leader)):
        leader[node] = leader[leader[node]]
