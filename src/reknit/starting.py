"""The tree that a search starts from."""

import warnings

import numpy as np

from reknit.arrays import Ints
from reknit.contraction import Contraction
from reknit.errors import InputError, InputWarning
from reknit.goal import Goal
from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.orders import EdgeFinder, GivenOrder, given_steps
from reknit.plan import Plan
from reknit.problem import Problem


def initial_edges(problem: Problem, order: GivenOrder) -> Ints:
    """The edges of an earlier plan that the problem still has."""
    if isinstance(order, Plan) and _same_links(order.problem, problem):
        return order._work.edge
    steps, finder = given_steps(order), EdgeFinder(problem)
    found = [finder.find(step) for step in steps]
    missing = [step for step, edge in zip(steps, found, strict=True) if edge is None]
    if missing and len(missing) == len(steps):
        raise InputError(
            f"{missing[0].where}: the network has no {missing[0]}, nor any other edge of the initial plan. "
            "Check that the plan was made for this network."
        )
    if missing:
        warnings.warn(
            f"The network no longer has {len(missing):,} of the initial plan's {len(steps):,} edges, "
            f"first {missing[0]}. The rest are kept.",
            InputWarning,
            stacklevel=3,
        )
    return np.array([edge for edge in found if edge is not None], np.int64)


def first_tree(goal: Goal, contraction: Contraction, given: Ints | None, shuffle_seed: int | None) -> Tree:
    network, edges = contraction.network, goal.problem.edges
    if given is not None:
        return spanning_tree(network, contraction.network_edges(edges.source[given], edges.target[given]))
    if shuffle_seed is not None:
        shuffled = np.random.default_rng(shuffle_seed).permutation(len(network.source))
        return spanning_tree(network, shuffled.astype(np.uint32))
    return spanning_tree(network)


def _same_links(old: Problem, new: Problem) -> bool:
    """Whether edges keep their positions, which spares looking each one up by name."""
    return (
        old.nodes.ids == new.nodes.ids
        and np.array_equal(old.edges.source, new.edges.source)
        and np.array_equal(old.edges.target, new.edges.target)
    )
