"""Bases, going home and set-up: by hand, against the oracle, and through files and the command."""

import json
import random
import subprocess
import sys

import numpy as np
import pytest

import reknit
from reknit.model.plan import details
from reknit.output.content.crew_time import shares
from tests.day_oracle import day_case
from tests.field_oracle import repair_of
from tests.field_problems import checked, is_hopeless, network, random_steps

DAY = {"hours": "08:00-16:00", "return_to_base": True, "setup": 0.5}


def roads(*edges, **keys):
    return reknit.Problem.from_dict(network(edges, start_date="2027-03-01T08:00", unit="hours", **keys))


def times(steps):
    return {repair_of(s): (s["crew"], round(s["start"], 6), round(s["finish"], 6)) for s in steps}


@pytest.fixture(scope="module")
def washout():
    return reknit.solve(roads(("yard", "ford", 0, 1), ("ford", "farm", 8, 0.25)), **DAY)


def test_each_day_is_recorded_as_it_is_worked(washout):
    visits = details(washout).visits
    days = np.column_stack((visits.depart, visits.arrive, visits.begin, visits.stop, visits.home))
    assert days == pytest.approx(np.array([[0, 1, 1.5, 7, 8], [24, 25, 25.5, 28, 29.25]]))
    assert (visits.out.edges.tolist(), visits.back.edges.tolist()) == ([0, 0], [0, 1, 0])
    assert shares(washout) == pytest.approx((8 / 12, 3 / 12, 1 / 12))


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_a_plan_remembers_its_working_day(washout, name, tmp_path):
    washout.write(tmp_path / name)
    assert reknit.evaluate(washout.problem, tmp_path / name).value == washout.value == 28
    assert reknit.evaluate(washout.problem, tmp_path / name, return_to_base=False).value == 25.5


def test_a_shorter_way_is_used_from_the_day_on_which_it_opens():
    problem = roads(("yard", "ford", 0, 3), ("ford", "farm", 10, 0), ("yard", "ford", 2, 0.5))
    steps = [
        {"edge": 1, "from": "ford", "to": "farm", "crew": 1},
        {"edge": 2, "from": "yard", "to": "ford", "crew": 2},
    ]
    crews = [reknit.Crew(), reknit.Crew(available=24)]
    plan = reknit.evaluate(problem, {"crews": 2, "schedule": steps}, crews=crews, **DAY)
    # 1.5 hours on the first day. On the second it goes home by the short way, which leaves it 4.
    assert [step["finish"] for step in plan.schedule] == [53.5, 26.5]


def test_a_site_that_is_too_far_is_left_out_unless_a_shorter_way_can_be_opened():
    edges = [("yard", "ford", 0, 4), ("ford", "farm", 1, 0), ("yard", "mill", 1, 1)]
    with pytest.warns(reknit.InputWarning) as caught:
        assert reknit.solve(roads(*edges), **DAY).unreachable == ["farm"]
    assert "within one shift" in str(caught[0].message)
    with pytest.raises(reknit.InputError, match="within one shift"):
        reknit.solve(roads(*edges[2:]), **DAY | {"setup": 7})
    plan = reknit.solve(roads(*edges, ("mill", "ford", 9, 1)), **DAY)
    assert [step["edge"] for step in plan.schedule] == [2, 3, 1]


def test_a_base_serves_nobody_and_is_remembered():
    problem = roads(("well", "town", 2, 1), ("town", "yard", 3, 1))
    plan = reknit.solve(problem, base="yard")
    assert [(step["from"], step["finish"]) for step in plan.schedule] == [("yard", 3), ("town", 5)]
    assert plan.value == reknit.evaluate(problem, plan.to_dict()).value == 10


def test_exact_declines_a_crew_that_goes_home():
    problem = roads(("yard", "a", 9, 1), ("yard", "b", 9, 1))
    with pytest.raises(reknit.InputError, match="go home"):
        reknit.solve(problem, "exact", **DAY)


@pytest.mark.parametrize("setup", [-1, "soon", "5 parsecs", float("nan")])
def test_a_bad_set_up_is_refused(washout, setup):
    with pytest.raises(reknit.InputError, match="setup"):
        reknit.solve(washout.problem, setup=setup)


def test_the_command_splits_a_line_at_a_rosters_base(tmp_path):
    lines = [[[36.0, -17.0], [36.1, -17.0]], [[36.1, -17.0], [36.1, -17.01]]]
    features = [
        {
            "type": "Feature",
            "properties": {"duration": work},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for work, line in enumerate(lines)
    ]
    (tmp_path / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (tmp_path / "crews.csv").write_text('name,base\nA,"36.04,-17.0"\n')
    words = [
        "solve",
        "roads.geojson",
        "--depot=36.0,-17.0",
        "--crews",
        "crews.csv",
        "--unit",
        "hours",
        "--speed",
        "10",
        "--json",
    ]
    done = subprocess.run(
        [sys.executable, "-m", "reknit", *words], cwd=tmp_path, capture_output=True, check=True
    )
    assert json.loads(done.stdout)["schedule"][0]["start"] == pytest.approx(0.639, abs=0.002)  # 6.39 km


@pytest.mark.parametrize("returns", [False, True])
def test_lists_are_timed_as_the_oracle_times_them(returns):
    tried = 0
    for seed in range(24):
        case = day_case(seed, returns)
        oracle = case.oracle
        steps = random_steps(oracle, random.Random(seed))
        if steps and not is_hopeless(oracle) and len(steps) == len(oracle.possible()):
            lists = [
                {key: step[key] for key in step.keys() - {"depart", "start", "finish"}} for step in steps
            ]
            plan = case.evaluate(case.stored(lists))
            oracle.replay(plan)
            assert times(plan.schedule) == times(case.evaluate(plan.to_dict()).schedule) == times(steps), seed
            tried += 1
    assert tried > 18


@pytest.mark.parametrize(("returns", "now"), [(False, False), (True, False), (True, True)])
def test_the_search_and_its_bounds_against_brute_force(returns, now):
    assert sum(checked(day_case(seed, returns, now, repairs=4), iterations=30) for seed in range(16)) >= 14


def test_exact_proves_the_best_plan_with_set_up():
    assert all(checked(day_case(seed, False, seed % 2, crews=1), "exact", proven=True) for seed in range(12))
