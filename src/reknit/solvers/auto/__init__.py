"""Our own search: rounds of annealing on edge exchanges, each crossed with the best tree so far.

In each of a round's three phases, every worker anneals a copy of the best tree and offers the run its result.

1. Explore: from a high heat, with every edge. The trees are about as good, and differ here and there.
2. Recombine: with only the edges of those trees and of the best, so that each region takes the best variant.
3. Polish: briefly, at a low heat, with the exact solver as the judge of each move.

The first rounds are short, so a good plan comes early, and rounds go on for whatever time there is.
"""

from collections.abc import Callable

import numpy as np

from reknit.solvers.annealing.budget import Budget
from reknit.solvers.annealing.candidates import all_candidates, union_candidates
from reknit.solvers.auto.team import Team
from reknit.solvers.auto.worker import Worker
from reknit.solvers.run import Run
from reknit.solvers.trees.task import Task


def auto(task: Task, run: Run, pause: Callable[[int], None] = lambda sweeps: None) -> str:
    """`pause` is called before each round, with the sweeps of the one before, and is not timed with them."""
    everything = all_candidates(task.network, task.start)
    seeds = np.random.default_rng(task.seed).spawn(task.workers)
    with Team([Worker(task, everything, random, run.stop) for random in seeds], run) as team:
        budget = Budget(task, run, team.workers[0].guide.is_blind, pause)
        for sweeps in budget:
            best = team.workers[0].needed_edges(run.best)
            explored = team.each(Worker.explore, run.best, everything, sweeps)
            union = union_candidates(task.network, [best, *explored])
            team.each(Worker.recombine, run.best, union, sweeps)
            team.each(Worker.polish, run.best, everything, sweeps)
    return budget.reason
