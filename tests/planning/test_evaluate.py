from itertools import islice

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import reknit
from tests.oracle import connection_times, feasible_orders, score, tiny_problems

ROADS = reknit.Problem.from_dict(
    {
        "depots": ["A"],
        "edges": [
            {"id": "ab", "from": "A", "to": "B", "duration": 3},
            {"id": "bc", "from": "B", "to": "C", "duration": 2},
            {"id": "slow", "from": "A", "to": "B", "duration": 7},
            {"id": "cd", "from": "C", "to": "D", "duration": 0},
        ],
    }
)


@pytest.mark.filterwarnings("ignore::reknit.InputWarning")
@given(tiny_problems(), st.sampled_from([None, "anywhere"]), st.data())
def test_any_feasible_order_scores_as_in_a_plain_replay(data, access, choices):
    order = choices.draw(st.sampled_from(list(islice(feasible_orders(data, access), 200))))
    times = connection_times(data, order, access)
    assume(times)
    plan = reknit.evaluate(reknit.Problem.from_dict(data), order, access=access)
    assert plan.value == pytest.approx(score(data, times))


@pytest.mark.parametrize(
    ("order", "value"),
    [
        (["ab", "bc"], 13),
        ([("B", "A"), ("B", "C")], 13),
        ([{"edge": "ab"}, {"from": "C", "to": "B"}, "cd"], 13),
        (["slow", "bc"], 25),
        (["ab", "slow", "bc"], 27),
    ],
)
def test_an_order_is_scored_as_given(order, value):
    plan = reknit.evaluate(ROADS, order)
    assert (plan.value, plan.status) == (value, "feasible")
    for form in (plan, plan.to_dict(), plan.schedule, plan.to_frame()):
        assert reknit.evaluate(ROADS, form).value == value


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (["bc", "ab"], "Step 1: no crew can reach edge 'bc'"),
        (["ab", "bcc"], "Step 2: the network has no edge 'bcc'. Did you mean 'bc'"),
        (["ab", ("A", "C")], "Step 2: the network has no edge from 'A' to 'C'"),
        (["ab", "bc", "ab"], r"Step 3: edge 'ab' is listed twice \(see Step 1\)"),
        ([{"edge": "ab", "from": "B", "to": "C"}], "edge 'ab' does not join 'B' and 'C'"),
        ([{"edge": "zz", "from": "B", "to": "C"}], "has no edge 'zz'"),
        (["ab"], "never connects 'C', 'D'"),
        ([1.5], "names no edge"),
        (7, "An order of work is"),
    ],
)
def test_the_first_step_that_cannot_be_done_is_named(order, message):
    with pytest.raises(reknit.InputError, match=message):
        reknit.evaluate(ROADS, order)


def test_crews_that_work_anywhere_need_no_access():
    assert reknit.evaluate(ROADS, ["bc", "ab"], access="anywhere").value == 15
