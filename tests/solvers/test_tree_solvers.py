import pytest

from tests.oracle import OBJECTIVES, optimum, random_problem, solve


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("share", [0.4, 1])
@pytest.mark.parametrize("seed", range(6))
def test_a_tree_is_solved_as_well_as_by_trying_every_order(objective, share, seed):
    data = random_problem(objective, 7, 0, seed, share)
    plan = solve(data, "mst")
    assert plan.value == pytest.approx(optimum(data))
    assert (plan.status, plan.lower_bound, plan.stopped) == ("optimal", plan.value, "optimal")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("access", ["connected", "anywhere"])
def test_pairs_with_a_depot(seed, access):
    data = random_problem("pair-lateness", 6, 0, seed, 0.5) | {"depots": [seed]}
    assert solve(data, "mst", access=access).value == pytest.approx(optimum(data, access))
