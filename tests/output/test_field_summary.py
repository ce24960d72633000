"""What the summary says of travel, deadlines that come first, and plans that go on."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from reknit.model.plan import details
from reknit.output.content.changes import changes
from reknit.output.content.summary import outcome
from reknit.output.content.tables import work_list
from reknit.output.jobs.first_jobs import first_jobs


def star(durations, **nodes):
    """Each key of `nodes` has a value for each leaf. Edge n leads to the leaf n."""
    leaves = [
        {"id": at} | {key: cells[at] for key, cells in nodes.items() if cells[at] is not None}
        for at in range(len(durations))
    ]
    edges = [{"from": "hub", "to": at, "duration": duration} for at, duration in enumerate(durations)]
    return reknit.Problem.from_dict({"depots": ["hub"], "nodes": [{"id": "hub"}, *leaves], "edges": edges})


def knowing(plan, **more):
    return replace(plan, _details=replace(details(plan), **more))


def test_crews_and_driving(shifts, roster):
    told = outcome(shifts)
    assert told["Crews"].startswith(f"2 ({roster[0].name}, Pump crew), at work 24% of the working hours")
    assert told["Travel"].startswith("driving takes 14% of the working hours")
    assert told["Work"].startswith("3 steps (1 at nodes)")
    assert first_jobs(shifts).rows[2] == (
        "3",
        "Pump crew",
        "Pump",
        "",
        "",
        "0.00000 N, 2.00000 E",
        "1 Mar 09:00",
        "2 Mar 11:00",
        "2 Mar 13:00",
    )


def test_only_a_network_on_a_map_is_told_of_travel():
    assert "Travel" not in outcome(reknit.evaluate(star([1]), [0]))
    assert "--speed" in outcome(reknit.evaluate(star([1], x=[1], y=[1]), [0]))["Travel"]


def test_a_method_that_knows_no_travel_says_so(valley):
    with pytest.warns(reknit.InputWarning):
        assert "its order was timed afterwards" in outcome(reknit.solve(valley, "mst"))["Search"]


def test_deadlines_come_before_the_waiting():
    problem = star([2, 3, 1], weight=[10, 0, 1], due=[None, 2, 9])
    plan, late, slow = (
        replace(reknit.evaluate(problem, order, objective="deadlines-first"), method=name)
        for name, order in (("auto", [1, 0, 2]), ("late", [0, 2, 1]), ("slow", [1, 2, 0]))
    )
    assert outcome(plan, [late])["Saving"] == "3 less lateness than the best rule of thumb, late (4 late, 23)"
    assert outcome(plan, [late, slow])["Saving"].startswith(
        "12% less waiting than the best rule of thumb, slow"
    )
    found = knowing(replace(plan, stopped="stalled", lower_bound=56), value_without_deadlines=23)
    told = outcome(found)
    assert told["Deadlines"] == "1 of 2 missed: 1 (1 late). No plan has a shorter worst delay"
    assert told["Their cost"] == "144% more waiting than the least found when they are ignored (23)"
    assert told["People"] == "half are connected by time 5, 90% by 5, all 11 by 6"
    told = outcome(knowing(found, overdue_is_least=False, value_without_deadlines=None))
    assert told["Deadlines"].endswith("is not ruled out")
    assert "optimal" not in told["Value"]
    assert "Their cost" not in told


def test_the_hint_needs_weights_and_dues_and_no_named_objective():
    both = star([1], weight=[5], due=[2])
    assert "deadlines-first" in outcome(reknit.evaluate(both, [0]))["Hint"]
    for problem in star([1], due=[2]), star([1], weight=[5]), replace(both, stated_objective="lateness"):
        assert "Hint" not in outcome(reknit.evaluate(problem, [0]))


def after(problem, old, new, now):
    """The plan of the steps `new`, as if it went on from `old`. A step is (edge, crew, start)."""
    earlier, plan = (
        reknit.evaluate(
            problem,
            [dict(zip(("edge", "crew", "start"), step, strict=True), crews=2) for step in steps],
            crews=2,
            now=now,
        )
        for steps in (old, new)
    )
    told = details(earlier).work.timetable()
    return knowing(plan, earlier=told.select(told.start >= now))


def test_what_is_done_and_what_changed():
    problem = star([1, 3, 1, 1, 1, 1, 1, 1], weight=[1] * 6 + [0, 0])
    past = [(0, 1, 0), (1, 2, 0)]
    old = [*past, (2, 1, 2), (3, 1, 3), (4, 1, 4), (5, 1, 5), (6, 1, 6)]
    plan = after(problem, old, [*past, (4, 1, 2), (2, 1, 3), (5, 2, 3), (3, 1, 4), (7, 1, 5)], 2)
    told = outcome(plan)
    assert told["Now"] == "time 2: 1 step done, 1 under way (1), 5 to come"
    assert told["Changes"] == (
        "1 step moved to another crew (5); 1 step reordered (4); 1 step added (7); 1 step dropped (6)"
    )
    assert work_list(plan)["state"][:3] == ["done", "under way", "planned"]
    assert first_jobs(plan).columns["Step"][0] == "2"
    assert outcome(after(problem, old, old, 2))["Changes"] == "none: the last plan stands"
    assert outcome(after(problem, old, [*old[:-1], (6, 1, 9)], 2))["Changes"].endswith("up to 3 later")
    assert outcome(after(problem, old, old, 99))["Now"] == "time 99: 7 steps done, 0 under way, 0 to come"


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.permutations(range(6)))
def test_as_few_steps_as_can_be_count_as_reordered(order):
    old, new = ([(edge, 1, 1 + at) for at, edge in enumerate(each)] for each in (range(6), order))
    reordered = changes(after(star([1] * 6), old, new, 0.5)).reordered.tolist()
    rising = [
        len(part) for size in range(7) for part in combinations(order, size) if list(part) == sorted(part)
    ]
    assert len(reordered) == 6 - max(rising)
    assert (np.diff([edge for edge in order if edge not in reordered]) > 0).all()


def test_repair_all_is_said_and_read_back(valley, tmp_path):
    problem = replace(valley, edges=replace(valley.edges, travel=None))
    reknit.solve(problem, "mst", repair_all=True).write(tmp_path / "plan.csv")
    assert "all the damage" in outcome(reknit.evaluate(problem, tmp_path / "plan.csv"))["Work"]
