"""Lists that change only for a reason, and pins."""

import random

import pytest

from tests.field_oracle import repair_of
from tests.field_problems import Case, is_hopeless, mixed_case, network

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")


def star(*weights):
    """A depot with a link of one hour to each place."""
    nodes = {place: {"weight": weight} for place, weight in enumerate(weights)}
    return network([("D", place, 1) for place in nodes], nodes, objective="weighted-time")


def told(*lists, **pins):
    """A plan in which each crew does these links, an hour each."""
    steps = [
        {"edge": edge, "crew": crew, "start": hour, "finish": hour + 1, "pin": pins.get(f"e{edge}")}
        for crew, edges in enumerate(lists, 1)
        for hour, edge in enumerate(edges)
    ]
    return {"crews": len(lists), "schedule": sorted(steps, key=lambda step: step["start"])}


def lists(plan):
    return [
        [step["edge"] for step in plan.schedule if step["crew"] == crew] for crew in range(1, plan.crews + 1)
    ]


def test_a_small_gain_moves_nothing_unless_the_best_plan_is_asked_for():
    case, earlier = Case(star(500, 100, 101)), told([0, 1, 2])
    steady, best = (case.solve(initial_solution=earlier, now=0.5, steady=percent) for percent in (None, 0))
    assert (lists(steady), steady.status, steady.lower_bound) == ([[0, 1, 2]], "feasible", best.value)
    assert (lists(best), best.status) == ([[0, 2, 1]], "optimal")


def test_a_large_gain_is_taken_and_the_small_ones_are_not():
    case = Case(star(50, 50, 10, 11, 12, 13, 14, 15, 16, 1000), 2)
    earlier = told([0, 2, 4, 6, 8], [1, 3, 5, 7, 9])
    plan, best = (case.solve(initial_solution=earlier, now=0.5, steady=percent) for percent in (2, 0))
    assert lists(plan) == [[0, 2, 4, 6, 8], [1, 9, 3, 5, 7]]
    assert best.value < plan.value <= 1.02 * best.value


@pytest.mark.parametrize("seed", range(30))
def test_a_steady_plan_can_be_followed_and_is_within_its_share_of_the_best(seed):
    case = mixed_case(seed, always=["now"], repairs=6)
    if not is_hopeless(case.oracle):
        plan, best = (case.solve(iterations=30, steady=percent) for percent in (20, 0))
        case.oracle.replay(plan)
        assert plan.overdue == pytest.approx(best.overdue)
        assert plan.value <= best.value + 0.2 * abs(best.value) + 1e-9


def test_a_pinned_job_stays_with_its_crew_and_one_that_is_first_is_first():
    case = Case(star(9, 8, 7, 1), 2)
    plan = case.solve(initial_solution=told([0, 1], [2, 3], e0="2", e1="2", e3="1 first"))
    assert lists(plan) == [[3, 2], [0, 1]]
    assert plan.lower_bound is None


def test_a_job_that_is_only_to_be_first_stays_with_its_crew():
    plan = Case(star(9, 8, 7, 6, 1), 2).solve(initial_solution=told([0, 1], [2, 3, 4], e4="first"), now=0.5)
    assert lists(plan)[1][:2] == [2, 4]


def test_the_way_to_a_first_job_is_opened_before_it():
    data = network(
        [("D", "A", 1, 1), ("A", "B", 1, 1), ("D", "C", 1, 1)],
        {"C": {"weight": 9}},
        objective="weighted-time",
    )
    assert lists(Case(data).solve(initial_solution=told([2, 0, 1], e1="first"))) == [[0, 1, 2]]


@pytest.mark.parametrize("seed", range(30))
def test_pins_are_kept_even_where_no_demand_needs_them(seed):
    case, chance = (
        mixed_case(seed, ["nodes", "travel", "pace", "hours", "deadlines"], crews=2),
        random.Random(seed),
    )
    case.data["depots"] = case.data["depots"][:1]
    if not is_hopeless(case.oracle) and (steps := case.solve(iterations=0, repair_all=True).schedule):
        step, crew = chance.choice(steps), chance.choice([1, 2])
        step["pin"] = f"{crew}{chance.choice(['', ' first'])}"
        plan = case.solve(initial_solution=case.stored(steps), iterations=10)
        case.oracle.replay(plan)
        assert [one["crew"] for one in plan.schedule if repair_of(one) == repair_of(step)] == [crew]
