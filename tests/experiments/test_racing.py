"""The race, on made-up runs whose best parameters are known."""

import math
import random

from reknit.experiments.batch.instances import Instance
from reknit.experiments.batch.runs import BatchRun, RunRecord
from reknit.experiments.batch.settings import Settings
from reknit.experiments.tuning.racing import race

INSTANCES = 20


def raced(paper, cost, trials):
    def runner(runs):
        noises = (random.Random(f"{run.instance.name} {run.settings}").random() for run in runs)
        costs = (cost(run.settings) for run in runs)
        return [
            RunRecord(error="no") if extra is None else RunRecord(value=100 + extra + noise)
            for extra, noise in zip(costs, noises, strict=True)
        ]

    runs = [BatchRun(Instance(str(at), str(at), {}), "paper", paper) for at in range(INSTANCES)]
    return list(race(paper, dict(zip(runs, runner(runs), strict=True)), runner, trials, together=4, seed=0))


def best(candidates):
    return min((each for each in candidates if not each.dropped), key=lambda each: each.mean_gap).settings


def test_it_finds_the_best_shake_in_fewer_runs_than_trying_all():
    candidates = raced(Settings("ils-net", shake=0.5), lambda each: 5 * abs(math.log(each.shake / 0.05)), 24)
    assert len(candidates) == 25
    assert 0.035 < best(candidates).shake < 0.07
    assert sum(len(each.gaps) for each in candidates) < 0.7 * 25 * INSTANCES
    assert all(each.dropped or len(each.gaps) == INSTANCES for each in candidates)


def test_it_is_repeatable_and_shuns_tenures_that_fail():
    def cost(settings):
        return None if settings.tenure[0] > 20 else -settings.tenure[0]

    first, second = (raced(Settings("ts-net", tenure=(7, 14)), cost, 8) for _ in range(2))
    assert first == second
    assert any(each.settings.tenure[0] > 20 for each in first)
    assert 7 < best(first).tenure[0] <= 20
