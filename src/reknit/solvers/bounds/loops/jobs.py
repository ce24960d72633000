"""Trees of jobs, which stand for parts of a network, and what the search needs to know of an objective."""

from collections.abc import Generator, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from reknit.graph.tree import Tree
from reknit.support.arrays import Floats, Indices, Ints

_SECONDS_PER_TREE = 4e-5
_SECONDS_PER_JOB = 6e-8


class Jobs(NamedTuple):
    """A tree, whose root is job 0."""

    parent: Indices
    duration: Floats
    demand: Floats  # a weight, or a due date

    @property
    def seconds(self) -> float:
        """The nominal time to solve it."""
        return _SECONDS_PER_TREE + _SECONDS_PER_JOB * len(self.parent)

    def as_tree(self) -> Tree:
        """Enough of one for a tree solver with a root."""
        return Tree(self.parent, self.parent, self.duration, self.duration, self.duration)


class Summary(NamedTuple):
    """Jobs that all hang from one node, and an amount to add to the value of a tree that holds them."""

    duration: Floats
    demand: Floats
    constant: float = 0.0


NOTHING = Summary(np.zeros(0), np.zeros(0))


# Where a part's job hangs, if not from another of its jobs: a chain's two junctions, or their common gate.
FIRST, LAST, COMMON = -3, -2, -1


class Part(NamedTuple):
    """Jobs to add to a tree. `parent` counts from the first of them, or is FIRST, LAST or COMMON."""

    parent: Ints
    duration: Floats
    demand: Floats
    constant: float = 0.0


def hung(summary: Summary, parent: int) -> Part:
    return Part(np.full(len(summary.duration), parent), *summary)


class Middle(NamedTuple):
    """Stands for a stretch of a chain, wherever in it the cut lies.

    Its wings are the good work at its first and last end, and hold so many of the chain's nodes as `spans`
    says. `stake` is a small guess at what a bound owes to the stretch, which settles ties between stretches.
    """

    centre: Summary
    stake: float
    wings: tuple[Summary, Summary] = (NOTHING, NOTHING)
    spans: tuple[int, int] = (0, 0)


class Rule(Protocol):
    demand: Floats  # by node of the network
    no_demand: float
    is_sum: bool

    def bound(self, jobs: Jobs, constant: float) -> float:
        """The value of the tree with the constant, less any rounding error."""

    def summary(self, jobs: Jobs) -> Summary:
        """Few jobs that can take the place of those below the root, and leave any tree's value as it was."""

    def shortened(self, jobs: Jobs, line: Ints) -> tuple[Jobs, int, float]:
        """A tree that is as good as this one, whatever is hung from the end of a path from its root.

        Returns the tree, the end of the path in it, and a constant to add to the value.
        """

    def middle(self, forests: Iterable[Jobs], on_chain: Ints) -> Generator[float, None, Middle]:
        """`forests` has a stretch with each cut in turn. `on_chain` are its jobs that do not dangle."""

    def pivot(self, demand: Floats) -> int:
        """The job of a stretch at which to split it."""
