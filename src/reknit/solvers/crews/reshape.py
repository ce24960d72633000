"""Annealing a tree against `DemandPrices`. A move takes time in proportion to the length of its cycle.

The cost is that of a cost-distance Steiner tree: crew prices pull it towards the least work, and path prices
towards the shortest paths.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.cycle import Cycle, exchange, new_cycle, trace_cycle
from reknit.graph.ring import Ring, Span, lay_out, link_size, lower_end, new_ring, side_and_step, with_repair
from reknit.graph.tree import Tree, children_first
from reknit.solvers.annealing.candidates import Candidates
from reknit.solvers.annealing.metropolis import acceptance_threshold, move_size
from reknit.solvers.crews.parameters import TUNED
from reknit.solvers.crews.prices import DemandPrices
from reknit.support.arrays import Floats, Indices, Ints, Words, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.random import below, uniform
from reknit.support.jit.stop import Stop, is_set


class ReshapeState(NamedTuple):
    own: DemandPrices  # by node
    below: DemandPrices  # by node: those of its subtree, which the edge above it pays
    hanging: DemandPrices  # by place on the ring: those of the node and all that hangs from it off the ring
    first_child: Indices  # by node; 0 for none
    sibling: Indices  # by node
    cycle: Cycle
    ring: Ring
    cost: Floats  # by link: what the ring costs if it is cut there
    stack: Ints  # places whose crew price is above all later ones
    distance: Floats  # by place: from the apex
    paid: Floats  # by place: what crew prices make the links from the apex cost, if the side ends there
    order: Indices
    random: Words


def new_reshape_state(prices: DemandPrices, repair: Floats, random: Words) -> ReshapeState:
    size = len(prices.crew)
    cost, distance, paid, *labels = np.zeros((7, size + 2))
    return ReshapeState(
        prices,
        DemandPrices(*labels[:2]),
        DemandPrices(*labels[2:]),
        indices(size),
        indices(size),
        new_cycle(size),
        new_ring(repair),
        cost,
        np.zeros(size + 2, np.int64),
        distance,
        paid,
        indices(size - 1),
        random,
    )


@kernel
def sweep(state: ReshapeState, tree: Tree, candidates: Candidates, heat: float, stop: Stop) -> None:
    """Try each candidate once, with the best cut of its cycle."""
    _label(state, tree)
    others = len(candidates.edge) - candidates.regular
    for turn in range(candidates.regular + min(others, int(TUNED.extra_share * candidates.regular))):
        pick = turn if turn < candidates.regular else candidates.regular + below(state.random, others)
        a, b = candidates.source[pick], candidates.target[pick]
        if tree.parent[a] == b or tree.parent[b] == a:
            continue
        if is_set(stop):
            return
        reach = int(min(TUNED.reach / uniform(state.random), len(tree.parent)))
        left, right = trace_cycle(state.cycle, tree, a, b, reach)
        if left + right > 0:
            span = lay_out(state.ring, state.cycle, tree, left, right, candidates.duration[pick])
            weigh_cuts(state, span)
            cut = _choose_cut(state, span, heat)
            if cut != span.entering:
                _move(state, tree, span, cut, candidates.edge[pick])


@routine
def _label(state: ReshapeState, tree: Tree) -> None:
    own, label = state.own, state.below
    children_first(tree, state.order, state.first_child)
    for node in range(len(tree.parent)):
        label.crew[node], label.path[node], state.first_child[node] = own.crew[node], own.path[node], 0
    for node in state.order:
        parent = tree.parent[node]
        label.crew[parent] = max(label.crew[parent], label.crew[node])
        label.path[parent] += label.path[node]
        state.sibling[node], state.first_child[parent] = state.first_child[parent], node


@inline
def weigh_cuts(state: ReshapeState, span: Span) -> None:
    """Fill `cost` for the ring that is laid out."""
    nodes = state.ring.node
    state.cost[0] = 0.0
    for place in range(1, span.last + 1):
        node = nodes[place]
        crew, path, child = state.own.crew[node], state.own.path[node], state.first_child[node]
        while child != 0:
            if child != nodes[place - 1] and child != nodes[place + 1]:
                crew, path = max(crew, state.below.crew[child]), path + state.below.path[child]
            child = state.sibling[child]
        state.hanging.crew[place], state.hanging.path[place], state.cost[place] = crew, path, 0.0
    _add_side(state, 0, 1, span.last)
    _add_side(state, span.last + 1, -1, span.last)


@inline
def _add_side(state: ReshapeState, apex: int, direction: int, places: int) -> None:
    """Add to each cut's cost that of the places which it leaves hanging from this end of the ring."""
    crew, distance, paid, stack = state.hanging.crew, state.distance, state.paid, state.stack
    crew[apex], distance[apex], paid[apex], stack[0] = np.inf, 0.0, 0.0, apex
    top, paths, place = 0, 0.0, apex
    for _ in range(places):
        place += direction
        distance[place] = distance[place - direction] + with_repair(
            state.ring, place, state.ring.duration[place - (direction > 0)]
        )
        paths += state.hanging.path[place] * distance[place]
        while crew[stack[top]] <= crew[place]:
            top -= 1
        paid[place] = paid[stack[top]] + crew[place] * (distance[place] - distance[stack[top]])
        top += 1
        stack[top] = place
        state.cost[place - (direction < 0)] += paths + paid[place]


@inline
def _choose_cut(state: ReshapeState, span: Span, heat: float) -> int:
    """The best cut that changes the needed edges, if Metropolis's rule takes it; else the entering link."""
    cost = state.cost
    first, last, detour = _key_path_around(state, span, span.entering)
    cut, least = span.entering, np.inf
    for link in range(span.last + 1):
        if cost[link] < least and not first <= link <= last:
            cut, least = link, cost[link]
    if cut == span.entering:
        return cut
    node = lower_end(state.ring, span, cut)
    price = state.below.crew[node] + state.below.path[node]
    temperature = heat * move_size(price, detour, _key_path_around(state, span, cut)[2])
    return (
        cut
        if least - cost[span.entering] < temperature * acceptance_threshold(state.random)
        else span.entering
    )


@inline
def _key_path_around(state: ReshapeState, span: Span, link: int) -> tuple[int, int, float]:
    """The first and last of the links that no demand separates from this one, and their duration."""
    first = last = link
    duration = link_size(state.ring, link)
    while first > 0 and state.hanging.crew[first] == 0:
        first -= 1
        duration += link_size(state.ring, first)
    while last < span.last and state.hanging.crew[last + 1] == 0:
        last += 1
        duration += link_size(state.ring, last)
    return first, last, duration


@inline
def _move(state: ReshapeState, tree: Tree, span: Span, cut: int, edge: int) -> None:
    side, step = side_and_step(span, cut)
    turned, first_child, sibling = state.cycle.climb[side, : step + 1], state.first_child, state.sibling
    for node in turned:
        before = first_child[tree.parent[node]]
        if before == node:
            first_child[tree.parent[node]] = sibling[node]
        else:
            while sibling[before] != node:
                before = sibling[before]
            sibling[before] = sibling[node]
    exchange(state.cycle, tree, side, step, edge, state.ring.duration[span.entering])
    for node in turned:
        sibling[node], first_child[tree.parent[node]] = first_child[tree.parent[node]], node

    for places in (range(cut, 0, -1), range(cut + 1, span.last + 1, 1)):
        crew = path = 0.0
        for place in places:
            crew, path = max(crew, state.hanging.crew[place]), path + state.hanging.path[place]
            state.below.crew[state.ring.node[place]] = crew
            state.below.path[state.ring.node[place]] = path
