"""The search for several crews.

It starts from the best of three trees: the task's own, that of the shortest paths, which is best for a great
many crews, and the best for one fast crew. Then each worker, in each round,

1. reshapes the best tree so far, against prices for work and for depth that follow its schedule;
2. polishes that tree or the best plan, by simulating exchanges and changes of priority.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from reknit.graph.shortest_paths import shortest_paths
from reknit.graph.spanning import spanning_tree
from reknit.solvers.annealing.budget import Budget
from reknit.solvers.annealing.candidates import all_candidates
from reknit.solvers.brief import Brief
from reknit.solvers.crews.parameters import TUNED
from reknit.solvers.crews.shared_work import SharedWork
from reknit.solvers.crews.start import start_run, useful_crews
from reknit.solvers.crews.worker import Found, Worker
from reknit.solvers.timetable_run import TimetableRun
from reknit.solvers.trees.problem import TreeProblem


def solve_for_crews(brief: Brief) -> TimetableRun:
    """There is no exact method for several crews, but a short search may meet the bound."""
    run = start_run(brief)
    task = replace(brief.task, iterations=TUNED.proof_sweeps) if brief.method == "exact" else brief.task
    run.supervise(partial(auto_for_crews, task, run), brief.watcher)
    return run


def auto_for_crews(task: TreeProblem, run: TimetableRun) -> str:
    shortest = spanning_tree(task.network, shortest_paths(task.network, 0).edge[1:])
    candidates = all_candidates(task.network, shortest)
    seeds = np.random.default_rng([task.seed, useful_crews(run.brief)]).spawn(task.workers)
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
            elif can_stall and in_vain >= TUNED.patience:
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
