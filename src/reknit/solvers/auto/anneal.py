"""Simulated annealing on edge exchanges. Each entering edge's whole cycle is weighed at once, by a guide."""

from typing import NamedTuple

import numpy as np

from reknit.graph.cycle import Cycle, exchange, new_cycle, trace_cycle, undo_exchange
from reknit.graph.ring import Ring, Span, lay_out, link_size, lower_end, new_ring, side_and_step
from reknit.graph.tree import Tree, copy_tree
from reknit.solvers.annealing.candidates import Candidates
from reknit.solvers.annealing.idle_nodes import RehangScratch, new_rehang_scratch, rehang
from reknit.solvers.auto.guides.protocol import Guide, commit, is_needed, propose, relabel, reprice
from reknit.solvers.auto.parameters import TUNED
from reknit.solvers.trees.order import solve_tree
from reknit.support.arrays import Floats, Words
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.random import below, new_random, uniform
from reknit.support.jit.stop import Stop, is_set


class Cooling(NamedTuple):
    heat: float
    factor: float  # from one sweep to the next
    sweeps: int
    exact: bool  # whether the solver judges each move that the guide proposes


class AnnealState(NamedTuple):
    tree: Tree
    best: Tree
    best_value: Floats  # (1,)
    cycle: Cycle
    ring: Ring
    rehang_scratch: RehangScratch
    random: Words


def new_anneal_state(tree: Tree, candidates: Candidates, random: np.random.Generator) -> AnnealState:
    size = len(tree.parent)
    rehang_scratch = new_rehang_scratch(tree, candidates.regular)
    return AnnealState(
        tree.copy(),
        tree.copy(),
        np.full(1, np.inf),
        new_cycle(size),
        new_ring(tree.repair),
        rehang_scratch,
        new_random(random),
    )


@kernel
def anneal(state: AnnealState, guide: Guide, candidates: Candidates, cooling: Cooling, stop: Stop) -> None:
    """Anneal `state.tree`, and keep the best tree that is met in `state.best`."""
    tree, random, order = state.tree, state.random, guide.solver.order
    others = len(candidates.edge) - candidates.regular
    tries = candidates.regular + min(others, int(TUNED.extra_share * candidates.regular))
    heat = cooling.heat
    value = _solve(state, guide)
    for _ in range(cooling.sweeps):
        if is_set(stop):
            return
        needed = reprice(guide, cooling.exact)
        if needed < len(order.nodes) and not candidates.is_union:
            rehang(state.rehang_scratch, candidates.network, tree, order.nodes[:needed], random)
        relabel(guide, tree, random)
        for turn in range(tries):
            pick = turn if turn < candidates.regular else candidates.regular + below(random, others)
            a, b = candidates.source[pick], candidates.target[pick]
            if tree.parent[a] != b and tree.parent[b] != a:
                if is_set(stop):
                    return
                value = _try_edge(state, guide, candidates, pick, heat, cooling.exact, value)
        value = _solve(state, guide)
        heat *= cooling.factor


@routine
def _solve(state: AnnealState, guide: Guide) -> float:
    """Solve the current tree, keep it if it is the best so far, and return its value."""
    value: float = solve_tree(guide.solver, state.tree)
    if value < state.best_value[0]:
        state.best_value[0] = value
        copy_tree(state.tree, state.best)
    return value


@inline
def _try_edge(
    state: AnnealState,
    guide: Guide,
    candidates: Candidates,
    pick: int,
    heat: float,
    exact: bool,
    value: float,
) -> float:
    """Perhaps exchange a candidate for an edge on its cycle. If `exact`, return the new value."""
    tree, cycle, ring = state.tree, state.cycle, state.ring
    reach = int(min(TUNED.reach / uniform(state.random), len(tree.parent)))
    left, right = trace_cycle(cycle, tree, candidates.source[pick], candidates.target[pick], reach)
    if left + right == 0:
        return value
    span = lay_out(ring, cycle, tree, left, right, candidates.duration[pick])
    detour = _detour(guide, ring, span)
    if detour == np.inf:
        return value
    cut, allowance = propose(guide, ring, span, detour, heat, exact, state.random)
    if cut == span.entering:
        return value

    side, step = side_and_step(span, cut)
    dropped = exchange(cycle, tree, side, step, candidates.edge[pick], candidates.duration[pick])
    if exact:
        new_value = _solve(state, guide)
        if new_value > value + allowance:
            undo_exchange(cycle, tree, side, step, dropped)
            return value
        value = new_value
    commit(guide, ring, span, cut)
    return value


@inline
def _detour(guide: Guide, ring: Ring, span: Span) -> float:
    """The duration of the links that a move would bring into use; infinite if it could relieve none."""
    detour, needed_links = 0.0, 0
    for link in range(span.last + 1):
        needed = link != span.entering and is_needed(guide, lower_end(ring, span, link))
        needed_links += needed
        detour += 0.0 if needed else link_size(ring, link)
    return detour if needed_links else np.inf
