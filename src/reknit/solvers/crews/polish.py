"""Annealing on edge exchanges and changes of priority, in which a simulation judges each move."""

import math
from typing import NamedTuple

import numpy as np

from reknit.graph.cycle import Cycle, exchange, new_cycle, trace_cycle, undo_exchange
from reknit.graph.tree import Tree, copy_tree
from reknit.solvers.annealing.candidates import Candidates
from reknit.solvers.annealing.metropolis import acceptance_threshold
from reknit.solvers.crews.parameters import TUNED
from reknit.solvers.crews.policy import Policy, Site, simulate
from reknit.solvers.trees.order import TreeSolver, to_beat
from reknit.support.arrays import Flags, Floats, Indices, Words, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.random import below, uniform
from reknit.support.jit.stop import Stop, is_set


class PolishState(NamedTuple):
    policy: Policy
    best: Policy
    best_value: Floats  # (1,)
    is_needed: Flags  # by repair, in `policy`
    latest: Indices  # (1,): the repair that misses its target by most, in `policy`
    cycle: Cycle
    random: Words


def new_polish_state(start: Policy, value: float, random: Words) -> PolishState:
    size = len(start.offset)
    is_needed = np.zeros(size, np.bool_)
    return PolishState(
        start.copy(),
        start.copy(),
        np.array([value]),
        is_needed,
        indices(1),
        new_cycle(len(start.tree.parent)),
        random,
    )


class PolishStage(NamedTuple):
    temperature: float
    softness: float
    least_shift: float  # of an offset
    most_shift: float
    focus: float  # the share of moves that go for the latest edge


@kernel
def polish(
    state: PolishState,
    solver: TreeSolver,
    site: Site,
    candidates: Candidates,
    stage: PolishStage,
    moves: int,
    stop: Stop,
) -> None:
    """Try so many moves on `state.policy`, and keep the best that is met."""
    policy, random, cycle = state.policy, state.random, state.cycle
    energy = _evaluate(state, solver, site, stage, np.inf)
    for _ in range(moves):
        if is_set(stop):
            return
        limit = energy + stage.temperature * acceptance_threshold(random)
        focused = uniform(random) < stage.focus
        pick, side, step = _pick_exchange(state, candidates, focused)
        if pick >= 0:
            edge, duration = candidates.edge[pick], candidates.duration[pick]
            dropped = exchange(cycle, policy.tree, side, step, edge, duration)
            new = _evaluate(state, solver, site, stage, limit)
            if new > limit:
                undo_exchange(cycle, policy.tree, side, step, dropped)
        else:
            node = _pick_node(state, focused)
            offset = policy.offset[node]
            policy.offset[node] = _shifted(offset, stage, random)
            new = _evaluate(state, solver, site, stage, limit)
            if new > limit:
                policy.offset[node] = offset
        if new <= limit:
            energy = new


@routine
def _evaluate(state: PolishState, solver: TreeSolver, site: Site, stage: PolishStage, limit: float) -> float:
    """Simulate the policy and return its energy. If that is within `limit`, note its needed repairs."""
    value, energy = simulate(solver, site, state.policy, stage.softness)
    if value < to_beat(state.best_value[0]):
        state.best_value[0] = value
        copy_tree(state.policy.tree, state.best.tree)
        for node in range(len(state.is_needed)):
            state.best.offset[node] = state.policy.offset[node]
    if energy <= limit:
        for repair in range(len(state.is_needed)):
            state.is_needed[repair] = False
        worst, needed = -np.inf, site.split.needed if len(site.split.needed) else solver.order.nodes
        for repair in needed[: site.steps_needed[0]]:
            state.is_needed[repair] = True
            if site.finish[repair] - site.target[repair] > worst:
                state.latest[0], worst = repair, site.finish[repair] - site.target[repair]
    return energy


@routine
def _pick_exchange(state: PolishState, candidates: Candidates, focused: bool) -> tuple[int, int, int]:
    """A candidate, whose cycle is then traced, and a needed edge to cut; or -1 for another kind of move."""
    tree, random = state.policy.tree, state.random
    # Tracing a cycle costs far less than a simulation, so many can be searched for the latest edge.
    tries = TUNED.tries + len(tree.parent) * focused
    for _ in range(tries if uniform(random) < TUNED.exchanges else 0):
        pick = below(
            random, len(candidates.edge) if uniform(random) < TUNED.irregular else candidates.regular
        )
        a, b = candidates.source[pick], candidates.target[pick]
        if tree.parent[a] != b and tree.parent[b] != a:
            lengths = trace_cycle(state.cycle, tree, a, b, len(tree.parent))
            side, step = _pick_cut(state, tree, lengths, focused)
            if side >= 0:
                return pick, side, step
    return -1, 0, 0


@inline
def _pick_cut(state: PolishState, tree: Tree, lengths: tuple[int, int], focused: bool) -> tuple[int, int]:
    """A needed edge, with a bias to long ones and to those near the entering edge; or side -1 for none."""
    chosen, highest, latest = (-1, 0), 0.0, state.latest[0] % len(tree.parent)
    for side in range(2):
        passed = 0
        for step in range(lengths[side]):
            node = state.cycle.climb[side, step]
            if node == latest if focused else state.is_needed[node]:
                passed += 1
                priority = (tree.duration[node] + tree.repair[tree.parent[node]]) / (
                    passed * uniform(state.random)
                )
                if priority > highest:
                    chosen, highest = (side, step), priority
    return chosen


@inline
def _pick_node(state: PolishState, focused: bool) -> int:
    node = int(state.latest[0])
    for _ in range(0 if focused else TUNED.tries):
        node = 1 + below(state.random, len(state.is_needed) - 1)
        if state.is_needed[node]:
            break
    return node


@inline
def _shifted(offset: float, stage: PolishStage, random: Words) -> float:
    if offset != 0 and uniform(random) < TUNED.resets:
        return 0.0
    shift = stage.least_shift * math.exp(uniform(random) * math.log(stage.most_shift / stage.least_shift))
    # Offsets that wandered far would take long to undo.
    start = offset if abs(offset) < stage.most_shift else 0.0
    return start + shift if uniform(random) < 0.5 else start - shift
