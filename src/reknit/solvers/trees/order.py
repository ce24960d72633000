"""What an objective is: the demand that it cares for, how it scores it, and its solver on a tree."""

from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from reknit.graph.tree import Tree
from reknit.model.problem import Problem
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.errors import InputError
from reknit.support.jit.decorators import generic, inline, kernel


class Demand(NamedTuple):
    """The connections that an objective cares for: one entry each in every field.

    `source` is to be connected to `target`, which is the depot unless the objective is about pairs. `row` is
    the position of the node, or pair, in the problem. A missing weight is 0 and a missing due date infinite;
    a pair weighs 1.
    """

    source: Ints
    target: Ints
    weight: Floats
    due: Floats
    row: Ints

    def _select(self, which: Any) -> "Demand":
        return Demand(*(field[which] for field in self))


Solver: TypeAlias = Any
"""A named tuple of arrays whose class is registered with `solve_tree`, and whose `order` is an `Order`."""


class Order(NamedTuple):
    """A tree's edges in order, each known by the node below it. Demand needs the first `needed[0]`."""

    nodes: Indices
    needed: Ints


def new_order(size: int) -> Order:
    return Order(indices(size - 1), np.zeros(1, np.int64))


class Objective(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def of_pairs(self) -> bool: ...

    @property
    def is_compiled(self) -> bool: ...

    def demand(self, problem: Problem) -> Demand:
        """The problem's demand. Raises `InputError` if the problem lacks what the objective needs."""

    def score(self, times: Floats, demand: Demand) -> float:
        """The value of meeting each demand at these times."""

    def solver(self, size: int, demand: Demand, rooted: bool) -> Solver:
        """A solver for trees of `size` nodes. If `rooted`, work must spread from node 0."""


@generic
def solve_tree(solver: Solver, tree: Tree) -> float:
    """Leave the best order of the tree's edges, the paper's ES(T), in `solver.order`; return its value."""
    raise NotImplementedError


@kernel
def tree_value(solver: Solver, tree: Tree) -> float:
    """`solve_tree`, for calling from Python."""
    value: float = solve_tree(solver, tree)
    return value


@inline
def to_beat(value: float) -> float:
    """What a value must be below to be better than `value`, and not a tie with rounding noise."""
    return value - 1e-12 * abs(value) if value < np.inf else value


def node_demand(problem: Problem, wanted: Any, objective: str) -> Demand:
    """The demand of the `wanted` nodes, a mask, to be connected to a depot."""
    if len(problem.depots) == 0:
        raise InputError(
            f"The objective {objective} needs a depot, and the problem has none. "
            "Name the node that service comes from with --depot (in Python, depots=[...])."
        )
    rows = np.flatnonzero(wanted)
    weight, due = problem.nodes.weight[rows], problem.nodes.due[rows]
    depot = np.full(len(rows), problem.depots[0], np.int64)
    return Demand(
        rows, depot, np.where(np.isnan(weight), 0.0, weight), np.where(np.isnan(due), np.inf, due), rows
    )


def pair_demand(problem: Problem, objective: str) -> Demand:
    """The demand of all the problem's pairs."""
    pairs = problem.pairs
    if len(pairs) == 0:
        raise InputError(
            f"The objective {objective} needs pairs, and the problem has none. "
            "Give a table of them with --pairs, or choose another objective."
        )
    return Demand(pairs.source, pairs.target, np.ones(len(pairs)), pairs.due, np.arange(len(pairs)))
