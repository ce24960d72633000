"""The plain problem: what is left of a request for crews that are alike, and never travel, rest or wait.

The searches on trees choose its repairs well. The search over lists starts from those.
"""

from dataclasses import replace

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.model.objectives import Objective
from reknit.model.problem import Needs
from reknit.model.work.crews import Roster
from reknit.model.work.request import Past, Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import opening_times, to_connect
from reknit.schedule.service.connected import connection_times, demand_connection_times
from reknit.schedule.simulate import Simulator
from reknit.solvers.auto import auto
from reknit.solvers.crews import auto_for_crews
from reknit.solvers.crews.start import start_run
from reknit.solvers.lists.bounds import capacity
from reknit.solvers.lists.parameters import STARTS
from reknit.solvers.priorities import weights_by_node
from reknit.solvers.rules.nearest import most_weight_per_work_first
from reknit.solvers.services import with_needed_nodes
from reknit.solvers.solver_input import SolverInput, TreeView
from reknit.solvers.timetable_run import OneCrewRun, TimetableRun
from reknit.solvers.trees.problem import TreeProblem, needed_edges
from reknit.support.arrays import Floats, Ints


class PlainProblem:
    """`done` counts as intact. On roads, work spreads from where the crews are, and not from every depot.

    `tree` is the best so far, and `demand` is by node of the contraction.
    """

    def __init__(
        self, inputs: SolverInput, done: Timetable, objective: Objective, with_deadlines: bool = False
    ) -> None:
        self.request, self.done = _plain_request(inputs.simulator, done, objective, with_deadlines), done
        self._inputs, self._trees = inputs, TreeView(self.request, inputs.settings)
        self.contraction = self._trees.contraction
        self.tree, self.demand = self._trees.problem.start, self.contraction.demand

    @property
    def is_empty(self) -> bool:
        return bool((self.demand.source == self.demand.target).all())

    @property
    def is_deep(self) -> bool:
        """Whether the tree has long paths."""
        above, depth = self.tree.parent, (np.arange(len(self.tree.parent)) > 0).astype(np.float64)
        for _ in range(len(above).bit_length()):
            above, depth = above[above], depth + depth[above]
        return bool(depth.mean() > STARTS.deep)

    def greedy_tree(self) -> Tree:
        """The tree that comes of taking the most weight per unit of work first."""
        network, weight = self.contraction.network, self.weights()
        weight[0] = 0.0
        return spanning_tree(network, most_weight_per_work_first(network, weight, 0))

    def take_tree(self, repairs: Ints) -> None:
        """Make the tree that of these repairs, as far as it can be."""
        edges = self.contraction.edges_opened_by(self.request.repairs, repairs)
        self.tree = spanning_tree(self.contraction.network, edges)

    def order(self) -> Ints:
        """The tree's needed repairs, in their best order for one crew."""
        return self.contraction.repairs(needed_edges(self._tree_problem(None).new_solver(), self.tree))

    def search_tree(
        self, run: TimetableRun, deadline: float, iterations: int | None, enough: float = -np.inf
    ) -> None:
        """Improve the tree for one fast crew, until the deadline, the iterations or a value of `enough`."""
        demand = self.demand._replace(due=self.demand.due * self.request.roster.count)
        problem = replace(self._tree_problem(iterations), demand=demand)
        inner = OneCrewRun(run, problem)
        inner.deadline = deadline
        inner.raise_bound(enough)
        if not inner.stopped:
            auto(problem, inner)
        self.tree = inner.best

    def search_plan(
        self, run: TimetableRun, deadline: float, iterations: int | None, enough: float = -np.inf
    ) -> Timetable:
        """The same for all the crews. Returns the plain problem's own best timetable."""
        simulator, trees = Simulator(self.request), self._trees
        if self.request.roster.count == 1:
            self.search_tree(run, deadline, iterations, enough)
            return simulator.deal(self.order())
        trees.problem = self._tree_problem(iterations)
        inner = start_run(
            replace(
                self._inputs,
                request=self.request,
                simulator=simulator,
                trees=trees,
                earlier=[],
                deadline=deadline,
            )
        )
        run.include(inner)
        inner.raise_bound(enough)
        if not inner.stopped:
            auto_for_crews(trees.problem, inner)
        self.take_tree(inner.kept.table.repair)
        return inner.kept.table

    def weights(self) -> Floats:
        """By node of the contraction."""
        return weights_by_node(self.request, self.demand, self.contraction.network.size)

    def _tree_problem(self, iterations: int | None) -> TreeProblem:
        return replace(self._trees.problem, demand=self.demand, start=self.tree, iterations=iterations)


def _plain_request(
    simulator: Simulator, done: Timetable, objective: Objective, with_deadlines: bool
) -> Request:
    request, problem, work = simulator.request, simulator.request.problem, simulator.request.work_left()
    work[done.repair] = 0.0
    possible, crews = (work > 0) & (work < np.inf), int(simulator.data.crews.can_do.any(axis=1).sum())
    rate, head_start = (float(request.roster.count), 0.0) if request.is_plain else capacity(simulator)
    slowness = 1.0 if request.is_plain else crews / rate
    duration = np.where(possible, work * slowness, np.where(work > 0, request.repairs.duration, 0.0))
    opens, depots = opening_times(problem, done.repair, done.finish), problem.depots
    if request.on_roads:
        places = np.unique(request.places(simulator.crews, done)[0])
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
        needs=Needs(),
    )
    demand = with_needed_nodes(request)
    demand = demand._select(np.isinf(demand_connection_times(to_connect(request, demand), opens)))
    has_due = np.isfinite(demand.due)
    demand = demand._select(
        has_due if objective.kind == "worst" else (demand.weight > 0) | (has_due & with_deadlines)
    )
    demand = demand._replace(due=demand.due + head_start / rate)
    request = Request(plain, objective, Roster(crews), request.access, demand, [], possible, Past())
    is_reached = np.isfinite(demand_connection_times(request, np.where(work < np.inf, 0.0, np.inf)))
    return replace(request, demand=demand._select(is_reached))
