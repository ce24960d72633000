"""Checking a user's tree solver against brute force."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from reknit.graph.tree import Tree, new_tree
from reknit.model.demand import Demand
from reknit.model.problem import Problem
from reknit.model.protocol import TreeObjective
from reknit.solvers.trees.custom.adapter import CustomObjective, explaining_faults
from reknit.solvers.trees.order import tree_value
from reknit.support.arguments import whole_number
from reknit.support.arrays import Floats
from reknit.support.errors import InputError

_MOST_NODES = 7


def check_objective(
    objective: TreeObjective, problem: Problem | None = None, *, trials: int = 200, seed: int = 0
) -> None:
    """Compare the objective's `order` with every feasible order, on random trees of up to 7 nodes.

    Raises `InputError`, with the tree, if its order is infeasible or another scores better. Weights, due
    dates and durations are random, or drawn from `problem`: give one if the objective uses `demand.row`.
    """
    custom = CustomObjective(objective)
    random = np.random.default_rng(whole_number("seed", seed, least=0))
    trials = whole_number("trials", trials, least=1)
    pool, durations = _random_data(random, custom.of_pairs), np.arange(1.0, 10.0)
    if problem is not None:
        pool = custom.demand(problem)
        durations = (
            problem.edges.duration[problem.edges.duration > 0] if problem.edges.duration.any() else durations
        )

    for trial in range(trials):
        size = 2 + trial * (_MOST_NODES - 1) // trials  # The first tree that fails is a small one.
        tree = _random_tree(random, size, durations)
        count = min(len(pool.row), size + 1)
        demand = pool._select(random.choice(len(pool.row), count, replace=False))._replace(
            source=random.integers(size, size=count),
            target=random.integers(size if custom.of_pairs else 1, size=count),
        )
        solver = custom.solver(size, demand, not custom.of_pairs)
        with explaining_faults(custom):
            value = tree_value(solver, tree)
        best, order = min(
            (custom.score(times, demand), order) for order, times in _orders(tree, demand, custom)
        )
        if best < value - 1e-9 * abs(value):
            raise InputError(
                f"The objective {custom.name} gives the order {solver.order.nodes.tolist()}, which scores "
                f"{value:g}, but {list(order)} scores {best:g}. "
                f"The tree is {solver.buffers.tree}, with {demand}."
            )


def _random_data(random: np.random.Generator, of_pairs: bool) -> Demand:
    rows = np.arange(100)
    weight = np.ones(len(rows)) if of_pairs else random.integers(0, 6, len(rows)).astype(np.float64)
    return Demand(rows, rows, weight, random.integers(0, 25, len(rows)).astype(np.float64), rows)


def _random_tree(random: np.random.Generator, size: int, durations: Floats) -> Tree:
    tree = new_tree(np.zeros(size))
    nodes = np.concatenate(([0], 1 + random.permutation(size - 1)))
    for turn in range(1, size):
        tree.parent[nodes[turn]] = nodes[random.integers(turn)]
    tree.link[1:] = tree.duration[1:] = random.choice(durations, size - 1)
    return tree


def _orders(tree: Tree, demand: Demand, custom: CustomObjective) -> Iterator[tuple[tuple[int, ...], Floats]]:
    """Each feasible order, and when it meets each demand."""
    size = len(tree.parent)
    on_path = np.zeros((len(demand.row), size), np.bool_)
    for row, ends in enumerate(zip(demand.source, demand.target, strict=True)):
        for node in ends:
            while node != 0:
                on_path[row, node] ^= True
                node = tree.parent[node]
    finish = np.zeros(size)
    for order in permutations(range(1, size)):
        finish[list(order)] = np.cumsum(tree.duration[list(order)])
        if custom.of_pairs or (finish[tree.parent] <= finish).all():
            yield order, (on_path * finish).max(axis=1)
