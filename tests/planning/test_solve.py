import copy
import pickle
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.model.names import METHODS
from tests.oracle import (
    OBJECTIVES,
    connection_times,
    joined,
    optimum,
    random_problem,
    score,
    solve,
    tiny_problems,
)

EXAMPLE = {
    "depots": ["A"],
    "nodes": [{"id": "A"}, {"id": "B", "weight": 40}, {"id": "C", "weight": 5}],
    "edges": [{"id": "r1", "from": "A", "to": "B", "duration": 3}, {"from": "C", "to": "B", "duration": 2}],
}


def test_the_worked_example():
    plan = solve(EXAMPLE).to_dict()
    assert (plan["objective"], plan["value"], plan["lower_bound"]) == ("weighted-time", 145, 145)
    assert plan["schedule"] == [
        {"edge": "r1", "from": "A", "to": "B", "crew": 1, "start": 0, "finish": 3, "needed": True},
        {"edge": 1, "from": "B", "to": "C", "crew": 1, "start": 3, "finish": 5, "needed": True},
    ]


@settings(max_examples=400)
@given(tiny_problems(), st.sampled_from([None, "anywhere"]), st.sampled_from(METHODS))
def test_every_method_against_brute_force(data, access, method):
    best = optimum(data, access)
    if best is None:
        with pytest.raises(reknit.InputError, match="No repair can connect any"):
            solve(data, method, access=access)
        return
    plan = solve(data, method, access=access, **({"shake": 0.6} if method.startswith("ils") else {}))
    order = [step["edge"] for step in plan.schedule]
    times = connection_times(data, order, access)
    assert plan.value == pytest.approx(score(data, times))
    assert plan.value >= best - 1e-9
    if method in ("auto", "ils-net", "ts-net") or plan.status == "optimal":
        assert plan.value == pytest.approx(best)
    assert [step["needed"] for step in plan.schedule] == [
        step["finish"] <= max(times.values(), default=0) + 1e-9 for step in plan.schedule
    ]

    built, possible = joined(data, order), joined(data, range(len(data["edges"])))
    spreads = data["depots"] and (access is None or data["objective"] != "pair-lateness")
    for a in data["depots"][:1] if spreads else built:
        assert all((built[a] == built[b]) == (possible[a] == possible[b]) for b in built)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("share", [0.4, 1])
@pytest.mark.parametrize("seed", range(3))
def test_the_metaheuristics_reach_the_optimum_of_denser_networks(objective, share, seed):
    data = random_problem(objective, 6 if objective != "pair-lateness" else 5, 4, seed, share)
    best = optimum(data)
    for method in ("auto", "ils-net", "ts-net", "ils-sch"):
        assert solve(data, method).value == pytest.approx(best), method


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("factor", [1e-9, 1e13, 1e-200, 1e90])
@pytest.mark.parametrize("method", ["auto", "loc-net"])
def test_scaling_time_scales_the_value(objective, factor, method):
    data = random_problem(objective, 15, 20, 1)
    scaled = copy.deepcopy(data)
    for row in (*scaled["edges"], *scaled["nodes"], *scaled.get("pairs", ())):
        for key in {"duration", "due"} & set(row):
            row[key] *= factor
    assert solve(scaled, method).value / factor == pytest.approx(solve(data, method).value, rel=1e-9)


@pytest.mark.parametrize("factor", [1e-200, 1e90])
def test_scaling_weights_scales_the_value(factor):
    data = random_problem("weighted-time", 15, 20, 1)
    scaled = data | {"nodes": [node | {"weight": node.get("weight", 0) * factor} for node in data["nodes"]]}
    assert solve(scaled).value / factor == pytest.approx(solve(data).value, rel=1e-9)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_names_and_row_order_do_not_matter(objective, seed):
    data, rng = random_problem(objective, 15, 20, seed), random.Random(seed)
    name = dict(enumerate(rng.sample([f"place {number}" for number in range(15)], 15)))
    renamed = data | {"depots": [name[depot] for depot in data.get("depots", [])]}
    for table in ("nodes", "edges", "pairs"):
        rows = [
            row | {key: name[row[key]] for key in {"id", "from", "to"} & set(row)}
            for row in data.get(table, [])
        ]
        renamed[table] = rng.sample(rows, len(rows))
    assert solve(renamed).value == pytest.approx(solve(data).value)


def test_unreachable_demand_is_listed_and_warned_of():
    problem = reknit.Problem.from_dict(
        EXAMPLE
        | {
            "nodes": [*EXAMPLE["nodes"], {"id": "Isle", "weight": 9}, {"id": "Reef"}],
            "edges": [*EXAMPLE["edges"], {"from": "Isle", "to": "Reef", "duration": 1}],
        }
    )
    with pytest.warns(reknit.InputWarning, match="1 node with demand.*'Isle'"):
        plan = reknit.solve(problem)
    assert (plan.value, plan.unreachable, len(plan.schedule)) == (145, ["Isle"], 2)


def test_an_undamaged_network_needs_no_work():
    plan = solve(EXAMPLE | {"edges": [edge | {"duration": 0} for edge in EXAMPLE["edges"]]})
    assert (plan.value, plan.schedule, plan.status) == (0, [], "optimal")


def test_work_that_no_demand_needs_is_the_least_that_connects_the_rest():
    data = random_problem("lateness", 60, 90, 0, share=0.05)
    plan = solve(data)
    needed = {step["edge"] for step in plan.schedule if step["needed"]}
    edges = [
        edge | {"duration": 0} if number in needed else edge for number, edge in enumerate(data["edges"])
    ]
    least = solve(data | {"objective": "total-time", "edges": edges}, "mst").schedule[-1]["finish"]
    assert sum(
        step["finish"] - step["start"] for step in plan.schedule if not step["needed"]
    ) == pytest.approx(least)


def test_problems_and_plans_pickle():
    plan = solve(EXAMPLE)
    assert pickle.loads(pickle.dumps(plan)).to_dict() == plan.to_dict()
    assert reknit.solve(pickle.loads(pickle.dumps(plan.problem))).value == 145


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"method": "ils_net"}, "Did you mean 'ils-net'"),
        ({}, {"objective": "latenes"}, "Did you mean 'lateness'"),
        ({}, {"objective": "L"}, "needs due dates"),
        ({}, {"objective": "l-etpc"}, "needs pairs"),
        ({"nodes": []}, {"objective": "SWRT"}, "needs weights"),
        ({"depots": []}, {}, "needs a depot"),
        (
            {"depots": [], "pairs": [{"from": "A", "to": "C", "due": 1}]},
            {"access": "connected"},
            "needs a depot",
        ),
        ({}, {"time_limit": -1}, "0 or more"),
        ({}, {"time_limit": float("nan")}, "finite number"),
        ({}, {"iterations": 1.5}, "whole number"),
        ({}, {"seed": -1}, "whole number"),
        ({}, {"workers": 0}, "1 or more"),
        ({}, {"crews": 0}, "crews= must be a whole number, 1 or more"),
        ({}, {"crews": -2}, "1 or more"),
        ({}, {"crews": 2.5}, "whole number"),
        ({}, {"callback": 3}, "must be a function"),
        ({}, {"initial_solution": ["r9"]}, "made for this network"),
    ],
)
def test_bad_arguments_get_a_clear_error(change, options, message):
    with pytest.raises(reknit.InputError, match=message):
        solve(EXAMPLE | change, **options)


@pytest.mark.parametrize(
    ("file", "objective", "value"),
    [
        ("flowtime/euclidean/euclidean10-1", "total-time", 8971),
        ("flowtime/euclidean/euclidean40-1", "total-time", 70451),
        ("flowtime/euclidean/euclidean40-1", None, 3090070),
        ("lateness/road30-2.json", None, 1069),
        ("pairwise/chilean/chile_rdd_0.2_inst_0", None, 5967),
        ("steiner/b18.json", None, 218),
        ("steiner/c06.json", None, 55),
    ],
)
def test_published_values_are_reached(benchmark_data, file, objective, value):
    plan = reknit.solve(reknit.read(benchmark_data / file), objective=objective, workers=1)
    assert plan.value == pytest.approx(value, rel=1e-5)
