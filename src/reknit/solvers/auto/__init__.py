"""Our own search: rounds of annealing on edge exchanges, each crossed with the best tree so far.

In each of a round's three phases, every worker anneals a copy of the best tree and offers the run its result.

1. Explore: from a high heat, with every edge. The trees are about as good, and differ here and there.
2. Recombine: with only the edges of those trees and of the best, so that each region takes the best variant.
3. Polish: briefly, at a low heat, with the exact solver as the judge of each move.

The first rounds are short, so a good plan comes early, and rounds go on for whatever time there is.
In a large network of weighted time, each is followed by a round in every region of the tree.
docs/search.md explains it all.
"""

from collections.abc import Callable

import numpy as np

from reknit.solvers.annealing.budget import FIRST_SWEEPS, Budget
from reknit.solvers.auto.by_region import has_regions, improve_by_region
from reknit.solvers.auto.parameters import TUNED
from reknit.solvers.auto.rounds import TreeRounds
from reknit.solvers.run import TreeRun
from reknit.solvers.trees.problem import TreeProblem


def auto(problem: TreeProblem, run: TreeRun, pause: Callable[[int], None] = lambda sweeps: None) -> str:
    """Search in rounds until the budget or the run ends, and return the reason.

    `pause` is called before each round, with the sweeps of the one before, and is not timed with them.
    """
    random = np.random.default_rng(problem.seed)
    with TreeRounds(problem, run, random) as rounds:
        budget = Budget(problem, run, pause)
        for sweeps in budget:
            if has_regions(problem):
                rounds.round(max(min(sweeps, FIRST_SWEEPS), int(TUNED.whole_share * sweeps)))
                improve_by_region(problem, run, random, sweeps)
            else:
                rounds.round(sweeps)
    return budget.reason
