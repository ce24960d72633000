import pytest

import reknit
from reknit.model.gap import gap, gap_offset


@pytest.mark.parametrize(
    ("value", "best", "offset", "expected"),
    [
        (200, 150, 0, 25),
        (150, 150, 0, 0),
        (0, 0, 0, 0),
        (30, 20, 70, 10),
        (0, -5, 50, 10),
        (-10, -14, 50, 10),
        (-50, -50, 50, 0),
        (-50, -60, 50, 100),
        (100, 110, 0, -10),
    ],
)
def test_worked_examples(value, best, offset, expected):
    assert gap(value, best, offset) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("objective", "expected"), [("total-time", 0), ("lateness", 7), ("pair-lateness", 4)]
)
def test_the_offset_is_the_earliest_due_date_that_can_be_met(objective, expected):
    problem = reknit.Problem.from_dict(
        {
            "objective": objective,
            "depots": ["A"],
            "nodes": [{"id": "A"}, {"id": "B", "due": 9}, {"id": "C", "due": 7}, {"id": "cut", "due": 1}],
            "edges": [{"from": "A", "to": "B", "duration": 3}, {"from": "B", "to": "C", "duration": 2}],
            "pairs": [{"from": "B", "to": "C", "due": 4}, {"from": "A", "to": "cut", "due": 2}],
        }
    )
    with pytest.warns(reknit.InputWarning):
        plan = reknit.evaluate(problem, [0, 1])
    assert gap_offset(plan) == expected
