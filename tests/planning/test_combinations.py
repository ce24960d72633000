"""Seeded mixtures of every rule: each plan can be followed, and its bound and status are true."""

import json
import pickle
import random
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reknit.cli import main
from reknit.planning.rules import rules_of_thumb
from reknit.solvers.crews.shared_work import SharedWork
from reknit.solvers.trees.problem import needed_edges
from tests.field_files import as_files, going_on
from tests.field_oracle import NEVER, at_most, close
from tests.field_problems import OBJECTIVES, RULES, Case, checked, is_hopeless, mixed_case, with_new_damage
from tests.oracle import random_problem

SEEDS = st.integers(0, 10**6)


@pytest.mark.slow
def test_auto_nearly_always_finds_the_optimum():
    assert sum(checked(mixed_case(seed)) for seed in range(50)) >= 49


@given(seed=SEEDS)
@settings(max_examples=60)
def test_bounds_hold_and_a_poor_plan_is_not_called_optimal(seed):
    checked(mixed_case(seed), iterations=0)


@given(seed=SEEDS, method=st.sampled_from(["mst", "loc-net", "ils-sch", "ts-net"]))
@settings(max_examples=30)
def test_the_papers_orders_are_timed_within_the_rules(seed, method):
    checked(mixed_case(seed, [rule for rule in RULES if rule != "deadlines"]), method, iterations=2)


def check_larger(case, workers=1):
    """Too large for brute force."""
    oracle = case.oracle
    if is_hopeless(oracle):
        return
    plan, twin = (case.solve(iterations=10, seed=3, workers=workers) for _ in range(2))
    oracle.replay(plan)
    assert plan.schedule == twin.schedule, "the same seed gives another plan"
    assert pickle.loads(pickle.dumps(plan)).to_dict() == plan.to_dict()
    assert at_most(plan.lower_bound, plan.value)
    for rule in rules_of_thumb(plan):
        score = oracle.replay(rule)
        assert score.overdue > (plan.overdue or 0) or at_most(plan.lower_bound, score.value)
    if oracle.depots and not (oracle.anywhere and case.data["objective"] == "pair-lateness"):
        everything = oracle.connected(oracle.opens(oracle.past) | dict.fromkeys(oracle.possible(), 0))
        reached = oracle.connected(oracle.opens(plan.schedule))
        assert all(reached[node] < NEVER for node in everything if everything[node] < NEVER), (
            "left unconnected"
        )


@pytest.mark.slow
@given(seed=SEEDS, workers=st.integers(1, 2))
@settings(max_examples=20)
def test_larger_plans_keep_the_rules_pickle_and_come_again_with_their_seed(seed, workers):
    check_larger(mixed_case(seed, size=12, repairs=14), workers)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_several_crews_are_never_worse_than_their_runs_one_crew_plan_dealt_out(monkeypatch, objective, seed):
    search, orders = SharedWork.search, []

    def noting_its_order(shared):
        tree, trees = search(shared), shared._run.inputs.trees
        orders.append(trees.contraction.repairs(needed_edges(trees.problem.new_solver(), tree)).tolist())
        return tree

    monkeypatch.setattr(SharedWork, "search", noting_its_order)
    case = Case(random_problem(objective, 40, 40, seed), 2 + seed % 2)
    plan = case.solve(iterations=2 + seed)
    assert at_most(plan.value, case.evaluate(*orders).value)


def command(*words):
    with pytest.raises(SystemExit) as ending:
        main(words)
    return ending.value.code


def stored_plan(path):
    """What the oracle asks of a plan, from its file. A table's ids are text, and the oracle's numbers."""
    text = re.sub(r'"(\d+)"', r"\1", Path(path).read_text(encoding="utf-8"))
    plan = {"overdue": None} | json.loads(text)
    unreachable = [tuple(item) if isinstance(item, list) else item for item in plan["unreachable"]]
    return SimpleNamespace(**plan | {"unreachable": unreachable})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_from_tables_through_the_command_and_back_through_each_file(tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    rng, case = random.Random(seed), mixed_case(seed, repairs=6)
    case = with_new_damage(case, seed) if case.earlier else case
    problem, kept = as_files(case, rng), rng.choice(["plan.csv", "plan.xlsx", "plan.html"])
    outputs = [word for name in ("plan.json", kept, "{crew}.sheets.html") for word in ("--out", name)]
    search = ["--iterations", "3", "--workers", "1", *["--repair-all"] * (rng.random() < 0.3)]
    status = command("solve", *problem, *going_on(case), *search, *outputs)
    assert status == 2 * is_hopeless(case.oracle)
    if status == 0:
        score = case.oracle.replay(plan := stored_plan("plan.json"))
        assert all(Path(f"{step['crew']}.sheets.html").exists() for step in plan.schedule)
        assert command("evaluate", problem[0], kept, *problem[1:], "--out", "again.json") == 0
        assert close(case.oracle.replay(stored_plan("again.json")).value, score.value)


@pytest.mark.slow
def test_a_batch_keeps_every_rule_and_notices_a_changed_roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("reknit.experiments.analysis.plots.write_plot", lambda *_: None)
    rules = [rule for rule in RULES if rule != "now"]
    case = mixed_case(1, rules, ["pace", "hours", "bases", "deadlines"], crews=3, repairs=6)
    batch = [
        "bench",
        *as_files(case, random.Random(1)),
        "--iterations",
        "3",
        "--workers",
        "1",
        "--out",
        "runs",
    ]
    assert command(*batch) == 0
    (plan,) = Path("runs/plans").iterdir()
    case.oracle.replay(stored_plan(plan))
    assert ",roster.csv," in Path("runs/results.csv").read_text(encoding="utf-8")
    Path("roster.csv").write_text("name,pace\nAlone,2\n", encoding="utf-8")
    assert command(*batch) == 0
    assert sorted(stored_plan(plan).crews for plan in Path("runs/plans").iterdir()) == [1, 3]
