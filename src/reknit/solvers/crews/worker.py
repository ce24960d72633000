"""One thread's part in a round of the search for several crews."""

import math
from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.tree import Tree
from reknit.solvers.annealing.candidates import Candidates
from reknit.solvers.annealing.idle_nodes import Hanger, new_hanger, rehang
from reknit.solvers.crews.policy import Policy, new_site, plain_policy, simulate
from reknit.solvers.crews.polish import Heat, new_polisher, polish
from reknit.solvers.crews.prices import Pricer
from reknit.solvers.crews.reshape import new_shaper, sweep
from reknit.solvers.crews.run import CrewRun
from reknit.solvers.trees.order import to_beat
from reknit.solvers.trees.task import Task
from reknit.support.arrays import Indices, Words
from reknit.support.jit.decorators import kernel
from reknit.support.jit.random import new_random

LEADS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)
LEAD_STEP = 0.1

# Networks differ in what suits them, so each anneal draws its own settings from these ranges.
SHARPNESS = (3.0, 15.0)
SOFTNESS = (0.7, 5.0)  # in mean edges
RESHAPE_FROM = (0.03, 0.3)
POLISH_FROM = (0.03, 1.0)

RESHAPE_TO = 0.01
POLISH_COOLING = 0.03  # the last heat over the first
POLISH_WORK = 20_000  # Nodes simulated for each sweep of the round,
MOST_MOVES = 200  # in at most so many moves.
STAGE = 50  # the fewest moves at one heat
FOCUS = 0.3  # for a lateness


class Found(NamedTuple):
    value: float
    policy: Policy


class Worker:
    def __init__(self, task: Task, run: CrewRun, candidates: Candidates, random: np.random.Generator) -> None:
        self._run, self._candidates, self._random = run, candidates, random
        self._is_sum = task.objective.kind == "sum"
        self._words = new_random(random)
        self._solver, self._site = task.new_solver(), new_site(task, run.crews, run.connected)
        self._hanger = new_hanger(task.start, candidates.regular)
        self._pricer = Pricer(task.objective, self._solver, self._site) if run.connected else None
        self._shaper = new_shaper(self._pricer.prices, self._words) if self._pricer else None

    def order(self, policy: Policy) -> Indices:
        """The policy's needed edges, in order of start."""
        self._value(policy)
        edges: Indices = policy.tree.edge[self._site.started[: self._solver.order.needed[0]]]
        return edges

    def with_best_lead(self, tree: Tree) -> Found:
        policies = (plain_policy(tree, lead) for lead in LEADS if lead == 0 or not self._run.stopped)
        return min((Found(self._value(policy), policy) for policy in policies), key=lambda found: found.value)

    def reshape(self, start: Found, sweeps: int) -> Found:
        """Anneal the tree against prices that follow its schedule. Return the best of the new trees."""
        if self._pricer is None or self._shaper is None:
            return start
        lead = float(np.clip(start.policy.lead + self._random.normal(0, LEAD_STEP), 0, 1))
        policy, best = plain_policy(start.policy.tree, lead), Found(math.inf, start.policy)
        self._value(policy)
        sharpness, softness = self._draw(SHARPNESS), self._draw(SOFTNESS) * self._mean_edge(policy)
        hot = self._draw(RESHAPE_FROM)
        for heat in np.geomspace(hot, RESHAPE_TO, sweeps).tolist():
            if self._run.stopped:
                break
            self._pricer.learn(sharpness, softness)
            self._rehang(policy)
            sweep(self._shaper, policy.tree, self._candidates, heat, self._run.stop)
            if (value := self._value(policy)) < to_beat(best.value):
                best = Found(value, policy.copy())
        return best

    def polish(self, start: Found, sweeps: int) -> Found:
        """Anneal the tree and its priorities, by simulating each move."""
        if self._run.stopped:
            return start
        polisher = new_polisher(start.policy, start.value, self._words)
        moves = math.ceil(sweeps * min(MOST_MOVES, POLISH_WORK / len(start.policy.offset)))
        stages = max(1, min(sweeps, moves // STAGE))
        for heat in self._heats(start, moves, stages):
            if self._run.stopped:
                break
            self._value(polisher.policy)
            self._rehang(polisher.policy)
            polish(
                polisher, self._solver, self._site, self._candidates, heat, moves // stages, self._run.stop
            )
        return Found(float(polisher.best_value[0]), polisher.best)

    def _heats(self, start: Found, moves: int, stages: int) -> list[Heat]:
        self._value(start.policy)
        needed, edge = self._needed(), self._mean_edge(start.policy)
        horizon = float(self._site.finish[needed].max())
        if self._is_sum:
            usual_change, focus = start.value / len(needed), 0.0
        else:
            usual_change, focus = edge / math.sqrt(self._site.crews), FOCUS
        # The fewer moves each edge gets, the less heat they can undo.
        hot = usual_change * self._draw(POLISH_FROM) * min(1.0, moves / (100 * len(needed)))
        return [
            Heat(
                hot * cooled,
                softness=edge * math.sqrt(cooled) / 2,
                least_shift=0.3 * edge,
                most_shift=2 * horizon,
                focus=focus,
            )
            for cooled in np.geomspace(1, POLISH_COOLING, stages).tolist()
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
            _rehang(self._hanger, self._candidates.network, policy.tree, needed, self._words)

    def _draw(self, limits: tuple[float, float]) -> float:
        return float(limits[0] * (limits[1] / limits[0]) ** self._random.random())


@kernel
def _rehang(hanger: Hanger, network: Network, tree: Tree, needed: Indices, random: Words) -> None:
    rehang(hanger, network, tree, needed, random)
