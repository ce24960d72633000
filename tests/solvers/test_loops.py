"""The exact search for networks with few loops, against every spanning tree."""

import math
import random
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reknit.graph.spanning import spanning_tree
from reknit.solvers.bounds import loops
from reknit.solvers.bounds.loops.branch_bounds import BranchBounds
from reknit.solvers.bounds.loops.frames import first_frame
from reknit.solvers.bounds.loops.lateness import Lateness
from reknit.solvers.bounds.loops.skeleton import Skeleton
from reknit.solvers.bounds.loops.stretches import Stretch
from reknit.solvers.bounds.loops.weighted_time import WeightedTime
from reknit.solvers.bounds.proof import Proof
from reknit.solvers.trees.order import tree_value
from tests.oracle import OBJECTIVES, new_task, optimum, random_tree, solve, tiny_problems
from tests.solvers.test_proofs import result_of

NUMBERS = (
    lambda rng: rng.uniform(1, 10),
    lambda rng: rng.randint(1, 100),
    lambda rng: rng.randint(1, 2),
    lambda rng: 1,
    lambda rng: rng.choice([0, 0, 1, 3, 40]),
    lambda rng: rng.uniform(1, 10) * rng.choice([1, 1, 1, 1e-7, 1e8]),
    lambda rng: rng.randint(1, 9) * 10**13 + rng.randint(0, 2),
)


def looped_problem(objective, seed, size, count, numbers=NUMBERS):
    """So many loops of long chains, perhaps with dangling trees, damaged nodes and several depots."""
    rng = random.Random(seed)
    duration, weight = rng.choice(numbers), rng.choice(numbers)
    junctions = rng.randint(1, 2 * count)
    chains = [[rng.randrange(node), node] for node in range(1, junctions)]
    chains += [[rng.randrange(junctions), rng.randrange(junctions)] for _ in range(count)]
    core = rng.choice([size, size, 2 * size // 3])
    for node in range(junctions, core):
        rng.choice(chains).insert(1, node)
    links = [link for chain in chains for link in pairwise(chain)]
    links += [(rng.randrange(node), node) for node in range(max(core, junctions), size)]
    edges = [{"from": a, "to": b, "duration": duration(rng) or 0.5} for a, b in links]
    span = sum(edge["duration"] for edge in edges) * rng.choice([0, 0.5, 1, 2])
    nodes, share, damaged = (
        [{"id": node} for node in range(size)],
        rng.choice([0.2, 1, 1]),
        rng.random() < 0.3,
    )
    for node in nodes:
        if damaged and rng.random() < 0.3:
            node["duration"] = duration(rng)
        if rng.random() < share or node is nodes[-1]:
            node.update(weight=weight(rng) + (node is nodes[-1]), due=round(span * rng.random()))
    for edge in edges:
        if damaged and rng.random() < 0.15:
            edge["duration"] = 0
    pairs = [
        {"from": node["id"], "to": (node["id"] + rng.randrange(1, size)) % size, "due": node["due"]}
        for node in nodes
        if "due" in node
    ]
    depots = rng.sample(range(size - 1), rng.choice([1, 1, 1, 2]))
    return {"objective": objective, "depots": depots, "nodes": nodes, "edges": edges, "pairs": pairs}


def every_tree(task):
    """By the set of edges that a spanning tree leaves out: its value."""
    network, solver, values = task.network, task.new_solver(), {}
    edges = np.arange(len(network.source), dtype=np.uint32)
    for left_out in combinations(edges.tolist(), len(edges) - network.size + 1):
        tree = spanning_tree(network, np.delete(edges, left_out))
        if set(left_out).isdisjoint(tree.edge[1:].tolist()):
            values[frozenset(left_out)] = tree_value(solver, tree)
    return values


def check_search(task, seed):
    best = min(every_tree(task).values())
    proof = Proof(replace(task, start=random_tree(task.network, np.random.default_rng(seed))))
    if not proof.is_closed:
        for _ in loops._Search(proof, Skeleton(task.network)).run():  # It may be stopped at any of these.
            assert proof.bound <= best + 1e-15 * abs(best)
    assert proof.is_closed
    scale = best if task.objective.kind == "sum" else abs(best) + task.network.duration.sum()
    assert proof.best.value == pytest.approx(best, rel=0, abs=1e-9 * scale)
    assert proof.cutoff < best


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(seed=st.integers(0, 10**6), shape=st.sampled_from([(30, 1), (24, 2), (14, 3), (9, 4)]))
@settings(max_examples=30)
def test_the_search_finds_the_best_tree_and_never_bounds_above_it(objective, seed, shape):
    check_search(new_task(looped_problem(objective, seed, *shape))[0], seed)


@pytest.mark.filterwarnings("ignore::reknit.InputWarning")
@given(data=tiny_problems())
@settings(max_examples=60)
def test_the_search_takes_networks_of_any_shape(data):
    if (
        data["depots"]
        and optimum(data) not in (None, math.inf)
        and (task := new_task(data)[0]).network.size > 1
    ):
        check_search(task, 0)


def check_branches(objective, seed, shape):
    task, _ = new_task(looped_problem(objective, seed, *shape))
    proof, skeleton, rng = Proof(task), Skeleton(task.network), random.Random(seed)
    if proof.is_closed:
        return
    relaxed = BranchBounds(skeleton, (WeightedTime if objective.endswith("time") else Lateness)(proof))
    values = every_tree(task)

    def reached(trunk, stretches, trees):
        """Those of the trees that get to a leaf, by branches whose bounds are not above their values."""
        bound = result_of(relaxed.bound(trunk, stretches))
        trees = {tree for tree in trees if bound <= values[tree] + 1e-15 * abs(values[tree])}
        if frames := trunk.frame.split():
            trunks = [relaxed.trunk(frame) for frame in frames]
            return set().union(*(reached(child, whole(child), trees) for child in trunks))
        for chain, stretch in zip(trunk.others, stretches, strict=True):
            cuts = skeleton.chains[chain].edges[stretch.low : stretch.high + 1].tolist()
            trees = {tree for tree in trees if not tree.isdisjoint(cuts)}
        chains = [relaxed.chains[chain] for chain in trunk.others]
        places = [place for place, stretch in enumerate(stretches) if chains[place].matters(stretch)]
        if not trees or not places:
            for tree in trees:
                assert bound == pytest.approx(
                    values[tree], rel=1e-11, abs=1e-11 * task.network.duration.sum()
                )
            return trees
        place = rng.choice(places)
        children = [
            (*stretches[:place], new, *stretches[place + 1 :])
            for new in chains[place].split(stretches[place])
        ]
        return set().union(*(reached(trunk, child, trees) for child in children))

    def whole(trunk):
        return tuple(Stretch(0, relaxed.chains[chain].size) for chain in trunk.others)

    trunk = relaxed.trunk(first_frame(skeleton))
    assert reached(trunk, whole(trunk), set(values)) == set(values)


@pytest.mark.parametrize("objective", ["total-time", "weighted-time", "lateness"])
@given(seed=st.integers(0, 10**6), shape=st.sampled_from([(40, 1), (16, 2), (10, 3)]))
@settings(max_examples=25)
def test_no_bound_is_above_any_tree_of_its_branch(objective, seed, shape):
    check_branches(objective, seed, shape)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_feeder_is_proven_and_agrees_with_every_tree(objective, method):
    data = looped_problem(objective, 3, 60, 2, NUMBERS[:1])
    plan = solve(data, method)
    assert (plan.status, plan.stopped) == ("optimal", "optimal")
    assert plan.value == pytest.approx(min(every_tree(new_task(data)[0]).values()))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_few_loops_are_not_too_large(objective):
    plan = solve(looped_problem(objective, 1, 1500, 3, NUMBERS[1:2]), "exact", iterations=0)
    assert (plan.status, plan.stopped) == ("optimal", "optimal")


def test_the_cap_on_memory_leaves_a_plan_and_a_bound(monkeypatch):
    monkeypatch.setattr(loops, "MOST_BYTES", 100)
    plan = solve(looped_problem("total-time", 1, 300, 4, NUMBERS[1:2]), "exact")
    assert (plan.status, plan.stopped) == ("feasible", "memory")
    assert 0.8 * plan.value < plan.lower_bound < plan.value
