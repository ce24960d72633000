"""Trees of items, which stand for parts of a network, and what the search asks of an objective.

An item has a duration, and a weight or a due date.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from reknit.graph.tree import Tree
from reknit.support.arrays import Floats, Indices, Ints

_SECONDS_PER_TREE = 4e-5
_SECONDS_PER_ITEM = 6e-8


class ItemTree(NamedTuple):
    """A tree, whose root is item 0."""

    parent: Indices
    duration: Floats
    demand: Floats  # a weight, or a due date

    @property
    def seconds(self) -> float:
        """The nominal time to solve it."""
        return _SECONDS_PER_TREE + _SECONDS_PER_ITEM * len(self.parent)

    def as_tree(self) -> Tree:
        """The items as a `Tree`, with only the fields that a tree solver with a root reads."""
        return Tree(self.parent, self.parent, self.duration, self.duration, self.duration)


class Summary(NamedTuple):
    """Items that all hang from one node, and an amount to add to the value of a tree that holds them."""

    duration: Floats
    demand: Floats
    constant: float = 0.0


NOTHING = Summary(np.zeros(0), np.zeros(0))


# Where a part's item hangs, if not from another of its items: a chain's two junctions, or their common gate.
FIRST, LAST, COMMON = -3, -2, -1


class TreePart(NamedTuple):
    """Items to add to a tree. `parent` counts from the first of them, or is FIRST, LAST or COMMON."""

    parent: Ints
    duration: Floats
    demand: Floats
    constant: float = 0.0


def hung_from(summary: Summary, parent: int) -> TreePart:
    return TreePart(np.full(len(summary.duration), parent), *summary)


class Middle(NamedTuple):
    """Stands for a stretch of a chain, wherever in it the cut lies.

    Its wings are the good work at its first and last end, and hold so many of the chain's nodes as `spans`
    says. `tie_break` guesses, on a small scale, how much splitting the stretch would raise a bound.
    """

    centre: Summary
    tie_break: float
    wings: tuple[Summary, Summary] = (NOTHING, NOTHING)
    spans: tuple[int, int] = (0, 0)


class LoopObjective(Protocol):
    demand: Floats  # by node of the network
    no_demand: float
    is_sum: bool

    def bound(self, items: ItemTree, constant: float) -> float:
        """The value of the tree with the constant, less any rounding error."""

    def summary(self, items: ItemTree) -> Summary:
        """Few items that can take the place of those below the root, and leave any tree's value as it was."""

    def shortened(self, items: ItemTree, line: Ints) -> tuple[ItemTree, int, float]:
        """A tree that is as good as this one, whatever is hung from the end of a path from its root.

        Returns the tree, the end of the path in it, and a constant to add to the value.
        """

    def middle(self, forests: Iterable[ItemTree], on_chain: Ints) -> Generator[float, None, Middle]:
        """What stands for a stretch. `forests` has it with each cut in turn.

        `on_chain` are its items that do not dangle.
        """

    def pivot(self, demand: Floats) -> int:
        """The item of a stretch at which to split it."""
