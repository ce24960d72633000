from typing import NamedTuple

import numpy as np
import pytest

from reknit.support.jit.decorators import kernel, routine


class Span(NamedTuple):
    first: int
    stop: int


class Inner(NamedTuple):
    totals: np.ndarray
    factor: float


class Outer(NamedTuple):
    values: np.ndarray
    inner: Inner
    span: Span


@routine
def add(inner, value):
    inner.totals[0] += inner.factor * value


def sum_up(outer):
    first, stop = outer.span  # A tuple of plain numbers stays a tuple.
    for place in range(first, stop):
        add(outer.inner, outer.values[place])


@pytest.mark.parametrize("function", [sum_up, kernel(sum_up)], ids=["plain", "compiled"])
def test_nested_fields_are_read_and_their_arrays_are_the_callers_own(function):
    outer = Outer(np.arange(6.0), Inner(np.zeros(1), 0.5), Span(2, 5))
    for _ in range(2):
        function(outer)
    assert outer.inner.totals.tolist() == [2 + 3 + 4]
    assert outer.values.tolist() == [0, 1, 2, 3, 4, 5]
