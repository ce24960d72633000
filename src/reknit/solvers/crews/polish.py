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


class Polisher(NamedTuple):
    policy: Policy
    best: Policy
    best_value: Floats  # (1,)
    is_needed: Flags  # by job, in `policy`
    latest: Indices  # (1,): the job that misses its target by most, in `policy`
    cycle: Cycle
    random: Words


def new_polisher(start: Policy, value: float, random: Words) -> Polisher:
    size = len(start.offset)
    is_needed = np.zeros(size, np.bool_)
    return Polisher(
        start.copy(),
        start.copy(),
        np.array([value]),
        is_needed,
        indices(1),
        new_cycle(len(start.tree.parent)),
        random,
    )


class Heat(NamedTuple):
    temperature: float
    softness: float
    least_shift: float  # of an offset
    most_shift: float
    focus: float  # the share of moves that go for the latest edge


@kernel
def polish(
    polisher: Polisher,
    solver: TreeSolver,
    site: Site,
    candidates: Candidates,
    heat: Heat,
    moves: int,
    stop: Stop,
) -> None:
    """Try so many moves on `polisher.policy`, and keep the best that is met."""
    policy, random, cycle = polisher.policy, polisher.random, polisher.cycle
    energy = _judge(polisher, solver, site, heat, np.inf)
    for _ in range(moves):
        if is_set(stop):
            return
        limit = energy + heat.temperature * acceptance_threshold(random)
        focused = uniform(random) < heat.focus
        pick, side, step = _pick_exchange(polisher, candidates, focused)
        if pick >= 0:
            edge, duration = candidates.edge[pick], candidates.duration[pick]
            dropped = exchange(cycle, policy.tree, side, step, edge, duration)
            new = _judge(polisher, solver, site, heat, limit)
            if new > limit:
                undo_exchange(cycle, policy.tree, side, step, dropped)
        else:
            node = _pick_node(polisher, focused)
            offset = policy.offset[node]
            policy.offset[node] = _shifted(offset, heat, random)
            new = _judge(polisher, solver, site, heat, limit)
            if new > limit:
                policy.offset[node] = offset
        if new <= limit:
            energy = new


@routine
def _judge(polisher: Polisher, solver: TreeSolver, site: Site, heat: Heat, limit: float) -> float:
    """The policy's energy. If that is within `limit`, the policy is here to stay."""
    value, energy = simulate(solver, site, polisher.policy, heat.softness)
    if value < to_beat(polisher.best_value[0]):
        polisher.best_value[0] = value
        copy_tree(polisher.policy.tree, polisher.best.tree)
        for node in range(len(polisher.is_needed)):
            polisher.best.offset[node] = polisher.policy.offset[node]
    if energy <= limit:
        for job in range(len(polisher.is_needed)):
            polisher.is_needed[job] = False
        worst, needed = -np.inf, site.split.needed if len(site.split.needed) else solver.order.nodes
        for job in needed[: site.jobs_needed[0]]:
            polisher.is_needed[job] = True
            if site.finish[job] - site.target[job] > worst:
                polisher.latest[0], worst = job, site.finish[job] - site.target[job]
    return energy


@routine
def _pick_exchange(polisher: Polisher, candidates: Candidates, focused: bool) -> tuple[int, int, int]:
    """A candidate, whose cycle is then traced, and a needed edge to cut; or -1 for another kind of move."""
    tree, random = polisher.policy.tree, polisher.random
    # Tracing a cycle costs far less than a simulation, so many can be searched for the latest edge.
    tries = TUNED.tries + len(tree.parent) * focused
    for _ in range(tries if uniform(random) < TUNED.exchanges else 0):
        pick = below(
            random, len(candidates.edge) if uniform(random) < TUNED.irregular else candidates.regular
        )
        a, b = candidates.source[pick], candidates.target[pick]
        if tree.parent[a] != b and tree.parent[b] != a:
            lengths = trace_cycle(polisher.cycle, tree, a, b, len(tree.parent))
            side, step = _pick_cut(polisher, tree, lengths, focused)
            if side >= 0:
                return pick, side, step
    return -1, 0, 0


@inline
def _pick_cut(polisher: Polisher, tree: Tree, lengths: tuple[int, int], focused: bool) -> tuple[int, int]:
    """A needed edge, with a bias to long ones and to those near the entering edge; or side -1 for none."""
    chosen, highest, latest = (-1, 0), 0.0, polisher.latest[0] % len(tree.parent)
    for side in range(2):
        passed = 0
        for step in range(lengths[side]):
            node = polisher.cycle.climb[side, step]
            if node == latest if focused else polisher.is_needed[node]:
                passed += 1
                appeal = (tree.duration[node] + tree.repair[tree.parent[node]]) / (
                    passed * uniform(polisher.random)
                )
                if appeal > highest:
                    chosen, highest = (side, step), appeal
    return chosen


@inline
def _pick_node(polisher: Polisher, focused: bool) -> int:
    node = int(polisher.latest[0])
    for _ in range(0 if focused else TUNED.tries):
        node = 1 + below(polisher.random, len(polisher.is_needed) - 1)
        if polisher.is_needed[node]:
            break
    return node


@inline
def _shifted(offset: float, heat: Heat, random: Words) -> float:
    if offset != 0 and uniform(random) < TUNED.resets:
        return 0.0
    shift = heat.least_shift * math.exp(uniform(random) * math.log(heat.most_shift / heat.least_shift))
    # Offsets that wandered far would take long to undo.
    start = offset if abs(offset) < heat.most_shift else 0.0
    return start + shift if uniform(random) < 0.5 else start - shift
