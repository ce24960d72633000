"""Hours, paces, skills and arrivals: times worked out on paper, and brute force."""

import pytest

import reknit
from tests.field_problems import Case, checked, mixed_case, network

FRIDAY = "2027-01-08T00:00"
DAYTIME = "07:00-19:00"


def dated(edges, start_date=FRIDAY, **keys):
    return network(edges, start_date=start_date, unit="hours", **keys)


def spans(case):
    plan = case.solve()
    case.oracle.replay(plan)
    return [pytest.approx((step["start"], step["finish"])) for step in plan.schedule]


@pytest.mark.parametrize(
    ("crew", "start_date", "duration", "span"),
    [
        ({"hours": DAYTIME}, FRIDAY, 12, (7, 19)),
        ({"hours": DAYTIME}, FRIDAY, 30, (7, 48 + 13)),
        ({"hours": DAYTIME, "days": "Mon-Fri"}, FRIDAY, 13, (7, 72 + 8)),
        ({"days": "Sat-Sun"}, FRIDAY, 49, (24, 8 * 24 + 1)),
        ({"hours": "22:00-06:00"}, FRIDAY, 9, (0, 25)),
        ({"hours": "22:00-06:00", "days": "Fri"}, FRIDAY, 9, (22, 7 * 24 + 23)),
        ({"hours": "08:00-12:00,13:00-17:00"}, FRIDAY, 5, (8, 14)),
        ({"hours": DAYTIME}, "2027-03-27T00:00[Europe/Berlin]", 13, (7, 24 + 8 - 1)),
        ({"hours": DAYTIME}, "2027-10-30T00:00[Europe/Berlin]", 13, (7, 24 + 8 + 1)),
        ({"hours": "22:00-06:00"}, "2027-03-27T12:00[Europe/Berlin]", 8, (10, 34)),
        ({"hours": "22:00-06:00"}, "2027-10-30T12:00[Europe/Berlin]", 9, (10, 19)),
        ({"hours": DAYTIME, "pace": 4, "available": 18}, FRIDAY, 8, (18, 24 + 8)),
        ({"hours": "09:00-10:00", "days": "Fri"}, FRIDAY, 100, (9, 99 * 168 + 10)),
    ],
    ids=[
        "a whole shift",
        "longer than a shift",
        "a weekend",
        "weekends only",
        "a night shift that is under way",
        "a night shift belongs to the day on which it begins",
        "a break",
        "the clocks go forward",
        "the clocks go back",
        "a short night",
        "a long night",
        "a quick crew that comes late",
        "an hour a week",
    ],
)
def test_work_pauses_outside_the_hours(crew, start_date, duration, span):
    assert spans(Case(dated([("D", "A", duration)], start_date), [crew])) == [span]


def test_a_repair_that_is_ready_at_the_end_of_a_shift_starts_with_the_next():
    assert spans(Case(dated([("D", "A", 12), ("A", "B", 1)]), [{"hours": DAYTIME}])) == [(7, 19), (31, 32)]


def test_travel_pauses_too_and_takes_no_notice_of_the_pace():
    data = dated([("D", "A", 0, 14), ("A", "B", 2, 1)])
    assert spans(Case(data, [{"hours": DAYTIME, "pace": 2}])) == [(33, 34)]


def test_hours_and_days_apply_to_crews_without_their_own():
    problem, crews = Case(dated([("D", "A", 1), ("D", "B", 9)])).problem, [reknit.Crew(hours="03:00-04:00")]
    lists = [{"edge": 0, "crew": 1}, {"edge": 1, "crew": 2}]
    plan = reknit.evaluate(problem, lists, crews=[*crews, reknit.Crew()], hours=DAYTIME, days="Sat")
    assert [step["start"] for step in plan.schedule] == [27, 31]


def test_arrival_may_be_a_date():
    plan = Case(dated([("D", "A", 1)]), [{"available": "2027-01-09 06:30"}]).solve()
    assert plan.value == 31.5


def test_a_crew_that_never_works_gets_nothing():
    case = Case(dated([("D", "A", 1), ("D", "B", 2)]), [{"days": "never", "pace": 9}, {}])
    assert spans(case) == [(0, 1), (1, 3)]
    with pytest.raises(reknit.InputError, match="No crew ever works"):
        Case(case.data, [{"days": "never"}]).solve()


def test_hours_need_a_start_date():
    with pytest.raises(reknit.InputError, match=r"start.date"):
        Case(network([("D", "A", 1)]), [{"hours": DAYTIME}]).solve()


def needing_a_crane():
    data = network([("D", "A", 1), ("A", "B", 2), ("B", "C", 3)])
    data["edges"][1]["skill"] = "crane"
    return data


def test_demand_behind_a_skill_that_no_crew_has_is_unreachable():
    with pytest.warns(reknit.InputWarning) as caught:
        plan = reknit.solve(Case(needing_a_crane()).problem, crews=[reknit.Crew(skills="wire")], workers=1)
    assert any("has the skill 'crane'" in str(warning.message) for warning in caught)
    assert (plan.unreachable, plan.value, len(plan.schedule)) == (["B", "C"], 1, 1)


def test_the_others_wait_for_the_crew_with_the_skill():
    case = Case(needing_a_crane(), [{"skills": ["wire"], "pace": 3}, {"skills": ["crane"], "available": 10}])
    assert spans(case) == [(0, 1 / 3), (10, 12), (12, 13)]


def test_a_crew_may_leave_a_base_that_nobody_can_repair():
    nodes = {"D": {"duration": 8, "skill": "crane"}, "E": {"duration": 2}}
    case = Case(network([("D", "E", 1, 5)], nodes, depots=["D", "E"]), [{"skills": ["wire"]}])
    assert spans(case) == [(0, 1), (1, 3)]


def test_a_slow_crew_is_left_idle_where_a_quick_one_finishes_sooner():
    assert spans(Case(network([("D", "A", 8)]), [{"pace": 0.5}, {"pace": 2, "available": 3}])) == [(3, 7)]


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["pace", "skills", "hours", "available", "earliest"])
def test_auto_finds_the_optimum(rule):
    assert sum(checked(mixed_case(seed, ["nodes", "travel"], [rule])) for seed in range(15)) >= 14
