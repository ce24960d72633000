"""Union by size, without path compression: each node keeps the time at which it joined another."""

from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import inline, kernel


class Joins(NamedTuple):
    """By node."""

    above: Ints
    joined: Floats  # infinite at the top of a set
    members: Ints


@inline
def join(joins: Joins, a: int, b: int, time: float) -> None:
    """Connect two nodes, at a time that is no earlier than any so far."""
    above, members = joins.above, joins.members
    while above[a] != a:
        a = above[a]
    while above[b] != b:
        b = above[b]
    if a != b:
        if members[a] > members[b]:
            a, b = b, a
        above[a], joins.joined[a] = b, time
        members[b] += members[a]


@inline
def meet(joins: Joins, a: int, b: int) -> float:
    """When two nodes were connected."""
    time = 0.0
    while a != b and time < np.inf:
        if joins.joined[a] > joins.joined[b]:
            a, b = b, a
        time, a = joins.joined[a], joins.above[a]
    return time


@kernel
def join_all(joins: Joins, source: Ints, target: Ints, time: Floats) -> None:
    for link in range(len(source)):
        join(joins, source[link], target[link], time[link])


@kernel
def meet_all(joins: Joins, first: Ints, second: Ints, times: Floats) -> None:
    for query in range(len(times)):
        times[query] = meet(joins, first[query], second[query])
