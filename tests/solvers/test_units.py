"""A proof does not depend on the units of time and weight."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from reknit.solvers.bounds.proof import Proof
from reknit.solvers.bounds.units import Units
from reknit.solvers.trees.order import tree_value
from tests.oracle import OBJECTIVES, new_task, random_problem, solve
from tests.solvers.test_exact import scaled

FACTORS = [3.6e12, 7, 1 / 3600, 0.1, np.pi, 1e40, 1e-30]


def whole_problem(objective, size=30, extra_edges=25):
    data = random_problem(objective, size, extra_edges, seed=2)
    for item in data["edges"] + data["nodes"] + data.get("pairs", []):
        item.update({key: round(7 * item[key]) for key in ("duration", "due", "weight") if key in item})
    data["nodes"][3]["duration"] = 11
    return data


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("factor", FACTORS)
def test_a_proof_sees_the_same_numbers_in_any_unit(objective, factor):
    plain, _ = new_task(whole_problem(objective))
    task, _ = new_task(scaled(whole_problem(objective), factor, 0.3))
    units = Units(task)
    assert all(np.array_equal(a, b) for a, b in zip(units.problem.network, plain.network, strict=True))
    proof = Proof(units.problem)
    assert proof.best.value == tree_value(plain.new_solver(), plain.start)
    assert proof.cutoff == proof.best.value - 1

    value = tree_value(task.new_solver(), task.start)
    assert units.given_solution(proof.best).value == value
    assert value - 1e-8 * abs(value) <= units.given_bound(proof.best.value) <= value


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("factor", FACTORS[:3])
def test_the_optimum_scales_with_the_unit(objective, factor):
    data = whole_problem(objective, 14, 8)
    plan = solve(scaled(copy.deepcopy(data), factor, 1), "exact", iterations=0)
    assert plan.status == "optimal"
    assert plan.value == pytest.approx(factor * solve(data, "exact").value, rel=1e-12)


@pytest.mark.parametrize("odd", [0.5 + 1e-9, 1e-9])
def test_a_number_that_is_only_near_a_multiple_is_not_rounded_to_it(odd):
    task, _ = new_task(whole_problem("total-time"))
    duration = task.network.duration.copy()
    duration[0] += odd
    units = Units(replace(task, network=task.network._replace(duration=duration)))
    assert units.problem.network.duration * units.time == pytest.approx(duration, rel=1e-11, abs=0)
