"""The quick model of crews' lists against the oracle, and its estimates against timing in full."""

import random
from itertools import accumulate

import numpy as np
import pytest

from reknit.schedule.simulate import Simulator
from reknit.solvers.completion import timed
from reknit.solvers.routes.tours.reorder import Swap, estimate_swap, write_swap
from reknit.solvers.routes.tours.stages import new_model
from reknit.solvers.routes.tours.tour import Aim
from reknit.solvers.routes.tours.walker import judge
from reknit.solvers.routes.tours.worker import Worker
from tests.field_oracle import NEVER
from tests.field_problems import TRAVEL, random_case
from tests.schedule.test_verifier import request_of

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")

WAITING = Aim(0.0, 0.0, 0.0)


def new_worker(case, seed):
    request = request_of(case)
    simulator = Simulator(request)
    order = case.solve("mst").schedule
    edges, position = len(request.problem.edges), request.problem.nodes.position
    repairs = [edges + position[str(s["node"])] if s["edge"] is None else s["edge"] for s in order]
    model = new_model(simulator, request.past.steps, None)
    return Worker(model, simulator, np.random.default_rng(seed)), timed(simulator, np.array(repairs))


def true_value(case, lists):
    """Each step as early as the oracle can make it."""
    oracle, own = case.oracle, [[] for _ in case.oracle.crews]
    for repair, crew, source in zip(*(column.tolist() for column in lists), strict=True):
        name = ("edge", repair) if repair < len(oracle.edges) else ("node", repair - len(oracle.edges))
        own[crew].append((name, source if oracle.has_travel else oracle.ways(name)[0][0]))
    score = oracle.score(oracle.opens(oracle.timed(own)))
    assert score.unmet == 0
    return score.value


def long_lists(seed, rules, objective, access, crews, is_tree):
    """Some fourteen repairs on a network in one piece, with one depot at which no demand is."""
    while True:
        case = random_case(seed, rules, objective=objective, access=access, crews=crews, size=14, repairs=15)
        data = case.data
        data.update(depots=data["depots"][:1], unit="hours")
        data["edges"] = data["edges"][: 13 if is_tree else None]
        oracle = case.oracle
        is_whole = NEVER not in oracle.connected(dict.fromkeys(oracle.items, 0)).values()
        if is_whole and all(oracle.service(oracle.intact)):
            return case
        seed += 1000


def judged(worker, aim):
    """The energy of the trial, which becomes the tour; None if crews cannot follow it."""
    worker.walker.best.rank[:] = np.inf
    return worker.walker.energy[0] if judge(worker.model, worker.walker, aim, np.inf, True) else None


def after_hot_moves(worker, start, is_sum):
    """The model's value of the tour that many moves have left, with the legs and tree that they kept."""
    walker = worker.walker
    worker.anneal(start, np.inf if is_sum else None, 30.0, [(0.0, 3)])
    walker.trial.size[0], walker.trial.order[:] = walker.tour.size[0], walker.tour.order
    assert judged(worker, WAITING if is_sum else Aim(1.0, 0.0, 0.0)) is not None
    return walker.best.rank[int(is_sum)]


@pytest.mark.parametrize("travel", [*TRAVEL, "none"])
@pytest.mark.parametrize("access", ["connected", "anywhere"])
@pytest.mark.parametrize(
    ("rules", "is_tree"),
    [([], False), (["nodes"], True), (["pace", "hours", "earliest", "available"], False)],
    ids=["links", "nodes", "a roster"],
)
def test_the_model_keeps_the_true_value_through_many_moves(travel, access, rules, is_tree):
    """On roads, for one crew only: the model lets a crew wait for no link but the last on its way."""
    for seed, objective in enumerate(["weighted-time", "lateness"]):
        crews = 1 if (travel, access) == ("roads", "connected") else 1 + 2 * (seed == len(rules) % 2)
        case = long_lists(seed, [travel, *rules], objective, access, crews, is_tree)
        worker, start = new_worker(case, seed)
        values = set()
        for _ in range(4):
            values.add(value := after_hot_moves(worker, start, objective == "weighted-time"))
            assert value == pytest.approx(true_value(case, worker._best_lists()))
        assert len(values) > 1 or objective == "lateness"


@pytest.mark.parametrize("travel", TRAVEL)
@pytest.mark.parametrize("seed", [0, 2, 3])
def test_the_estimate_of_a_swap_is_exact_for_one_crew_and_a_sum_of_times(travel, seed):
    case = long_lists(seed, [travel], "weighted-time", "connected", 1, is_tree=False)
    (worker, start), rng, swaps = new_worker(case, seed), random.Random(seed), 0
    model, walker = worker.model, worker.walker
    after_hot_moves(worker, start, is_sum=True)
    for _ in range(200):
        lengths = rng.randint(1, 3), rng.randint(0, 2), rng.randint(1, 2)
        a, b, c, d = accumulate(lengths, initial=rng.randrange(1, walker.tour.size[0]))
        if d < walker.tour.size[0]:
            swap, before = Swap(a, b, c, d, False, False), walker.energy[0]
            change = estimate_swap(model, walker, swap).change
            write_swap(model, walker, swap)
            if (after := judged(worker, WAITING)) is not None:
                assert change == pytest.approx(after - before, abs=1e-8)
                swaps += 1
    assert swaps >= 3
