"""Files as a release wrote them, which every later release must open. Add to `stored/`; never change it."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import reknit
from reknit.cli import bench_summary

STORED = Path(__file__).parents[1] / "stored" / "version-1"
WITH_TRAVEL = STORED.with_name("version-1-travel")
AFTER_A_FLOOD = STORED.with_name("version-1-flood")
BATCH = ["problem.json", "--method", "auto", "--method", "ts-net:tenure=2-3", "--iterations", "5"]


@pytest.fixture(autouse=True)
def _stored(folder):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)


def load(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def results():
    with Path("experiment/results.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_problem_opens_whole():
    assert reknit.read("problem.json").to_dict() == load("problem.json")


@pytest.mark.parametrize(
    ("name", "value"),
    [(f"plan.{kind}", 145) for kind in ("json", "csv", "xlsx", "geojson", "gpkg", "html")]
    + [(f"two-crews.{kind}", 140) for kind in ("json", "csv")],
)
def test_a_plan_opens_whole(name, value):
    plan = reknit.evaluate(reknit.read("problem.json"), name)
    assert plan.value == value
    assert plan.schedule == load(Path(name).with_suffix(".json"))["schedule"]


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", "geojson"])
def test_a_plan_with_travel_a_roster_and_a_damaged_node_opens_whole(kind):
    problem = reknit.read(WITH_TRAVEL / "problem.json")
    assert problem.to_dict() == load(WITH_TRAVEL / "problem.json")
    plan, stored = reknit.evaluate(problem, WITH_TRAVEL / f"plan.{kind}"), load(WITH_TRAVEL / "plan.json")
    # The crane waits 4 hours for the ford, drives for a half and works for one. The track may start at 25.
    assert plan.value == 5 * 5.5 + 3 * 28
    assert plan.schedule == stored["schedule"]
    assert plan.to_dict()["roster"] == stored["roster"]


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", "geojson", "gpkg"])
def test_a_plan_that_goes_on_after_a_flood_opens_whole(kind):
    problem = reknit.read(AFTER_A_FLOOD / "problem.json")
    assert problem.to_dict() == load(AFTER_A_FLOOD / "problem.json")
    plan, stored = reknit.evaluate(problem, AFTER_A_FLOOD / f"plan.{kind}"), load(AFTER_A_FLOOD / "plan.json")
    # The mill's road is under way. The clinic, due at 6, is next, and the farm is last.
    assert (plan.value, plan.overdue) == (40 * 4 + 2 * 7 + 10 * 11, 1)
    for key in "schedule", "now", "repair_all":
        assert plan.to_dict()[key] == stored[key]


@pytest.mark.parametrize(("name", "way_back"), [("straight.json", 1), ("table.json", 4)])
def test_a_problem_with_travel_off_its_links_opens_whole(name, way_back):
    problem = reknit.read(AFTER_A_FLOOD / name)
    assert problem.to_dict() == load(AFTER_A_FLOOD / name)
    assert reknit.evaluate(problem, [("A", "B"), ("A", "C")]).value == pytest.approx(2 + (2 + way_back + 5))


def test_a_plan_keeps_its_keys():
    assert reknit.solve(reknit.read("problem.json")).to_dict().keys() >= load("plan.json").keys()


def test_settings_open(run):
    assert (
        json.loads(run("solve", "problem.json", "--settings", "settings.json", "--json").out)["method"]
        == "ts-net"
    )


def test_a_later_release_keeps_an_experiments_runs_and_says_so(run, monkeypatch):
    monkeypatch.setattr(bench_summary, "__version__", "99.0")
    monkeypatch.setattr("reknit.experiments.analysis.plots.write_plot", lambda *_: None)
    before = results()
    result = run("bench", *BATCH, "--out", "experiment")
    assert result.status == 0
    assert "Runs made by Reknit 0.1.0 are kept" in result.err
    assert all(old.items() <= new.items() for old, new in zip(before, results(), strict=True))


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("problem.json", ["solve", "problem.json"]),
        ("plan.json", ["evaluate", "problem.json", "plan.json"]),
        ("plan.html", ["evaluate", "problem.json", "plan.html"]),
        ("plan.json", ["solve", "problem.json", "--initial", "plan.json"]),
        ("settings.json", ["solve", "problem.json", "--settings", "settings.json"]),
        ("experiment/experiment.json", ["bench", *BATCH, "--out", "experiment"]),
    ],
)
def test_a_newer_format_gets_a_clear_message(run, file, command):
    Path(file).write_bytes(Path(file).read_bytes().replace(b'/1"', b'/2"', 1))
    result = run(*command)
    assert result.status == 2
    assert f"{Path(file)} was written by a newer Reknit" in result.err


def test_a_plans_dictionary_of_a_newer_format_is_refused():
    with pytest.raises(reknit.InputError, match="newer Reknit"):
        reknit.evaluate(reknit.read("problem.json"), load("plan.json") | {"format": "reknit-plan/2"})
