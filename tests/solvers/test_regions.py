from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.graph.spanning import spanning_tree
from reknit.model.plan import details
from reknit.solvers.auto import by_region
from reknit.solvers.auto.regions import Regions, _subtree_sizes
from reknit.solvers.auto.rounds import TreeRounds
from reknit.solvers.run import Clock, TreeRun
from reknit.solvers.trees.contraction import contract
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import TreeProblem


def small_regions():
    return patch.object(by_region, "TUNED", by_region.TUNED._replace(nodes_for_regions=5, regions=(2, 6)))


@given(st.lists(st.integers(0, 1000), max_size=40))
def test_subtree_sizes_against_climbing(draws):
    parent = [0, *(draw % (node + 1) for node, draw in enumerate(draws))]
    sizes = [1] * len(parent)
    for node in range(len(parent) - 1, 0, -1):
        sizes[parent[node]] += sizes[node]
    assert _subtree_sizes(np.array(parent)).tolist() == sizes


def test_a_regions_gain_is_about_that_of_the_whole_tree():
    request = details(reknit.solve(reknit.generate(2000, towns=400), iterations=0)).request
    whole = contract(request)
    task = TreeProblem(
        whole.network, request.objective, whole.demand, True, spanning_tree(whole.network), 0, 1, 1
    )
    run = TreeRun(Clock(), np.inf, 0.0, task.start, tree_value(task.new_solver(), task.start))
    TreeRounds(task, run, np.random.default_rng(0)).round(3)
    regions, foreseen, real = Regions(task, run.best, 8), [], []
    for region in filter(None, map(regions.at, regions.tops)):
        inner = TreeRun(Clock(), np.inf, 0.0, region.problem.start, region.value)
        TreeRounds(region.problem, inner, np.random.default_rng(0)).round(30)
        tree = spanning_tree(task.network, np.append(region.edges_of(inner.best), run.best.edge[1:]))
        foreseen.append(region.value - inner.value)
        real.append(run.value - tree_value(task.new_solver(), tree))
    assert sum(real) > 0.005 * run.value
    assert foreseen == pytest.approx(real, abs=0.05 * sum(real))


@pytest.mark.parametrize("workers", [1, 3])
def test_a_seed_gives_the_same_plan(workers):
    problem = reknit.generate(400, towns=60)
    with small_regions():
        one, other = (reknit.solve(problem, iterations=20, workers=workers) for _ in range(2))
    assert one.schedule == other.schedule


@settings(max_examples=25)
@given(st.integers(0, 999), st.sampled_from([1, 3, 30]), st.booleans())
def test_regions_cope_with_little_demand_and_with_damaged_nodes(seed, towns, has_damaged_nodes):
    data = reknit.generate(130, towns=towns, damage=0.9, depots=2, seed=seed).to_dict()
    for node in data["nodes"][:: 3 if has_damaged_nodes else 1000]:
        node["duration"] = 50
    problem = reknit.Problem.from_dict(data)
    plain = reknit.solve(problem, iterations=30, workers=1)
    with small_regions():
        shared_out = reknit.solve(problem, iterations=30, workers=2)
    assert plain.lower_bound <= shared_out.value <= 1.1 * plain.value
