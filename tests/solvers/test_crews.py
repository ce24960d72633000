import copy
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.model.work.crews import Roster
from reknit.output.content.summary import outcome
from reknit.planning.arguments import request_for
from reknit.solvers.annealing.candidates import all_candidates
from reknit.solvers.crews.policy import Policy, new_site, simulate
from reknit.solvers.crews.prices import DemandPrices
from reknit.solvers.crews.reshape import new_reshape_state, sweep
from reknit.solvers.trees.contraction import contract
from reknit.support.jit.random import new_random
from reknit.support.jit.stop import new_stop
from tests.crews_oracle import optimum, replay
from tests.oracle import OBJECTIVES, joined, new_task, random_problem, random_tree, solve, tiny_problems

ACCESS = st.sampled_from([None, "anywhere"])
FIELDS = ("source", "target", "edge", "duration")


@settings(max_examples=150)
@given(tiny_problems(), st.sampled_from([2, 3]), ACCESS, st.sampled_from(["auto", "auto", "mst", "loc-net"]))
def test_plans_and_bounds_against_brute_force(data, crews, access, method):
    best = optimum(data, crews, access)
    if best is None:
        with pytest.raises(reknit.InputError, match="No repair can connect any"):
            solve(data, method, crews=crews, access=access)
        return
    plan = solve(data, method, crews=crews, access=access, iterations=20 if method == "auto" else None)
    assert plan.value == pytest.approx(replay(data, plan))
    assert plan.lower_bound <= optimum(data, crews, access, may_wait=True) + 1e-9
    assert method != "auto" or plan.value == pytest.approx(best)

    built = joined(data, [step["edge"] for step in plan.schedule])
    assert _pieces(built, data) == _pieces(joined(data, range(len(data["edges"]))), data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reknit.InputWarning)
        for form in (plan.to_dict(), [step["edge"] for step in plan.schedule]):
            assert reknit.evaluate(plan.problem, form, crews=crews, access=access).value == plan.value


def _pieces(group, data):
    """Which nodes are with the depot; without one, with each other."""
    return [[group[a] == group[b] for b in group] for a in data["depots"][:1] or group]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("access", [None, "anywhere"])
@pytest.mark.parametrize(("crews", "share"), [(3, 1), (2, 0.6)])
def test_denser_networks_against_brute_force(objective, access, crews, share):
    data = random_problem(objective, 6, 3, crews, share)
    plan = solve(data, crews=crews, access=access, iterations=50)
    assert replay(data, plan) == pytest.approx(optimum(data, crews, access))
    assert plan.lower_bound <= optimum(data, crews, access, may_wait=True) + 1e-9


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_a_simulation_scores_as_the_replay_of_its_order(objective, seed):
    data, rng = random_problem(objective, 30, 30, seed, share=0.5), np.random.default_rng(seed)
    for edge in data["edges"]:
        edge["duration"] = round(edge["duration"])  # so that crews finish together
    task, _ = new_task(data)
    solver, site = task.new_solver(), new_site(task, 3, task.rooted)
    policy = Policy(random_tree(task.network, rng), rng.normal(0, 20, 30), 0.5)
    value, _ = simulate(solver, site, policy, 0.0)
    problem = reknit.Problem.from_dict(data)
    started = policy.tree.edge[site.started[: solver.order.needed[0]]]
    order = contract(request_for(problem, None, Roster(3), None, None, False, None)).repairs(started)
    assert replay(data, reknit.evaluate(problem, order, crews=3)) == pytest.approx(value)


@pytest.mark.parametrize("seed", range(5))
def test_reshaping_without_heat_never_raises_the_priced_cost(seed):
    rng = np.random.default_rng(seed)
    task, _ = new_task(random_problem("total-time", 40, 60, seed))
    prices = DemandPrices(*rng.random((2, 40)) * (rng.random(40) < 0.6) * [[1], [0.1]])
    shaper, tree = (
        new_reshape_state(prices, task.network.repair, new_random(rng)),
        random_tree(task.network, rng),
    )
    everything = all_candidates(task.network, tree)

    def cost():
        crew, path = np.zeros((2, 40))
        for start in range(1, 40):
            node = start
            while node:
                crew[node], path[node] = max(crew[node], prices.crew[start]), path[node] + prices.path[start]
                node = tree.parent[node]
        return crew, path, (crew + path) @ tree.duration

    costs = [cost()[2]]
    for pick in rng.permutation(everything.regular):
        one = everything._replace(regular=1, **{name: getattr(everything, name)[[pick]] for name in FIELDS})
        sweep(shaper, tree, one, 0.0, new_stop())
        crew, path, total = cost()
        costs.append(total)
        assert np.allclose([shaper.below.crew[1:40], shaper.below.path[1:40]], [crew[1:], path[1:]])
    assert (np.diff(costs) < 1e-9).all()
    assert costs[-1] < 0.8 * costs[0]


@pytest.mark.parametrize("objective", ["weighted-time", "lateness"])
def test_the_tree_changes_to_keep_the_crews_busy(objective):
    problem = reknit.generate(300, objective=objective, seed=1)
    dealt = reknit.evaluate(problem, reknit.solve(problem, iterations=30, workers=1), crews=10)
    plan = reknit.solve(problem, crews=10, iterations=30, workers=1)
    assert plan.value < dealt.value - 0.05 * abs(dealt.value)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("access", [None, "anywhere"])
def test_more_crews_than_edges_give_the_optimum(objective, access):
    data = random_problem(objective, 12, 10, 0)
    plan = solve(data, crews=10**12, access=access)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(replay(data, plan)))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("factor", [1e-200, 1e90])
def test_scaling_time_scales_the_value(objective, factor):
    data = random_problem(objective, 6, 4, 1)
    scaled = copy.deepcopy(data)
    for row in (*scaled["edges"], *scaled["nodes"], *scaled.get("pairs", ())):
        for key in {"duration", "due"} & set(row):
            row[key] *= factor
    values = [solve(each, crews=2, iterations=50).value for each in (scaled, data)]
    assert values[0] / factor == pytest.approx(values[1])


@pytest.mark.parametrize("workers", [1, 2])
def test_the_same_seed_gives_the_same_plan(workers):
    data = random_problem("weighted-time", 60, 80, 0)
    one, other = (solve(data, crews=4, iterations=15, seed=3, workers=workers) for _ in range(2))
    assert one.schedule == other.schedule


def test_the_callback_hears_the_crews_values_and_can_stop_the_search():
    data, heard = random_problem("total-time", 60, 80, 0), []
    plan = solve(
        data, crews=4, time_limit=1e6, callback=lambda best: heard.append(best.value) or len(heard) == 2
    )
    assert plan.stopped == "callback"
    assert heard[0] == solve(data, "mst", crews=4).value > heard[1] >= plan.value


def test_ctrl_c_keeps_the_best_plan():
    def interrupt(_):
        if heard:
            raise KeyboardInterrupt
        heard.append(True)

    data, heard = random_problem("total-time", 30, 40, 0), []
    plan = solve(data, crews=3, time_limit=1e6, callback=interrupt)
    assert (plan.stopped, plan.value) == ("interrupted", pytest.approx(replay(data, plan)))


def test_a_time_limit_ends_the_search():
    assert solve(random_problem("total-time", 60, 80, 0), crews=3, time_limit=0.2).stopped == "time-limit"


# Two crews do best to wait for B, and not to start on the long way to E.
WAITING_PAYS = {
    "objective": "weighted-time",
    "depots": ["A"],
    "nodes": [
        {"id": node, "weight": weight} for node, weight in zip("ABCDE", [0, 1, 50, 50, 1], strict=True)
    ],
    "edges": [
        {"from": a, "to": b, "duration": duration}
        for a, b, duration in [("A", "B", 1), ("B", "C", 5), ("B", "D", 5), ("A", "E", 20)]
    ],
}


@pytest.mark.parametrize("as_plan", [False, True])
def test_the_result_is_no_worse_than_an_initial_timetable(as_plan):
    steps = [
        {"edge": edge, "crew": crew, "start": at}
        for edge, crew, at in [(0, 1, 0), (1, 1, 1), (2, 2, 1), (3, 1, 6)]
    ]
    initial = reknit.evaluate(reknit.Problem.from_dict(WAITING_PAYS), steps)
    assert initial.value == optimum(WAITING_PAYS, 2, may_wait=True)
    assert initial.value < solve(WAITING_PAYS, crews=2, iterations=10).value
    plan = solve(WAITING_PAYS, initial_solution=initial if as_plan else steps, iterations=10)
    assert (plan.crews, replay(WAITING_PAYS, plan, may_wait=True)) == (2, initial.value)


@pytest.mark.parametrize("objective", ["weighted-time", "pair-lateness"])
def test_the_papers_methods_deal_out_their_order_and_say_so(objective):
    problem = reknit.Problem.from_dict(random_problem(objective, 20, 20, 0))
    with pytest.warns(reknit.InputWarning, match="loc-net plans for one crew.*dealt out to the 3 crews"):
        plan = reknit.solve(problem, "loc-net", crews=3)
    assert plan.value <= reknit.evaluate(problem, reknit.solve(problem, "loc-net"), crews=3).value
    assert (plan.stopped, "dealt out" in outcome(plan)["Search"]) == ("finished", True)


def test_exact_answers_only_with_a_proof():
    assert solve(WAITING_PAYS, "exact", crews=3).status == "optimal"
    with pytest.raises(reknit.InputError, match="exact cannot prove a plan for 2 crews"):
        solve(WAITING_PAYS, "exact", crews=2)


class LastConnection:
    connects = "depot"

    def order(self, tree, demand):
        order = [0]
        for node in order:
            order += np.flatnonzero(tree.parent == node).tolist()
        return order[1:]

    def score(self, times, demand):
        return times.max()


def test_an_objective_of_ones_own_takes_the_baseline():
    with pytest.warns(reknit.InputWarning, match="objective of your own"):
        plan = reknit.solve(
            reknit.Problem.from_dict(WAITING_PAYS), "mst", objective=LastConnection(), crews=2
        )
    replay(WAITING_PAYS, plan)
    assert (plan.value, plan.status) == (20, "optimal")
