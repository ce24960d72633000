from dataclasses import replace
from datetime import datetime

import pytest

from reknit import InputWarning
from reknit.output.content.summary import outcome


def places(key, values):
    named = [
        {"id": n, "name": f"P{n}", **({} if value is None else {key: value})}
        for n, value in enumerate(values, 1)
    ]
    return [{"id": 0}, *named]


def test_people_are_counted_by_weight(chain):
    told = outcome(chain("abcde", [1, 2, 3, 4, 5], places("weight", [100, 400, 400, 100, 0])))
    assert told["Objective"].startswith("weighted-time (chosen from the data)")
    assert told["People"] == "half are connected by time 3, 90% by 6, all 1,000 by 10"
    assert told["Work"] == "5 steps, finished at time 15; the demand needs only the first 4"
    assert "Search" not in told


def test_places_count_alike_when_the_objective_says_so(chain):
    told = outcome(chain("abcde", [1] * 5, places("weight", [99, 1, 1, 1, 1]), objective="total-time"))
    assert "chosen" not in told["Objective"]
    assert told["Places"] == "half are connected by time 3, 90% by 5, all 5 by 5"


def test_an_undamaged_network_needs_no_work(chain):
    told = outcome(chain("a", [0], places("weight", [7])))
    assert (told["People"], told["Work"]) == ("all 7 are connected from the start", "none is needed")


def test_people_out_of_reach_are_not_promised(chain):
    with pytest.warns(InputWarning):
        told = outcome(chain("a", [2], places("weight", [7, 5])))
    assert told["People"].endswith("all 7 within reach by 2")
    assert told["Left out"] == "1 place that no repair can connect"


@pytest.mark.parametrize(
    ("due", "expected"),
    [
        ([5, None, 5, 6], "3 of 3 met, with at least 2 to spare"),
        ([1, 2, 3, 4], "4 of 4 met"),
        ([0, 2, 0.5, 9], "2 of 4 missed: P3 (2.5 late), P1 (1 late)"),
        ([0, 0, 0, 0], "4 of 4 missed, the worst: P4 (4 late), P3 (3 late), P2 (2 late)"),
    ],
)
def test_deadlines(chain, due, expected):
    assert outcome(chain("abcd", [1] * 4, places("due", due)))["Deadlines"] == expected


def test_a_rounding_error_misses_no_deadline(chain):
    assert outcome(chain("ab", [0.1, 0.2], places("due", [None, 0.3])))["Deadlines"] == "1 of 1 met"


def test_a_pair_is_named_by_both_ends(chain):
    told = outcome(chain("ab", [1, 2], pairs=[{"from": 1, "to": 2, "due": 1}]))
    assert told["Deadlines"] == "1 of 1 missed: 1 to 2 (2 late)"


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        (None, "4, not proven optimal"),
        (3, "4, at most 25% from the best possible: no plan is below 3"),
        (0, "4, not proven optimal"),
        (3.8759, "4, at most 3.2% from the best possible: no plan is below 3.875"),
        (4 - 1e-9, "4, at most 0.001% from the best possible: no plan is below 3.999"),
        (4, "4, proven optimal"),
    ],
)
def test_only_a_bound_proves_a_value(chain, bound, expected):
    assert outcome(replace(chain("ab", [1, 2]), lower_bound=bound))["Value"] == expected


@pytest.mark.parametrize(
    ("due", "expected"),
    [
        (4, "0, at most 1 (25%) from the best possible: no plan is below -1"),
        (10, "-6, at most 1 (25%) from the best possible: no plan is below -7"),
    ],
)
def test_the_gap_of_a_lateness_does_not_depend_on_its_sign(chain, due, expected):
    plan = replace(chain("a", [4], nodes=[{"id": 0}, {"id": 1, "due": due}]), lower_bound=3 - due)
    assert (outcome(plan)["Value"], plan.to_dict()["gap"]) == (expected, 25)


def test_a_date_agrees_with_the_time_beside_it(chain):
    plan = chain("a", [1.879], unit="hours")
    plan = replace(plan, problem=replace(plan.problem, start_date=datetime(2027, 3, 4, 7)))
    assert outcome(plan)["Work"] == "1 step, finished after 1 h 53 min (4 Mar 2027 08:53)"


def test_fractional_weights_are_not_people(chain):
    told = outcome(chain("ab", [1, 2], places("weight", [0.06, 0.005651]), unit="days"))
    assert "People" not in told
    assert told["Demand"] == "half is connected after 1 day, 90% after 1 day, all of it after 3 days"


def test_the_saving_is_over_the_best_rule(chain):
    plan = chain("ab", [1, 2], places("due", [0, 1]), unit="hours")
    rules = [replace(plan, value=9, method="one"), replace(plan, value=5, method="other")]
    assert (
        outcome(plan, rules)["Saving"] == "3 hours less lateness than the best rule of thumb, other (5 hours)"
    )


def test_rounding_hides_no_difference_and_flatters_no_plan(chain):
    plan = replace(chain("a", [5604.404]), lower_bound=5604.21)
    told = outcome(plan, [replace(plan, value=5604.44, method="one")])
    assert told["Value"] == "5,604.4, at most 0.0035% from the best possible: no plan is below 5,604.21"
    assert told["Saving"] == "0.00064% less waiting than the best rule of thumb, one (5,604.44)"
    late = outcome(chain("a", [1.001], places("due", [0.5]), unit="hours"))
    assert (late["Value"], late["Deadlines"]) == (
        "31 min, not proven optimal",
        "1 of 1 missed: P1 (31 min late)",
    )
