"""A run for several crews, and the run of a one-crew search within it."""

import math
from collections.abc import Callable

from reknit.graph.tree import Tree
from reknit.model.plan import Plan
from reknit.planning.evaluate import replay_order
from reknit.planning.warm_start import first_bound
from reknit.schedule.request import Goal
from reknit.solvers.bounds.proof import has_whole_values
from reknit.solvers.crews.bounds import earliest_times
from reknit.solvers.run import Clock, Run
from reknit.solvers.trees.contraction import Contraction
from reknit.solvers.trees.order import to_beat, tree_value
from reknit.solvers.trees.task import Task
from reknit.support.arrays import Indices

_REPLAYS_TO_FINISH = 3  # The last offer and the making of the whole plan take about as long as so many.


class CrewRun(Run):
    """Keeps the best `plan`, as far as the demand needs it. Every offer is replayed."""

    def __init__(
        self,
        clock: Clock,
        deadline: float,
        goal: Goal,
        contraction: Contraction,
        task: Task,
        given: list[Plan],
    ) -> None:
        self.goal, self.contraction, self._solver = goal, contraction, task.new_solver()
        # No tree has work for more crews than it has edges.
        self.crews = max(2, min(goal.crews, task.network.size - 1))
        self.connected = goal.access == "connected"
        self._inner: Run | None = None
        began = clock.seconds()
        self.plan = min([self._replay(self._best_order(task.start)), *given], key=lambda plan: plan.value)
        deadline -= _REPLAYS_TO_FINISH * (clock.seconds() - began)
        bound = goal.objective.score(earliest_times(goal, contraction, self.crews), goal.demand)
        self._is_whole = has_whole_values(task)
        super().__init__(clock, deadline, self._rounded_up(bound), task.start, self.plan.value)

    @property
    def is_optimal(self) -> bool:
        return to_beat(self.value) <= self.bound

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(self._rounded_up(bound))

    def halt(self, reason: str) -> None:
        with self._lock:
            super().halt(reason)
            if self._inner:
                self._inner.stop[0] = 1

    def include(self, inner: Run) -> None:
        """Have `inner` stop when this run does."""
        with self._lock:
            self._inner = inner
            inner.stop[0] |= self.stop[0]

    def offer_order(self, edges: Indices) -> None:
        """Deal the network's edges out in this order, and keep the plan unless it is worse."""
        plan = self._replay(edges)
        with self._lock:
            if not self._over and plan.value <= self.plan.value:
                self.plan = plan
                self.offer(self.best, plan.value)

    def offer_tree(self, tree: Tree) -> None:
        """Offer the order that is best for one crew."""
        self.offer_order(self._best_order(tree))

    def _rounded_up(self, bound: float) -> float:
        """With whole numbers, some best plan starts and ends all its work at whole times."""
        return max(bound, float(math.ceil(bound - 1e-9 * (1 + abs(bound))))) if self._is_whole else bound

    def _best_order(self, tree: Tree) -> Indices:
        order = self._solver.order
        tree_value(self._solver, tree)
        edges: Indices = tree.edge[order.needed_nodes()]
        return edges

    def _replay(self, edges: Indices) -> Plan:
        return replay_order(self.goal, self.contraction.problem_edges(edges))


class OneCrewRun(Run):
    """The run of a one-crew search, which ends at its own deadline or with `outer`."""

    def __init__(self, outer: CrewRun, task: Task, on_best: Callable[["OneCrewRun"], None]) -> None:
        self._on_best = on_best
        value = tree_value(task.new_solver(), task.start)
        super().__init__(outer.clock, outer.deadline, first_bound(task, value), task.start, value)
        outer.include(self)

    @property
    def stopped(self) -> bool:
        if self.deadline < math.inf and self.clock.seconds() >= self.deadline:
            self.halt("time-limit")
        return super().stopped

    def offer(self, tree: Tree, value: float) -> bool:
        is_best = super().offer(tree, value)
        if is_best:
            self._on_best(self)
        return is_best
