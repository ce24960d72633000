"""The plain twin of a request: what is left of it for crews that are alike and never travel, rest or wait.

The searches on trees choose the twin's repairs well, and they are the
start of the search over lists, which has then to put them in order.
"""

from dataclasses import replace

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.model.objectives import Objective
from reknit.model.work.crews import Roster
from reknit.model.work.request import Past, Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import opening_times
from reknit.schedule.service.connected import connection_times, demand_connection_times
from reknit.schedule.simulate import Simulator
from reknit.solvers.auto import auto
from reknit.solvers.brief import Brief
from reknit.solvers.crews import auto_for_crews
from reknit.solvers.crews.start import start_run
from reknit.solvers.routes.bounds import capacity
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.rules.nearest import most_weight_per_work_first
from reknit.solvers.timetable_run import OneCrewRun, TimetableRun
from reknit.solvers.trees.contraction import contract
from reknit.solvers.trees.problem import TreeProblem, needed_edges
from reknit.support.arrays import Floats, Ints


class Twin:
    """`done` counts as intact. On roads, work spreads from where the crews are, and not from every depot."""

    def __init__(
        self,
        brief: Brief,
        simulator: Simulator,
        done: Timetable,
        objective: Objective,
        with_deadlines: bool = False,
    ) -> None:
        request, problem = brief.request, brief.request.problem
        work = request.work_left()
        work[done.repair] = 0.0
        possible = (work > 0) & (work < np.inf)
        rate, head_start = (float(request.roster.count), 0.0) if request.is_plain else capacity(simulator)
        crews = int(simulator.data.crews.can_do.any(axis=1).sum())
        duration = np.where(
            possible,
            work * (crews / rate if not request.is_plain else 1.0),
            np.where(work > 0, request.repairs.duration, 0.0),
        )
        opens = opening_times(problem, done.repair, done.finish)
        depots = problem.depots
        if request.on_roads:
            places = np.unique(simulator.new_state(0, done, with_access=False).positions.node)
            served = places[np.isfinite(connection_times(problem, opens, places)) | np.isin(places, depots)]
            depots = served if len(served) else depots
        edges, nodes = np.split(duration, [len(problem.edges)])
        plain = replace(
            problem,
            edges=replace(problem.edges, duration=edges, travel=None, earliest=edges[:0], skill=()),
            nodes=replace(problem.nodes, duration=nodes, earliest=nodes[:0], skill=()),
            depots=depots,
            travel_table=None,
            straight_speed=None,
        )
        demand = request.demand._select(np.isinf(demand_connection_times(request, opens)))
        has_due = np.isfinite(demand.due)
        demand = demand._select(
            has_due if objective.kind == "worst" else (demand.weight > 0) | (has_due & with_deadlines)
        )
        demand = demand._replace(due=demand.due + head_start / rate)
        self.request = Request(plain, objective, Roster(crews), request.access, demand, [], possible, Past())
        is_reached = np.isfinite(
            demand_connection_times(
                self.request, np.where(possible, 0.0, np.where(duration > 0, np.inf, 0.0))
            )
        )
        self.request = replace(self.request, demand=demand._select(is_reached))
        self.contraction, self._brief = contract(self.request), brief
        self.tree = spanning_tree(self.contraction.network)

    @property
    def is_empty(self) -> bool:
        demand = self.contraction.demand
        return bool((demand.source == demand.target).all())

    @property
    def is_deep(self) -> bool:
        """Where the tree is deep its shape matters most, and moves of single jobs change it too slowly."""
        above, depth = self.tree.parent, (np.arange(len(self.tree.parent)) > 0).astype(np.float64)
        for _ in range(len(above).bit_length()):
            above, depth = above[above], depth + depth[above]
        return bool(depth.mean() > TUNED.deep)

    def greedy_tree(self) -> Tree:
        """That of taking the most weight per unit of work first."""
        network, weight = self.contraction.network, self.weights()
        weight[0] = 0.0
        return spanning_tree(network, most_weight_per_work_first(network, weight, 0))

    def task(self, iterations: int | None = None) -> TreeProblem:
        contraction = self.contraction
        return replace(
            self._brief.task,
            network=contraction.network,
            objective=self.request.objective,
            demand=contraction.demand,
            start=self.tree,
            iterations=iterations,
        )

    def take_tree(self, repairs: Ints) -> None:
        """Make the tree that of these repairs, as far as it can be."""
        self.tree = spanning_tree(
            self.contraction.network, self.contraction.edges_opened_by(self.request.repairs, repairs)
        )

    def order(self) -> Ints:
        """The tree's needed repairs, in their best order for one crew."""
        return self.contraction.repairs(needed_edges(self.task().new_solver(), self.tree))

    def search_tree(
        self, run: TimetableRun, deadline: float, iterations: int | None, enough: float = -np.inf
    ) -> None:
        """Improve the tree for one fast crew, until the deadline, the iterations or a value of `enough`."""
        task = self.task(iterations)
        task = replace(task, demand=task.demand._replace(due=task.demand.due * self.request.roster.count))
        inner = OneCrewRun(run, task)
        inner.deadline = deadline
        inner.raise_bound(enough)
        if not inner.stopped:
            auto(task, inner)
        self.tree = inner.best

    def search_plan(
        self, run: TimetableRun, deadline: float, iterations: int | None, enough: float = -np.inf
    ) -> Timetable:
        """The same for all the crews. Returns the twin's own best timetable."""
        simulator = Simulator(self.request)
        if self.request.roster.count == 1:
            self.search_tree(run, deadline, iterations, enough)
            return simulator.deal(self.order())
        task = self.task(iterations)
        inner = start_run(
            replace(
                self._brief,
                request=self.request,
                contraction=self.contraction,
                task=task,
                simulator=simulator,
                earlier=[],
                deadline=deadline,
            )
        )
        run.include(inner)
        inner.raise_bound(enough)
        if not inner.stopped:
            auto_for_crews(task, inner)
        self.take_tree(inner.kept.table.repair)
        return inner.kept.table

    def weights(self) -> Floats:
        """By node of the contraction. For a lateness, the more urgent weighs more."""
        demand, size = self.contraction.demand, self.contraction.network.size
        if self.request.objective.kind == "sum":
            return np.bincount(demand.source, demand.weight, size).astype(np.float64)
        weight = 1 / (np.searchsorted(np.sort(demand.due), demand.due) + 1 + 0.05 * len(demand.due)) ** 2
        return np.bincount(np.append(demand.source, demand.target), np.tile(weight, 2), size).astype(
            np.float64
        )
