"""The bound from the price of the crews' time, against brute force and on cases that show what it counts."""

import math
import random
import statistics

import numpy as np
import pytest

import reknit
from reknit.model.plan import details
from reknit.schedule.simulate import Simulator
from reknit.solvers.lists.bounds import path_bound
from reknit.solvers.lists.crew_time_bound import bound_by_crew_time
from tests.day_oracle import day_case
from tests.field_problems import (
    Case,
    is_hopeless,
    mixed_case,
    network,
    with_new_damage,
    with_surprises,
)


def bounds_of(case, passes):
    """What each pass gives, whether or not another bound of the run would have been higher."""
    found = details(case.solve(iterations=0))
    simulator, bounds = Simulator(found.request), []
    for _ in bound_by_crew_time(
        simulator, path_bound(simulator), found.work.timetable(), math.inf, bounds.append
    ):
        if len(bounds) >= passes:
            break
    return bounds


def awkward_case(seed):
    rng = random.Random(seed)
    objective = rng.choice(["weighted-time", "weighted-time", "total-time", "deadlines-first"])
    if seed % 4 == 0:
        return day_case(seed, rng.random() < 0.6, rng.random() < 0.4, objective=objective, repairs=4)
    case = mixed_case(seed, always=["travel"] * (seed % 5 > 0), objective=objective, repairs=4)
    if case.earlier:
        case = rng.choice([with_surprises, with_new_damage, lambda case, _: case])(case, seed)
    return case


def share_of_optimum(case, passes):
    """None if nobody waits for a repair. Fails if any pass is above the optimum."""
    if is_hopeless(case.oracle) or not (bounds := bounds_of(case, passes)):
        return None
    best = case.oracle.optimum()[0].value
    assert max(bounds) <= best
    return max(bounds) / best


def test_no_pass_is_above_the_optimum_and_the_best_is_seldom_far_below():
    shares = [share for seed in range(32) if (share := share_of_optimum(awkward_case(seed), 14))]
    assert len(shares) > 20
    assert statistics.median(shares) > 0.8


def spurs(count, length, stem=0):
    """A road from the depot, and at its end some long spurs that each have a place behind a small repair."""
    edges = [("depot", "hub", 0, stem)]
    for spur in range(count):
        edges += [("hub", f"a{spur}", 0, length), (f"a{spur}", f"b{spur}", 1, 0)]
    return network(edges, {f"b{spur}": {"weight": 1} for spur in range(count)}, objective="weighted-time")


@pytest.mark.parametrize(
    ("case", "optimum"),
    [
        # The drive back from each spur: the places are served at 11, 32, 53 and so on.
        (Case(spurs(10, 10)), sum(11 + 21 * place for place in range(10))),
        # The road that every crew has to drive: each serves one place at 51, one at 52 and so on.
        (Case(spurs(80, 0, stem=50), 4), 4 * sum(range(51, 71))),
        # The nights: ten places are served on each of four days, an hour apart.
        (
            Case(
                spurs(40, 0) | {"unit": "hours", "start_date": "2027-01-04T07:00"}, [{"hours": "07:00-17:00"}]
            ),
            sum(24 * day + hour for day in range(4) for hour in range(1, 11)),
        ),
    ],
)
def test_it_counts_drives_and_nights(case, optimum):
    assert 0.85 * optimum < max(bounds_of(case, 30)) <= optimum


@pytest.mark.parametrize(
    ("time", "weight", "available"), [(1e-9, 1e-9, 0), (1e12, 1e18, 0), (1, 1, 1e6), (1e-3, 1, 1e13)]
)
def test_numbers_of_any_scale(time, weight, available):
    data = spurs(3, 10)
    data["edges"] = [
        edge | {key: edge[key] * time for key in ("duration", "travel")} for edge in data["edges"]
    ]
    data["nodes"][-1]["weight"] = weight
    case = Case(data, [{"available": available}] * 2)
    with np.errstate(all="raise", under="ignore"):
        bounds = bounds_of(case, 48)
    optimum = (2 + weight) * (available + 11 * time) + min(1, weight) * 21 * time
    if available > 1e9:  # The work is lost in the rounding of the times.
        assert not bounds
    else:
        assert 0.7 * optimum < max(bounds) <= optimum


def test_a_run_gets_the_bound_and_repeats_it():
    problem = reknit.generate(120, damage=0.4, travel=0.5, seed=3)
    first, second = (reknit.solve(problem, crews=2, iterations=200, workers=1) for _ in range(2))
    assert first.lower_bound == second.lower_bound
    assert first.gap < 25
