"""A length, a day of work and a drive are each counted as what they are."""

from dataclasses import replace

import pytest

import reknit
from reknit import Crew
from reknit.readers import read_roster
from tests.readers.hazards.maps import areas
from tests.readers.layers import lines, points
from tests.readers.samples import refused, warns, write

from_frames = reknit.Problem.from_frames
MONDAY = "2027-03-01T08:00"


def road(column, value, **options):
    return from_frames([{"from": "Yard", "to": "A", column: value}], depots="Yard", **options)


def finish(problem, **options):
    return reknit.evaluate(problem, problem.edges.ids, **options).schedule[-1]["finish"]


@pytest.mark.parametrize(
    ("column", "value", "options", "duration"),
    [
        ("repair_hours", 36, {"unit": "days"}, 1.5),
        ("Duration (min)", 90, {"unit": "hours"}, 1.5),
        ("days", 2, {"unit": "hours"}, 48),
        ("Duration (s)", 43_200, {"start_date": MONDAY}, 0.5),
        ("horas", 12, {"unit": "days", "duration": "horas"}, 0.5),
        ("repair_hours", "36:00", {"unit": "days"}, 1.5),
    ],
)
def test_the_unit_in_a_header_is_converted(column, value, options, duration):
    assert road(column, value, **options).edges.duration == pytest.approx([duration])


def test_so_is_one_in_the_row_below():
    write("roads.csv", "from,to,fix,length\n,,(min),km\nA,B,90,6\n")
    problem = reknit.read("roads.csv", duration="fix", unit="hours", speed=30)
    assert [*problem.edges.duration, *problem.edges.travel] == pytest.approx([1.5, 0.2])


def test_a_rate_takes_the_place_of_the_conversion():
    with warns("a crew does 8 of them in one day"):
        assert road("repair_hours", 16, rate=8, unit="days").edges.duration == [2]


def test_a_length_does_not_become_a_time_unnoticed():
    street, flood, timed = lines("0 0, 600 0", "600 0, 900 0"), areas((0, 600)), points("700 0", hours=[2])
    for options in (
        {"unit": "hours"},
        {"start_date": MONDAY},
        {"unit": "hours", "damage_from": [flood, timed]},
    ):
        with warns("Lengths are taken for repair times.*600.*rate="):
            from_frames(street, **options)
    with warns("Lengths are taken"):
        from_frames(street, points("900 0", fix=[5]), node_duration="fix")
    # Nothing is said of lengths alone, of lengths with a rate, or of lengths that no repair uses.
    assert from_frames(street).unit is None
    assert from_frames(street, unit="hours", rate=300).edges.duration == pytest.approx([2, 1], rel=1e-3)
    assert from_frames(street, damage_from=timed).edges.duration.tolist() == [0, 2]


@pytest.mark.parametrize("column", ["work_days", "CrewDays", "workdays", "Days of work"])
@pytest.mark.parametrize(("unit", "in_a_day"), [(None, 1), ("hours", 24)])
def test_days_of_work_are_shifts(column, unit, in_a_day):
    problem = road(column, 2, duration=column, start_date=MONDAY, unit=unit)
    for one in (problem, reknit.Problem.from_dict(problem.to_dict())):
        assert finish(one, hours="08:00-16:00") == pytest.approx((1 + 8 / 24) * in_a_day)
        assert finish(one) == pytest.approx(2 * in_a_day)
    planned = reknit.evaluate(problem, [0], hours="08:00-16:00").problem
    assert finish(planned, hours="08:00-18:00") == pytest.approx((1 + 10 / 24) * in_a_day)


@pytest.mark.parametrize("days", range(1, 12))
def test_whole_days_of_work_do_not_spill_into_the_next_morning(days):
    problem = road("work_days", days, start_date=MONDAY)
    assert finish(problem, hours="08:00-15:00") == pytest.approx(days - 1 + 7 / 24)


def test_other_days_are_warned_of_when_they_meet_shifts():
    for unit in (None, "hours"):
        with warns("24 hours of work, which is 3 shifts"):
            finish(road("days", 1, start_date=MONDAY, unit=unit), hours="08:00-16:00")
    with warns("taken to be 8 hours"):
        finish(
            road("work_days", 1, start_date=MONDAY), crews=[Crew(hours=h) for h in ("8-16", "8-16", "8-20")]
        )
    with refused("'hours_per_day'"):
        reknit.Problem.from_dict(road("days", 1).to_dict() | {"hours_per_day": 0})


def test_a_pace_of_80_is_doubted():
    problem = road("days", 2)
    with warns("80% of the usual pace"):
        assert read_roster(problem, write("crews.csv", "efficiency\n80\n"))[0].pace == 0.8
    with warns("80 times the usual pace"):
        assert read_roster(problem, write("crews.csv", "pace\n80\n"))[0].pace == 80


def valley(damage, **options):
    """Two roads from the yard that each take an hour to drive, and go on for six minutes."""
    courses = "0 0, 20000 0", "20000 0, 22000 0", "0 0, 0 20000", "0 20000, 0 22000"
    roads = lines(*courses, u=["Yard", "A", "Yard", "C"], v=list("ABCD"))
    return from_frames(roads, depots="Yard", damage_from=damage, speed=20, **options)


@pytest.mark.parametrize("travel", [None, "straight"])
def test_a_repair_from_a_report_or_a_flood_includes_the_drive(travel):
    reported = valley(points("100 0", "21000 0", hours=[0.25, 1]), travel=travel)
    assert reported.edges.duration == pytest.approx([1.25, 1.1, 0, 0], rel=3e-3)
    flooded = valley(areas((100, 300)), rate=100, unit="hours", travel=travel)
    assert flooded.edges.duration == pytest.approx([3, 0, 0, 0], rel=3e-3)


def test_the_drive_is_not_counted_in_shifts():
    problem = valley(points("100 0", work_days=[1]), start_date=MONDAY)
    assert finish(problem, hours="08:00-16:00") == pytest.approx(1 + 1 / 24, rel=1e-4)


def test_a_duration_of_the_networks_own_is_kept_but_doubted():
    with warns("less time than it takes to drive along.*45 min"):
        assert from_frames(lines("0 0, 20000 0", hours=[0.25]), speed=20).edges.duration == [0.25]


def test_a_plan_that_left_out_the_drive_keeps_its_lists():
    problem = valley(points("100 0", "21000 0", "0 100", "0 21000", hours=[1, 2, 3, 4]))
    without = replace(
        problem, edges=replace(problem.edges, duration=problem.edges.duration // 1 - [1, 0, 1, 0])
    )
    stored = reknit.evaluate(reknit.Problem.from_dict(without.to_dict()), [0, 2, 1, 3], crews=2).to_dict()
    del stored["record"]
    with warns("earlier version"):
        plan = reknit.evaluate(problem, stored)
    crew = {step["edge"]: step["crew"] for step in stored["schedule"]}
    assert {step["edge"]: step["crew"] for step in plan.schedule} == crew
    assert plan.schedule[-1]["finish"] == pytest.approx(3 + 4 + 1.1, rel=1e-3)
    assert reknit.evaluate(problem, plan).value == plan.value
    # What was done in the time that it was then given is not taken for new damage.
    assert reknit.solve(problem, initial_solution=stored, now=0.5, iterations=0).schedule[0]["finish"] == 1
