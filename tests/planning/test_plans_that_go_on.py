"""`now`, `repair_all` and the objective deadlines-first."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reknit
from tests.field_oracle import at_most, close, repair_of
from tests.field_problems import (
    RULES,
    Case,
    checked,
    is_hopeless,
    mixed_case,
    network,
    with_new_damage,
    with_surprises,
)

SEEDS = st.integers(0, 10**6)
STAR = network([("D", "A", 4), ("D", "B", 2), ("D", "C", 1)])


def work_list(*rows):
    """From rows of (edge, to, crew, start, finish)."""
    return [
        {"from": "D", **dict(zip(("edge", "to", "crew", "start", "finish"), r, strict=True))} for r in rows
    ]


SLOWEST_FIRST = work_list((0, "A", 1, 0, 4), (1, "B", 1, 4, 6), (2, "C", 1, 6, 7))


def outline(case, **options):
    plan = case.solve(**options)
    case.oracle.replay(plan)
    return [(step["to"], step["start"], step["finish"]) for step in plan.schedule]


@pytest.mark.parametrize(
    ("now", "earlier", "expected"),
    [
        (1, work_list((0, "A", 1, 2, 6), (1, "B", 1, 6, 8)), [("C", 1, 2), ("B", 2, 4), ("A", 4, 8)]),
        (1, SLOWEST_FIRST, [("A", 0, 4), ("C", 4, 5), ("B", 5, 7)]),
        (4, SLOWEST_FIRST, [("A", 0, 4), ("C", 4, 5), ("B", 5, 7)]),
        (50, SLOWEST_FIRST, [("A", 0, 4), ("B", 4, 6), ("C", 6, 7)]),
        (3, work_list((0, "A", 1, 0, 9), (1, "B", 1, 4, 6)), [("A", 0, 9), ("C", 9, 10), ("B", 10, 12)]),
        (3, work_list((0, "A", 1, 0, 1), (1, "B", 1, 4, 6)), [("A", 0, 1), ("C", 3, 4), ("B", 4, 6)]),
    ],
    ids=[
        "before the first step",
        "work under way",
        "just as a step was to start",
        "after the last step",
        "a late finish",
        "an early finish",
    ],
)
def test_the_past_stands_and_the_rest_is_planned_afresh(now, earlier, expected):
    assert outline(Case(STAR, now=now, earlier=earlier)) == expected


def test_now_may_be_a_date():
    case = Case(STAR | {"start_date": "2027-01-08T06:00", "unit": "hours"}, now=5, earlier=SLOWEST_FIRST[:1])
    assert outline(case, now="2027-01-08 11:00") == [("A", 0, 4), ("C", 5, 6), ("B", 6, 8)]


def test_a_crew_goes_on_from_where_it_is():
    data = network([("D", "A", 4, 3), ("D", "B", 2, 1)])
    assert outline(Case(data, now=6, earlier=SLOWEST_FIRST[:1])) == [("A", 0, 4), ("B", 9, 11)]


def test_a_crew_that_is_on_its_way_does_not_set_out_again():
    earlier = [SLOWEST_FIRST[0], work_list((1, "B", 1, 7, 9))[0] | {"depart": 4}]
    case = Case(network([("D", "A", 4, 3), ("D", "B", 2, 1)]), now=6, earlier=earlier)
    assert outline(case) == [("A", 0, 4), ("B", 7, 9)]


def test_a_repair_that_the_survey_now_has_intact_is_open_from_the_start():
    plan = Case(network([("D", "A", 0), ("D", "B", 2)]), now=5, earlier=SLOWEST_FIRST[:1]).solve()
    assert plan.value == 0 + 7


@pytest.mark.parametrize(
    ("data", "earlier", "message"),
    [
        (STAR, [SLOWEST_FIRST[0], {"edge": 7, "crew": 1, "start": 1}], "Step 2.*no such thing"),
        (STAR, work_list((0, "A", 1, 0, 4), (1, "B", 1, 2, 4)), "Step 2 started before now.*works on"),
        (STAR, work_list((0, "A", 1, 2, 1)), "before its start"),
        (STAR, [{"edge": 0}, {"edge": 1}], "none has a start"),
    ],
)
@pytest.mark.filterwarnings("ignore::reknit.InputWarning")
def test_a_past_that_cannot_be_is_explained(data, earlier, message):
    with pytest.raises(reknit.InputError, match=message):
        reknit.solve(Case(data).problem, initial_solution=earlier, now=3, workers=1)


@pytest.mark.parametrize(("travel", "back_at"), [((), 3), ((1,), 4)])
def test_new_damage_behind_a_crew_leaves_the_past_standing(recwarn, travel, back_at):
    problem = Case(network([("D", "A", 5, *travel), ("A", "B", 2, *travel)])).problem
    with pytest.warns(reknit.InputWarning, match="no open way led to 1 step.*taken to have come later"):
        plan = reknit.solve(problem, initial_solution=[{"edge": 1, "start": 1}], now=3, workers=1)
    steps = [(step["edge"], step["start"], step["finish"]) for step in plan.schedule]
    assert steps == [(1, 1, 3), (0, back_at, back_at + 5)]
    assert reknit.evaluate(problem, plan.to_dict()).value == plan.value == 2 * (back_at + 5)
    assert reknit.solve(problem, initial_solution=plan, now=20, workers=1).value == plan.value
    assert not recwarn.list, "it is said once"


def test_a_finished_repair_whose_damage_has_grown_is_asked_about_and_planned_again_without_its_step():
    problem = Case(network([("D", "A", 9), ("A", "B", 2)])).problem
    done = [{"edge": 0, "start": 0, "finish": 4}, {"edge": 1, "start": 4, "finish": 6}]
    with pytest.warns(reknit.InputWarning, match=r"1 step, first .*\(Step 1\).*delete the step"):
        assert reknit.solve(problem, initial_solution=done, now=7, workers=1).value == 4 + 6
    with pytest.warns(reknit.InputWarning, match="come later"):
        assert reknit.solve(problem, initial_solution=done[1:], now=7, workers=1).value == 16 + 16


@given(seed=SEEDS)
@settings(max_examples=30)
def test_plans_and_bounds_hold_after_new_damage(seed):
    checked(with_new_damage(mixed_case(seed, always=["now"], repairs=3), seed), iterations=3)


def assignments(plan):
    return {repair_of(step): (step["crew"], round(step["start"], 6)) for step in plan.schedule}


def check_going_on(case, seed):
    """From a plan of our own, at a time within it."""
    if is_hopeless(case.oracle) or not (first := case.solve(iterations=20)).schedule:
        return
    now = random.Random(seed).uniform(0.01, 1) * first.schedule[-1]["finish"]
    later = replace(case, now=now, earlier=first.schedule)
    plan = later.solve(initial_solution=first, iterations=20, seed=1)
    old, new = case.oracle.replay(first), later.oracle.replay(plan)
    assert new.overdue < old.overdue or (new.overdue == old.overdue and at_most(new.value, old.value))
    if new.overdue == old.overdue and close(new.value, old.value):
        assert assignments(plan) == assignments(first)


@given(seed=SEEDS)
@settings(max_examples=30)
def test_going_on_is_never_worse_and_reshuffles_nothing_for_no_gain(seed):
    check_going_on(mixed_case(seed, [rule for rule in RULES if rule != "now"], repairs=7), seed)


@given(seed=SEEDS)
@settings(max_examples=40)
def test_bounds_hold_after_a_past_that_did_not_go_to_plan(seed):
    checked(with_surprises(mixed_case(seed, always=["now"]), seed), iterations=3)


def check_repair_all(case):
    oracle = case.oracle
    if is_hopeless(oracle):
        return
    plan, whole = case.solve(iterations=5), case.solve(iterations=5, repair_all=True)
    with_all, without = oracle.replay(whole), oracle.replay(plan)
    assert with_all <= without or with_all == pytest.approx(without)
    assert set(map(repair_of, whole.schedule)) == {*oracle.possible(), *map(repair_of, oracle.past)}


@given(seed=SEEDS)
@settings(max_examples=30)
def test_repair_all_leaves_no_damage_and_delays_no_demand(seed):
    check_repair_all(mixed_case(seed, repairs=8))


def test_repair_all_takes_the_slower_of_parallel_links_last():
    case = Case(network([("D", "A", 5), ("D", "A", 1)]))
    assert outline(case) == [("A", 0, 1)]
    assert outline(case, repair_all=True) == [("A", 0, 1), ("A", 1, 6)]


def with_a_clinic(due, **weights):
    nodes = {node: {"weight": weight} for node, weight in weights.items()} | {"A": {"due": due}}
    return network([("D", "A", 4), ("D", "B", 2), ("D", "C", 1)], nodes, objective="deadlines-first")


@pytest.mark.parametrize(
    ("data", "order", "overdue", "value"),
    [
        (with_a_clinic(99, B=10, C=1), "BCA", 0, 20 + 3),
        (with_a_clinic(6, B=10, C=1), "BAC", 0, 20 + 7),
        (with_a_clinic(5, B=10, C=8), "CAB", 0, 8 + 70),
        (with_a_clinic(3, B=10, C=1), "ABC", 1, 60 + 7),
        (with_a_clinic(5), "CAB", 0, 1 + 5 + 7),
    ],
    ids=["a far deadline", "a near one", "a nearer one", "one that cannot be met", "no weights"],
)
def test_deadlines_come_first_and_then_the_waiting(data, order, overdue, value):
    plan = Case(data).solve()
    assert ("".join(step["to"] for step in plan.schedule), plan.overdue, plan.value) == (
        order,
        overdue,
        value,
    )
    assert plan.to_dict()["overdue"] == overdue


@pytest.mark.parametrize("crews", [2, 3])
def test_a_place_with_a_deadline_and_no_weight_is_served_by_several_crews(crews):
    assert checked(Case(with_a_clinic(4, B=10, C=1), crews))


def test_a_plan_that_is_less_overdue_by_rounding_alone_does_not_displace_a_better_one():
    nodes = {"B": {"due": 0}, "C": {"due": 14}, "D": {"due": 5}, "E": {"due": 4}, "F": {"due": 6}}
    edges = [("C", "B", 0.7), ("A", "B", 5), ("B", "D", 5), ("A", "F", 1), ("C", "E", 0)]
    data = network(edges, nodes | {"A": {"due": 7}}, objective="deadlines-first")
    checked(Case(data, [{}, {"pace": 2, "available": 3}, {"pace": 0.5}]), iterations=3)
    case = mixed_case(117, repairs=8)
    case.oracle.replay(case.solve(iterations=5))


def test_the_papers_methods_do_not_pretend_to_put_deadlines_first():
    with pytest.raises(reknit.InputError, match="does not know the objective deadlines-first"):
        Case(with_a_clinic(5)).solve("ils-net")


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["now", "deadlines"])
def test_auto_finds_the_optimum(rule):
    assert sum(checked(mixed_case(seed, ["nodes", "travel"], [rule])) for seed in range(25)) >= 24
