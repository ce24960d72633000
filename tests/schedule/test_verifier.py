"""The verifier accepts what the oracle accepts, and refuses a timetable for breaking any one rule."""

import ast
import random
from collections import Counter
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import reknit
from reknit.model.work.timetable import Timetable
from reknit.planning.arguments import request_for, roster_for
from reknit.planning.given import GivenPlan
from reknit.schedule.verify import verify
from reknit.schedule.verify.facts import ViolationError
from tests.field_oracle import NEVER, repair_of
from tests.field_problems import Case, is_hopeless, mixed_case, network, random_steps

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")


def request_of(case):
    problem = case.problem
    past = GivenPlan(case.stored(case.earlier), problem) if case.now else None
    roster = roster_for(problem, case.options["crews"], None, None, None)
    return request_for(problem, None, roster, case.access, case.now, False, past)


def verified(request, steps):
    edges, position = len(request.problem.edges), request.problem.nodes.position
    rows = [
        (
            edges + position[str(step["node"])] if step["edge"] is None else step["edge"],
            step["crew"],
            position[str(step["from"])],
        )
        for step in steps
    ]
    times = [(step.get("depart", step["start"]), step["start"], step["finish"]) for step in steps]
    columns = (np.array(part, kind).reshape(-1, 3).T.copy() for part, kind in [(rows, int), (times, float)])
    return verify(request, Timetable(*next(columns), *next(columns)))


def by_start(steps):
    return sorted(steps, key=lambda step: step["start"])


def step(repair, ends, crew, depart, start, finish):
    name = {"edge": None, "node": repair} if isinstance(repair, str) else {"edge": repair}
    keys = ("from", "to", "crew", "depart", "start", "finish")
    return name | dict(zip(keys, (*ends, crew, depart, start, finish), strict=True))


def town():
    """Time 0 is 08:00. Crew 2 stops at 12:00, which is time 4, and goes on at 14:00."""
    roads = [("D", "A", 2, 1), ("A", "B", 3, 1), ("B", "C", 1, 1), ("D", "E", 0, 1), ("E", "F", 4, 1)]
    data = network(roads, {"B": {"duration": 2}}, start_date="2027-01-04T08:00", unit="hours")
    data["edges"][0]["earliest"], data["edges"][1]["skill"] = 1, "crane"
    crews = [{}, {"skills": ["wire"], "pace": 2, "available": 2, "hours": "08:00-12:00,14:00-23:00"}]
    steps = {
        "DA": step(0, "DA", 1, 0, 1, 3),
        "AB": step(1, "AB", 1, 3, 3, 6),
        "EF": step(4, "EF", 2, 2, 3, 7),
        "B": step("B", "BB", 1, 6, 6, 8),
        "BC": step(2, "BC", 1, 8, 20, 21),
    }
    return Case(data, crews), steps


def test_a_good_timetable_passes_and_its_service_is_timed():
    case, steps = town()
    assert not case.oracle.broken_rules(by_start(steps.values()))
    found = verified(request_of(case), by_start(steps.values()))
    assert found.to_depots.tolist() == [0, 3, 8, 21, 0, 7]
    assert found.journeys.driving.tolist() == [0, 0, 1, 0, 0]


@pytest.mark.parametrize(
    ("name", "changed", "rule", "message"),
    [
        ("more", step(2, "CB", 1, 21, 21, 22), "once", "repaired twice"),
        ("BC", step(2, "AC", 1, 8, 20, 21), "ends", "'A' is not an end"),
        ("BC", step(2, "BC", 3, 8, 20, 21), "crew", "no crew 3"),
        ("BC", step(2, "BC", 1, 8, 20, 19), "duration", "before its start"),
        ("BC", step(2, "BC", 1, 8, 20, 20.5), "duration", "cannot end at 20.5"),
        ("BC", step(2, "BC", 1, 8, 20, 22), "duration", "cannot end at 22"),
        ("EF", step(4, "EF", 2, 2, 3, 5), "duration", "cannot end at 5"),
        ("EF", step(4, "EF", 2, 2, 6, 10), "duration", "takes crew 2 2 of work"),
        ("EF", step(4, "EF", 2, 2, 5, 8), "hours", "outside its hours"),
        ("B", step("B", "BB", 1, 5, 5, 7), "free", "as it works on"),
        ("AB", step(1, "AB", 2, 7, 10, 11.5), "skill", "needs the skill 'crane'"),
        ("DA", step(0, "DA", 1, 0, 0.5, 2.5), "earliest", "earliest start is 1"),
        ("EF", step(4, "EF", 2, 1, 3, 7), "depart", "before it is available"),
        ("BC", step(2, "BC", 1, 7, 20, 21), "depart", "cannot set out"),
        ("BC", step(2, "BC", 1, 20.5, 20, 21), "journey", "cannot set out"),
        ("EF", step(4, "EF", 2, 2, 2.5, 6.5), "journey", "cannot make the journey from 'D' to 'E'"),
        ("EF", step(4, "EF", 2, 3.5, 6, 8), "journey", "cannot make the journey"),
        ("BC", step(2, "CB", 1, 8, 20, 21), "journey", "on the links that are open by then"),
        ("B", step("B", "BB", 1, 21, 30, 32), "journey", "through the damaged node 'B'"),
    ],
)
def test_each_rule_by_itself(name, changed, rule, message):
    case, steps = town()
    steps = by_start((steps | {name: changed}).values())
    assert rule in case.oracle.broken_rules(steps)
    with pytest.raises(ViolationError, match=message):
        verified(request_of(case), steps)


@pytest.mark.parametrize(
    "changed",
    [
        {"DA": step(0, "DA", 1, 0, 1, 2.5)},
        {"EF": step(4, "EF", 1, 2, 3, 7)},
        {"B": step("B", "BB", 1, 3, 3.5, 6)},
    ],
    ids=["finish", "crew", "more work"],
)
def test_the_past_stands(changed):
    case, steps = town()
    request = request_of(replace(case, now=4, earlier=by_start(steps.values())))
    verified(request, by_start(steps.values()))
    with pytest.raises(ViolationError, match="not those that have happened"):
        verified(request, by_start((steps | changed).values()))


@pytest.mark.parametrize(("crew", "message"), [(1, "as it works on"), (2, "no crew can reach")])
@pytest.mark.parametrize("early", [1, 9])
def test_whole_numbers_get_no_slack(crew, early, message):
    problem = Case(network([("D", "A", 1e10), ("A", "B", 5)])).problem

    def plan(start):
        steps = [{"edge": 0, "crew": 1, "start": 0}, {"edge": 1, "crew": crew, "start": start}]
        return reknit.evaluate(problem, {"crews": 2, "schedule": steps})

    assert plan(1e10).value == 2e10 + 5
    with pytest.raises(reknit.InputError, match=message):
        plan(1e10 - early)


def tampered(oracle, steps, rng):
    """One step that is still to come is moved, turned round, given to another crew or left out."""
    steps = [dict(step) for step in steps]
    one = rng.choice([step for step in steps if step["start"] >= oracle.now])
    change, shift = rng.randrange(6), rng.choice([-3, -1, -0.25, -0.01, 0.25, 2])
    if change == 0:
        steps.remove(one)
    elif change == 1:
        one["crew"] = rng.randint(1, len(oracle.crews))
    elif change == 2:
        one["from"], one["to"] = one["to"], one["from"]
    elif change == 3 and oracle.has_travel:
        one["depart"] = max(0, one["depart"] + shift)
    else:
        one["start"] = max(0, one["start"] + shift)
    one["finish"] = oracle.finish(one["crew"] - 1, repair_of(one), one["start"])
    return by_start(steps)


def compare_with_the_oracle(case, seed, trials=12):
    """The rules that were the only one broken."""
    oracle, rng, caught = case.oracle, random.Random(seed), []
    good = case.earlier or random_steps(oracle, rng)
    if is_hopeless(oracle) or not any(step["start"] >= case.now for step in good):
        return caught
    request = request_of(case)
    for steps in [good, *(tampered(oracle, good, rng) for _ in range(trials))]:
        if broken := oracle.broken_rules(steps):
            with pytest.raises(ViolationError):
                verified(request, steps)
            caught += list(broken) * (len(broken) == 1)
        else:
            times = [time for time in verified(request, steps).served.time.tolist() if time < NEVER]
            assert sorted(times) == sorted(t for t in oracle.service(oracle.opens(steps)) if t < NEVER)
    return caught


@pytest.mark.slow
def test_random_tampering_is_judged_as_the_oracle_judges_it():
    caught = Counter(rule for seed in range(120) for rule in compare_with_the_oracle(mixed_case(seed), seed))
    assert {"access", "depart", "earliest", "free", "journey"} <= set(caught)


def imported_by(module, found):
    """Adds the module, and all of Reknit that it imports at any remove, even inside a function."""
    found.add(module)
    tree = ast.parse(Path(find_spec(module).origin).read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import | ast.ImportFrom) else []
        if isinstance(node, ast.ImportFrom):
            is_package = (
                node.module.startswith("reknit") and find_spec(node.module).submodule_search_locations
            )
            names = [node.module, *(f"{node.module}.{name}" for name in names if is_package)]
        for name in names:
            if name.startswith("reknit.") and name not in found and find_spec(name):
                is_outside = not name.startswith("reknit.schedule.verify")
                found.add(name) if is_outside else imported_by(name, found)
    return found


def test_the_verifier_shares_no_code_with_the_simulator_or_a_search():
    modules = imported_by("reknit.schedule.verify", set())
    assert {"reknit.schedule.verify.routes", "reknit.model.work.request"} <= modules
    allowed = ("reknit.schedule.verify", "reknit.model.", "reknit.support.")
    assert [name for name in modules if not name.startswith(allowed)] == []
