from itertools import pairwise

import pytest

import reknit
from reknit.cli.commands.crews import crew_counts
from reknit.output.crew_counts.table import CrewComparison
from reknit.output.crew_counts.words import verdict
from reknit.planning.crew_counts import floor, plans_for
from tests.crews_oracle import optimum, replay
from tests.oracle import OBJECTIVES, random_problem


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("access", [None, "anywhere"])
def test_more_crews_are_never_worse_however_short_the_search(objective, access):
    data = random_problem(objective, 20, 15, 0, share=0.7)
    plans = list(
        plans_for(reknit.Problem.from_dict(data), range(1, 7), access=access, iterations=0, workers=1)
    )
    assert [plan.crews for plan in plans] == [1, 2, 3, 4, 5, 6]
    assert all(more.value <= fewer.value for fewer, more in pairwise(plans))
    assert [replay(data, plan, may_wait=True) for plan in plans] == pytest.approx(
        [plan.value for plan in plans]
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("access", [None, "anywhere"])
def test_the_floor_is_the_optimum_with_a_crew_for_every_edge(objective, access):
    data = random_problem(objective, 6, 3, 1)
    assert floor(reknit.Problem.from_dict(data), access) == pytest.approx(optimum(data, 8, access))


@pytest.mark.parametrize(
    ("due", "counts", "words"),
    [
        (4, [1, 2, 3], "Every deadline is met with 2 crews."),
        (2, [1, 2], "None of these plans meets every deadline, but enough crews would."),
        (
            1,
            [1, 3, 5],
            "Beyond 3 crews, more would save nothing. No number of crews gets the worst lateness below 1.",
        ),
    ],
)
def test_the_verdict(due, counts, words):
    nodes = [{"id": node, "due": due} for node in "BCD"]
    edges = [{"from": "A", "to": node, "duration": 2} for node in "BCD"]
    problem = reknit.Problem.from_dict({"depots": ["A"], "nodes": [{"id": "A"}, *nodes], "edges": edges})
    comparison = CrewComparison(
        list(plans_for(problem, counts, iterations=3, workers=1)), floor(problem, None)
    )
    assert " ".join(verdict(comparison)).startswith(words)


def test_a_list_of_counts():
    assert crew_counts("10, 1-3,2") == [1, 2, 3, 10]


@pytest.mark.parametrize("text", ["", "0", "-1", "1.5", "3-2", "two", "1,,2", "1-999999999"])
def test_a_bad_list_of_counts(text):
    with pytest.raises(reknit.InputError, match="--crews"):
        crew_counts(text)
