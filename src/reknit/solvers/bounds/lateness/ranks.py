"""A bound on lateness, at any size: the connections up to each rank need at least their Steiner forest.

This chooses the ranks that are worth a bound. See docs/bounds.md#lateness.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from reknit.solvers.bounds.dual_ascent import ascend_nested
from reknit.solvers.bounds.lateness.forest import ForestBound
from reknit.solvers.bounds.proof import ROUNDING, Proof, Slices
from reknit.support.arrays import Floats, Ints

_RANKS = 16  # that get a quick bound
_SMALL = 120  # nodes. Up to here, the exact search is the better use of the time.
_FORESTS = 3  # that get a short round of prices
_LEFT_BY_PRICES = 0.2  # about, of what a quick bound lacks
_SHORT, _LONG = 6, 80  # passes in a round
_RANKS_IN_A_MEAN = 6  # ranks
_SHARE_CHANGES = (0.4, 0.2, 0.2, 0.1, 0.1, 0.05, 0.05)


def bound_lateness(proof: Proof) -> Slices:
    proof.raise_to(proof.solver.deadlines.floor)
    forests = []
    for forest in _promising(proof, _RANKS, np.ones(len(proof.solver.deadlines.due))):
        yield from forest.bound_quickly()
        forests.append(forest)
    is_large = proof.network.size > _SMALL
    if not proof.problem.rooted:
        yield from _price(proof, forests, _FORESTS if is_large else 1, _LONG if is_large else 0)
    elif is_large:
        yield from _bound_by_means(proof, forests)


def _price(proof: Proof, quick: list[ForestBound], count: int, passes: int) -> Slices:
    """Give so many ranks a short round of prices, and then so many passes more."""
    forests, due = [], proof.solver.deadlines.due
    expected = 1 - _LEFT_BY_PRICES * (1 - _shares(quick, _times(proof)))
    for forest in _promising(proof, count, expected):
        yield from forest.bound_quickly()
        if forest.has_several_groups:
            yield from forest.bound_closely(_times(proof)[forest.rank], _SHORT)
            forests.append(forest)
    times = _times(proof)
    # A long round tends to make up about half of what a short one lacks.
    for forest in sorted(forests, key=lambda one: due[one.rank] - (one.bound + times[one.rank]) / 2):
        yield from forest.bound_closely(times[forest.rank], passes)


def _bound_by_means(proof: Proof, forests: list[ForestBound]) -> Slices:
    """Search for the mean of a few ranks that has the highest bound, by moving one share at a time."""
    times, due = _times(proof), proof.solver.deadlines.due
    # The first is the best on its own. The others are those that the best plan finds it hardest to serve too.
    forests = sorted(forests, key=lambda one: due[one.rank] - one.bound)
    forests[1:] = sorted(forests[1:], key=lambda one: 2 * due[one.rank] - one.bound - times[one.rank])
    ranks = np.array([forest.rank for forest in forests[:_RANKS_IN_A_MEAN]])
    if len(ranks) < 2:
        return
    shares, best = np.eye(len(ranks))[0], forests[0].bound - due[ranks[0]]
    for step in _SHARE_CHANGES:
        for place in range(len(ranks)):
            for change in (step, -step):
                new = shares.copy()
                new[place] = max(0.0, new[place] + change)
                if proof.is_closed or new[place] == shares[place] or np.count_nonzero(new) < 2:
                    continue
                if (bound := (yield from bound_mean(proof, ranks, new / new.sum()))) > best:
                    shares, best = new / new.sum(), bound
                    proof.raise_to(bound)
                    break


def bound_mean(proof: Proof, ranks: Ints, shares: Floats) -> Generator[float, None, float]:
    """A bound on the mean lateness of some ranks, all of which are connected to node 0.

    The shares add to 1.
    """
    deadlines = proof.solver.deadlines

    def levels() -> Iterator[tuple[float, Floats]]:
        for rank, share in sorted(zip(ranks[shares > 0], shares[shares > 0], strict=True), reverse=True):
            penalty = np.zeros(proof.network.size)
            penalty[deadlines.source[: rank + 1]] = np.inf
            yield share, penalty

    # Counted from the first due date, so that a distant calendar costs no precision.
    first = deadlines.due[0]
    work = yield from ascend_nested(proof.network, levels())
    return math.nextafter(work - shares @ (deadlines.due[ranks] - first) * (1 + ROUNDING) - first, -math.inf)


def _times(proof: Proof) -> Floats:
    """When the best plan has made the connections up to each rank."""
    tree, solver = proof.best.tree, proof.solver
    proof.consider(tree)
    times: Floats = np.append(0.0, tree.duration[solver.order.nodes].cumsum())[solver.deadlines.steps]
    return times


def _promising(proof: Proof, count: int, expected: Floats) -> Iterator[ForestBound]:
    """Yield in turn the rank whose bound should be highest, judging by the ranks near it.

    `expected` is by rank: the share of the best plan's work that a bound should reach, until one is tried.
    Each forest must have been given its bound before the next is asked for.
    """
    due, tried = proof.solver.deadlines.due, list[ForestBound]()
    for _ in range(count):
        times = _times(proof)
        promise = times * expected * _shares(tried, times * expected) - due
        promise[times - due <= proof.bound] = -math.inf
        promise[:-1][due[:-1] == due[1:]] = -math.inf  # A later rank with the same due date gives more.
        for rank in (forest.rank for forest in tried):
            apart = len(due) // 50  # Ranks that close have much the same bound.
            promise[max(0, rank - apart) : rank + apart + 1] = -math.inf
        if promise.max(initial=-math.inf) == -math.inf:
            return
        tried.append(ForestBound(proof, int(promise.argmax())))
        yield tried[-1]


def _shares(forests: list[ForestBound], work: Floats) -> Floats:
    """By rank: a guess at its bound's share of this work, from the forests on either side, or else 1."""
    known = sorted((forest.rank, forest.bound / work[forest.rank]) for forest in forests)
    ranks, shares = zip((-1, 1.0), *known, (len(work), 1.0), strict=True)
    guess: Floats = np.interp(np.arange(len(work)), ranks, shares)
    return guess
