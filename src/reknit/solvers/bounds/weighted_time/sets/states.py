"""The partial plans of the search over sets: those of one size, and the steps that led to them."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from reknit.support.arrays import Floats, Indices, Ints, Words, indices
from reknit.support.jit.decorators import inline, kernel

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Level(NamedTuple):
    """For each set of one size, the cheapest known way to connect it."""

    used: Ints  # one number: the entries in use
    members: Words  # by state and word: a bit for each node
    cost: Floats  # the weighted waiting so far, of those connected and those not
    before: Indices  # the step before the last, in the trail
    node: Indices  # the last to be connected
    table: Indices  # open addressing: a state plus 1, or 0


class Trail(NamedTuple):
    """The last step of every partial plan that was extended. Step 0 stands for the root."""

    used: Ints  # one number: the entries in use
    before: Indices
    node: Indices


Store = TypeVar("Store", Level, Trail)


def first_level(size: int) -> Level:
    """The level that holds the root alone."""
    members = np.zeros((1, (size + 63) // 64), np.uint64)
    members[0, 0] = 1
    return Level(np.ones(1, np.int64), members, np.zeros(1), indices(1), indices(1), indices(2))


def next_level(level: Level) -> Level:
    """An empty level."""
    return Level(
        np.zeros(1, np.int64), level.members[:1].copy(), np.zeros(1), indices(1), indices(1), indices(2)
    )


def new_trail() -> Trail:
    return Trail(np.zeros(1, np.int64), indices(1), indices(1))


def with_room(store: Store, more: int) -> Store:
    """The store itself if it can take this many more entries, or else a larger copy."""
    count = int(store.used[0])
    if count + more <= len(store.node):
        return store
    capacity = 1 << (count + more).bit_length()
    arrays: dict[str, Any] = {}
    for name in set(store._fields) - {"used", "table"}:
        array: Any = getattr(store, name)
        arrays[name] = np.empty((capacity, *array.shape[1:]), array.dtype)
        arrays[name][:count] = array[:count]
    if isinstance(store, Trail):
        return store._replace(**arrays)
    level = store._replace(**arrays, table=indices(2 * capacity))
    _fill_table(level)
    return level


@kernel
def _fill_table(level: Level) -> None:
    for state in range(level.used[0]):
        level.table[_slot(level, state)] = state + 1


@inline
def _slot(level: Level, state: int) -> int:
    """The slot that holds a state with the same set, or else the empty one where it belongs."""
    words, mixed = level.members.shape[1], np.uint64(0)
    for word in range(words):
        mixed = (mixed ^ level.members[state, word]) * _MIXER
        mixed ^= mixed >> np.uint64(32)
    slot = np.int64((mixed * _MIXER) >> np.uint64(32)) & (len(level.table) - 1)
    while level.table[slot] != 0:
        other, word = level.table[slot] - 1, 0
        while word < words and level.members[other, word] == level.members[state, word]:
            word += 1
        if word == words:
            break
        slot = (slot + 1) & (len(level.table) - 1)
    return slot  # type: ignore[return-value]


@inline
def has_node(level: Level, state: int, node: int) -> bool:
    return bool((level.members[state, node >> 6] >> np.uint64(node & 63)) & np.uint64(1))


@inline
def add_state(level: Level, earlier: Level, state: int, node: int, cost: float, step: int) -> None:
    """Add an earlier level's state with one more node, unless its set is known at no greater cost."""
    new = level.used[0]
    for word in range(level.members.shape[1]):
        level.members[new, word] = earlier.members[state, word]
    level.members[new, node >> 6] |= np.uint64(1) << np.uint64(node & 63)
    slot = _slot(level, new)
    if level.table[slot] == 0:
        level.table[slot] = level.used[0] = new + 1
    elif cost < level.cost[level.table[slot] - 1]:
        new = level.table[slot] - 1
    else:
        return
    level.cost[new], level.before[new], level.node[new] = cost, step, node
