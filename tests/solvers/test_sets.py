"""The search over sets, against the same dynamic programme with nothing left out."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reknit.solvers.bounds.proof import Proof
from reknit.solvers.bounds.weighted_time.sets import search_sets
from tests.oracle import new_task, random_tree
from tests.solvers.test_loops import NUMBERS

# Nodes so slight that their place in a plan is lost in rounding.
SLIGHT = (
    lambda rng: rng.uniform(1, 10) * rng.choice([1, 1, 1e-17]),
    lambda rng: rng.choice([1, 2, 5, 1e-18]),
)


def dense_problem(seed, size):
    rng = random.Random(seed)
    duration, weight = rng.choice(NUMBERS + SLIGHT), rng.choice(NUMBERS + SLIGHT)
    links = {(rng.randrange(node), node) for node in range(1, size)}
    links.update(rng.sample(list(combinations(range(size), 2)), rng.choice([2, size, 3 * size])))
    damaged = rng.choice([0, 0, 0.4])
    return {
        "objective": "weighted-time",
        "depots": [0],
        "nodes": [
            {
                "id": node,
                "weight": weight(rng) + (node == 1),
                "duration": duration(rng) * (rng.random() < damaged),
            }
            for node in range(size)
        ],
        "edges": [
            {"from": a, "to": b, "duration": (duration(rng) or 0.5) * (rng.random() > damaged / 2)}
            for a, b in sorted(links)
        ],
    }


def over_all_sets(network, weight):
    size = network.size
    holds = np.arange(1 << size)[:, None] >> np.arange(size) & 1 == 1
    link = np.full((size, size), np.inf)
    link[network.source, network.target] = link[network.target, network.source] = network.duration
    cost, waiting = np.full(1 << size, np.inf), ~holds @ weight
    cost[1] = 0
    for count in range(1, size):
        sets = np.flatnonzero((holds.sum(axis=1) == count) & (cost < np.inf))
        for node in range(size):
            work = np.where(holds[sets], link[node], np.inf).min(axis=1) + network.repair[node]
            can = (work < np.inf) & ~holds[sets, node]
            np.minimum.at(cost, sets[can] | 1 << node, cost[sets[can]] + work[can] * waiting[sets[can]])
    return cost[-1]


def check_sets(seed, size=11):
    task, _ = new_task(dense_problem(seed, size))
    best = over_all_sets(task.network, task.new_solver().weight)
    proof = Proof(replace(task, start=random_tree(task.network, np.random.default_rng(seed))))
    for is_tight in False, True:
        if is_tight:  # The best plan is then only just within the cutoff, so any bound above it shows.
            proof = Proof(replace(task, start=proof.problem.start))
            proof.cutoff = min(proof.cutoff, best * (1 + 1e-10))
        for _ in search_sets(proof):
            assert proof.bound <= best * (1 + 1e-14)
        assert proof.is_closed
        assert proof.best.value == pytest.approx(best, rel=1e-9, abs=0)


@given(seed=st.integers(0, 10**6))
@settings(max_examples=150)
def test_no_rule_drops_the_best_plan(seed):
    check_sets(seed)


def test_a_slight_node_that_rounding_misplaces_does_not_set_the_pace():
    check_sets(1706, 13)
