"""How long each round of `auto` is, and when there are no more."""

import math
from collections.abc import Iterator

from reknit.search.run import Run
from reknit.search.task import Task

FIRST_SWEEPS = 3
GROWTH = 1.5
SWEEPS_PER_NODE = 1.0  # Beyond this length, more rounds do better than longer ones.
PATIENCE = 2000  # Sweeps without a new best that make a stall.


class Budget:
    """Yields each round's sweeps. The last round is fitted to what is left, so that it cools in time."""

    def __init__(self, task: Task, run: Run) -> None:
        self._run, self._size = run, task.network.size
        self._by_time = task.iterations is None and run.has_deadline
        self._can_stall = task.iterations is None and not run.has_deadline
        self.reason = "stalled" if self._can_stall else "iterations"
        # With no limit, time grows as the square root of the size: some seconds for 10,000 nodes.
        self._total = 10**5 // math.isqrt(self._size) if task.iterations is None else task.iterations

    def __iter__(self) -> Iterator[int]:
        run = self._run
        length, done, improved_at = float(FIRST_SWEEPS), 0, 0
        seconds_per_sweep = 0.0
        while not run.stopped:
            began, value = run.clock.seconds(), run.value
            left: float = self._total - done
            if self._by_time:
                left = 0.95 * (run.deadline - began) / seconds_per_sweep if seconds_per_sweep else math.inf
                left = max(left, FIRST_SWEEPS)
            if left <= 0 or (self._can_stall and done - improved_at >= PATIENCE):
                return
            sweeps = int(left if left < (1 + GROWTH) * length else length)
            yield sweeps

            done += sweeps
            if run.value < value:
                improved_at = done
            seconds_per_sweep = (run.clock.seconds() - began) / sweeps
            length = min(GROWTH * length, max(FIRST_SWEEPS, SWEEPS_PER_NODE * self._size))
