"""The verifier's checkers of `within`, `flow` and needs, against the oracle."""

import math
import random

import numpy as np
import pytest

import reknit
from reknit.model.objectives import built_in, every_node
from reknit.model.work.crews import Roster
from reknit.model.work.repairs import repairs_of
from reknit.model.work.request import Request
from reknit.model.work.service import NO_REPAIR, SERVICES
from reknit.model.work.timetable import Timetable
from reknit.schedule.verify.facts import Facts
from reknit.schedule.verify.service import check_service
from tests import service_oracle as oracle


def facts_of(data, order):
    """The repairs end at the times 1, 2, 3 and so on, whatever their durations."""
    problem = reknit.Problem.from_dict(data)
    goal, repairs, order = built_in(problem.objective), repairs_of(problem), np.array(order, np.int64)
    demand, service = goal.demand(problem), SERVICES[problem.service]
    request = Request(problem, goal, Roster(1), "anywhere", demand, [], repairs.duration > 0, service=service)
    start = np.arange(len(order), dtype=np.float64)
    return Facts(
        request, Timetable(order, np.ones_like(order), repairs.source[order], start, start, start + 1)
    )


def cases(service, needs):
    """A third of the orders leave a repair out."""
    for seed in range(40):
        size = 6 if seed % 10 else 20
        data = oracle.random_problem(seed, service, needs=needs, size=size, repairs=size + 2)
        order = list(oracle.damaged(data))
        random.Random(seed).shuffle(order)
        order = order[seed % 3 == 0 :]
        yield data, order, facts_of(data, order)


@pytest.mark.parametrize("needs", [False, True])
@pytest.mark.parametrize("service", oracle.SERVICES)
def test_each_node_is_served_when_the_oracle_says(service, needs):
    for data, order, facts in cases(service, needs):
        served = check_service(facts, every_node(facts.problem))
        for time in range(len(order) + 1):
            assert set(np.flatnonzero(served.time <= time)) == oracle.served_nodes(data, set(order[:time]))
        repairs = dict(enumerate(order, 1)) | {0: NO_REPAIR, math.inf: NO_REPAIR}
        assert list(served.repair) == [repairs[time] for time in served.time]


@pytest.mark.parametrize("needs", [False, True])
def test_the_amounts_supplied_are_the_greatest_and_can_be_delivered(needs):
    for data, order, facts in cases("flow", needs):
        served = check_service(facts, facts.request.demand)
        rows, amounts = served.demand.row, served.demand.weight
        wanted = np.array([oracle.weights(data)[row] for row in rows])
        so_far = (rows[:, None] == rows) * (served.time[:, None] >= served.time) @ amounts
        assert not ((so_far > wanted * (1 - 1e-6)) & (so_far < wanted * (1 - 1e-11))).any()  # by rounding
        stages = {time: order[:time] for time in range(len(order) + 1)} | {math.inf: oracle.damaged(data)}
        for time, done in stages.items():
            given = dict(enumerate(np.bincount(rows, amounts * (served.time <= time)).tolist()))
            most = pytest.approx(float(oracle.amount_served(data, set(done))), rel=1e-11, abs=0)
            assert sum(given.values()) == most
            assert float(oracle.greatest_flow(data, set(done), given)) == most
            assert all(given[node] <= oracle.weights(data).get(node, 0) * (1 + 1e-12) for node in given)


def test_a_tiny_demand_counts_beside_a_huge_one():
    data = {
        "depots": [0],
        "nodes": [{"id": 0, "supply": 2e12}, {"id": 1, "weight": 1e12}, {"id": 2, "weight": 3e-7}],
        "edges": [
            {"from": 0, "to": 1, "duration": 0, "capacity": 1.5e12},
            {"from": 1, "to": 2, "duration": 1, "capacity": 1e-7},
            {"from": 0, "to": 2, "duration": 1},
        ],
    }
    facts = facts_of(data, [1, 2])
    served = check_service(facts, facts.request.demand)
    assert list(served.time) == [0, 1, 2]
    assert list(served.demand.weight) == pytest.approx([1e12, 1e-7, 2e-7], rel=1e-10, abs=0)
