"""Shares a run's time between its search and the proof of how good its plan is."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from reknit.graph.tree import Tree
from reknit.solvers.bounds.proof import OutOfMemoryError, Proof
from reknit.solvers.bounds.stages import TINY, Stages
from reknit.solvers.bounds.units import Units
from reknit.solvers.run import Run, TreeRun
from reknit.solvers.trees.problem import Solution, TreeProblem
from reknit.support.arrays import Floats

SHARE = 0.1
_WIDE_SHARE = 0.25  # of a time limit, for a large network's bound while its gap is above
_WIDE_GAP = 4.0  # percent
_NO_BOUND = 99.0  # A gap above this says nothing.
_SEARCH_FIRST = 0.02  # seconds, so that a slow first slice cannot take up a short time limit
_SECONDS_PER_MOVE = 2e-7  # Nominal, as are the seconds of a proof's slices.
_SECONDS_PER_ROUND = 1e-3  # for a search that does not count its sweeps
_LEAST_SECONDS = 0.05  # A run that ends by itself may spend this much, which proves small problems.
_QUICK_SECONDS = 1.0  # and this much on a proof that should be quick, if it has no limit


class Relaxation(NamedTuple):
    """A wider problem, in which at most `rate` x time + `head_start` of the tree problem's work gets done.

    Its optimum then gives a bound, and never the run's own value. `best` is the best tree so far, and
    `on_tree` is told of a better one. Demand that the tree problem does not hold adds `constant` to a sum.
    `earliest` is by the tree problem's demand: a time before which the run's own plans cannot meet it.
    """

    rate: float
    best: Callable[[], Solution]
    on_tree: Callable[[Tree], None]
    head_start: float = 0.0
    constant: float = 0.0
    earliest: Floats | None = None


def _best_of(run: TreeRun) -> Solution:
    return Solution(run.best, run.value)


class Prover:
    """Raises the run's bound. Unless there is a relaxation, the run is a `TreeRun`, and gets any better tree.

    Under a time limit alone, shares go by the clock. Otherwise they go by nominal seconds, so that the same
    seed gives the same bound and the same plan.

    If `to_the_end`, the proof takes the share that the search would have had. One that should be quick gets
    half.
    """

    def __init__(
        self,
        problem: TreeProblem,
        run: Run,
        relaxation: Relaxation | None = None,
        to_the_end: bool = False,
    ) -> None:
        self._run, self._relaxation, self._to_the_end = run, relaxation, to_the_end
        self._best = relaxation.best if relaxation else partial(_best_of, cast(TreeRun, run))
        self._edges = len(problem.network.source)
        self._by_clock = problem.iterations is None and run.has_deadline
        self._searched = self._spent = 0.0
        self._has_ended = False
        has_limit = problem.iterations is not None or run.has_deadline
        self._is_quick, self._least = False, _LEAST_SECONDS
        if problem.network.size <= TINY and not has_limit:  # The proof goes first; it seldom needs a search.
            self._searched = _LEAST_SECONDS / SHARE
        self._is_custom = problem.objective.kind == "custom"  # Nothing is known of a user's objective.
        if not self._is_custom:
            self._seen = self._best().tree
            # Due dates are stretched, and the bound shrunk, so that whole numbers stay whole.
            demand = problem.demand._replace(due=problem.demand.due * (relaxation.rate if relaxation else 1))
            units = self._units = Units(replace(problem, start=self._seen, demand=demand))
            earliest = None
            if relaxation and relaxation.earliest is not None:
                earliest = np.maximum(0.0, relaxation.rate * relaxation.earliest + relaxation.head_start)
                earliest /= units.time
            self._proof, self._weight = Proof(units.problem, earliest), float(demand.weight.sum())
            self._note_best()
            self._stages = Stages(self._proof, to_the_end)
            self._slices = self._stages.slices()
            self._is_quick = self._stages.is_quick and not relaxation
            if self._is_quick and not has_limit:
                self._least = _QUICK_SECONDS
            if to_the_end and not self._stages.can_search:
                self._to_the_end, run.limit_reason = False, "too-large"

    @property
    def may_gain(self) -> bool:
        """Whether it has work left, and the optimum of the relaxation could be above the run's bound."""
        return not self._has_ended and self._relaxed(self._solution.value) > self._run.bound

    def catch_up(self, sweeps: int | None = None, part: float = 1.0) -> None:
        """Work until the proof has had this part of its share. `sweeps` is the search's latest round."""
        moves = self._edges * (sweeps or 0)
        self._searched += _SECONDS_PER_ROUND if sweeps is None else _SECONDS_PER_MOVE * moves
        if self._by_clock:
            self._searched = self._run.clock.seconds() - self._spent
            if not self._to_the_end and self._searched < min(_SEARCH_FIRST, self._run.deadline / 5):
                return
        if self._to_the_end:
            self._work_until(self._searched / SHARE)
        elif self._is_quick:
            self._work_until(self._searched)
        elif self._by_clock:
            # Ahead of its share at first, as the search's last round is long.
            self._work_until(part * SHARE * min(2.5 * self._searched, self._run.deadline))
            if not self._is_custom and not self._stages.searches_generally:
                # A first bound comes at once. Closer ones are guided by the plan, so they wait for a round.
                most = part * _WIDE_SHARE * self._run.deadline
                self._work_until(most, _NO_BOUND)
                if sweeps != 0:
                    self._work_until(min(self._searched, most), _WIDE_GAP)
        else:
            self._work_until(part * SHARE * self._searched)

    def finish(self) -> None:
        """Give the proof its last share, once the search has ended by itself."""
        self._work_until(math.inf if self._to_the_end else self._least)

    def _work_until(self, allowance: float, gap: float = -math.inf) -> None:
        if self._is_custom or self._run.stopped:
            return
        if (tree := self._best().tree) is not self._seen:
            self._seen = tree
            self._proof.consider(self._units.tree(tree))
            self._note_best()
        self._report()
        clock = self._run.clock
        while self._spent <= allowance and not self._proof.is_closed and not self._run.stopped:
            if self._proof.gap <= gap:
                return
            began = clock.seconds()
            try:
                nominal = next(self._slices, None)
            except OutOfMemoryError:
                nominal = None
                if self._to_the_end:
                    self._run.halt("memory")
            self._report()
            if nominal is None:
                self._has_ended = True
                return
            self._spent += clock.seconds() - began if self._by_clock else nominal

    def _note_best(self) -> None:
        self._told = self._proof.best
        self._solution = self._units.given_solution(self._told)

    def _relaxed(self, bound: float) -> float:
        """What a bound on the tree problem says of the run's own."""
        assert self._relaxation
        weight = self._weight if self._proof.problem.objective.kind == "sum" else 1
        return (
            bound - self._relaxation.head_start * weight
        ) / self._relaxation.rate + self._relaxation.constant

    def _report(self) -> None:
        proof, run, units = self._proof, self._run, self._units
        if is_new := proof.best is not self._told:
            self._note_best()
        bound = self._solution.value if proof.is_closed else units.given_bound(proof.bound)
        if relaxation := self._relaxation:
            if is_new:
                relaxation.on_tree(self._solution.tree)
            bound = max(bound, units.given_bound(proof.waiting_bound, of_problem=False))
            run.raise_bound(self._relaxed(bound))
        else:
            cast(TreeRun, run).offer(*self._solution)
            run.raise_bound(run.value if proof.is_closed else bound)
