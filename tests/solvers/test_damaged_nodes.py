"""Repairs at nodes, against brute force."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.model.names import METHODS
from reknit.planning.rules import rules_of_thumb
from reknit.solvers.auto.guides import losses
from reknit.solvers.auto.guides.protocol import relabel
from reknit.solvers.bounds.lateness.cuts import branch_and_cut
from reknit.solvers.bounds.lateness.ranks import bound_lateness
from reknit.solvers.bounds.proof import Proof
from reknit.solvers.bounds.weighted_time.levels import bound_weighted_time
from reknit.solvers.bounds.weighted_time.sets import search_sets
from reknit.solvers.trees.order import tree_value
from reknit.support.jit.random import new_random
from tests.field_oracle import NEVER, at_most, repair_of
from tests.field_problems import OBJECTIVES, Case, checked, is_hopeless, network, random_case
from tests.oracle import new_task, random_problem, random_tree
from tests.solvers.test_auto import check_priced_moves, labelled, random_move, weight_change
from tests.solvers.test_custom_objectives import NodeLateness

pytestmark = [
    pytest.mark.filterwarnings("ignore::reknit.InputWarning"),
    pytest.mark.filterwarnings("ignore:overflow encountered in scalar"),
]

SEEDS = st.integers(0, 10**6)
PATH = [("D", "A", 2), ("A", "B", 3)]
DAMAGED = {"duration": 4}
PAIR = {"objective": "pair-lateness", "pairs": [{"from": "A", "to": "B", "due": 1}]}


@pytest.mark.parametrize(
    ("data", "one_crew", "three_anywhere"),
    [
        (network(PATH, {"D": DAMAGED}), 4 + 6 + 9, 4 + 4 + 4),
        (network(PATH, {"D": DAMAGED, "B": {"duration": 1}}, depots=["D", "B"]), 1 + 4 + 8, 1 + 3 + 4),
        (network([("D", "A", 0), ("A", "B", 0)], {"A": DAMAGED, "B": {"duration": 1}}), 4 + 5, 4 + 4),
        (network(PATH, {"A": {"weight": 2}, "B": DAMAGED}, objective="weighted-time"), 4, 4),
        (network(PATH, {"B": DAMAGED}, **PAIR), 9 - 1, 4 - 1),
        (network(PATH, {"B": DAMAGED}, **PAIR, depots=[]), 7 - 1, 4 - 1),
    ],
    ids=["a depot", "all depots", "neighbours", "a leaf without demand", "a pair", "a pair and no depot"],
)
def test_values_that_can_be_worked_out_on_paper(data, one_crew, three_anywhere):
    for case, value in (Case(data), one_crew), (Case(data, 3, "anywhere"), three_anywhere):
        assert case.oracle.replay(case.solve()).value == case.oracle.optimum()[0].value == value


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_pair_that_needs_nothing_but_the_repair_of_one_end(method):
    edges = [("D", "A", 8), ("A", "B", 0), ("D", "C", 1), ("C", "A", 1)]
    assert checked(Case(network(edges, {"A": DAMAGED}, **PAIR), access="anywhere"), method, iterations=3)


def test_a_step_at_a_node_names_it_and_no_edge():
    plan = Case(network(PATH, {"A": {"weight": 2}, "B": DAMAGED}, objective="weighted-time")).solve()
    expected = {"edge": None, "node": "B", "from": "B", "to": "B", "crew": 1, "start": 5, "finish": 9}
    assert plan.schedule[-1] == expected | {"needed": False}


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([{"node": "A"}, 0, 1], "Step 1: no crew can reach node 'A'"),
        ([0, 1, {"node": "A"}], "Step 2: no crew can reach edge"),
        ([0], "never connects 'A'"),
        ([0, {"node": "Z"}], "no node 'Z'"),
    ],
)
def test_nothing_passes_a_damaged_node(order, message):
    with pytest.raises(reknit.InputError, match=message):
        Case(network(PATH, {"A": DAMAGED})).evaluate(order)


@pytest.mark.parametrize("duration", [-1, "soon", NEVER])
def test_a_bad_duration_of_a_node_is_refused(duration):
    with pytest.raises(reknit.InputError, match="duration"):
        reknit.Problem.from_dict(network(PATH, {"A": {"duration": duration}}))


@pytest.mark.parametrize("method", ["auto", "exact"])
@given(seed=SEEDS)
@settings(max_examples=30)
def test_one_crew_gets_the_optimum(method, seed):
    assert checked(random_case(seed, ["nodes"], crews=1, repairs=6), method)


@pytest.mark.slow
def test_several_crews_nearly_always_get_the_optimum():
    assert (
        sum(checked(random_case(seed, ["nodes"], crews=2 + seed % 2), iterations=30) for seed in range(40))
        >= 39
    )


@pytest.mark.parametrize("method", [method for method in METHODS if method not in ("auto", "exact")])
def test_the_papers_methods_keep_the_rules(method):
    for seed in range(12):
        checked(random_case(seed, ["nodes"]), method, iterations=3)


@pytest.mark.parametrize("access", ["connected", "anywhere"])
@pytest.mark.parametrize("seed", range(6))
def test_a_users_lateness_finds_the_optimum_too(access, seed):
    case = random_case(seed, ["nodes"], objective="lateness", crews=1, access=access, repairs=6)
    for node in case.data["nodes"]:
        node.setdefault("due", 30)
    plan = case.solve(objective=NodeLateness(), iterations=50)
    assert case.oracle.replay(plan) == pytest.approx(case.oracle.optimum()[0])


@given(seed=SEEDS)
@settings(max_examples=20)
def test_the_rules_of_thumb_keep_the_rules(seed):
    case = random_case(seed, ["nodes"], repairs=9)
    if not is_hopeless(case.oracle):
        for plan in rules_of_thumb(case.solve(iterations=0)):
            case.oracle.replay(plan)


@given(seed=SEEDS)
@settings(max_examples=15)
def test_replanning_is_never_worse_and_passes_over_what_is_mended(seed):
    case = random_case(seed, ["nodes"], repairs=9)
    if not is_hopeless(case.oracle):
        plan = case.solve(iterations=5)
        assert at_most(case.solve(initial_solution=plan.to_dict(), iterations=0, seed=1).value, plan.value)
        for step in plan.schedule[:1]:
            case.oracle.items[repair_of(step)]["duration"] = 0
            assert at_most(
                case.oracle.replay(case.solve(initial_solution=plan, iterations=0)).value, plan.value
            )


def with_damaged_nodes(data, seed, intact_share=0.0):
    rng = random.Random(seed)
    for node in rng.sample(data["nodes"], rng.randint(1, len(data["nodes"]))):
        node["duration"] = rng.uniform(0.5, 12)
    for edge in data["edges"]:
        edge["duration"] *= rng.random() >= intact_share
    return data


def denser_problem(objective, seed, sizes=(7, 9)):
    """With fractions, or whole numbers and many ties; and with few or many intact links."""
    rng = random.Random(seed)
    data = random_problem(objective, rng.randint(*sizes), rng.randint(2, 12), seed, rng.choice([0.3, 0.6, 1]))
    with_damaged_nodes(data, seed, rng.choice([0, 0.2, 0.6, 1]))
    data["depots"] = [0, 1][: rng.choice([1, 1, 2])]
    if objective == "pair-lateness" and rng.random() < 0.5:
        data.update(depots=[], edges=data["edges"][: len(data["nodes"]) + 2])
    change = rng.choice([float, round, lambda x: (round(x) + 3) // 4])
    for item in data["edges"] + data["nodes"] + data.get("pairs", []):
        item.update({key: change(item[key]) for key in ("duration", "weight", "due") if key in item})
    return data


def optimum_over_sets(oracle):
    """For one crew with connected access, which joins one node at a time by its quickest link."""
    is_sum, at_first = oracle.data["objective"].endswith("time"), oracle.service(oracle.intact)
    left = [demand for demand, time in zip(oracle.demands, at_first, strict=True) if time > 0]

    @cache
    def to_come(joined):
        """The value of the demand that still waits, were the time now 0."""
        waiting = [(w, due) for a, b, w, due in left if not {a, a if b is None else b} <= joined]
        if not waiting:
            return 0 if is_sum else -NEVER
        values = []
        for node in set(oracle.nodes) - joined:
            links = [oracle.edges[edge]["duration"] for edge, other in oracle.links[node] if other in joined]
            if links or node in oracle.depots:
                time = oracle.nodes[node].get("duration", 0) + (0 if node in oracle.depots else min(links))
                rest = to_come(joined | {node})
                if is_sum:
                    values.append(rest + time * sum(weight for weight, _ in waiting))
                else:
                    values.append(time + max(rest, *(-due for _, due in waiting)))
        return min(values)

    met = [-demand[3] for demand in oracle.demands if demand not in left and not is_sum]
    return max([to_come(frozenset()), *met])


def optimum_over_forests(oracle):
    """For one crew that works anywhere: each pair in order of due date takes any of its paths."""

    def paths(node, goal, seen):
        if node == goal:
            yield {("node", node)}
            return
        for edge, other in oracle.links[node]:
            if other not in seen:
                yield from (
                    {("node", node), ("edge", edge), *rest} for rest in paths(other, goal, {*seen, node})
                )

    worst = {frozenset(): -NEVER}
    for a, b, _, due in sorted(oracle.demands, key=lambda demand: demand[3]):
        before, worst = worst, {}
        for path in paths(a, b, set()):
            for done, value in before.items():
                after = done | path.difference(oracle.intact)
                time = sum(oracle.items[repair]["duration"] for repair in after)
                late = max(value, time * bool(path.difference(oracle.intact)) - due)
                worst[after] = min(worst.get(after, NEVER), late)
    return min(worst.values())


def check_stages(objective, seed, sizes=(7, 9)):
    """Each stage of a proof, on its own and from a poor plan."""
    data = denser_problem(objective, seed, sizes)
    oracle, (task, _) = Case(data).oracle, new_task(data)
    if not any(oracle.service(oracle.intact)):
        return
    optimum = optimum_over_sets(oracle) if oracle.depots else optimum_over_forests(oracle)
    is_time = objective.endswith("time")
    for stage in (bound_weighted_time, search_sets) if is_time else (bound_lateness, branch_and_cut):
        proof = Proof(replace(task, start=random_tree(task.network, np.random.default_rng(seed))))
        for _ in stage(proof):
            assert at_most(proof.bound, optimum)
        assert at_most(proof.bound, optimum)
    assert proof.is_closed
    assert proof.best.value == pytest.approx(optimum)


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
@given(seed=SEEDS)
@settings(max_examples=30)
def test_each_stage_of_a_proof_on_denser_networks(objective, seed):
    check_stages(objective, seed)


@pytest.mark.parametrize("objective", ["lateness", "pair-lateness"])
@pytest.mark.parametrize("seed", range(4))
def test_each_priced_move_costs_what_solving_afresh_says(objective, seed):
    """Where work spreads from a depot. Elsewhere the guide only estimates."""
    data = with_damaged_nodes(random_problem(objective, 40, 40, seed, 0.6), seed, 0.2)
    check_priced_moves(data | {"depots": [0]}, seed)


@pytest.mark.parametrize("seed", range(15))
def test_a_weighted_move_through_the_root_is_exact_when_every_blocks_rate_is_kept(seed):
    data = with_damaged_nodes(random_problem("weighted-time", 8, 0, seed), seed)
    data["nodes"][0]["duration"] = 0
    for edge, (a, b) in zip(
        data["edges"], [(0, 1), (0, 2), (1, 3), (2, 4), (3, 5), (4, 6), (3, 7)], strict=True
    ):
        edge.update({"from": a, "to": b})
    data["edges"].append({"from": 5, "to": 6, "duration": 10.5})
    task, _, guide, rng = labelled(data, seed)
    ring, span, cut, after = random_move(task.network, task.start, rng)
    solver, values, rates = task.new_solver(), [], set()
    for tree in (task.start, after):
        values.append(tree_value(solver, tree))
        blocks = solver.order.nodes[: solver.order.needed[0]]
        rates |= set(solver.block_duration[blocks] / solver.block_weight[blocks])
    guide.rates.rate[0] = [*sorted(rates), *(100.0 + np.arange(losses.WIDTH - len(rates)))]
    guide.rates.per_width[0] = 1 / np.diff(guide.rates.rate[0], prepend=0)
    relabel(guide, task.start, new_random(rng))
    assert weight_change(guide, ring, span, cut) == pytest.approx(values[1] - values[0], abs=1e-6)
