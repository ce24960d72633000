"""Workers that take each phase together, a thread each."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

from reknit.graph.tree import Tree
from reknit.solvers.annealing.candidates import Candidates
from reknit.solvers.auto.worker import Worker
from reknit.solvers.run import Run

Result = TypeVar("Result")


class Team:
    def __init__(self, workers: list[Worker], run: Run) -> None:
        self.workers, self._run = workers, run
        self._pool = ThreadPoolExecutor(len(workers), "reknit-worker", initializer=run.clock.enlist)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(wait=False)

    def each(
        self,
        phase: Callable[[Worker, Tree, Candidates, int], Result],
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
