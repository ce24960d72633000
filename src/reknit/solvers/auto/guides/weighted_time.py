"""The guide for weighted time. A node's label is its subtree's weight and loss, as `losses` explains.

A move is scored in full on its cycle, and to first order above the apex, by gradients that each sweep renews.
So the time that it takes does not grow with the tree's depth.

The estimate and the score are approximate. They only choose moves: values come from the solver, and no bound
uses them. docs/search-moves.md#weighted-time derives both, and says when the score is exact.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.ring import Ring, Span, link_size, lower_end, with_repair
from reknit.graph.tree import Tree, children_first
from reknit.solvers.annealing.metropolis import HIGHEST_THRESHOLD, acceptance_threshold, move_size
from reknit.solvers.auto.guides.losses import (
    Rates,
    delay,
    delay_gradient,
    loss_if_left_out,
    new_rates,
    subtree_loss,
)
from reknit.solvers.auto.guides.protocol import commit, is_needed, propose, relabel
from reknit.solvers.auto.parameters import TUNED
from reknit.solvers.trees.horn import Horn
from reknit.solvers.trees.order import tree_value
from reknit.support.arrays import Floats, Indices, Words, indices
from reknit.support.jit.decorators import inline
from reknit.support.jit.lanes import Lanes, least, load, new_rows, store, total, where_less, zeros


class Sides(NamedTuple):
    """By place on a ring: what hangs from the node there, apart from the ring itself."""

    weight: Floats  # with the node's own
    loss: Floats  # (places, WIDTH)
    left_loss: Floats  # (links, WIDTH): what the ring's left arm passes to the apex if this link is cut
    estimate: Floats  # by link


class WeightGuide(NamedTuple):
    solver: Horn
    rates: Rates
    weight: Floats  # by node: its subtree's
    loss: Floats  # (nodes, WIDTH): the subtree's loss as its parent knows it
    children_loss: Floats  # (nodes, WIDTH)
    gradient: Floats  # (nodes, WIDTH): of the objective above the node, by `children_loss`
    price: Floats  # by node
    sides: Sides
    tiny: float  # less weight than this is rounding noise
    order: Indices  # scratch
    waiting: Indices  # scratch

    def fit(self, tree: Tree) -> None:
        solver = self.solver
        tree_value(solver, tree)
        # Horn's rule leaves each block as it stood when it was merged, so these are nested blocks.
        blocks = solver.order.needed_nodes()
        blocks = blocks[(solver.block_weight[blocks] > 0) & (solver.block_duration[blocks] > 0)]
        self.rates.fit(solver.block_duration[blocks], solver.block_weight[blocks])


def new_weight_guide(solver: Horn, size: int) -> WeightGuide:
    return WeightGuide(
        solver,
        new_rates(),
        weight=np.zeros(size),
        loss=new_rows(size),
        children_loss=new_rows(size),
        gradient=new_rows(size),
        price=np.zeros(size),
        sides=Sides(np.zeros(size + 2), new_rows(size + 2), new_rows(size + 2), np.zeros(size + 2)),
        tiny=float(solver.weight[solver.weight > 0].min()) / 2,
        order=indices(size - 1),
        waiting=indices(size),
    )


@relabel.register(WeightGuide)
def _relabel(guide: WeightGuide, tree: Tree, random: Words) -> None:
    rates, weight, children_loss = guide.rates, guide.weight, guide.children_loss
    children_first(tree, guide.order, guide.waiting)
    for node in range(len(weight)):
        weight[node] = guide.solver.weight[node]
        store(children_loss, node, zeros())
    for node in guide.order:
        parent = tree.parent[node]
        loss = subtree_loss(rates, weight[node], tree.duration[node], load(children_loss, node))
        store(guide.loss, node, loss)
        store(children_loss, parent, load(children_loss, parent) + loss)
        weight[parent] += weight[node]
    for step in range(len(guide.order) - 1, -1, -1):
        node = guide.order[step]
        parent, loss = tree.parent[node], load(guide.loss, node)
        gradient = load(guide.gradient, parent) + delay_gradient(rates, load(children_loss, parent) - loss)
        # At rates where the subtree is left out, what is inside it does not matter above.
        gradient = where_less(loss, loss_if_left_out(rates, weight[node]), gradient)
        store(guide.gradient, node, gradient)
        guide.price[node] = weight[node] + total(gradient)


@is_needed.register(WeightGuide)
def _is_needed(guide: WeightGuide, node: int) -> bool:
    return bool(guide.weight[node] > guide.tiny)


@inline
def _arms(span: Span, cut: int) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
    """The ranges of places from a cut up to the apex, on its left and on its right."""
    return (cut, 0, -1), (cut + 1, span.last + 1, 1)


@inline
def _entering(ring: Ring, place: int, step: int) -> float:
    """The work that connects the node at a place, if the way up to the apex is by this step."""
    return with_repair(ring, place, ring.duration[place - (step < 0)])


@inline
def find_sides(guide: WeightGuide, ring: Ring, span: Span) -> Lanes:
    """Fill in the sides. Return the objective's gradient by the loss that the ring passes up."""
    apex = ring.node[0]
    beside = load(guide.children_loss, apex)
    for start, stop, step in _arms(span, span.entering):
        weight, loss = 0.0, zeros()
        for place in range(start, stop, step):
            node = ring.node[place]
            guide.sides.weight[place] = guide.weight[node] - weight
            store(guide.sides.loss, place, load(guide.children_loss, node) - loss)
            weight, loss = guide.weight[node], load(guide.loss, node)
        beside = beside - loss
    return load(guide.gradient, apex) + delay_gradient(guide.rates, beside)


@inline
def _estimate_cuts(guide: WeightGuide, ring: Ring, span: Span, gradient: Lanes) -> None:
    """Estimate every cut in two passes, as if each block's weight were connected evenly during its repair.

    An arm's loss is the least, over how far down it is built, of what is built plus what is left out.
    See docs/search-moves.md#the-estimate.
    """
    rates, sides = guide.rates, guide.sides
    loss, all_built = zeros(), zeros()
    for link in range(span.last):
        store(sides.left_loss, link, loss)
        all_built = all_built + load(sides.loss, link + 1) + with_repair(ring, link + 1, ring.duration[link])
        loss = least(loss + loss_if_left_out(rates, sides.weight[link + 1]), all_built)
    store(sides.left_loss, span.last, loss)
    loss, all_built = zeros(), zeros()
    for link in range(span.last, -1, -1):
        both = load(sides.left_loss, link) + loss
        sides.estimate[link] = total(gradient * both + delay(rates, both, both) * 0.5)
        all_built = all_built + load(sides.loss, link) + with_repair(ring, link, ring.duration[link])
        loss = least(loss + loss_if_left_out(rates, sides.weight[link]), all_built)


@inline
def score_cut(guide: WeightGuide, ring: Ring, span: Span, gradient: Lanes, cut: int) -> float:
    """The part of the objective that depends on where the ring is cut (docs/search-moves.md#the-score)."""
    rates, sides = guide.rates, guide.sides
    delays, own_waiting, passed_up = zeros(), 0.0, zeros()
    for start, stop, step in _arms(span, cut):
        weight, loss = 0.0, zeros()
        for place in range(start, stop, step):
            side, duration = load(sides.loss, place), _entering(ring, place, step)
            delays = delays + delay(rates, side, loss)
            weight += sides.weight[place]
            own_waiting += duration * weight
            loss = subtree_loss(rates, weight, duration, side + loss)
        delays = delays + delay(rates, passed_up, loss)
        passed_up = passed_up + loss
    return own_waiting + total(delays + gradient * passed_up)


@propose.register(WeightGuide)
def _propose(
    guide: WeightGuide, ring: Ring, span: Span, detour: float, heat: float, exact: bool, random: Words
) -> tuple[int, float]:
    """Choose a cut by the estimates, and put it to Metropolis's test with its full score.

    The two margins are tuned, and are not bounds on the errors: docs/search-moves.md#the-acceptance-tests.
    """
    sides, gradient = guide.sides, find_sides(guide, ring, span)
    _estimate_cuts(guide, ring, span, gradient)

    cut, best, allowance, margin = span.entering, np.inf, 0.0, 0.0
    key_path_length = 0.0
    for link in range(span.last + 1):
        key_path_length += link_size(ring, link)
        if link < span.last and sides.weight[link + 1] < guide.tiny:
            continue
        node = lower_end(ring, span, link)
        size = move_size(max(guide.price[node], guide.weight[node]), detour, key_path_length)
        key_path_length = 0.0
        change = sides.estimate[link] - sides.estimate[span.entering]
        if (
            link != span.entering
            and is_needed(guide, node)
            and change < (HIGHEST_THRESHOLD * heat + TUNED.estimate_margin) * size
        ):
            allowed = heat * size * acceptance_threshold(random)
            if change - allowed < min(best, TUNED.estimate_margin * size):
                cut = link
                best = change - allowed
                allowance = allowed
                margin = TUNED.score_margin * size * exact

    if cut != span.entering:
        change = score_cut(guide, ring, span, gradient, cut) - score_cut(
            guide, ring, span, gradient, span.entering
        )
        if change <= allowance + margin:
            return cut, allowance
    return span.entering, 0.0


@commit.register(WeightGuide)
def _commit(guide: WeightGuide, ring: Ring, span: Span, cut: int) -> None:
    """Relabel the ring. The apex's own `loss` stays, so that the labels above it still agree."""
    apex, sides = ring.node[0], guide.sides
    price = guide.price[lower_end(ring, span, cut)]
    apex_loss = load(guide.children_loss, apex)
    if span.entering > 0:
        apex_loss = apex_loss - load(guide.loss, ring.node[1])
    if span.entering < span.last:
        apex_loss = apex_loss - load(guide.loss, ring.node[span.last])
    for start, stop, step in _arms(span, cut):
        weight, loss = 0.0, zeros()
        for place in range(start, stop, step):
            node = ring.node[place]
            if not is_needed(guide, node):
                guide.price[node] = price
            weight += sides.weight[place]
            children_loss = load(sides.loss, place) + loss
            loss = subtree_loss(guide.rates, weight, _entering(ring, place, step), children_loss)
            guide.weight[node] = weight
            store(guide.children_loss, node, children_loss)
            store(guide.loss, node, loss)
        apex_loss = apex_loss + loss
    store(guide.children_loss, apex, apex_loss)
