import json

import pytest

import reknit
from reknit.cli.terminal import literal_text
from reknit.model.work.crews import Roster


def test_version(run):
    assert run("--version") == (0, f"reknit {reknit.__version__}\n", "")


@pytest.mark.parametrize(
    ("command", "word"),
    [([], "generate"), (["solve"], "--shake"), (["evaluate"], "--depot"), (["generate"], "--towns")],
)
def test_help(run, command, word):
    result = run(*command, "--help")
    assert result.status == 0
    assert word in result.out


def test_solve_summarises_and_writes(run, folder):
    result = run("solve", "problem.json", "--out", "plan.json", "--out", "plan.csv")
    assert result.status == 0
    lines = [" ".join(line.split()) for line in result.out.splitlines()]
    assert "People half are connected by time 3, 90% by 5, all 45 by 5" in lines
    assert "2 bc B C 3 5" in lines
    assert "Wrote plan.json, plan.csv." in result.err
    assert "\x1b" not in result.out + result.err
    assert json.loads((folder / "plan.json").read_text())["value"] == 145
    assert json.loads(run("evaluate", "problem.json", "plan.csv", "--json").out)["value"] == 145


def test_json_is_alone_on_standard_output(run, folder):
    result = run("solve", "problem.json", "--json", "--out", "plan.json")
    assert json.loads(result.out) == json.loads((folder / "plan.json").read_text())


def test_evaluate_scores_a_users_own_order(run, folder):
    (folder / "order.txt").write_text("ac\nbc\n")
    assert json.loads(run("evaluate", "problem.json", "order.txt", "--json").out)["value"] == 4 * 5 + 6 * 40


def test_every_search_option_reaches_solve(run, monkeypatch):
    seen, solve = {}, reknit.solve

    def spy(problem, method, *, callback, initial_solution, **options):
        seen.update(options, method=method, initial=str(initial_solution))
        return solve(problem)

    monkeypatch.setattr(reknit, "solve", spy)
    options = (
        "--method ts-net --time-limit 1.5 --iterations 7 --seed 3 --workers 2 --initial old.csv --crews 4"
    )
    paper = "--access anywhere --shake 0.2 --tenure 5 9 --random-start --no-improve --now 2.5 --repair-all"
    paper += " --spread 2 --steady 3"
    assert run("solve", "problem.json", *options.split(), *paper.split()).status == 0
    assert seen == {
        "method": "ts-net",
        "time_limit": 1.5,
        "iterations": 7,
        "seed": 3,
        "workers": 2,
        "initial": "old.csv",
        "crews": Roster(4),
        "now": 2.5,
        "repair_all": True,
        "access": "anywhere",
        "shake": 0.2,
        "tenure": (5, 9),
        "random_start": True,
        "improve": False,
        "spread": "2",
        "steady": 3,
        "return_to_base": None,
        "setup": None,
    }


@pytest.mark.parametrize(
    "options",
    [
        {"network": "euclidean", "seed": 4, "depots": 2, "damage": 0.5, "sites": 0.5, "towns": 2},
        {"objective": "pair-lateness", "pairs": 9, "near": 200, "tightness": 0.2, "due_range": 0.1},
    ],
)
def test_generate_writes_what_the_library_makes(run, folder, options):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert run("generate", "30", "--out", "made.json", *flags).status == 0
    assert json.loads((folder / "made.json").read_text()) == reknit.generate(30, **options).to_dict()


def test_a_warning_is_one_line(run, folder):
    problem = json.loads((folder / "problem.json").read_text())
    problem["nodes"].append({"id": "Island", "weight": 1})
    (folder / "problem.json").write_text(json.dumps(problem))
    result = run("solve", "problem.json")
    assert result.status == 0
    assert sum(line.startswith("Warning: ") and "Island" in line for line in result.err.splitlines()) == 1
    assert ".py" not in result.err


def test_names_cannot_steer_the_terminal(run, folder):
    problem = json.loads((folder / "problem.json").read_text())
    problem["nodes"][1]["name"] = "[/bold] :smile: \x1b[2J\x07."
    (folder / "problem.json").write_text(json.dumps(problem))
    assert r"[/bold] :smile: \x1b[2J\x07." in run("solve", "problem.json").out


def test_inert_text_keeps_every_script():
    assert (
        literal_text("Łódź 東京 شهر\u200cی \u202e\x9b\n").plain == "Łódź 東京 شهر\u200cی " + r"\u202e\x9b\n"
    )


def test_one_failed_output_does_not_cost_the_others(run, folder, monkeypatch):
    solve = reknit.solve

    def solve_while_the_folder_goes(problem, *_, **__):
        (folder / "stick").rmdir()
        return solve(problem)

    (folder / "stick").mkdir()
    monkeypatch.setattr(reknit, "solve", solve_while_the_folder_goes)
    result = run("solve", "problem.json", "--out", "stick/plan.csv", "--out", "plan.json")
    assert result.status == 2
    assert "Cannot write stick/plan.csv" in result.err
    assert json.loads((folder / "plan.json").read_text())["value"] == 145


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ("ab\nbc", "0%: the same waiting as the best rule"),
        ("ac\nbc", "none: 80% more waiting than the best"),
    ],
)
def test_the_saving_is_told_even_when_there_is_none(run, folder, order, words):
    (folder / "order.txt").write_text(order)
    assert words in run("evaluate", "problem.json", "order.txt").out


def test_the_summary_speaks_in_units_and_dates(run, folder):
    (folder / "order.txt").write_text("ab\nbc")
    options = ["--unit", "hours", "--start-date", "2027-03-04"]
    told = " ".join(run("evaluate", "problem.json", "order.txt", *options).out.split())
    assert "145 person-hours" in told
    assert "half are connected after 3 hours (4 Mar 2027 03:00)" in told
    assert "2 bc B C 4 Mar 03:00 4 Mar 05:00" in told


def test_the_help_of_solve_leads_with_what_a_planner_needs(run):
    listed = run("solve", "--help").out.partition("Arguments")[2]
    flags = (
        "--damage-from",
        "--depot",
        "--crews",
        "--out",
        "--initial",
        "--time-limit",
        "--encoding",
        "--shake",
    )
    places = [listed.index(f" {flag}  ") for flag in flags]
    assert places == sorted(places)
