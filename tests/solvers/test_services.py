"""Plans for the services beyond connection: on paper, against brute force, and by common sense."""

import random

import numpy as np
import pytest

import reknit
from reknit.model.plan import details
from reknit.schedule.service import served_by
from tests import service_oracle
from tests.field_problems import Case, checked, network
from tests.service_problems import service_case
from tests.solvers.test_custom_objectives import NodeLateness

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")

KINDS = [("within", False), ("flow", False), ("connected", True), ("within", True), ("flow", True)]


def repairs(plan):
    return [step.get("node", step["edge"]) or step["edge"] for step in plan.schedule if step["needed"]]


def test_the_main_bridge_is_reopened_if_the_way_round_is_too_long():
    roads = [("D", "A", 5, 1), ("D", "M", 0, 4), ("M", "A", 1, 4)]
    data = network(roads, {"A": {"weight": 10, "within": 2}}, objective="weighted-time", service="within")
    plan = Case(data).solve()
    assert (repairs(plan), plan.value, plan.status) == ([0], 50, "optimal")


def test_a_second_pipe_is_repaired_if_the_first_is_too_narrow():
    data = network(
        [("D", "A", 1), ("D", "A", 3)], {"A": {"weight": 10}}, objective="weighted-time", service="flow"
    )
    data["edges"][0]["capacity"] = data["edges"][1]["capacity"] = 6
    plan = Case(data).solve()
    assert (repairs(plan), plan.value) == ([0, 1], 6 * 1 + 4 * 4)


def test_demand_beyond_the_supply_is_left_out_with_a_warning():
    nodes = {"D": {"supply": 4}, "A": {"weight": 3}, "B": {"weight": 3}}
    data = network([("D", "A", 1), ("D", "B", 2)], nodes, objective="weighted-time", service="flow")
    with pytest.warns(reknit.InputWarning, match="supplies only 4 of the demand of 6"):
        assert reknit.solve(reknit.Problem.from_dict(data)).value == 3 * 1 + 1 * 3


def test_a_pump_waits_for_its_substation():
    nodes = {"Pump": {"needs": ["Substation"]}, "Town": {"weight": 1}}
    links = [("Well", "Pump", 0), ("Pump", "Town", 0), ("Grid", "Substation", 7)]
    plan = Case(network(links, nodes, objective="weighted-time", depots=["Well", "Grid"])).solve()
    assert (repairs(plan), plan.value) == ([2], 7)


@pytest.mark.parametrize(
    ("service", "objective"), [("flow", "lateness"), ("flow", "deadlines-first"), ("within", "pair-lateness")]
)
def test_an_objective_that_cannot_work_is_refused(service, objective):
    nodes = {"A": {"due": 1, "within": 5} if service == "within" else {"due": 1}}
    data = network([("D", "A", 1, 1)], nodes, service=service, pairs=[{"from": "D", "to": "A", "due": 1}])
    with pytest.raises(reknit.InputError, match=f"objective {objective}"):
        Case(data).solve(objective=objective)


@pytest.mark.parametrize(("service", "needs"), KINDS)
def test_tiny_problems_get_the_optimum_and_no_bound_above_it(service, needs):
    for seed in range(20):
        case = service_case(seed, service, needs, repairs=4)
        # A short search nearly always does, and saves time. The one that ends by itself has to.
        assert checked(case, iterations=100, steady=0) or checked(case, steady=0), seed


@pytest.mark.parametrize(("service", "needs"), KINDS)
def test_the_papers_methods_give_plans_that_serve(service, needs):
    for seed in range(3):
        checked(_timed_case(seed, service, needs), "loc-net")


def _timed_case(seed, service, needs):
    cases = (service_case(f"{seed} {n}", service, needs, among=["nodes"], repairs=4) for n in range(99))
    return next(case for case in cases if case.data["objective"].endswith("time"))


@pytest.mark.parametrize(("service", "needs"), KINDS)
def test_larger_problems_are_served_as_the_oracle_says_and_a_search_pays(service, needs):
    for seed in range(3):
        data = service_oracle.random_problem(seed, service, needs=needs, size=25, repairs=30)
        first, plan = (Case(data, 2, "anywhere").solve(iterations=sweeps) for sweeps in (0, 30))
        found = details(plan)
        finishes = dict(zip(found.work.repair.tolist(), found.work.finish.tolist(), strict=True))
        assert plan.value == pytest.approx(service_oracle.value(data, finishes))
        assert plan.lower_bound <= plan.value <= first.value


def test_a_flow_gives_no_place_more_than_it_wants():
    for seed in random.Random(0).sample(range(1000), 30):
        data = service_oracle.random_problem(seed, "flow", size=12, repairs=10)
        found = details(Case(data, 1, "anywhere").solve(iterations=0))
        served, demand = served_by(found.request, found.work.timetable()), found.request.demand
        given = np.bincount(served.demand.row, served.demand.weight, len(data["nodes"]))
        assert (given[demand.row] <= demand.weight * (1 + 1e-9)).all()
        assert given.sum() == pytest.approx(found.served.demand.weight.sum())


@pytest.mark.parametrize(("service", "needs"), KINDS)
def test_exact_proves_the_optimum_for_one_crew(service, needs):
    for seed in range(4):
        case = service_case(seed, service, needs, among=["nodes", "travel"], repairs=5, crews=1)
        assert checked(case, "exact", proven=True), seed


def test_an_objective_of_ones_own_is_refused():
    data = network([("D", "A", 1, 1)], {"A": {"within": 5, "due": 1}}, service="within")
    with pytest.raises(reknit.InputError, match="knows only of connections"):
        Case(data).solve(objective=NodeLateness())
