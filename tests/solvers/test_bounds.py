"""The bounds for any size, with any setting of their free numbers, against enumeration in exact fractions."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.solvers.bounds import Prover, Relaxation
from reknit.solvers.bounds.lateness import moats
from reknit.solvers.bounds.lateness.prices import GroupPrices
from reknit.solvers.bounds.lateness.ranks import bound_mean
from reknit.solvers.bounds.proof import Proof
from reknit.solvers.bounds.weighted_time.levels import Levels, bound_levels, bound_weighted_time
from reknit.solvers.trees.problem import Solution
from tests.crews_oracle import optimum
from tests.field_problems import checked, mixed_case, network
from tests.oracle import new_task, random_problem, random_tree, result_of, solve

SEEDS = st.integers(0, 10**6)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def awkward_task(objective, seed, size=7):
    """With damaged nodes, several depots, zero weights, and fractions, ties or numbers of very different
    sizes.
    """
    rng = random.Random(seed)
    data = random_problem(objective, size, rng.randint(1, 3), seed, rng.choice([0.5, 1]))
    change = rng.choice([float, math.ceil, lambda x: x * 3.6e12, lambda x: x * rng.choice([1, 1, 1e-7, 1e8])])
    for node in rng.sample(data["nodes"], rng.choice([0, 0, 3])):
        node["duration"] = rng.uniform(1, 10)
    for item in data["edges"] + data["nodes"]:
        item.update({key: change(item[key]) for key in ("duration", "weight", "due") if key in item})
    if "depots" in data and rng.random() < 0.3:
        data["depots"].append(1)
    task, _ = new_task(data)
    return replace(task, start=random_tree(task.network, np.random.default_rng(seed)))


def histories(net, times=None, now=0):
    """By node, when it is connected: for every order, each node being entered by its quickest edge."""
    times, steps = times or {0: 0}, {}
    for ends, duration in zip(
        zip(net.source.tolist(), net.target.tolist(), strict=True), net.duration, strict=True
    ):
        for a, b in ends, ends[::-1]:
            if a in times and b not in times:
                steps.setdefault(b, now + Fraction(duration) + Fraction(net.repair[b]))
    if not steps:
        yield times
    for node, time in steps.items():
        yield from histories(net, times | {node: time}, time)


def least_weighted_time(task, earliest):
    demands = list(zip(task.demand.source.tolist(), map(Fraction, task.demand.weight), earliest, strict=True))
    return min(
        sum(weight * max(times[node], Fraction(time)) for node, weight, time in demands)
        for times in histories(task.network)
    )


@given(SEEDS)
@settings(max_examples=60)
def test_any_levels_and_rates_bound_the_weighted_time(seed):
    task, rng = awkward_task("weighted-time", seed, 6), np.random.default_rng(seed)
    weight, best = task.new_solver().weight, least_weighted_time(task, 0 * task.demand.weight)
    for count in rng.integers(1, 20, 4):
        ends = np.append(0.0, np.sort(np.append(rng.random(count - 1), 1.0))) * weight.sum()
        rates = np.sort(rng.lognormal(size=count)) * float(best) / (weight.sum() ** 2 or 1)
        assert result_of(bound_levels(task.network, weight, Levels(ends, rates, np.diff(ends)))) <= best


@given(SEEDS)
@settings(max_examples=60)
def test_earliest_times_and_work_bound_the_weighted_time_together(seed):
    task, rng = awkward_task("weighted-time", seed, 6), np.random.default_rng(seed)
    earliest = rng.random(len(task.demand.weight)) * task.start.duration.sum() * rng.choice([0, 0.2, 0.6])
    proof = Proof(task, earliest)
    list(bound_weighted_time(proof))
    assert proof.bound <= least_weighted_time(task, 0 * earliest)
    assert proof.waiting_bound <= least_weighted_time(task, earliest)


def test_a_bound_from_earliest_times_is_not_rounded_to_whole_units_of_work():
    task, run = new_task(
        network(
            [("D", "A", 2), ("A", "B", 2), ("D", "B", 6)], {"A": {"weight": 2}}, objective="weighted-time"
        )
    )
    earliest = np.full(len(task.demand.weight), 10.1)
    relaxation = Relaxation(1.0, lambda: Solution(task.start, math.inf), lambda _: None, earliest=earliest)
    run.value = math.inf
    Prover(task, run, relaxation).finish()
    assert 20.19 < run.bound <= 20.2


@given(SEEDS)
@settings(max_examples=60)
def test_bounds_on_waiting_with_travel_and_rosters(seed):
    checked(mixed_case(seed, objective="weighted-time", crews=2), iterations=3)


def test_a_heavy_town_is_not_taken_to_arrive_bit_by_bit():
    data = network(
        [(node, node + 1, 1) for node in range(50)], {50: {"weight": 7}}, objective="weighted-time"
    )
    proof = Proof(new_task(data)[0])
    list(bound_weighted_time(proof))
    assert 0.97 * 7 * 50 < proof.bound <= 7 * 50


@given(SEEDS)
@settings(max_examples=60)
def test_any_mean_of_ranks_is_bounded(seed):
    task, rng = awkward_task("lateness", seed, 6), np.random.default_rng(seed)
    proof = Proof(task)
    source, due = proof.solver.deadlines.source.tolist(), proof.solver.deadlines.due
    if not source:
        return
    ranks = rng.permutation(len(due))[:3]
    shares = rng.multinomial(16, np.ones(len(ranks)) / len(ranks)) / 16
    least = min(
        sum(
            Fraction(share) * (max(times[node] for node in source[: rank + 1]) - Fraction(due[rank]))
            for rank, share in zip(ranks, shares, strict=True)
        )
        for times in histories(task.network)
    )
    assert result_of(bound_mean(proof, ranks, shares)) <= least


def test_a_mean_of_ranks_sees_that_one_tree_cannot_suit_both():
    """A alone is quickest by its own link, and A with B by way of M."""
    edges = [("D", "A", 10), ("D", "M", 8), ("M", "A", 4), ("M", "B", 4), ("D", "B", 10), ("A", "B", 10)]
    proof = Proof(new_task(network(edges, {"A": {"due": 10}, "B": {"due": 16}}, objective="lateness"))[0])
    alone = [result_of(bound_mean(proof, np.arange(2), shares)) for shares in np.eye(2)]
    assert alone == pytest.approx([0, 0], abs=1e-9)
    assert 0.5 < result_of(bound_mean(proof, np.arange(2), np.array([2 / 3, 1 / 3]))) <= 4 / 3


def forests(net, group):
    """Each set of edges that connects every group: its work, and by group the name of its tree."""
    edges = list(zip(net.source.tolist(), net.target.tolist(), map(Fraction, net.duration), strict=True))
    for chosen in (chosen for count in range(net.size) for chosen in combinations(edges, count)):
        piece = list(range(net.size))
        for a, b, _ in chosen:
            piece = [piece[a] if name == piece[b] else name for name in piece]
        trees = {(number, name) for number, name in zip(group, piece, strict=True) if number >= 0}
        if len(trees) == max(group) + 1:
            nodes = {node for edge in chosen for node in edge[:2]}
            yield (
                sum(edge[2] for edge in chosen) + sum(Fraction(net.repair[node]) for node in nodes),
                dict(trees),
            )


@pytest.mark.parametrize("records", [4, 30], ids=["a record that fills up", "room to spare"])
@given(seed=SEEDS)
@settings(max_examples=30)
def test_prices_bound_the_work_of_a_forest(records, seed):
    net, rng = awkward_task("pair-lateness", seed, 8).network, np.random.default_rng(seed)
    group = rng.permutation(
        [0, 0, 1, 1, *[[2, 2], [-1, -1], [0, 1]][seed % 3], *rng.integers(-1, 2, net.size - 6)]
    )
    found = list(forests(net, group.tolist()))
    least = min(work for work, _ in found)
    least_apart = min((work for work, tree in found if tree[0] != tree[1]), default=math.inf)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(moats, "_RECORDS_PER_NODE", records)
        prices = GroupPrices(net, group, float(least) * rng.choice([0, 0.5, 1, 3, 1e6]))
    for left in np.linspace(1, 0, 12):
        assert result_of(prices.price(apart=[0])) <= least
        assert result_of(prices.price(apart=[0, 1])) <= least_apart
        assert result_of(prices.price()) <= least
        prices.tune(left)


@pytest.mark.parametrize("seed", range(5))
def test_slopes_are_those_of_the_total(seed):
    net, rng = new_task(random_problem("total-time", 60, 30, seed))[0].network, np.random.default_rng(seed)
    state = moats.new_moats(net, rng.permutation(60)[:12].reshape(6, 2), rng.uniform(0.5, 4, (6, 2)))
    state.caps[-1] = 1000  # The last pair's price is then set by its path, which the moats before it shorten.
    total, slope = result_of(moats.price(net, state)), state.slope.copy()
    assert (state.share[:-1] == 1).all()
    for place in np.ndindex(5, 2):
        caps = state.caps.copy()
        caps[place] += 1e-5
        change = result_of(moats.price(net, state._replace(caps=caps))) - total
        assert change / 1e-5 == pytest.approx(slope[place], abs=1e-3)


def test_many_crews_choose_between_a_slow_link_and_a_detour():
    detour = [(a, b, 3) for a, b in zip("DUVWXY", "UVWXYA", strict=True)]
    data = network([("D", "A", 10), *detour], {"A": {"due": 0}}, objective="lateness")
    plan = solve(data, crews=3, access="anywhere", iterations=5)
    assert (plan.value, plan.lower_bound) == (6, 6)


@given(SEEDS, st.sampled_from(["lateness", "pair-lateness"]), st.integers(2, 3))
@settings(max_examples=30)
def test_the_bound_on_slow_links_against_brute_force(seed, objective, crews):
    data = random_problem(objective, 6, 2, seed, share=0.3)
    for edge in data["edges"]:
        edge["duration"] **= 2
    plan = solve(data, crews=crews, access="anywhere", iterations=0)
    assert plan.lower_bound <= optimum(data, crews, "anywhere") + 1e-9


@pytest.mark.parametrize(
    "options",
    [
        {"towns": 80},
        {"objective": "lateness", "sites": 0.05},
        {"objective": "pair-lateness", "pairs": 25, "near": 700},
    ],
    ids=["towns", "sites", "near pairs"],
)
def test_gaps_on_generated_networks(options):
    assert reknit.solve(reknit.generate(500, seed=1, **options), iterations=600, workers=1).gap < 7
