"""What any dispatcher would expect of plans for several depots and crews that are cut off."""

import random
from functools import cache

import pytest

import reknit
from tests.field_problems import Case, network

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")

TOLERANCE = 1.03  # Two seeds differ by nearly as much, with so short a search.
SEEDS = range(3)


@cache
def flooded(seed):
    """About two hundred repairs. The first depot is on dry ground, and the others are deep in the flood."""
    rng, side = random.Random(seed), 16
    links = [(a, a + 1) for a in range(side * side) if (a + 1) % side] + [
        (a, a + side) for a in range(side * (side - 1))
    ]
    edges = []
    for a, b in links:
        is_flooded = rng.random() < (0.1 if b % side < 4 else 0.85)
        edges.append(
            {"from": a, "to": b, "travel": rng.randint(1, 4) / 10, "duration": rng.randint(1, 9) * is_flooded}
        )
    nodes = [
        {"id": a, "weight": round(rng.lognormvariate(3, 1) / (1 + a % side))} for a in range(side * side)
    ]
    return {"depots": [side * 8, side * 2 - 1, side * side - 2], "nodes": nodes, "edges": edges}


def value(data, crews, seed=0):
    problem = reknit.Problem.from_dict(data)
    return reknit.solve(problem, crews=crews, iterations=250, workers=1, seed=seed).value


@cache
def usual(seed):
    return value(flooded(seed), 3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_another_crew_never_hurts_even_if_it_is_late_slow_and_cut_off(seed):
    crews = [reknit.Crew()] * 3
    with_a_poor_one = [*crews, reknit.Crew(base=140, available=150, pace=0.5)]
    # Single searches differ by more than the tolerance here, so a second is allowed.
    assert any(value(flooded(seed), with_a_poor_one, search) <= usual(seed) * TOLERANCE for search in (0, 1))
    assert value(flooded(seed), [*crews, reknit.Crew(base=140)]) < usual(seed) * 0.95


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_faster_crew_helps(seed):
    assert value(flooded(seed), [reknit.Crew(), reknit.Crew(pace=2), reknit.Crew()]) < usual(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_less_damage_never_hurts(seed):
    rng, data = random.Random(seed), flooded(seed)
    edges = [edge | {"duration": edge["duration"] * (rng.random() < 0.97)} for edge in data["edges"]]
    assert value(data | {"edges": edges}, 3) <= usual(seed) * TOLERANCE


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_other_names_and_another_order_of_rows_change_nothing(seed):
    rng, data = random.Random(seed), flooded(seed)
    name = dict(zip(range(256), map("n{}".format, rng.sample(range(256), 256)), strict=True))
    edges = [edge | {"from": name[edge["to"]], "to": name[edge["from"]]} for edge in data["edges"]]
    nodes = [node | {"id": name[node["id"]]} for node in data["nodes"]]
    rng.shuffle(edges), rng.shuffle(nodes)
    renamed = {"depots": [name[depot] for depot in data["depots"][::-1]], "nodes": nodes, "edges": edges}
    # The better of two searches, since the luck of one can go either way here.
    after, before = min(value(renamed, 3), value(renamed, 3, 1)), min(usual(seed), value(data, 3, 1))
    assert 1 / TOLERANCE <= after / before <= TOLERANCE


def star(far_end):
    """Forty farms round depot A, each 2 hours' work. The road from depot B to A takes `far_end` hours."""
    farms = [("A", f"farm {farm}", 2, 0) for farm in range(40)]
    return network([*farms, ("B", "A", far_end, 0)], depots=["A", "B"])


def test_a_crew_clears_a_road_that_connects_nobody_to_get_to_the_work():
    plan = Case(star(4), 2).solve(iterations=100)
    assert plan.value == 2 + 4 + 2 * sum(range(6, 44, 2))
    assert (plan.schedule[0]["to"], plan.schedule[1]["to"]).count("A") == 1


def test_a_crew_is_left_where_it_is_if_it_would_come_too_late():
    plan = Case(star(100), 2).solve(iterations=100)
    assert plan.value == sum(range(2, 82, 2))
    assert {step["crew"] for step in plan.schedule} == {1}


def test_a_crew_finishes_its_own_district_first_if_more_people_wait_there():
    data = star(4)
    data["edges"].append({"from": "B", "to": "town", "duration": 2, "travel": 0})
    data["nodes"] = [{"id": "town", "weight": 100}, *(node | {"weight": 1} for node in data["nodes"])]
    plan = Case(data | {"objective": "weighted-time"}, 2).solve(iterations=100)
    assert [step["to"] for step in plan.schedule if step["crew"] == 2][:2] == ["town", "A"]


def test_no_repair_is_made_that_neither_serves_nor_is_driven_on():
    """The ways that join the bases are only a start."""
    plan = Case(star(79), 2).solve(iterations=100)
    assert len(plan.schedule) == 40
