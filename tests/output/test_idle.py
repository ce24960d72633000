"""The summary's line on idle crews, for plans whose times can be worked out by hand."""

import pytest

import reknit
from reknit import Crew
from reknit.output.content.summary import outcome
from tests.field_problems import network

CUT_OFF = "because no open way leads to the planned repairs that it could do"
BEHIND = "because the next repairs that it could do lie behind ones that other crews are making"
CHAIN = [("A", "B", 2, 1), ("B", "C", 2, 1), ("C", "D", 2, 1), ("D", "E", 2, 1)]
STAR = [("A", leaf, 2) for leaf in "BCDE"]


def idle(data, lists, crews=None, **options):
    """`lists` has each crew's edges, by position."""
    steps = [{"edge": edge, "crew": crew} for crew, own in enumerate(lists, 1) for edge in own]
    count = crews if isinstance(crews, int) else len(lists)
    problem = reknit.Problem.from_dict(data | {"unit": "hours"})
    plan = reknit.evaluate(problem, {"crews": count, "schedule": steps}, crews=crews, **options)
    return outcome(plan).get("Idle")


def with_each_edge(data, **keys):
    return data | {"edges": [edge | keys for edge in data["edges"]]}


def test_a_crew_in_a_finished_district_is_cut_off():
    data = network([*CHAIN, ("X", "Y", 1, 1), ("Y", "A", 50, 1)], depots=["A", "X"])
    assert idle(data, [range(4), [4]]) == f"Crew 2 for 7 hours, mostly {CUT_OFF}"


def test_a_damaged_node_cuts_a_crew_off_unless_it_is_its_base():
    edges = [*(("A", leaf, 2, 0) for leaf in "BCDE"), ("X", "N", 0, 1), ("N", "A", 0, 1)]
    nodes = {leaf: {"weight": 1} for leaf in "BCDE"} | {"N": {"duration": 9}}
    data = network(edges, nodes, objective="weighted-time")
    assert CUT_OFF in idle(data, [range(4), []], [Crew(), Crew(base="X")])
    assert "could get to" in idle(data, [range(4), []], [Crew(), Crew(base="N")])


@pytest.mark.parametrize("columns", [3, 4], ids=["without travel", "on roads"])
def test_repairs_lie_behind_those_in_hand(columns):
    data = network([edge[:columns] for edge in CHAIN])
    assert idle(data, [range(4), []]) == f"Crew 2 for 8 hours, mostly {BEHIND}"


def test_a_crew_lacks_the_skill():
    data, crews = with_each_edge(network(STAR), skill="crane"), [Crew(), Crew("Wires", skills="wire")]
    expected = "Wires for 8 hours, mostly because the repairs that are left need other skills"
    assert idle(data, [range(4), []], crews) == expected


def test_repairs_may_not_start_yet():
    expected = "Crew 1 for 10 hours, because the next repairs that it could do may not start yet"
    assert idle(with_each_edge(network(STAR), earliest=10), [range(4)]) == expected


def test_the_last_repair_is_in_hand():
    data = network([("A", "B", 20), ("A", "C", 1), ("A", "D", 1)])
    assert idle(data, [[0], [1, 2]]) == "Crew 2 for 18 hours, because the last repairs are all in hand"


def test_no_reason_is_made_up():
    expected = "Crew 2 for 8 hours, mostly while there are repairs that it could get to"
    assert idle(network(STAR), [range(4), []]) == expected
    assert idle(network([edge[:3] for edge in CHAIN]), [range(4), []], access="anywhere") == expected


def test_of_many_crews_three_are_named():
    told = idle(network([edge[:3] for edge in CHAIN]), [range(4)], 1000)
    assert told.startswith("Crew 2 for 8 hours, Crew 3 for 8 hours, Crew 4 for 8 hours, mostly because")
    assert told.endswith("that they could do lie behind ones that other crews are making; and 996 more crews")


def test_the_ordinary_end_of_a_plan_is_not_remarked_on():
    assert idle(network(STAR[:3]), [[0, 1], [2]]) is None
    nodes = {"B": {"weight": 1}, "C": {"weight": 500}, "D": {"weight": 500}}
    few_wait = network([("A", "B", 20), ("A", "C", 1), ("A", "D", 1)], nodes, objective="weighted-time")
    assert idle(few_wait, [[0], [1, 2]]) is None


def test_driving_time_off_and_a_late_arrival_are_not_idle():
    assert idle(network([("A", "B", 0, 30), ("B", "C", 1, 1)]), [[1]]) is None
    assert idle(network(STAR), [range(4), []], [Crew(), Crew(available=7)]) is None
    dated = network(STAR, start_date="2027-03-01T08:00")
    assert idle(dated, [range(4)], [Crew(hours="08:00-10:00")]) is None
    told = idle(dated, [range(4), []], [Crew(), Crew(hours="08:00-12:00")])
    assert told == "Crew 2 for 4 hours on duty, while there are repairs that it could get to"


def test_only_the_time_from_now_counts():
    problem = reknit.Problem.from_dict(network(STAR, unit="hours"))
    steps = [{"edge": edge, "crew": 1, "start": 2 * edge} for edge in range(4)]
    plan = reknit.evaluate(problem, {"crews": 2, "schedule": steps}, now=3)
    assert outcome(plan)["Idle"].startswith("Crew 2 for 5 hours, ")
