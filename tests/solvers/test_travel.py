"""Crews that travel: journeys worked out on paper, bad input, and brute force."""

import random
from itertools import pairwise

import pytest

import reknit
from reknit.schedule.verify import verify
from reknit.solvers.timetable_run import TimetableRun
from tests.field_problems import (
    TRAVEL,
    Case,
    checked,
    is_hopeless,
    mixed_case,
    network,
    paying_case,
    random_case,
)

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")


def starts(plan):
    return [step["start"] for step in plan.schedule]


def weighted(edges, **weights):
    return network(edges, {node: {"weight": w} for node, w in weights.items()}, objective="weighted-time")


def table(nodes, times):
    return {"travel_table": {"nodes": list(nodes), "times": times}}


def test_a_crew_ends_a_repair_at_its_far_end_and_drives_back_on_it():
    case = Case(network([("D", "A", 3, 5), ("A", "B", 2, 9), ("D", "C", 1, 1)]))
    plan = case.evaluate([0, 1, 2])
    assert [(step["depart"], step["start"]) for step in plan.schedule] == [(0, 0), (3, 3), (5, 19)]
    assert plan.value == 3 + 5 + 20


def test_damage_is_in_the_way_only_with_connected_access():
    data = weighted([("D", "A", 50, 1), ("D", "M", 0, 4), ("M", "A", 0, 4), ("A", "B", 1, 1)], B=1)
    assert starts(Case(data).evaluate([("A", "B")])) == [8]
    assert starts(Case(data, access="anywhere").evaluate([("A", "B")])) == [1]


def test_a_table_is_used_as_given():
    times = [[0.5, 9, 1], [7, 0, 1], [1, 1, 0]]
    data = network([("D", "A", 1), ("A", "B", 1)], **table("DAB", times))
    assert starts(Case(data, access="anywhere").evaluate([("A", "B"), ("D", "A")])) == [9, 11]
    assert starts(Case(data).evaluate([("D", "A"), ("A", "B")])) == [0.5, 1.5]
    with pytest.raises(reknit.InputError, match=r"Step 2.*its start, 'B', is not connected"):
        Case(data).evaluate([("D", "A"), ("B", "A")])


@pytest.mark.parametrize(("unit", "time"), [("hours", 0.5), ("minutes", 30), ("days", 1 / 48)])
def test_straight_lines_are_in_metres_and_the_speed_in_kilometres_an_hour(unit, time):
    nodes = {"D": {"x": 1000, "y": 1000}, "A": {"x": 4000, "y": 5000, "duration": 2}}
    plan = Case(network([("D", "A", 0)], nodes, straight_speed=10, unit=unit)).solve()
    assert plan.value == pytest.approx(time + 2)


def test_a_crew_can_go_back_from_a_damaged_node_but_not_on():
    case = Case(network([("D", "A", 1, 2), ("A", "B", 1, 1), ("D", "C", 1, 1)], {"A": {"duration": 5}}))
    assert starts(case.evaluate([0, 2, {"node": "A"}, 1])) == [0, 3, 7, 12]
    with pytest.raises(reknit.InputError, match="Step 2: no crew can make the journey"):
        case.evaluate([0, 1, {"node": "A"}, 2])


def test_a_journey_that_cannot_be_made_is_named():
    case = Case(network([("D", "A", 1, 1), ("A", "B", 1, 1)]))
    with pytest.raises(reknit.InputError, match=r"Step 2: no crew can make the journey to 'B'.*swap"):
        case.evaluate([("D", "A"), ("B", "A")])


SHORTCUT = weighted([("D", "M", 0, 10), ("M", "A", 0, 10), ("D", "A", 2, 1), ("A", "B", 1, 1)], B=1)
TWO_BEYOND = [("D", "M", 0, 10), ("M", "A", 0, 10), ("D", "A", 2, 1), ("A", "B", 5, 9), ("A", "C", 5, 9)]
FLOODED = weighted([("D", "A", 10, 1), ("D", "B", 1, 1)], A=1, B=100)
FLOODED["edges"][1]["earliest"] = 1


@pytest.mark.parametrize(
    ("case", "value"),
    [
        (Case(SHORTCUT), 3),
        (Case(weighted(TWO_BEYOND, B=1, C=1), 2), 7 + 8),
        (Case(FLOODED), 100 * 2 + 13),
        (Case(network([("D", "A", 4, 1), ("A", "B", 1, 1)]), [{"base": "B"}]), 5 + 5),
        (Case(network([("D", "A", 4, 1), ("A", "B", 1, 1)]), [{}, {"base": "B"}]), 4 + 4),
        (Case(network([("D", "A", 5, 1), ("A", "E", 1, 1)], depots=["D", "E"])), 5),
        (Case(network([("D", "A", 5, 1), ("A", "E", 1, 1)], depots=["D", "E"]), 2), 1),
        (Case(network([("D", "A", 1, 1), ("A", "E", 0, 1)], {"D": {"duration": 20}}, depots=["D", "E"])), 20),
        (Case(weighted([("D", "A", 3, 1), ("D", "B", 3, 1)], A=2, B=1), access="anywhere"), 2 * 3 + 7),
    ],
    ids=[
        "a repair that is only a shortcut",
        "waiting for another crew's shortcut",
        "waiting for a repair that matters more",
        "a base that is cut off",
        "a crew that works towards the depot",
        "fewer crews than depots",
        "a crew at each depot",
        "a damaged base",
        "access anywhere",
    ],
)
def test_optima_that_can_be_worked_out_on_paper(case, value):
    assert case.oracle.replay(case.solve()).value == case.oracle.optimum()[0].value == value


@pytest.mark.parametrize(
    ("data", "crews", "message"),
    [
        (network([("D", "A", 1)], **table("D", [[0]])), 1, "'A'.* is not in the table"),
        (network([("D", "A", 1)], **table("A", [[0]])), 1, "'D', the base of crew 1, is not in the table"),
        (network([("D", "A", 1)], **table("DA", [[0, -1], [1, 0]])), 1, "-1"),
        (network([("D", "A", 1, -1)]), 1, "travel"),
        (network([("D", "A", 1, 1), ("A", "B", 1)]), 1, "travel"),
        (network([("D", "A", 1)], straight_speed=30), 1, "unit"),
        (network([("D", "A", 1)], straight_speed=30, unit="hours"), 1, "coordinates"),
        (network([("D", "A", 1, 1)], {"Z": {}}), [{"base": "Z"}], "No road leaves 'Z'"),
        (network([("D", "A", 1, 1)]), [{"base": "Q"}], "'Q'"),
    ],
)
def test_bad_input_is_explained(data, crews, message):
    with pytest.raises(reknit.InputError, match=message):
        Case(data, crews).solve()


def test_the_papers_methods_say_that_they_leave_travel_out():
    with pytest.warns(reknit.InputWarning, match="no regard to travel"):
        plan = reknit.solve(Case(SHORTCUT).problem, "ils-net", iterations=3)
    assert (Case(SHORTCUT).oracle.replay(plan).value, plan.status) == (21, "feasible")


@pytest.mark.slow
@pytest.mark.parametrize("travel", TRAVEL)
def test_auto_finds_the_optimum(travel):
    cases = (mixed_case(seed, ["nodes", "bases"], [travel]) for seed in range(25))
    assert sum(map(checked, cases)) >= 24


@pytest.mark.slow
@pytest.mark.parametrize("what", ["shortcut", "waiting"])
def test_auto_finds_the_optimum_where_it_takes_a_shortcut_or_waiting(what):
    assert all(checked(paying_case(seed, what)) for seed in range(5))


@pytest.mark.slow
@pytest.mark.parametrize("travel", TRAVEL)
def test_exact_proves_the_optimum_for_one_crew(travel):
    for seed in range(25):
        assert checked(
            mixed_case(seed, ["nodes", "bases"], [travel], crews=1, repairs=6), "exact", proven=True
        )


def test_other_crews_work_towards_one_that_is_cut_off():
    """Alone, it would open the road to the town at 8. From both ends that takes 4."""
    road = [(a, b, 2, 0) for a, b in zip("DABC", "ABCT", strict=True)]
    case = Case(weighted(road, T=100), [{}, {"base": "T"}])
    assert (
        reknit.solve(case.problem, crews=[reknit.Crew(), reknit.Crew(base="T")], iterations=20).value == 400
    )


def test_journeys_whose_fractions_add_up_to_a_whole_pass_the_verifier():
    """In floats, 2.6 and four tenths and 1 fall short of 4 when they are taken from it one by one."""
    for seed in range(150):
        rng, ends = random.Random(seed), list(pairwise("ABCDEF"))
        ends += [tuple(rng.sample("ABCDEF", 2)) for _ in range(2)]
        edges = [
            (a, b, rng.choice([0, 0, 0.3, 0.9, 1.5, 3.9]), rng.choice([0.1, 0.1, 0.7, 1.1])) for a, b in ends
        ]
        case = Case(network(edges), [{"pace": 1.5}, {"base": "F"}])
        assert case.oracle.replay(plan := case.solve(iterations=0)).value == pytest.approx(plan.value)


def test_a_place_without_demand_is_connected_even_if_a_crew_must_first_get_to_it():
    data = network([("A", "B", 1, 0), ("B", "C", 1, 0)], {"A": {"weight": 3}}, depots=["A", "B"])
    data["edges"][1]["skill"] = "crane"
    plan = Case(data | {"objective": "weighted-time"}, [{}, {"skills": ["saw"]}]).solve()
    assert [(step["to"], step["crew"], step["needed"]) for step in plan.schedule] == [
        ("B", 1, False),
        ("C", 1, False),
    ]


def test_a_crew_may_leave_a_damaged_base_only_when_it_first_sets_out():
    edges = [("base", "A", 0, 0), ("base", "B", 0, 0), ("A", "B", 0, 5), ("A", "D", 0, 9)]
    nodes = {"base": {"duration": 50}, "A": {"duration": 1}, "B": {"duration": 1}}
    case = Case(network(edges, nodes, depots=["D"]), [{"base": "base"}])
    assert starts(case.evaluate([{"node": "A"}, {"node": "B"}, {"node": "base"}])) == [0, 6, 7]


def test_depots_count_as_joined_to_one_another_for_pairs_too():
    data = network([("A", "B", 1)], depots=["A", "B"], objective="pair-lateness")
    assert Case(data | {"pairs": [{"from": "A", "to": "B", "due": 5}]}).solve().value == -5


def test_another_way_is_opened_if_work_under_way_would_take_longer():
    earlier = [{"edge": 0, "from": "D", "to": "A", "crew": 1, "depart": 0, "start": 0, "finish": 80}]
    case = Case(network([("D", "A", 80, 1), ("D", "A", 2, 1)]), 2, now=1, earlier=earlier)
    assert case.solve().value == 3


@pytest.mark.slow
def test_every_start_for_deadlines_first_is_a_timetable_that_crews_can_keep_to(monkeypatch):
    offered, offer = [], TimetableRun.offer_scored

    def verified(run, new, even_late=False):
        offered.append(verify(run.inputs.request, new.table))
        return offer(run, new, even_late)

    monkeypatch.setattr(TimetableRun, "offer_scored", verified)
    for seed in range(60):
        case = random_case(
            seed, ["roads", "nodes", "bases", "deadlines"], crews=3, access="connected", size=12, repairs=14
        )
        if not is_hopeless(case.oracle):
            case.solve(iterations=0)
    assert len(offered) > 100


def test_a_last_step_that_only_helps_a_deadline_is_kept():
    """The clinic weighs nothing, and the long repair that is under way would connect it too."""
    data = network(
        [("D", "clinic", 80, 1), ("D", "clinic", 2, 1)], {"clinic": {"due": 1}}, objective="lateness"
    )
    earlier = [{"edge": 0, "from": "D", "to": "clinic", "crew": 1, "depart": 0, "start": 0, "finish": 80}]
    assert Case(data, 2, now=1, earlier=earlier).solve().value == 2


def test_lateness_that_the_past_has_caused_may_be_used_to_cut_the_waiting():
    nodes = {"A": {"due": 0}, "B": {"due": 7}, "C": {"due": 7}, "E": {"weight": 9}, "F": {"weight": 9}}
    data = network(
        [("D", name, 5 if name == "A" else 2, 0) for name in nodes], nodes, objective="deadlines-first"
    )
    earlier = [{"edge": 0, "from": "D", "to": "A", "crew": 1, "depart": 0, "start": 0, "finish": 5}]
    plan = Case(data, 2, now=5, earlier=earlier).solve()
    assert (plan.overdue, plan.value) == (5, 2 * 9 * 7)
