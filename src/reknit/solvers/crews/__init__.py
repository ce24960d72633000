"""The search for several crews.

It starts from the best of three trees: the task's own, that of the shortest paths, which is best for a great
many crews, and the best for one fast crew. Then each worker, in each round,

1. reshapes the best tree so far, against prices for work and for depth that follow its schedule;
2. polishes that tree or the best plan, by simulating exchanges and changes of priority.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from reknit.solvers.annealing.budget import Budget
from reknit.solvers.annealing.candidates import all_candidates
from reknit.solvers.crews.bounds import shortest_path_tree
from reknit.solvers.crews.run import CrewRun
from reknit.solvers.crews.shared_work import SharedWork
from reknit.solvers.crews.worker import Found, Worker
from reknit.solvers.trees.task import Task

_PATIENCE = 500  # Sweeps without a gain that make a stall. They cost more than one crew's do.


def auto_for_crews(task: Task, run: CrewRun) -> str:
    shortest = shortest_path_tree(task.network)
    candidates = all_candidates(task.network, shortest)
    seeds = np.random.default_rng([task.seed, run.crews]).spawn(task.workers)
    workers = [Worker(task, run, candidates, random) for random in seeds]
    first = workers[0]

    shape = _best(first.with_best_lead(shortest), first.with_best_lead(task.start))
    run.offer_order(first.order(shape.policy))
    if run.stopped:
        return "finished"
    shared = SharedWork(task, run)
    fast = shared.search()
    if run.stopped:
        return "finished"
    shape = _best(shape, first.with_best_lead(fast))
    run.offer_order(first.order(shape.policy))

    best, budget = shape, Budget(task, run, False, shared.prover.catch_up)
    can_stall, in_vain = task.iterations is None and not run.has_deadline, 0
    with ThreadPoolExecutor(len(workers), "reknit-worker", initializer=run.clock.enlist) as pool:
        for sweeps in budget:
            shapes, polished = zip(*pool.map(partial(_round, shape, best, sweeps), workers), strict=True)
            shape = _best(shape, *shapes)
            in_vain += sweeps
            if (found := _best(best, *polished)) is not best:
                best, in_vain = found, 0
                run.offer_order(first.order(best.policy))
            elif can_stall and in_vain >= _PATIENCE:
                break
    shared.prover.finish()
    return budget.reason


def _round(shape: Found, best: Found, sweeps: int, worker: Worker) -> tuple[Found, Found]:
    """Offsets suit one tree only, so trees are compared without them, and kept apart from the best plan."""
    reshaped = worker.reshape(shape, sweeps)
    polished = worker.polish(reshaped if reshaped.value < shape.value else best, sweeps)
    return reshaped, polished


def _best(*found: Found) -> Found:
    return min(found, key=lambda each: each.value)
