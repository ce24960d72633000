"""How long each round of `auto` is, and when there are no more."""

import itertools
import math
from collections.abc import Callable, Iterator

from reknit.solvers.run import Run
from reknit.solvers.trees.problem import TreeProblem

FIRST_SWEEPS = 3
GROWTH = 1.5
SWEEPS_PER_DEMAND = 0.03  # A shorter anneal is too rough to give much to a recombination.
PATIENCE = 2000  # Sweeps without a new best that make a stall.


class Budget:
    """Yields each round's sweeps. The last round is fitted to what is left, so that it cools in time."""

    def __init__(self, problem: TreeProblem, run: Run, pause: Callable[[int], None]) -> None:
        size, self._pause = problem.network.size, pause
        self._run, self._demands = run, min(size, len(problem.demand.row))
        self._by_time = problem.iterations is None and run.has_deadline
        self._can_stall = problem.iterations is None and not run.has_deadline
        self.reason = "stalled" if self._can_stall else "iterations"
        # With no limit, time grows as the square root of the size: some seconds for 10,000 nodes.
        enough = 10**5 // math.isqrt(size)
        if problem.objective.kind == "custom":  # Each edge of a sweep then costs a whole tree's solution.
            enough = min(enough, FIRST_SWEEPS + 10**7 // (size * len(problem.network.source)))
        self._total = enough if problem.iterations is None else problem.iterations

    def __iter__(self) -> Iterator[int]:
        run = self._run
        done = improved_at = sweeps = 0
        seconds_per_sweep = 0.0
        for length in round_lengths(self._demands):
            self._pause(sweeps)
            began, value = run.clock.seconds(), run.value
            left: float = self._total - done
            if self._by_time:
                left = 0.95 * (run.deadline - began) / seconds_per_sweep if seconds_per_sweep else math.inf
                left = max(left, FIRST_SWEEPS)
            if run.stopped or left <= 0 or (self._can_stall and done - improved_at >= PATIENCE):
                return
            sweeps = int(left if left < 2 * length else length)
            yield sweeps

            done += sweeps
            if run.value < value:
                improved_at = done
            seconds_per_sweep = (run.clock.seconds() - began) / sweeps


def round_lengths(demands: int) -> Iterator[float]:
    """The sweeps of each round: they grow to a length that suits the demand, and then vary.

    They are then that length times Luby's sequence 1, 1, 2, 1, 1, 2, 4, ... Slow anneals go deep, and quick
    ones land in more places. The sequence gives each length an equal time.
    """
    length = float(FIRST_SWEEPS)
    while length < SWEEPS_PER_DEMAND * demands:
        yield length
        length *= GROWTH
    for count in itertools.count(1):
        for power in range((count & -count).bit_length()):
            yield length * 2**power
