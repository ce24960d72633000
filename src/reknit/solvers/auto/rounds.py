"""The rounds of the search on trees, in which the workers take each phase together, a thread each."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

import numpy as np

from reknit.graph.tree import Tree
from reknit.solvers.annealing.candidates import Candidates, all_candidates, union_candidates
from reknit.solvers.auto.worker import TreeWorker
from reknit.solvers.run import TreeRun
from reknit.solvers.trees.problem import TreeProblem

Result = TypeVar("Result")


class TreeRounds:
    def __init__(self, problem: TreeProblem, run: TreeRun, random: np.random.Generator) -> None:
        self._network, self._run = problem.network, run
        self._everything = all_candidates(problem.network, problem.start)
        self.workers = [
            TreeWorker(problem, self._everything, own, run.stop) for own in random.spawn(problem.workers)
        ]
        self._pool = ThreadPoolExecutor(problem.workers, "reknit-worker", initializer=run.clock.enlist)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(wait=False)

    def round(self, sweeps: int) -> None:
        """Explore, recombine and polish, each from the run's best tree."""
        run = self._run
        best = self.workers[0].needed_edges(run.best)
        explored = self._each(TreeWorker.explore, run.best, self._everything, sweeps)
        self._each(TreeWorker.recombine, run.best, union_candidates(self._network, [best, *explored]), sweeps)
        self._each(TreeWorker.polish, run.best, self._everything, sweeps)

    def _each(
        self,
        phase: Callable[[TreeWorker, Tree, Candidates, int], Result],
        start: Tree,
        candidates: Candidates,
        sweeps: int,
    ) -> list[Result]:
        """Have every worker do the phase, unless the run is over, and offer the run what they find.

        The offers are made in the workers' order, so ties do not depend on which thread is quicker.
        """
        if self._run.stopped:
            return []
        first, *others = self.workers
        pending = [self._pool.submit(phase, worker, start, candidates, sweeps) for worker in others]
        results = [phase(first, start, candidates, sweeps), *(future.result() for future in pending)]
        for worker in self.workers:
            self._run.offer(*worker.best)
        return results
