"""One thread's part in a round of the search for several crews."""

import math
from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.tree import Tree
from reknit.solvers.annealing.candidates import Candidates
from reknit.solvers.annealing.idle_nodes import RehangScratch, new_rehang_scratch, rehang
from reknit.solvers.crews.parameters import TUNED
from reknit.solvers.crews.policy import Policy, new_site, plain_policy, simulate
from reknit.solvers.crews.polish import PolishStage, new_polish_state, polish
from reknit.solvers.crews.prices import PriceUpdater
from reknit.solvers.crews.reshape import new_reshape_state, sweep
from reknit.solvers.crews.start import useful_crews
from reknit.solvers.timetable_run import TimetableRun
from reknit.solvers.trees.order import to_beat
from reknit.solvers.trees.problem import TreeProblem
from reknit.support.arrays import Indices, Ints, Words
from reknit.support.jit.decorators import kernel
from reknit.support.jit.random import new_random


class ScoredPolicy(NamedTuple):
    value: float
    policy: Policy


class CrewsWorker:
    def __init__(
        self, problem: TreeProblem, run: TimetableRun, candidates: Candidates, random: np.random.Generator
    ) -> None:
        self._run, self._candidates, self._random = run, candidates, random
        self._is_sum = problem.objective.kind == "sum"
        connected = run.inputs.request.access == "connected"
        self._random_state = new_random(random)
        self._solver = problem.new_solver()
        self._site = new_site(problem, useful_crews(run.inputs), connected)
        self._rehang_scratch = new_rehang_scratch(problem.start, candidates.regular)
        self._prices = PriceUpdater(problem, self._solver, self._site) if connected else None
        self._reshape_state = (
            new_reshape_state(self._prices.prices, problem.network.repair, self._random_state)
            if self._prices
            else None
        )

    def order(self, policy: Policy) -> Ints:
        """The policy's needed repairs, in order of start."""
        self._value(policy)
        contraction = self._run.inputs.trees.contraction
        by_number = np.concatenate((contraction.link_repair[policy.tree.edge], contraction.node_repair))
        repairs: Ints = by_number[self._site.started[: self._site.steps_needed[0]]]
        return np.compress(repairs >= 0, repairs)

    def with_best_lead(self, tree: Tree) -> ScoredPolicy:
        policies = (plain_policy(tree, lead) for lead in TUNED.leads if lead == 0 or not self._run.stopped)
        return min(
            (ScoredPolicy(self._value(policy), policy) for policy in policies), key=lambda found: found.value
        )

    def reshape(self, start: ScoredPolicy, sweeps: int) -> ScoredPolicy:
        """Anneal the tree against prices that follow its schedule. Return the best of the new trees."""
        if self._prices is None or self._reshape_state is None:
            return start
        lead = float(np.clip(start.policy.lead + self._random.normal(0, TUNED.lead_step), 0, 1))
        policy, best = plain_policy(start.policy.tree, lead), ScoredPolicy(math.inf, start.policy)
        self._value(policy)
        sharpness = self._draw(TUNED.sharpness)
        softness = self._draw(TUNED.softness) * self._mean_edge(policy)
        hot = self._draw(TUNED.reshape_from)
        for heat in np.geomspace(hot, TUNED.reshape_to, sweeps).tolist():
            if self._run.stopped:
                break
            self._prices.update(sharpness, softness)
            self._rehang(policy)
            sweep(self._reshape_state, policy.tree, self._candidates, heat, self._run.stop)
            if (value := self._value(policy)) < to_beat(best.value):
                best = ScoredPolicy(value, policy.copy())
        return best

    def polish(self, start: ScoredPolicy, sweeps: int) -> ScoredPolicy:
        """Anneal the tree and its priorities, by simulating each move."""
        if self._run.stopped:
            return start
        state = new_polish_state(start.policy, start.value, self._random_state)
        moves = math.ceil(sweeps * min(TUNED.most_moves, TUNED.polish_work / len(start.policy.offset)))
        stages = max(1, min(sweeps, moves // TUNED.stage))
        for stage in self._stages(start, moves, stages):
            if self._run.stopped:
                break
            self._value(state.policy)
            self._rehang(state.policy)
            polish(state, self._solver, self._site, self._candidates, stage, moves // stages, self._run.stop)
        return ScoredPolicy(float(state.best_value[0]), state.best)

    def _stages(self, start: ScoredPolicy, moves: int, stages: int) -> list[PolishStage]:
        self._value(start.policy)
        needed, edge = self._needed(), self._mean_edge(start.policy)
        horizon = float(self._site.finish[self._site.started[: self._site.steps_needed[0]]].max())
        if self._is_sum:
            usual_change, focus = start.value / len(needed), 0.0
        else:
            usual_change, focus = edge / math.sqrt(self._site.crews), TUNED.focus
        # The fewer moves each edge gets, the less heat they can undo.
        hot = usual_change * self._draw(TUNED.polish_from) * min(1.0, moves / (100 * len(needed)))
        return [
            PolishStage(
                hot * cooled,
                softness=edge * math.sqrt(cooled) / 2,
                least_shift=0.3 * edge,
                most_shift=2 * horizon,
                focus=focus,
            )
            for cooled in np.geomspace(1, TUNED.polish_cooling, stages).tolist()
        ]

    def _value(self, policy: Policy) -> float:
        return simulate(self._solver, self._site, policy, 0.0)[0]

    def _needed(self) -> Indices:
        nodes: Indices = self._solver.order.needed_nodes()
        return nodes

    def _mean_edge(self, policy: Policy) -> float:
        return float(policy.tree.duration[self._needed()].mean())

    def _rehang(self, policy: Policy) -> None:
        if len(needed := self._needed()) < len(self._solver.order.nodes):
            _rehang(self._rehang_scratch, self._candidates.network, policy.tree, needed, self._random_state)

    def _draw(self, limits: tuple[float, float]) -> float:
        return float(limits[0] * (limits[1] / limits[0]) ** self._random.random())


@kernel
def _rehang(
    rehang_scratch: RehangScratch, network: Network, tree: Tree, needed: Indices, random: Words
) -> None:
    rehang(rehang_scratch, network, tree, needed, random)
