"""What users see of bounds and proofs."""

import csv
import pickle

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import reknit
from reknit.solvers.run import Clock, Run
from tests.oracle import OBJECTIVES, optimum, random_problem, solve, tiny_problems


def scaled(data, time, weight):
    for item in data["edges"] + data["nodes"] + data.get("pairs", []):
        item.update({key: item[key] * time for key in ("duration", "due") if key in item})
        item.update({key: item[key] * weight for key in ("weight",) if key in item})
    return data


@given(
    data=tiny_problems(),
    time=st.sampled_from([1, 1, 1e-12, 1e9, 1e40]),
    weight=st.sampled_from([1, 1e-9, 1e15]),
    anywhere=st.booleans(),
)
@settings(max_examples=250)
def test_exact_is_the_optimum_of_brute_force_and_no_bound_is_above_it(data, time, weight, anywhere):
    access = "anywhere" if anywhere else None
    best = optimum(scaled(data, time, weight), access)
    assume(best is not None)
    near = {"rel": 1e-12, "abs": 1e-12 * time * (weight if data["objective"] == "weighted-time" else 1)}
    # With no sweeps, the proof has to find the plan for itself.
    plan = solve(data, "exact", access=access, iterations=0)
    assert (plan.status, plan.stopped) == ("optimal", "optimal")
    assert plan.lower_bound == plan.value == pytest.approx(best, **near)
    bound = solve(data, access=access, iterations=1).lower_bound
    assert bound <= best or bound == pytest.approx(best, **near)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_auto_proves_a_small_problem_and_stops(objective):
    plan = solve(random_problem(objective, 12, 8, seed=3), time_limit=1e6)
    assert (plan.status, plan.stopped) == ("optimal", "optimal")


@pytest.mark.parametrize("key", ["weight", "due"])
def test_one_demand_in_a_large_network_is_proven(key):
    data = random_problem("weighted-time" if key == "weight" else "lateness", 400, 300, seed=2, share=0)
    assert solve(data).status == "optimal"


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_large_network_gets_a_useful_bound_and_the_same_one_each_time(objective):
    data = random_problem(objective, 1100, 800, seed=4)
    plan, again = (solve(data, "exact", iterations=150) for _ in range(2))
    assert (plan.status, plan.stopped) == ("feasible", "too-large")
    assert 0.6 * plan.value < plan.lower_bound < plan.value
    assert (again.value, again.lower_bound) == (plan.value, plan.lower_bound)
    assert pickle.loads(pickle.dumps(plan)).lower_bound == plan.lower_bound


@pytest.mark.parametrize("objective", ["weighted-time", "lateness"])
def test_the_cap_on_memory_leaves_a_plan_and_a_bound(objective, monkeypatch):
    for search in ("weighted_time.sets", "lateness.cuts"):
        monkeypatch.setattr(f"reknit.solvers.bounds.{search}.MOST_BYTES", 100)
    plan = solve(random_problem(objective, 200, 300, seed=5), "exact")
    assert (plan.status, plan.stopped) == ("feasible", "memory")
    assert 0.8 * plan.value < plan.lower_bound < plan.value


def test_the_time_limit_leaves_a_plan_and_a_bound(monkeypatch):
    """The clock stands still until the proof is under way, and the limit then falls in the middle of it."""
    bounds = set()

    def raise_bound(run, bound, plainly=Run.raise_bound):
        plainly(run, bound)
        bounds.add(bound)

    monkeypatch.setattr(Run, "raise_bound", raise_bound)
    monkeypatch.setattr(Clock, "seconds", lambda _: 0.5 if max(bounds.copy(), default=0) > 0 else 0.1)
    plan = solve(random_problem("weighted-time", 800, 1500, seed=6), "exact", time_limit=0.5)
    assert (plan.status, plan.stopped) == ("feasible", "time-limit")
    assert 0 < plan.lower_bound < plan.value


@pytest.mark.parametrize(
    ("folder", "table", "name"),
    [
        ("flowtime", "published.csv", "euclidean/euclidean40-"),
        ("lateness", "best-known.csv", "road30-"),
        ("pairwise", "best-known.csv", "random/n_30_rdd_0.8_inst_1"),
    ],
)
def test_the_proof_alone_finds_the_known_optima(benchmark_data, folder, table, name):
    with (benchmark_data / folder / table).open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith(name)][:8]
    assert rows
    for row in rows:
        problem = reknit.read(benchmark_data / folder / row["instance"])
        plan = reknit.solve(problem, "exact", objective=row.get("objective"), iterations=0, workers=1)
        assert plan.status == "optimal"
        assert plan.value == pytest.approx(float(row["value"]), rel=1e-5)


@pytest.mark.parametrize("crews", [1, 2])
@pytest.mark.parametrize(
    ("side", "direct", "due"), [(2, 3, 1.7e12), (0.5, 0.999, 1.7e9), (0.5, 0.9999995, 1e6)]
)
def test_timestamps_as_due_dates_hide_no_difference(side, direct, due, crews):
    edges = [
        {"from": "A", "to": "B", "duration": side},
        {"from": "B", "to": "C", "duration": side},
        {"from": "A", "to": "C", "duration": direct},
    ]
    seen = []
    data = {"depots": ["A"], "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C", "due": due}], "edges": edges}
    plan = solve(data, "exact", crews=crews, callback=lambda progress: seen.append(progress.value))
    assert plan.value == plan.lower_bound == plan.trace[-1][1] == direct - due
    assert seen[0] == plan.trace[0][1] == 2 * side - due


def test_a_bound_for_several_crews_is_whole_when_the_numbers_are():
    data = {
        "depots": [0],
        "nodes": [{"id": node, "due": 0} for node in range(4)],
        "edges": [{"from": 0, "to": node, "duration": 1} for node in range(1, 4)],
    }
    assert solve(data, "exact", crews=2).lower_bound == 2
