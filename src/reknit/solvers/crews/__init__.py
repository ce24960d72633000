"""The search for several crews.

It starts from the best of three trees: the first one, that of the shortest paths, which is best for a great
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
from reknit.solvers.crews.parameters import TUNED
from reknit.solvers.crews.shared_work import SharedWork
from reknit.solvers.crews.start import start_run, useful_crews
from reknit.solvers.crews.worker import CrewsWorker, ScoredPolicy
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.timetable_run import TimetableRun
from reknit.solvers.trees.problem import TreeProblem


def solve_for_crews(inputs: SolverInput) -> TimetableRun:
    """Search for several alike crews. For `exact` that is a short search, which may meet the bound."""
    run, problem = start_run(inputs), inputs.trees.problem
    if inputs.method == "exact":
        problem = replace(problem, iterations=TUNED.proof_sweeps)
    run.supervise(partial(auto_for_crews, problem, run), inputs.watcher)
    return run


def auto_for_crews(problem: TreeProblem, run: TimetableRun) -> str:
    """Search in rounds from the best of three trees, and return the reason for ending."""
    shortest = spanning_tree(problem.network, shortest_paths(problem.network, 0).edge[1:])
    candidates = all_candidates(problem.network, shortest)
    seeds = np.random.default_rng([problem.seed, useful_crews(run.inputs)]).spawn(problem.workers)
    workers = [CrewsWorker(problem, run, candidates, random) for random in seeds]
    first = workers[0]

    shape = _best(first.with_best_lead(shortest), first.with_best_lead(problem.start))
    run.offer_order(first.order(shape.policy))
    if run.stopped:
        return "finished"
    shared = SharedWork(problem, run)
    fast = shared.search()
    if run.stopped:
        return "finished"
    shape = _best(shape, first.with_best_lead(fast))
    run.offer_order(first.order(shape.policy))

    best, budget = shape, Budget(problem, run, shared.prover.catch_up)
    can_stall, since_gain = problem.iterations is None and not run.has_deadline, 0
    with ThreadPoolExecutor(len(workers), "reknit-worker", initializer=run.clock.enlist) as pool:
        for sweeps in budget:
            shapes, polished = zip(*pool.map(partial(_round, shape, best, sweeps), workers), strict=True)
            shape = _best(shape, *shapes)
            since_gain += sweeps
            if (found := _best(best, *polished)) is not best:
                best, since_gain = found, 0
                run.offer_order(first.order(best.policy))
            elif can_stall and since_gain >= TUNED.patience:
                break
    shared.prover.finish()
    return budget.reason


def _round(
    shape: ScoredPolicy, best: ScoredPolicy, sweeps: int, worker: CrewsWorker
) -> tuple[ScoredPolicy, ScoredPolicy]:
    """One worker's round. Returns its reshaped tree and its polished plan.

    Offsets suit one tree only, so trees are compared without them, and kept apart from the best plan.
    """
    reshaped = worker.reshape(shape, sweeps)
    polished = worker.polish(reshaped if reshaped.value < shape.value else best, sweeps)
    return reshaped, polished


def _best(*found: ScoredPolicy) -> ScoredPolicy:
    return min(found, key=lambda each: each.value)
