"""The anneal's own timing against the oracle's, and its estimates against that timing."""

import random
from itertools import accumulate

import numpy as np
import pytest

import reknit
from reknit.model.plan import details
from reknit.schedule.simulate import Simulator
from reknit.solvers.lists.anneal.judging import EnergyRule, judge
from reknit.solvers.lists.anneal.model import NONE, item_count, new_model
from reknit.solvers.lists.anneal.reorder import Swap, estimate_swap, write_swap
from reknit.solvers.lists.anneal.state import size_of
from reknit.solvers.lists.anneal.worker import ListWorker
from reknit.solvers.timetable_run import scored
from tests.field_oracle import NEVER
from tests.field_problems import TRAVEL, random_case

pytestmark = pytest.mark.filterwarnings("ignore::reknit.InputWarning")

WAITING, MELTING = EnergyRule(0.0, 0.0, np.inf), 30.0


def new_worker(plan, seed):
    found = details(plan)
    simulator = Simulator(found.request)
    simulator.look_ahead(100 * found.work.finish.max())
    worker = ListWorker(new_model(simulator), simulator, np.random.default_rng(seed))
    return worker, worker.solution_of(found.work.timetable()), simulator


def current_lists(worker):
    """Each step's repair, crew and first node, as the moves have left them."""
    steps = worker.annealer.steps
    items = steps.order[: size_of(steps)]
    items = items[items < item_count(worker.model)]
    return worker.model.pieces.repair[items], steps.crew[items].astype(int), steps.entry[items].astype(int)


def true_value(case, lists):
    """Each step as early as the oracle can make it."""
    oracle, own = case.oracle, [[] for _ in case.oracle.crews]
    for repair, crew, source in zip(*(column.tolist() for column in lists), strict=True):
        name = ("edge", repair) if repair < len(oracle.edges) else ("node", repair - len(oracle.edges))
        own[crew].append((name, source))
    score = oracle.score(oracle.opens(oracle.timed(own)))
    assert score.unmet == 0
    return score.value


def long_lists(seed, rules, access, crews, is_tree=False):
    """Some fourteen repairs on a network in one piece, with one depot at which no demand is."""
    while True:
        case = random_case(
            seed, rules, objective="weighted-time", access=access, crews=crews, size=14, repairs=15
        )
        data = case.data
        data.update(depots=data["depots"][:1], unit="hours")
        data["edges"] = data["edges"][: 13 if is_tree else None]
        oracle = case.oracle
        is_whole = NEVER not in oracle.connected(dict.fromkeys(oracle.items, 0)).values()
        if is_whole and all(oracle.service(oracle.intact)):
            return case
        seed += 1000


@pytest.mark.parametrize("travel", TRAVEL)
@pytest.mark.parametrize("access", ["connected", "anywhere"])
@pytest.mark.parametrize(
    "rules",
    [[], ["nodes", "bases"], ["pace", "hours", "earliest", "available"]],
    ids=["links", "nodes", "a roster"],
)
@pytest.mark.parametrize("is_tree", [True, False], ids=["a tree", "loops"])
def test_after_many_moves_the_energy_is_a_value_that_crews_can_reach(travel, access, rules, is_tree):
    """It is the true value, unless a loop gives the crews a way that the anneal has not looked for."""
    for crews in 1, 3:
        case = long_lists(crews, [travel, *rules], access, crews, is_tree)
        (worker, start, _), values = new_worker(case.solve(iterations=0), crews), set()
        for _ in range(4):
            worker.anneal(start, np.inf, MELTING, [(0.0, 3)])
            energy, value = worker.annealer.energy[0], true_value(case, current_lists(worker))
            is_exact = access == "anywhere" or (is_tree and not (rules and travel != "roads"))
            assert energy == pytest.approx(value) or (energy > value and not is_exact)
            values.add(value)
        assert len(values) > 1


@pytest.mark.parametrize("seed", range(4))
def test_hot_moves_on_a_large_network_leave_lists_that_the_simulator_can_keep_to(seed):
    """With several depots, damaged nodes and many loops among the steps."""
    problem = reknit.generate(300, seed=seed, damage=0.6, node_damage=0.1 * (seed % 2), depots=4, travel=0.5)
    worker, start, simulator = new_worker(reknit.solve(problem, crews=5, iterations=0), seed)
    worker.anneal(start, np.inf, 2.0, [(0.0, 5), (0.3, 5)])
    repairs, crews, sources = current_lists(worker)
    value = scored(simulator.request, simulator.follow(repairs, simulator.crews[crews], sources)).value
    assert worker.annealer.router.forest.extra_count[0] > 0
    assert 0.8 * worker.annealer.energy[0] < value <= worker.annealer.energy[0] * (1 + 1e-9)


@pytest.mark.parametrize("travel", TRAVEL)
@pytest.mark.parametrize("seed", [0, 2, 3])
def test_the_estimate_of_a_swap_is_exact_for_one_crew_and_a_sum_of_times(travel, seed):
    case = long_lists(seed, [travel], "connected", 1, is_tree=True)
    (worker, start, _), rng, swaps = new_worker(case.solve(iterations=0), seed), random.Random(seed), 0
    assert worker.load(start)
    model, annealer = worker.model, worker.annealer
    for _ in range(300):
        lengths = rng.randint(1, 3), rng.randint(0, 2), rng.randint(1, 2)
        a, b, c, d = accumulate(lengths, initial=rng.randrange(1, size_of(annealer.steps)))
        if d < size_of(annealer.steps):
            swap, before = Swap(a, b, c, d, False, False), annealer.energy[0]
            change, rough = (estimate_swap(model, annealer, swap, is_rough)[0] for is_rough in (False, True))
            write_swap(annealer, swap)
            if judge(model, annealer, WAITING, np.inf, True, NONE):
                assert change == pytest.approx(annealer.energy[0] - before, abs=1e-8)
                assert rough <= change + 1e-8
                swaps += 1
    assert swaps >= 3


def test_routes_outgrow_their_first_room():
    """Two crews leapfrog along one road, so each journey passes all that is built."""
    road = [{"from": a, "to": a + 1, "duration": 1, "travel": 1e-6} for a in range(-150, 150)]
    plan = reknit.solve(reknit.Problem.from_dict({"depots": [0], "edges": road}), iterations=0)
    order = [(side * a, side * (a + 1)) for a in range(150) for side in (1, -1)]
    plan = reknit.evaluate(plan.problem, order)
    worker, start, _ = new_worker(plan, 0)
    room = len(worker.annealer.store.number)
    assert worker.load(start)
    assert len(worker.annealer.store.number) > room
    assert worker.annealer.energy[0] == pytest.approx(plan.value)
