"""What a tree solver is: it finds the best order of a tree's edges for one objective."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from reknit.graph.tree import Tree
from reknit.support.arrays import Indices, Ints, indices
from reknit.support.jit.decorators import generic, inline, kernel

TreeSolver: TypeAlias = Any
"""A named tuple of arrays whose class is registered with `solve_tree`, and whose `order` is an `Order`."""


class Order(NamedTuple):
    """A tree's edges in order, each known by the node below it. Demand needs the first `needed[0]`."""

    nodes: Indices
    needed: Ints

    def needed_nodes(self) -> Indices:
        """The nodes whose edges the demand needs, in order. Not available in compiled code."""
        return self.nodes[: self.needed[0]]


def new_order(size: int) -> Order:
    return Order(indices(size - 1), np.zeros(1, np.int64))


@generic
def solve_tree(solver: TreeSolver, tree: Tree) -> float:
    """Leave the best order of the tree's edges, the paper's ES(T), in `solver.order`; return its value."""
    raise NotImplementedError


@kernel
def tree_value(solver: TreeSolver, tree: Tree) -> float:
    """`solve_tree`, for calling from Python."""
    value: float = solve_tree(solver, tree)
    return value


@inline
def to_beat(value: float) -> float:
    """What a value must be below to be better than `value`, and not a tie with rounding noise."""
    return value - 1e-12 * abs(value) if value < np.inf else value
