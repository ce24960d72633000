import csv
import json
from dataclasses import replace

import pytest

from reknit.planning import crew_counts


def test_a_plan_for_several_crews_is_scored_for_them(run):
    result = run("solve", "problem.json", "--crews", "2", "--out", "plan.csv")
    assert "140, proven optimal" in result.out
    assert "Step  Crew" in result.out
    plan = json.loads(run("evaluate", "problem.json", "plan.csv", "--json").out)
    assert (plan["crews"], plan["value"]) == (2, 140)


def test_the_table_and_its_files(run, folder):
    result = run("crews", "problem.json", "--crews=1-3", "--out=t.csv", "--out=t.json", "--out=t.svg")
    assert [line.split()[:2] for line in result.out.splitlines()[3:6]] == [
        ["1", "145"],
        ["2", "140"],
        ["3", "140"],
    ]
    with (folder / "t.csv").open(encoding="utf-8-sig") as file:
        assert [row["value"] for row in csv.DictReader(file)] == ["145", "140", "140"]
    table = json.loads((folder / "t.json").read_text())
    assert (table["floor"], [row["plan"]["crews"] for row in table["rows"]]) == (140, [1, 2, 3])
    assert "With any number of crews" in (folder / "t.svg").read_text()


def test_an_interrupted_search_ends_the_table(run, monkeypatch):
    solve = crew_counts.solve
    monkeypatch.setattr(
        crew_counts, "solve", lambda *given, **more: replace(solve(*given, **more), stopped="interrupted")
    )
    assert [row["crews"] for row in json.loads(run("crews", "problem.json", "--json").out)["rows"]] == [1]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve problem.json --crews 1.5", "--crews"),
        ("solve problem.json --crews -2", "--crews must be a whole number, 1 or more"),
        ("solve problem.json --crews two", "or a roster's file, not 'two'"),
        ("crews problem.json --crews absent.csv", "no file absent.csv"),
        ("crews problem.json --crews 0,1", "--crews must list whole numbers"),
        ("crews problem.json --time-limit -1", "--time-limit must"),
        ("crews problem.json --out crews.gpkg", "Cannot write crews.gpkg"),
        ("crews problem.json --out problem.json", "one of the inputs"),
    ],
)
def test_bad_input(run, command, words):
    result = run(*command.split())
    assert (result.status, result.out, result.err.count("Error")) == (2, "", 1)
    assert words in result.err


def test_a_roster_is_read_as_the_other_files_are_and_is_never_replaced(run, folder):
    (folder / "crews.csv").write_bytes("name;pace\nЩит;0,5\n".encode("cp1251"))
    command = ["solve", "problem.json", "--crews=crews.csv", "--decimal=comma", "--encoding=cp1251"]
    plan = json.loads(run(*command, "--json").out)
    assert (plan["value"], plan["schedule"][0]["crew_name"]) == (290, "Щит")
    assert "one of the inputs" in run(*command, "--out=crews.csv").err


def test_hours_days_and_now(run):
    # 5 March 2027 is a Friday. Two hours are worked on it, and the rest from Monday.
    dated = [
        "problem.json",
        "--unit=hours",
        "--start-date=2027-03-05",
        "--hours=08:00-10:00",
        "--days=Mon-Fri",
    ]
    assert run("solve", *dated, "--out=plan.json").status == 0
    later = run("evaluate", *dated, "plan.json", "--now=06/03/2027", "--date-order=dmy", "--json")
    plan = json.loads(later.out)
    assert (plan["now"], plan["schedule"][0]["start"], plan["schedule"][0]["finish"]) == (24, 8, 81)


def test_repair_all(run):
    assert len(json.loads(run("solve", "problem.json", "--repair-all", "--json").out)["schedule"]) == 3


@pytest.fixture
def star(folder):
    """Without bc, so that the best plans are plain to see."""
    problem = json.loads((folder / "problem.json").read_text())
    del problem["edges"][1]
    (folder / "problem.json").write_text(json.dumps(problem))


@pytest.mark.usefixtures("star")
def test_one_more_crew_of_each_kind(run, folder):
    (folder / "crews.csv").write_text("name,pace\n[red]$a$,0.5\nTwin,0.5\n")
    outputs = [f"--out=t.{ending}" for ending in ("csv", "json", "html", "svg")]
    result = run("crews", "problem.json", "--crews=crews.csv", "--iterations=5", *outputs)
    assert "one more like [red]$a$" in result.out
    assert "No gain was found from one more crew." in result.out
    rows = json.loads((folder / "t.json").read_text())["rows"]
    assert [(row["crews"], row["value"], row["gain"]) for row in rows] == [(2, 280, 0), (3, 280, 0)]

    (folder / "crews.csv").write_text("name,pace\nSlow,0.5\n")
    result = run("crews", "problem.json", "--crews=crews.csv", "--iterations=5")
    assert "The best is one more like Slow, with 9.6% less waiting." in result.out
    assert "one of the inputs" in run("crews", "problem.json", "--crews=crews.csv", "--out=crews.csv").err


@pytest.mark.usefixtures("star")
def test_numbers_of_crews_with_working_hours(run):
    dated = ["--unit=hours", "--start-date=2027-03-05", "--hours=08:00-18:00", "--iterations=5"]
    rows = json.loads(run("crews", "problem.json", "--crews=1,2", *dated, "--json").out)["rows"]
    assert [(row["value"], row["busy"]) for row in rows] == [(155 + 8 * 45, 1), (140 + 8 * 45, 7 / 8)]


@pytest.mark.parametrize("more", [[], ["--json"], ["--crs=local", "--unit=hours", "--speed=15"]])
def test_one_line_says_that_travel_is_left_out(run, more):
    result = run(
        "solve", "examples/roads.csv", "--nodes=examples/places.csv", "--depot=depot", "--iterations=1", *more
    )
    assert (result.status, (result.out + result.err).count("--speed")) == (0, len(more) < 3)
