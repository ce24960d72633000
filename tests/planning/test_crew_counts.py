from itertools import pairwise

import pytest

import reknit
from reknit.cli.commands.crews import crew_counts
from reknit.model.work.crews import Member, Roster
from reknit.output.crew_counts.table import CrewComparison
from reknit.output.crew_counts.words import table_rows, verdict
from reknit.planning.arguments import request_for
from reknit.planning.crew_counts import floor, plans_for, plans_with_one_more
from reknit.planning.given import GivenPlan
from reknit.planning.warm_start import earlier_timetables
from reknit.readers import read_roster
from reknit.schedule.service import served_by
from reknit.schedule.simulate import Simulator
from tests.crews_oracle import optimum, replay
from tests.field_problems import network, random_case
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


@pytest.mark.filterwarnings("ignore::reknit.InputWarning")
@pytest.mark.parametrize("rules", [("roads", "nodes"), ("roads", "bases", "pace", "hours", "available")])
def test_another_crew_is_no_loss_with_travel_and_rosters(rules):
    compared = 0
    for seed in range(6):
        case = random_case(seed, rules, objective="total-time", crews=1 + seed % 2, repairs=14, size=12)
        options = {"access": case.access, "iterations": 0, "workers": 1}
        roster = read_roster(case.problem, case.options["crews"], None, None)
        first, *others = plans_with_one_more(case.problem, roster, **options)
        by_count = pairwise(plans_for(case.problem, [1, 2, 3], **options))
        for fewer, more in [*((first, other) for other in others), *by_count]:
            if fewer.unreachable == more.unreachable:
                assert more.value <= fewer.value * (1 + 1e-12), seed
                compared += 1
    assert compared > 12


def test_one_crews_timetable_is_a_start_for_two():
    """Dealt out, the slow crew takes the road to C, and is then the only one near D."""
    edges = [("A", "B", 1, 0), ("B", "C", 4, 10), ("C", "D", 9, 0), ("A", "B", 0, 0)]
    problem = reknit.Problem.from_dict(network(edges, {"D": {"weight": 1}}, objective="weighted-time"))
    own = reknit.evaluate(problem, [0, 1, 2])
    steps = GivenPlan(own, problem).match(strict=False)
    roster = Roster(2, (Member(), Member(pace=0.82)))
    request = request_for(problem, None, roster, None, None, False, steps.plan)
    starts = earlier_timetables(Simulator(request), steps)
    assert own.value == 14 == min(served_by(request, table).last for table in starts)


def test_a_crew_that_reaches_more_demand_is_not_shown_as_a_loss():
    problem = reknit.Problem.from_dict(network([("A", "B", 1, 1), ("X", "Y", 5, 1)], depots=["A", "X"]))
    with pytest.warns(reknit.InputWarning):
        plans = list(plans_for(problem, [1, 2, 3], iterations=0, workers=1))
    savings = [row["Saving on the row above"] for row in table_rows(CrewComparison(plans, 6))]
    assert savings == ["", "reaches more demand", "0%"]
    assert verdict(CrewComparison(plans, 6))[0] == "Beyond 2 crews, more would save nothing."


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
