import csv
import json
from dataclasses import replace

import pytest

from reknit.planning import crew_counts as sizing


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
    solve = sizing.solve
    monkeypatch.setattr(
        sizing, "solve", lambda *given, **more: replace(solve(*given, **more), stopped="interrupted")
    )
    assert [row["crews"] for row in json.loads(run("crews", "problem.json", "--json").out)["rows"]] == [1]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve problem.json --crews 1.5", "--crews"),
        ("solve problem.json --crews -2", "--crews must be a whole number, 1 or more"),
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
