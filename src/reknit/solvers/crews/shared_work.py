"""The relaxation in which K crews can join forces on any edge: one crew, K times as fast.

Take any plan's edges in the order in which they are finished. The fast crew finishes each no later, and
reaches each in time. So a bound on its problem holds for K crews, and its best tree is a good start for them.
"""

from dataclasses import replace

from reknit.graph.tree import Tree
from reknit.model.gap import gap
from reknit.solvers.auto import auto
from reknit.solvers.bounds import Prover, Relaxation
from reknit.solvers.crews.bounds import earliest_times
from reknit.solvers.crews.parameters import TUNED
from reknit.solvers.crews.start import useful_crews
from reknit.solvers.timetable_run import OneCrewRun, TimetableRun
from reknit.solvers.trees.problem import Solution, TreeProblem


class SharedWork:
    """The search and the proof for the one fast crew.

    Times are stretched K-fold in place of speeding the crew up, so that trees keep their durations.
    """

    def __init__(self, problem: TreeProblem, run: TimetableRun) -> None:
        self._crews = useful_crews(run.inputs)
        self._problem = replace(problem, demand=problem.demand._replace(due=problem.demand.due * self._crews))
        self._run, self._began = run, run.clock.seconds()
        inner = self._inner = OneCrewRun(run, self._problem, self._on_best)
        inputs = run.inputs
        earliest = (
            earliest_times(inputs.request, inputs.trees.contraction, self._crews)
            if problem.objective.kind == "sum"
            else None
        )
        relaxation = Relaxation(
            self._crews, lambda: Solution(inner.best, inner.value), run.offer_tree, earliest=earliest
        )
        self.prover = Prover(problem, run, relaxation)

    def search(self) -> Tree:
        """Search for a share of the run's time, and return the best tree."""
        if not self._inner.stopped:
            auto(self._problem, self._inner, self._pause)
        return self._inner.best

    def _pause(self, sweeps: int) -> None:
        self.prover.catch_up(sweeps)
        if self._inner.value / self._crews <= self._run.bound:
            self._inner.halt("finished")  # It is solved, or it is paths that hold the crews up and not work.

    def _on_best(self, inner: OneCrewRun) -> None:
        run = self._run
        run.offer_tree(inner.best)
        if self._problem.iterations is None:
            loss = gap(run.value, inner.value / self._crews)
            even = TUNED.loss_per_node * self._problem.network.size
            share = max(TUNED.least_share, even / max(loss, even / TUNED.most_share))
            inner.deadline = self._began + share * (run.deadline - self._began)
