"""Each stage of a proof, on its own and from a poor plan, against enumeration."""

import math
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reknit.graph.spanning import spanning_tree
from reknit.solvers.bounds.dual_ascent import ascend, one_tree
from reknit.solvers.bounds.lateness.cuts import branch_and_cut
from reknit.solvers.bounds.lateness.ranks import bound_lateness
from reknit.solvers.bounds.proof import Proof
from reknit.solvers.bounds.weighted_time.levels import bound_weighted_time
from reknit.solvers.bounds.weighted_time.sets import search_sets
from reknit.solvers.trees.order import tree_value
from tests.oracle import OBJECTIVES, new_task, random_problem, random_tree, result_of


def varied_problem(objective, seed, sizes=(6, 12)):
    """With fractions, or whole numbers and many ties, or numbers of very different sizes."""
    rng = random.Random(seed)
    size = rng.randint(*sizes)
    data = random_problem(objective, size, rng.randint(2, 5), seed, rng.choice([0.3, 0.6, 1.0]))
    change = rng.choice(
        [float, round, lambda x: 1 + round(x) // 5, lambda x: x * rng.choice([1, 1, 1e-7, 1e8])]
    )
    spread = rng.choice([0.1, 1, 2])
    for item in data["edges"] + data["nodes"] + data.get("pairs", []):
        item.update({key: change(item[key]) for key in ("duration", "weight") if key in item})
        if "due" in item:
            item["due"] = change(item["due"] * spread)
    return data


def all_trees(task):
    """Each spanning tree with its value, some more than once."""
    network, solver = task.network, task.new_solver()
    for edges in combinations(range(len(network.source)), network.size - 1):
        tree = spanning_tree(network, np.array(edges, np.uint32))
        yield tree_value(solver, tree), tree


def best_of_all_trees(task):
    return min(value for value, _ in all_trees(task))


def check_stages(objective, seed, sizes=(6, 12)):
    task, _ = new_task(varied_problem(objective, seed, sizes))
    optimum = best_of_all_trees(task)
    is_time = objective.endswith("time")
    for stage in (bound_weighted_time, search_sets) if is_time else (bound_lateness, branch_and_cut):
        proof = Proof(replace(task, start=random_tree(task.network, np.random.default_rng(seed))))
        for _ in stage(proof):
            assert proof.bound <= optimum
        assert proof.bound <= optimum
    assert proof.is_closed
    assert (
        optimum <= proof.best.value <= optimum + 1e-9 * (optimum if is_time else task.network.duration.sum())
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(seed=st.integers(0, 10**6))
@settings(max_examples=40)
def test_bounds_stay_below_the_optimum_and_searches_find_it(objective, seed):
    check_stages(objective, seed)


@pytest.mark.parametrize("seed", range(40))
def test_huge_prices_that_cancel_do_not_lift_a_bound(seed):
    rng = random.Random(seed)
    data = random_problem("pair-lateness", 10, 3, seed, share=0.5)
    for edge in data["edges"]:
        edge["duration"] *= rng.choice([1, 1, 1, 1e-7, 1e8])
    task, _ = new_task(data)
    proof = Proof(replace(task, start=random_tree(task.network, np.random.default_rng(seed))))
    list(bound_lateness(proof))
    assert proof.bound <= best_of_all_trees(task)


@given(seed=st.integers(0, 10**6))
@settings(max_examples=60)
def test_dual_ascent_bounds_the_cheapest_choice_of_nodes(seed):
    task, _ = new_task(random_problem("total-time", 8, seed % 12, seed))
    network = task.network
    penalty = np.random.default_rng(seed).choice([0, 1.5, 4, 9, np.inf], network.size)

    def cost(chosen):
        group, total = {node: node for node in chosen}, 0.0
        for a, b, duration in zip(network.source, network.target, network.duration, strict=True):
            if a in group and b in group and group[a] != group[b]:
                group = {node: group[a] if label == group[b] else label for node, label in group.items()}
                total += duration
        return total + np.delete(penalty, chosen).sum() if len(set(group.values())) == 1 else math.inf

    least = min(cost([0, *nodes]) for count in range(8) for nodes in combinations(range(1, 8), count))
    assert 0.7 * least <= result_of(ascend(network, one_tree(penalty))) <= least


def test_dual_ascent_on_all_nodes_gives_the_minimum_spanning_tree():
    task, _ = new_task(random_problem("total-time", 300, 3000, seed=1))
    bound = result_of(ascend(task.network, one_tree(np.full(300, np.inf))))
    assert bound == pytest.approx(spanning_tree(task.network).duration.sum(), rel=1e-10)


@pytest.mark.parametrize("size", [64, 65, 70])
def test_sets_of_more_nodes_than_a_word_has_bits(size):
    task, _ = new_task(random_problem("weighted-time", size, 2, seed=size))
    trees = dict(all_trees(task))
    best = min(trees)
    # The search still has to find the best plan. A poorer start would only let millions of sets through.
    runner_up = min(value for value in trees if value > best * (1 + 1e-6))
    proof = Proof(replace(task, start=trees[runner_up]))
    list(search_sets(proof))
    assert proof.is_closed
    assert proof.best.value == pytest.approx(best, rel=1e-9)
