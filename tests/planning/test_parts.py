"""Plans that name the whole of a link that places have since split."""

import pytest

import reknit

pytest.importorskip("shapely")

ROADS = [
    {"id": "High", "hours": 10, "drive": 1, "wkt": "LINESTRING (0 0, 10000 0)"},
    {"id": "Low", "hours": 3, "drive": 1, "wkt": "LINESTRING (10000 0, 10000 5000)"},
    {"id": "Spur", "hours": 2, "drive": 1, "wkt": "LINESTRING (0 0, 0 5000)"},
]
PLACES = [
    {"name": name, "x": x, "y": y, "people": people}
    for name, x, y, people in (
        ("West", 0, 0, 1),
        ("Mill", 2000, 0, 10),
        ("Ford", 7000, 0, 100),
        ("End", 10000, 5000, 1000),
    )
]


def town(depot, **options):
    return reknit.Problem.from_frames(ROADS, PLACES, depots=depot, crs="local", **options)


def step(edge, source, target, **more):
    return {"edge": edge, "from": source, "to": target} | more


def edges(plan):
    return [step["edge"] for step in plan.to_dict()["schedule"]]


@pytest.mark.parametrize(
    "order", [["High", "Low"], [(0, 1), (1, 2)], [step("High", 0, 1), step("Low", 1, 2)]]
)
def test_the_parts_are_done_in_turn(order):
    assert reknit.evaluate(town("West"), order).value == pytest.approx(10 * 2 + 100 * 7 + 1000 * 13)


@pytest.mark.parametrize("order", [["Low", "High"], [(1, 2), (0, 1)]])
def test_from_the_end_that_is_reached(order):
    assert edges(reknit.evaluate(town("End"), order)) == ["Low", "High#3", "High#2", "High#1"]


@pytest.mark.parametrize("options", [{}, {"travel": "drive"}])
def test_outwards_from_a_depot_inside_the_link(options):
    plan = reknit.evaluate(town("Ford", **options), [step("High", 0, 1), step("Low", 1, 2)])
    assert edges(plan) == ["High#2", "High#1", "High#3", "Low"]
    back = 0.7 if options else 0
    assert plan.value == pytest.approx(10 * 5 + 1 * 7 + 1000 * (13 + back))


def test_several_crews_keep_their_starts():
    order = [
        step("High", 0, 1, crew=1, start=0),
        step("Spur", 0, 3, crew=2, start=0),
        step("Low", 1, 2, crew=2, start=10),
    ]
    assert reknit.evaluate(town("West"), order).value == pytest.approx(10 * 2 + 100 * 7 + 1000 * 13)


def test_with_travel_a_step_starts_where_it_says():
    problem, order = town("West", travel="drive"), [step("High", 1, 0), step("Low", 1, 2)]
    plan = reknit.evaluate(problem, order, access="anywhere")
    assert edges(plan)[:3] == ["High#3", "High#2", "High#1"]
    with pytest.raises(reknit.InputError, match="journey"):
        reknit.evaluate(problem, order)


def test_a_search_starts_from_such_a_plan():
    problem, order = town("West"), [step("Spur", 0, 3), step("High", 0, 1), step("Low", 1, 2)]
    plan = reknit.solve(problem, method="mst", initial_solution=order)
    assert plan.value <= reknit.evaluate(problem, order).value
