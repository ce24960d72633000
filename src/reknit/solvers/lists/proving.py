"""The bound on the work that has to be done before each demand is met, and on the least lateness."""

import math
from dataclasses import replace

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.model.objectives import LATENESS, WEIGHTED_TIME, Objective
from reknit.schedule.service import opening_times
from reknit.schedule.service.connected import connection_times, demand_connection_times
from reknit.schedule.simulate import Simulator
from reknit.solvers.bounds import Prover, Relaxation
from reknit.solvers.bounds.proof import Slices
from reknit.solvers.bounds.prover import SHARE
from reknit.solvers.lists.bounds import PathBound, capacity, least_work
from reknit.solvers.lists.crew_time_bound import bound_by_crew_time
from reknit.solvers.run import Run
from reknit.solvers.timetable_run import TimetableRun
from reknit.solvers.trees.contraction import contract
from reknit.solvers.trees.problem import Solution, TreeProblem

_SECONDS_PER_STEP = 2e-5  # nominal, for each step of the lists in one sweep of the search
_LEAST_SECONDS = 0.004  # nominal: a first pass on a small problem


class WorkBound:
    """One crew that does the work of all, and makes only the least journey to each repair, is no later.

    A sum of times is also bounded by the price of the crews' time. While both may gain, they halve the share.
    """

    def __init__(self, run: TimetableRun, simulator: Simulator, paths: PathBound) -> None:
        self._run, self._simulator, self._paths = run, simulator, paths
        objective = simulator.request.objective
        self._provers = self._prover(objective if objective.kind == "worst" else WEIGHTED_TIME, run)
        self._lateness: Run | None = None
        self._priced = self._by_crew_time() if objective.kind == "sum" and self._provers else None
        self._by_clock = run.inputs.settings.iterations is None and run.has_deadline
        self._searched = self._spent = 0.0

    def catch_up(self, sweeps: int | None = None) -> None:
        run = self._run
        if not run.overdue_is_least and self._lateness is None:
            self._lateness = Run(run.clock, run.deadline, -math.inf, math.inf)
            run.include(self._lateness)
            self._provers += self._prover(LATENESS, self._lateness)
        self._searched += _SECONDS_PER_STEP * len(run.kept.table.repair) * (sweeps or 0)
        share = SHARE * self._searched
        if self._by_clock:  # It takes its share early, as the search's last round may begin soon.
            share = min(run.clock.seconds() - self._spent, SHARE * run.deadline)
        for prover in self._hopeful():
            prover.catch_up(sweeps, 0.5 if self._priced else 1.0)
        self._price_until(share / 2)
        if not self._hopeful():
            self._price_until(share)
        self._pass_on()

    def finish(self) -> None:
        self._price_until(_LEAST_SECONDS)
        for prover in self._hopeful():
            prover.finish()
        self._pass_on()

    def _by_crew_time(self) -> Slices:
        """It goes by the plan and the bound that the run has when its first slice is due."""
        run = self._run
        yield from bound_by_crew_time(
            self._simulator, self._paths, run.kept.table, run.bound, run.raise_bound
        )

    def _hopeful(self) -> list[Prover]:
        return [prover for prover in self._provers if prover.may_gain]

    def _price_until(self, allowance: float) -> None:
        run = self._run
        while self._priced and self._spent < allowance and not run.stopped:
            began, nominal = run.clock.seconds(), next(self._priced, None)
            self._spent += run.clock.seconds() - began if self._by_clock else nominal or 0.0
            if nominal is None:
                self._priced = None

    def _pass_on(self) -> None:
        if self._lateness is not None:
            self._run.raise_least_overdue(self._lateness.bound)

    def _prover(self, objective: Objective, run: Run) -> list[Prover]:
        """None if no such demand is waiting. What the past has met adds its own bound to a sum."""
        simulator, request = self._simulator, self._simulator.request
        problem, past, demand = request.problem, request.past.steps, request.demand
        opens = opening_times(problem, past.repair, past.finish)
        is_waiting = np.isinf(demand_connection_times(request, opens))
        is_wanted = is_waiting & (np.isfinite(demand.due) if objective.kind == "worst" else demand.weight > 0)
        # Crews that do not start from a depot's piece can join pairs away from it.
        places = simulator.new_state(0, with_access=False).positions.node
        spreads = not request.on_roads or (
            np.isfinite(connection_times(problem, opens, places)).all() and not len(past.repair)
        )
        rooted = not objective.of_pairs or (request.access == "connected" and bool(spreads))
        left = contract(
            replace(request, demand=demand._select(is_wanted)), least_work(simulator), rooted=rooted
        )
        if (left.demand.source == left.demand.target).all():
            return []
        tree = spanning_tree(left.network, left.edges_opened_by(request.repairs, self._run.kept.table.repair))
        relaxed = TreeProblem(left.network, objective, left.demand, rooted, tree, *self._run.inputs.settings)
        rate, head_start = (float(request.roster.count), 0.0) if request.is_plain else capacity(simulator)
        met = (
            float(self._paths.times[~is_waiting] @ demand.weight[~is_waiting])
            if objective.kind == "sum"
            else 0.0
        )
        return [
            Prover(
                relaxed,
                run,
                Relaxation(
                    rate,
                    lambda: Solution(tree, math.inf),
                    lambda _: None,
                    head_start,
                    met,
                    self._paths.times[is_wanted],
                ),
            )
        ]
