"""A run whose solutions are timetables, and the run of a search on trees within it."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from reknit.graph.tree import Tree
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import served_by
from reknit.solvers.bounds.proof import has_whole_values
from reknit.solvers.run import Run, TreeRun
from reknit.solvers.solver_input import SolverInput
from reknit.solvers.trees.order import TreeSolver, to_beat, tree_value
from reknit.solvers.trees.problem import TreeProblem, needed_edges
from reknit.support.arrays import Ints


class Scored(NamedTuple):
    """A timetable that leaves demand unmet scores infinity."""

    table: Timetable
    overdue: float  # 0 unless deadlines come first
    value: float

    def beats(self, other: "Scored") -> bool:
        """Whether it is better by more than rounding noise."""
        noise = 1e-12 * self.table.finish.max(initial=0.0)
        if abs(self.overdue - other.overdue) > noise or (self.overdue == 0) != (other.overdue == 0):
            return self.overdue < other.overdue
        return self.value < to_beat(other.value)


def scored(request: Request, table: Timetable) -> Scored:
    served, objective = served_by(request, table), request.objective
    if served.last == math.inf:
        return Scored(table, math.inf, math.inf)
    return Scored(
        table, objective.overdue(served.time, served.demand), objective.score(served.time, served.demand)
    )


class TimetableRun(Run):
    """Keeps the best timetable, as far as the demand needs it. Each offer is scored by its own finishes.

    No plan is less overdue than `least_overdue`. One from the earlier plan stays until it is beaten.
    """

    keeps_all = False  # whether steps that no demand needs stay as they are

    def __init__(
        self, inputs: SolverInput, deadline: float, bound: float, first: Timetable, least_overdue: float = 0.0
    ) -> None:
        self.inputs, self.least_overdue = inputs, least_overdue
        self._inner: list[Run] = []
        self._is_whole = inputs.request.is_plain and has_whole_values(inputs.trees.problem)
        self.kept, *others = (scored(inputs.request, table) for table in (*inputs.earlier, first))
        self._note_waiting(self.kept)
        for other in others:
            self._note_waiting(other)
            self.kept = other if other.beats(self.kept) else self.kept
        super().__init__(inputs.clock, deadline, self._rounded_up(bound), self.kept.value)

    @property
    def is_optimal(self) -> bool:
        return to_beat(self.value) <= self.bound and self.overdue_is_least

    @property
    def overdue_is_least(self) -> bool:  # type: ignore[override]
        return to_beat(self.kept.overdue) <= self.least_overdue

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(self._rounded_up(bound))

    def raise_least_overdue(self, overdue: float) -> None:
        with self._lock:
            if not self._over:
                self.least_overdue = max(self.least_overdue, overdue)
                self.raise_bound(self.bound)

    def halt(self, reason: str) -> None:
        with self._lock:
            super().halt(reason)
            self._stop_inner_runs()

    def _stop_inner_runs(self) -> None:
        """Those within them too. Their locks are not taken, as their threads may be waiting for this one."""
        for inner in self._inner.copy():
            inner.stop[0] = 1
            if isinstance(inner, TimetableRun):
                inner._stop_inner_runs()

    def include(self, inner: Run) -> None:
        """Have `inner` stop when this run does."""
        with self._lock:
            self._inner.append(inner)
            inner.is_nested = True
            inner.stop[0] |= self.stop[0]

    def offer_timetable(self, table: Timetable, even_late: bool = False) -> Scored:
        return self.offer_scored(scored(self.inputs.request, table), even_late)

    def offer_scored(self, new: Scored, even_late: bool = False) -> Scored:
        """Keep it unless it is worse, or the run is over."""
        with self._lock:
            if self._over and not even_late:
                return new
            self._note_waiting(new)
            if new.beats(self.kept):
                self.kept = new
                self._announce(new.value)
            elif (
                not self.inputs.earlier and new.overdue <= self.kept.overdue and new.value <= self.kept.value
            ):
                self.kept = new
        return new

    def settle_for(self, steadier: Scored) -> None:
        """Once the run is over, keep a timetable that may be a little worse, with all its steps."""
        self.kept, self.value, self.keeps_all = steadier, steadier.value, True
        worse = [entry for entry in self.trace[:-1] if entry[1] > self.value]
        self.trace = [*worse, (self.trace[len(worse)][0], self.value)]
        if self.reason == "optimal" and not self.is_optimal:
            self.reason = "finished"

    def offer_order(self, repairs: Ints) -> None:
        self.offer_timetable(self.inputs.simulator.deal(repairs))

    @cached_property
    def _solver(self) -> TreeSolver:
        return self.inputs.trees.problem.new_solver()

    def offer_tree(self, tree: Tree) -> None:
        """Offer the order that is best for one crew."""
        self.offer_order(self.inputs.trees.contraction.repairs(needed_edges(self._solver, tree)))

    def _note_waiting(self, new: Scored) -> None:
        if self.inputs.request.objective.puts_deadlines_first and new.value < math.inf:
            known = self.value_without_deadlines
            self.value_without_deadlines = new.value if known is None else min(known, new.value)

    def _rounded_up(self, bound: float) -> float:
        """With whole numbers, some best plan starts and ends all its work at whole times."""
        if not self._is_whole or math.isinf(bound):
            return bound
        return max(bound, float(math.ceil(bound - 1e-9 * (1 + abs(bound)))))


class OneCrewRun(TreeRun):
    """The run of a search on trees, which ends at its own deadline or with `outer`.

    Its bound is not the outer's.
    """

    def __init__(
        self,
        outer: TimetableRun,
        problem: TreeProblem,
        on_best: Callable[["OneCrewRun"], None] = lambda run: None,
    ) -> None:
        self._on_best = on_best
        value = tree_value(problem.new_solver(), problem.start)
        super().__init__(outer.clock, outer.deadline, problem.first_bound(value), problem.start, value)
        outer.include(self)
        on_best(self)

    def offer(self, tree: Tree, value: float) -> bool:
        is_best = super().offer(tree, value)
        if is_best:
            self._on_best(self)
        return is_best
