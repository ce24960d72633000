import csv
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.cli.summary import show
from reknit.output.content.summary import outcome
from reknit.output.jobs.first_jobs import first_jobs
from reknit.output.jobs.listing import job_list


def told(plan):
    return [f"{job.title} {job.where}".strip() for job in job_list(plan)]


def links(plan):
    return [" ".join(str(plan.schedule[step]["edge"]) for step in job.steps) for job in job_list(plan)]


def test_a_road_is_one_job_between_its_cross_streets(town, order):
    plan = reknit.evaluate(town(n={"name": "The Mill"}), order)
    assert told(plan) == [
        "High Street from 110 m west of Mill Lane to 110 m east of Park Road",
        "Park Road from High Street to 110 m north of High Street",
        "Mill Lane from High Street to The Mill",
        "Link ds from High Street to 110 m south of High Street",
    ]
    first = job_list(plan)[0]
    assert (first.start, first.finish, first.source_at, first.target_at) == (0, 5, [30, -1], [30.005, -1])
    assert outcome(plan)["Work"].startswith("8 steps in 4 jobs")


def test_a_job_ends_where_the_crew_turns_off_or_must_wait(town, order):
    assert links(reknit.evaluate(town(), ["ab", "bn", *order[1:6], "ds"]))[:3] == ["ab", "bn", "bc cd de ef"]
    assert links(reknit.evaluate(town(cd={"earliest": 9}), order))[:2] == ["ab bc", "cd de ef"]


def test_a_job_goes_on_after_a_night(town, order):
    problem = replace(town(), start_date=datetime(2027, 3, 1, 8))
    plan = reknit.evaluate(problem, order, hours="08:00-10:00")
    assert (links(plan)[0], job_list(plan)[0].finish) == ("ab bc cd de ef", 49)


def test_a_crew_that_drives_on_past_an_intact_part_has_one_job(two_crews):
    plan = two_crews()
    assert links(plan) == ["ab bc de ef", "bn", "ds", "None", "ep"]
    assert told(plan)[3] == "Pump at High Street"


def test_what_is_done_is_not_mixed_with_what_is_to_come(two_crews):
    plan = two_crews(now=2.6)
    assert [own for own in links(plan) if own not in ("bn", "ds", "ep", "None")] == ["ab bc", "de", "ef"]
    assert first_jobs(plan).columns["Job"][0] == "3"


def test_the_parts_of_a_link_without_a_name_are_one_job(town, order):
    problem = town(crs=None)
    edges = replace(problem.edges, names=(), part_of=(7, 7, 7, 8, 8, None, None, None))
    plan = reknit.evaluate(replace(problem, edges=edges), order)
    assert told(plan)[:3] == ["Link 7 from a to d", "Link 8 from d to f", "ep from e to p"]
    assert "Starts at" not in first_jobs(plan).columns


def test_a_landmark_is_named_once(town, order):
    plan = reknit.evaluate(town(ep={"name": None}), ["ab", "bc", "bn", "cd", "ds", "de", "ef", "ep"])
    assert told(plan)[2] == "High Street from 110 m east to 220 m east of Mill Lane"


def test_without_a_position_there_is_no_direction(town, order):
    assert told(reknit.evaluate(town(crs=None), order))[1] == "Park Road from High Street to p"


def test_a_link_with_several_names_does_not_repeat_them(town, order):
    plan = reknit.evaluate(town(bc={"name": "High Street / Old Road"}), order)
    assert "Mill Lane from High Street to 110 m north of High Street" in told(plan)


def test_positions_are_in_degrees_whatever_the_system(town, order):
    problem = town()
    nodes = replace(problem.nodes, x=500_000 + 1e5 * (problem.nodes.x - 30), y=1e5 * (problem.nodes.y + 1))
    plan = reknit.evaluate(replace(problem, nodes=nodes, crs="EPSG:32617"), order)
    # The zone's middle is at 81 degrees west.
    assert first_jobs(plan).columns["Starts at"][0] == "0.00000 N, 81.00000 W"


def test_the_table_gains_columns_and_the_authors_keep_their_names(town, order, tmp_path):
    problem = town()
    problem = replace(problem, edges=replace(problem.edges, attributes={"Job": list("ABCDEFGH")}))
    plan = reknit.evaluate(problem, order)
    plan.write(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        row = list(csv.DictReader(file))[1]
    assert list(row.items())[:5] == [
        *{"plan_job": "1", "crew": "1", "street": "High Street", "from_location": "Mill Lane"}.items(),
        ("to_location", "110 m east of Mill Lane"),
    ]
    assert list(row.items())[-9:-4] == [
        *{"Job": "B", "from_lon": "30.001", "from_lat": "-1", "to_lon": "30.002", "to_lat": "-1"}.items()
    ]
    assert list(row)[-4:] == ["edge", "from", "to", "record"]
    assert reknit.evaluate(problem, tmp_path / "plan.csv").schedule == plan.schedule


def test_a_narrow_terminal_loses_nothing(two_crews, monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "xterm")
    show(two_crews(), [])
    out = capsys.readouterr().out
    assert all(
        words in out for words in ("High Street", "from 110 m west of Mill", "1.00000 S, 30.00000 E", "4:06")
    )


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(0, 10_000), st.integers(1, 3))
def test_jobs_are_unbroken_runs_of_one_crew_on_one_street(seed, crews):
    problem, random = reknit.generate(25, seed=seed), np.random.default_rng(seed)
    names = [[None, "A", "B", "B"][at] for at in random.integers(0, 4, len(problem.edges))]
    problem = replace(problem, edges=replace(problem.edges, names=tuple(names)))
    order = [step["edge"] for step in reknit.solve(problem, "mst").schedule]
    plan = reknit.evaluate(problem, order, crews=crews)
    steps, jobs, street = plan.schedule, job_list(plan), dict(zip(problem.edges.ids, names, strict=True))
    expected, latest = [], {}
    for at, step in enumerate(steps):
        own = latest.get(step["crew"])
        last = own and steps[own[-1]]
        if (
            last
            and street[last["edge"]] == street[step["edge"]] is not None
            and (last["to"], pytest.approx(last["finish"])) == (step["from"], step["start"])
        ):
            own.append(at)
        else:
            latest[step["crew"]] = [at]
            expected.append(latest[step["crew"]])
    assert [job.steps for job in jobs] == expected


def test_nameless_links_are_one_job_for_as_long_as_the_crew_need_not_set_up_again():
    rows = [("a", "D", "A"), ("b", "A", "B"), ("c", "B", "C"), ("d", "A", "E")]
    edges = [
        {"id": name, "from": one, "to": other, "duration": 1, "travel": 0.1} for name, one, other in rows
    ]
    problem = reknit.Problem.from_dict({"depots": ["D"], "edges": edges})
    assert links(reknit.evaluate(problem, list("abcd"))) == list("abcd")
    plan = reknit.evaluate(problem, list("abcd"), setup=0.5)
    assert links(plan) == ["a b c", "d"]
    assert job_list(plan)[0].title == "a and 2 more"
