"""Splits a branch in two: on whether a node is entered by a level, or on whether an arc is in the tree."""

from collections.abc import Generator, Iterator
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np

from reknit.solvers.bounds.lateness.cuts.arcs import RootedArcs
from reknit.solvers.bounds.lateness.cuts.programme import LinearProgramme, LinearSolution
from reknit.support.arrays import Flags, Floats, Ints

WHOLE = 1e-5  # A variable this near to 0 or 1 is taken for whole.

_TRIED = 6  # splits, whose halves get a few simplex iterations each
_ITERATIONS = 40

Halves: TypeAlias = tuple[Flags, Flags]


class Branch(NamedTuple):
    """`allowed` is by level and arc, with a last row for arcs of the tree that no level needs."""

    bound: float
    ranks: Ints
    allowed: Flags

    def on_levels(self, ranks: Ints) -> Flags:
        """What the branch allows when the levels are these ranks, which include its own."""
        return self.allowed.take(np.append(self.ranks.searchsorted(ranks), len(self.ranks)), axis=0)


def split(
    branch: Branch, arcs: RootedArcs, programme: LinearProgramme, solution: LinearSolution, cutoff: float
) -> Generator[float, None, list[Branch]]:
    """The halves that may hold a plan at or below the cutoff, the more promising last."""
    best, best_score = [], -1.0
    least_gain = 0.002 * (cutoff - solution.bound)
    for halves in islice(_splits(branch.allowed, arcs, solution), _TRIED):
        bounds = []
        for half in halves:
            programme.restrict(half)
            bounds.append((yield from programme.solve(cutoff, _ITERATIONS)).bound)
        children = [
            Branch(max(branch.bound, bound), branch.ranks, half)
            for bound, half in zip(bounds, halves, strict=True)
            if bound <= cutoff
        ]
        if len(children) < 2:
            return children
        one, other = (max(bound - solution.bound, 0.0) + least_gain for bound in bounds)
        if one * other > best_score:
            best, best_score = children, one * other
    return sorted(best, key=lambda child: -child.bound)


def _splits(allowed: Flags, arcs: RootedArcs, solution: LinearSolution) -> Iterator[Halves]:
    """Ways to split the branch, those with the most fractional work first. A single tree has none."""
    built = solution.built
    weight = 0.02 - np.diff(np.append(solution.price, 0.0))  # by level: its part in the bound
    entered = np.add.reduceat(built, arcs.first, axis=1)
    typical = np.add.reduceat(built * arcs.duration, arcs.first, axis=1) / np.maximum(entered, WHOLE)
    by_node = 2 * _fractionality(entered) * typical * weight[:, None]
    scores = np.concatenate((by_node.ravel(), weight @ _fractionality(built) * arcs.duration))

    found = False
    for index in np.argsort(-scores, kind="stable")[: np.count_nonzero(scores > 0)].tolist():
        if index < by_node.size:
            halves = _on_node(allowed, arcs, *divmod(index, by_node.shape[1]))
        else:
            halves = _on_arc(allowed, arcs, index - by_node.size)
        if all((half != allowed).any() for half in halves):
            found = True
            yield halves
    # With numbers of very different sizes a whole solution may prove nothing. Then arcs are fixed in turn.
    if not found and (is_open := has_alternative(allowed, arcs)).any():
        yield _on_arc(allowed, arcs, int(np.where(is_open, built[-1], -1.0).argmax()))


def has_alternative(allowed: Flags, arcs: RootedArcs) -> Flags:
    """By arc: whether it is one of several that may enter its head."""
    is_allowed = allowed.any(axis=0)
    is_one_of_several: Flags = is_allowed & (
        np.add.reduceat(is_allowed, arcs.first, dtype=np.int64)[arcs.place] > 1
    )
    return is_one_of_several


def _fractionality(amounts: Floats) -> Floats:
    """The distance of each amount from 0 or 1."""
    distance = np.minimum(amounts, 1 - amounts)
    return np.where(distance > WHOLE, distance, 0.0)


def _on_node(allowed: Flags, arcs: RootedArcs, level: int, place: int) -> Halves:
    by_then, later = allowed.copy(), allowed.copy()
    by_then[level + 1 :, arcs.place == place] = False
    later[: level + 1, arcs.place == place] = False
    return by_then, later


def _on_arc(allowed: Flags, arcs: RootedArcs, arc: int) -> Halves:
    without, within = allowed.copy(), allowed.copy()
    without[:, arc] = False
    within[:, arcs.place == arcs.place[arc]] = False
    within[:, arc] = allowed[:, arc]
    return without, within
