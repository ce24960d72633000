"""Our shorter way to machine code gives what plain Python gives."""

from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reknit.support.jit.decorators import inline, kernel, routine, vector_kernel


class Store(NamedTuple):
    table: np.ndarray
    flags: np.ndarray
    counts: np.ndarray
    every_other: np.ndarray


@inline
def halved(number):
    return number / 2


@routine
def count(counts, place):
    counts[place] += 1
    return counts[-1]


def shuffle(store, same_table, row, column):
    store.table[row, column] = halved(store.table[column, row]) + halved(row) ** 2
    same_table[row, column] -= store.every_other[column]
    store.flags[row] = not store.flags[store.counts[column]]
    store.table[1, 2:] = 0.5
    store.table[-1, 0] += store.table[row, column] * store.flags[-1]
    store.every_other[:] = row
    return count(store.counts, row) + store.table[row][column] + len(store.flags[1:]) + store.table.shape[1]


def new_store():
    flags, counts = np.array([True, False, True]), np.array([2, 0, 1], np.uint32)
    return Store(np.arange(12.0).reshape(3, 4), flags, counts, np.arange(6.0)[::2])


@pytest.mark.parametrize("compiled", [kernel(shuffle), vector_kernel(shuffle)], ids=["plain", "vectorised"])
@given(row=st.integers(-3, 2), column=st.integers(-3, 2))
def test_items_are_read_and_stored_as_in_python(compiled, row, column):
    ours, pythons = new_store(), new_store()
    assert compiled(ours, ours.table, row, column) == shuffle(pythons, pythons.table, row, column)
    for one, other in zip(ours, pythons, strict=True):
        assert one.tolist() == other.tolist()


@kernel
def first_count(store):
    return store.counts[0]


def test_a_kernel_sees_each_calls_own_arrays():
    stores = [new_store()._replace(counts=np.array([number], np.uint32)) for number in range(3)]
    assert [first_count(store) for store in stores] == [0, 1, 2]
