"""Annealing a tree against `Prices`. A move costs only its cycle, whose cuts are all weighed at once.

The cost is that of a cost-distance Steiner tree: crew prices pull it towards the least work, and path prices
towards the shortest paths.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.cycle import Cycle, exchange, new_cycle, trace_cycle
from reknit.graph.ring import Ring, Span, lay_out, link_size, lower_end, new_ring, side_and_step, with_repair
from reknit.graph.tree import Tree, children_first
from reknit.solvers.annealing.candidates import Candidates
from reknit.solvers.annealing.metropolis import acceptance_threshold, stake
from reknit.solvers.crews.parameters import TUNED
from reknit.solvers.crews.prices import Prices
from reknit.support.arrays import Floats, Indices, Ints, Words, indices
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.random import below, uniform
from reknit.support.jit.stop import Stop, is_set


class Shaper(NamedTuple):
    own: Prices  # by node
    below: Prices  # by node: those of its subtree, which the edge above it pays
    hanging: Prices  # by place on the ring: those of the node and of all that hangs from it off the ring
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


def new_shaper(prices: Prices, repair: Floats, random: Words) -> Shaper:
    size = len(prices.crew)
    cost, distance, paid, *labels = np.zeros((7, size + 2))
    return Shaper(
        prices,
        Prices(*labels[:2]),
        Prices(*labels[2:]),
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
def sweep(shaper: Shaper, tree: Tree, candidates: Candidates, heat: float, stop: Stop) -> None:
    """Give each candidate a chance to enter the tree."""
    _label(shaper, tree)
    others = len(candidates.edge) - candidates.regular
    for turn in range(candidates.regular + min(others, int(TUNED.extra_share * candidates.regular))):
        pick = turn if turn < candidates.regular else candidates.regular + below(shaper.random, others)
        a, b = candidates.source[pick], candidates.target[pick]
        if tree.parent[a] == b or tree.parent[b] == a:
            continue
        if is_set(stop):
            return
        reach = int(min(TUNED.reach / uniform(shaper.random), len(tree.parent)))
        left, right = trace_cycle(shaper.cycle, tree, a, b, reach)
        if left + right > 0:
            span = lay_out(shaper.ring, shaper.cycle, tree, left, right, candidates.duration[pick])
            weigh_cuts(shaper, span)
            cut = _choose_cut(shaper, span, heat)
            if cut != span.entering:
                _move(shaper, tree, span, cut, candidates.edge[pick])


@routine
def _label(shaper: Shaper, tree: Tree) -> None:
    own, label = shaper.own, shaper.below
    children_first(tree, shaper.order, shaper.first_child)
    for node in range(len(tree.parent)):
        label.crew[node], label.path[node], shaper.first_child[node] = own.crew[node], own.path[node], 0
    for node in shaper.order:
        parent = tree.parent[node]
        label.crew[parent] = max(label.crew[parent], label.crew[node])
        label.path[parent] += label.path[node]
        shaper.sibling[node], shaper.first_child[parent] = shaper.first_child[parent], node


@inline
def weigh_cuts(shaper: Shaper, span: Span) -> None:
    """Fill `cost` for the ring that is laid out."""
    nodes = shaper.ring.node
    shaper.cost[0] = 0.0
    for place in range(1, span.last + 1):
        node = nodes[place]
        crew, path, child = shaper.own.crew[node], shaper.own.path[node], shaper.first_child[node]
        while child != 0:
            if child != nodes[place - 1] and child != nodes[place + 1]:
                crew, path = max(crew, shaper.below.crew[child]), path + shaper.below.path[child]
            child = shaper.sibling[child]
        shaper.hanging.crew[place], shaper.hanging.path[place], shaper.cost[place] = crew, path, 0.0
    _add_side(shaper, 0, 1, span.last)
    _add_side(shaper, span.last + 1, -1, span.last)


@inline
def _add_side(shaper: Shaper, apex: int, direction: int, places: int) -> None:
    """Add to each cut's cost that of the places which it leaves hanging from this end of the ring."""
    crew, distance, paid, stack = shaper.hanging.crew, shaper.distance, shaper.paid, shaper.stack
    crew[apex], distance[apex], paid[apex], stack[0] = np.inf, 0.0, 0.0, apex
    top, paths, place = 0, 0.0, apex
    for _ in range(places):
        place += direction
        distance[place] = distance[place - direction] + with_repair(
            shaper.ring, place, shaper.ring.duration[place - (direction > 0)]
        )
        paths += shaper.hanging.path[place] * distance[place]
        while crew[stack[top]] <= crew[place]:
            top -= 1
        paid[place] = paid[stack[top]] + crew[place] * (distance[place] - distance[stack[top]])
        top += 1
        stack[top] = place
        shaper.cost[place - (direction < 0)] += paths + paid[place]


@inline
def _choose_cut(shaper: Shaper, span: Span, heat: float) -> int:
    """The best cut that changes the needed edges, if Metropolis's rule takes it; else the entering link."""
    cost = shaper.cost
    first, last, detour = _key_path_around(shaper, span, span.entering)
    cut, least = span.entering, np.inf
    for link in range(span.last + 1):
        if cost[link] < least and not first <= link <= last:
            cut, least = link, cost[link]
    if cut == span.entering:
        return cut
    node = lower_end(shaper.ring, span, cut)
    price = shaper.below.crew[node] + shaper.below.path[node]
    temperature = heat * stake(price, detour, _key_path_around(shaper, span, cut)[2])
    return (
        cut
        if least - cost[span.entering] < temperature * acceptance_threshold(shaper.random)
        else span.entering
    )


@inline
def _key_path_around(shaper: Shaper, span: Span, link: int) -> tuple[int, int, float]:
    """The first and last of the links that no demand separates from this one, and their duration."""
    first = last = link
    duration = link_size(shaper.ring, link)
    while first > 0 and shaper.hanging.crew[first] == 0:
        first -= 1
        duration += link_size(shaper.ring, first)
    while last < span.last and shaper.hanging.crew[last + 1] == 0:
        last += 1
        duration += link_size(shaper.ring, last)
    return first, last, duration


@inline
def _move(shaper: Shaper, tree: Tree, span: Span, cut: int, edge: int) -> None:
    side, step = side_and_step(span, cut)
    turned, first_child, sibling = shaper.cycle.climb[side, : step + 1], shaper.first_child, shaper.sibling
    for node in turned:
        before = first_child[tree.parent[node]]
        if before == node:
            first_child[tree.parent[node]] = sibling[node]
        else:
            while sibling[before] != node:
                before = sibling[before]
            sibling[before] = sibling[node]
    exchange(shaper.cycle, tree, side, step, edge, shaper.ring.duration[span.entering])
    for node in turned:
        sibling[node], first_child[tree.parent[node]] = first_child[tree.parent[node]], node

    for places in (range(cut, 0, -1), range(cut + 1, span.last + 1, 1)):
        crew = path = 0.0
        for place in places:
            crew, path = max(crew, shaper.hanging.crew[place]), path + shaper.hanging.path[place]
            shaper.below.crew[shaper.ring.node[place]] = crew
            shaper.below.path[shaper.ring.node[place]] = path
