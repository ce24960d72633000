"""Seeded mixtures of every rule: each plan can be followed, and its bound and status are true."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reknit.planning.rules import rules_of_thumb
from reknit.solvers.crews.shared_work import SharedWork
from reknit.solvers.trees.task import needed_edges
from tests.field_oracle import NEVER, at_most
from tests.field_problems import OBJECTIVES, RULES, Case, checked, is_hopeless, mixed_case
from tests.oracle import random_problem

SEEDS = st.integers(0, 10**6)


@pytest.mark.slow
def test_auto_nearly_always_finds_the_optimum():
    assert sum(checked(mixed_case(seed)) for seed in range(50)) >= 49


@given(seed=SEEDS)
@settings(max_examples=60)
def test_bounds_hold_and_a_poor_plan_is_not_called_optimal(seed):
    checked(mixed_case(seed), iterations=0)


@given(seed=SEEDS, method=st.sampled_from(["mst", "loc-net", "ils-sch", "ts-net"]))
@settings(max_examples=30)
def test_the_papers_orders_are_timed_within_the_rules(seed, method):
    checked(mixed_case(seed, [rule for rule in RULES if rule != "deadlines"]), method, iterations=2)


def check_larger(case, workers=1):
    """Too large for brute force."""
    oracle = case.oracle
    if is_hopeless(oracle):
        return
    plan, twin = (case.solve(iterations=10, seed=3, workers=workers) for _ in range(2))
    oracle.replay(plan)
    assert plan.schedule == twin.schedule, "the same seed gives another plan"
    assert pickle.loads(pickle.dumps(plan)).to_dict() == plan.to_dict()
    assert at_most(plan.lower_bound, plan.value)
    for rule in rules_of_thumb(plan):
        score = oracle.replay(rule)
        assert score.overdue > (plan.overdue or 0) or at_most(plan.lower_bound, score.value)
    if oracle.depots and not (oracle.anywhere and case.data["objective"] == "pair-lateness"):
        everything = oracle.connected(oracle.opens(oracle.past) | dict.fromkeys(oracle.possible(), 0))
        reached = oracle.connected(oracle.opens(plan.schedule))
        assert all(reached[node] < NEVER for node in everything if everything[node] < NEVER), (
            "left unconnected"
        )


@pytest.mark.slow
@given(seed=SEEDS, workers=st.integers(1, 2))
@settings(max_examples=20)
def test_larger_plans_keep_the_rules_pickle_and_come_again_with_their_seed(seed, workers):
    check_larger(mixed_case(seed, size=12, repairs=14), workers)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_several_crews_are_never_worse_than_their_runs_one_crew_plan_dealt_out(monkeypatch, objective, seed):
    search, orders = SharedWork.search, []

    def noting_its_order(shared):
        tree, brief = search(shared), shared._run.brief
        orders.append(brief.contraction.repairs(needed_edges(brief.task.new_solver(), tree)).tolist())
        return tree

    monkeypatch.setattr(SharedWork, "search", noting_its_order)
    case = Case(random_problem(objective, 40, 40, seed), 2 + seed % 2)
    plan = case.solve(iterations=2 + seed)
    assert at_most(plan.value, case.evaluate(*orders).value)
