"""Forecasts, against closed forms and against plans that are timed afresh."""

import json
import math
import pickle
from dataclasses import replace
from datetime import datetime
from statistics import NormalDist

import numpy as np
import pytest

import reknit
from reknit.cli import main
from reknit.model.plan import details
from reknit.planning.forecast.replay import Replay

NORMAL = NormalDist()
Z = NORMAL.inv_cdf(0.9)


def chain(durations, nodes=None, edges=None, **more):
    """A road from the depot 0 to the places 1, 2 and so on, which weigh 1 each."""
    places = range(1, len(durations) + 1)
    return reknit.Problem.from_dict(
        {
            "objective": "weighted-time",
            "depots": [0],
            "nodes": [{"id": 0}, *({"id": at, "weight": 1} | (nodes or {}).get(at, {}) for at in places)],
            "edges": [
                {"from": at, "to": at + 1, "duration": duration} | (edges or {}).get(at, {})
                for at, duration in enumerate(durations)
            ],
        }
        | more
    )


def in_turn(problem, **options):
    return reknit.evaluate(problem, list(range(len(problem.edges))), **options)


def ranges(entry):
    return [entry[key] for key in ("p10", "p50", "p90")]


def test_wholly_shared_uncertainty_scales_the_plan():
    plan = in_turn(chain([2, 3, 5], {2: {"due": 6}}))
    found = reknit.forecast(plan, spread=2, shared=1, samples=1500).to_dict()
    for entry, planned in zip([found["value"], *found["places"]], [17, 2, 5, 10], strict=True):
        assert ranges(entry) == pytest.approx([planned / 2, planned, planned * 2], rel=0.05)
    assert [place["id"] for place in found["places"]] == [1, 2, 3]
    assert ["on_time" in place for place in found["places"]] == [False, True, False]
    chance = NORMAL.cdf(math.log(6 / 5) / math.log(2) * Z)
    assert found["places"][1]["on_time"] == found["on_time"] == pytest.approx(chance, abs=0.03)
    assert [ranges(each) for each in found["milestones"]] == [ranges(found["places"][at]) for at in (1, 2, 2)]


@pytest.mark.parametrize("shared", [0, 0.5])
def test_the_chance_that_two_crews_are_both_within_their_median(shared):
    """Sheppard's formula: two normal variables are both negative with chance 1/4 + asin(r) / (2 pi)."""
    problem = chain([4, 4], {1: {"due": 4}, 2: {"due": 4}}, {1: {"from": 0}})
    found = reknit.forecast(in_turn(problem, crews=2), shared=shared, samples=1500).to_dict()
    assert found["on_time"] == pytest.approx(1 / 4 + math.asin(shared) / (2 * math.pi), abs=0.03)
    assert ranges(found["places"][0]) == pytest.approx([4 / 1.5, 4, 6], rel=0.04)


def test_a_column_gives_each_repair_its_spread_and_the_riskiest_is_named():
    spreads = {at: {"attributes": {"Doubt": cell}} for at, cell in enumerate([1, "3", 1.5])}
    found = reknit.forecast(in_turn(chain([10, 2, 2], edges=spreads)), "doubt", samples=1000).to_dict()
    assert ranges(found["places"][0]) == [10, 10, 10]
    assert ranges(found["places"][1]) == pytest.approx([10 + 2 / 3, 12, 16], rel=0.04)
    assert found["inspect"] == [{"edge": 1, "cost": pytest.approx(8)}, {"edge": 2, "cost": pytest.approx(1)}]


def test_what_is_done_is_certain_and_only_the_rest_of_work_under_way_is_not():
    problem = chain([2, 4, 1])
    plan = reknit.evaluate(problem, in_turn(problem), now=5)
    done, under_way, _ = reknit.forecast(plan, spread=2, samples=1000).to_dict()["places"]
    assert ranges(done) == [2, 2, 2]
    assert ranges(under_way) == pytest.approx([5.5, 6, 7], rel=0.02)


FIELD = {"unit": "hours", "start_date": "2027-03-01T07:00"}
RULES = {
    "shifts": ({}, {"hours": "07:00-15:00"}),
    "going home": ({}, {"hours": "07:00-15:00", "return_to_base": True, "setup": 0.25}),
    "within": ({"service": "within"}, {}),
    "flow": ({"service": "flow"}, {}),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_sample_is_the_same_lists_on_a_problem_with_those_durations(rule):
    keys, options = RULES[rule]
    nodes = {at: {"within": at / 4} for at in range(1, 5)} if rule == "within" else {}
    edges = {at: {"travel": 0.25} | ({"capacity": 2.5} if rule == "flow" else {}) for at in range(5)}
    edges[4] |= {"from": 0, "to": 3, "travel": 1}
    problem = chain([3, 7, 2, 6, 4], nodes | {5: {"weight": 0}}, edges, **FIELD, **keys)
    lists = [{"edge": edge, "crew": crew} for edge, crew in [(4, 1), (0, 2), (3, 1), (1, 2), (2, 2)]]
    plan = reknit.evaluate(problem, lists, crews=2, **options)
    assert ranges(reknit.forecast(plan, spread=1, samples=2).to_dict()["value"]) == pytest.approx(
        [plan.value] * 3
    )

    factors = np.random.default_rng(0).uniform(0.4, 3, len(details(plan).request.repairs))
    other = replace(problem, edges=replace(problem.edges, duration=problem.edges.duration * factors[:5]))
    kept = [
        {key: step[key] for key in ("edge", "from", "to", "crew")} for step in plan.schedule if step["needed"]
    ]
    assert Replay(plan).run(factors).value == pytest.approx(
        reknit.evaluate(other, kept, crews=2, **options).value
    )


def test_a_short_supply_is_shared_as_in_the_plan():
    """One unit is there from the start, and any of three places could have had it."""
    edges = {0: {"capacity": 1}, 3: {"from": 0, "to": 1}}
    plan = reknit.evaluate(chain([0, 0, 0, 2], {4: {"weight": 0}}, edges, service="flow"), [3])
    planned = details(plan).served.in_full.time.tolist()
    assert sorted(planned) == [0, 2, 2]
    assert [place["p50"] for place in reknit.forecast(plan, 1, samples=1).to_dict()["places"]] == planned


def test_the_seed_decides_the_result_and_the_number_of_threads_does_not(monkeypatch):
    problem = replace(chain([3, 70, 2, 6]), unit="hours", start_date=datetime(2027, 3, 1))
    plan, found = in_turn(problem, hours="07:00-09:00"), []
    for cores, seed in (1, 0), (5, 0), (5, 1):
        monkeypatch.setattr("reknit.planning.forecast.usable_cores", lambda cores=cores: cores)
        found.append(reknit.forecast(plan, spread=4, samples=60, seed=seed).to_dict() | {"seed": None})
    assert found[0] == found[1] != found[2]


def test_districts_and_pairs():
    wards = {at: {"attributes": {"Ward": ward}} for at, ward in enumerate("BAB", 1)}
    found = reknit.forecast(in_turn(chain([1, 1, 1], wards)), samples=20).to_dict()
    assert {each["name"]: ranges(each) for each in found["districts"]} == {
        "A": ranges(found["places"][1]),
        "B": ranges(found["places"][2]),
    }
    pairs = chain([1, 2], objective="pair-lateness", pairs=[{"from": 1, "to": 2, "due": 4}])
    assert reknit.forecast(in_turn(pairs), spread=1, samples=1).to_dict()["places"] == [
        {"id": 0, "from": 1, "to": 2, "p10": 3, "p50": 3, "p90": 3, "on_time": 1}
    ]


def test_solve_and_the_command_add_the_forecast_to_the_plan(tmp_path, capsys):
    plan = pickle.loads(pickle.dumps(reknit.solve(chain([2, 3]), spread=2)))
    assert plan.to_dict()["forecast"]["places"][0]["p90"] == pytest.approx(4, rel=0.1)
    assert "forecast" not in reknit.evaluate(plan.problem, plan).to_dict()
    plan.problem.write(network := tmp_path / "road.json")
    plan.write(stored := tmp_path / "plan.json")
    with pytest.raises(SystemExit, match="0"):
        main(["evaluate", str(network), str(stored), "--spread", "2", "--json"])
    assert json.loads(capsys.readouterr().out)["forecast"] == plan.to_dict()["forecast"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"spread": 0.5}, "from 1 to 100"),
        ({"spread": math.nan}, "from 1 to 100"),
        ({"spread": "doubts"}, "neither a number nor.*'doubt'"),
        ({"spread": "doubt"}, "has 'high' for edge 1"),
        ({"shared": 2}, "shared must be"),
        ({"samples": 0}, "samples must be"),
    ],
)
def test_bad_arguments_are_refused(arguments, complaint):
    plan = in_turn(chain([1, 1], edges={1: {"attributes": {"doubt": "high"}}}))
    with pytest.raises(reknit.InputError, match=complaint):
        reknit.forecast(plan, **arguments)


def test_a_blank_spread_is_warned_of():
    plan = in_turn(chain([1, 1], edges={1: {"attributes": {"doubt": 1.5}}}))
    with pytest.warns(reknit.InputWarning, match="blank for 1 repair, first edge 0"):
        found = reknit.forecast(plan, "doubt", samples=5)
    assert found.to_dict()["value"] == reknit.forecast(plan, 1.5, samples=5).to_dict()["value"]
