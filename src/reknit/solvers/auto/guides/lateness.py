"""The guide for lateness, of nodes or of pairs.

An edge costs its duration times the price of the most urgent connection that crosses it. Each connection has
a 64-bit token, and an edge's label is the exclusive-or of the tokens that cross it. Cutting a link sends its
connections the other way round the cycle, which is one exclusive-or on each link.

A token's first set bit is its level of urgency, so a label's leading zeros give the edge's price. Up to 64
connections have a bit each, and the model is exact. More than that share levels of nearly equal price, and
have random lower bits: two of a level then cancel to a slightly lower price, and hardly ever to nothing.

A damaged node costs its repair times the higher price of its two links on the cycle. That is exact where work
spreads from a depot. Otherwise it overlooks connections that pass the node without using the cycle.

docs/search-moves.md#lateness has the formulas.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.ring import Ring, Span, has_repairs, link_size, lower_end
from reknit.graph.tree import Tree, children_first
from reknit.solvers.annealing.metropolis import HIGHEST_THRESHOLD, acceptance_threshold, capped_sum, move_size
from reknit.solvers.auto.guides.protocol import commit, is_needed, propose, relabel, reprice
from reknit.solvers.auto.guides.rank_prices import SLACK_PRICE, RankPrices, new_rank_prices, update_prices
from reknit.solvers.auto.parameters import TUNED
from reknit.solvers.trees.order import TreeSolver, tree_value
from reknit.support.arrays import Floats, Indices, Words, indices
from reknit.support.jit.bits import leading_zeros
from reknit.support.jit.decorators import inline
from reknit.support.jit.random import random_word, uniform

_BITS = 64
_SHARED_LEVELS = 54  # The last bits are left for telling tokens apart.
_TOP_BIT = np.uint64(1 << 63)


class KeyPaths(NamedTuple):
    """A ring's key paths. Number 0, with no label, holds the entering link."""

    label: Words
    length: Floats
    link: Indices
    size: Floats  # the length, with its share of the damaged nodes


class RingRepairs(NamedTuple):
    """A ring's damaged nodes, and the labels of the links before and after each."""

    size: Indices  # (1,)
    repair: Floats
    before: Words
    after: Words


class DeadlineGuide(NamedTuple):
    solver: TreeSolver
    prices: RankPrices
    ranks: Indices  # (1,): how many have tokens
    level_price: Floats  # by number of leading zeros; 0 for no label
    label: Words  # by node
    paths: KeyPaths
    repairs: RingRepairs
    order: Indices  # scratch
    waiting: Indices  # scratch

    def fit(self, tree: Tree) -> None:
        tree_value(self.solver, tree)
        order = self.solver.order
        self.prices.whole_work[0] = capped_sum(_work(tree, order.needed_nodes()))


def _work(tree: Tree, nodes: Indices) -> Floats:
    """The durations of the edges above these nodes; or if they take no time, of the nodes above those."""
    work: Floats = tree.duration[nodes]
    return work if work.any() else tree.repair[tree.parent[nodes]]


def new_deadline_guide(solver: TreeSolver, size: int) -> DeadlineGuide:
    paths = KeyPaths(np.zeros(size + 1, np.uint64), np.empty(size + 1), indices(size + 1), np.empty(size + 1))
    repairs = RingRepairs(indices(1), np.empty(size), *np.zeros((2, size), np.uint64))
    prices = new_rank_prices(len(solver.deadlines.due))
    label = np.zeros(size, np.uint64)
    return DeadlineGuide(
        solver,
        prices,
        indices(1),
        np.zeros(_BITS + 1),
        label,
        paths,
        repairs,
        indices(size - 1),
        indices(size),
    )


@reprice.register(DeadlineGuide)
def _reprice(guide: DeadlineGuide, exact: bool) -> int:
    """Update the ranks' prices, and return the steps that the ranks without slack need.

    The last ranks count as no demand while they have slack, so urgent paths go freely through their edges.
    """
    deadlines, price = guide.solver.deadlines, guide.prices.price
    update_prices(guide.prices, deadlines.lateness)
    last = len(price) - 1
    while not exact and price[last] < SLACK_PRICE:
        last -= 1
    guide.ranks[0] = last + 1
    return int(deadlines.steps[last])


@relabel.register(DeadlineGuide)
def _relabel(guide: DeadlineGuide, tree: Tree, random: Words) -> None:
    label, deadlines, price = guide.label, guide.solver.deadlines, guide.prices.price[: guide.ranks[0]]
    for node in range(len(label)):
        label[node] = 0
    offset = uniform(random)  # so that the levels' borders move from sweep to sweep
    current = first_rank = 0
    for rank in range(len(price)):
        level, token = rank, _TOP_BIT
        if len(price) > _BITS:
            # Levels are spaced half by rank and half by price.
            level = int(offset + _SHARED_LEVELS / 2 * (rank / len(price) + max(0.0, 1 - price[rank])))
            token |= random_word(random)
        token >>= np.uint64(level)
        label[deadlines.source[rank]] ^= token
        label[deadlines.target[rank]] ^= token
        if level > current:
            _price_levels(guide, current, level, first_rank, rank)
            current, first_rank = level, rank
    _price_levels(guide, current, _BITS, first_rank, len(price))

    children_first(tree, guide.order, guide.waiting)
    for node in guide.order:
        label[tree.parent[node]] ^= label[node]


@inline
def _price_levels(
    guide: DeadlineGuide, first_level: int, end_level: int, first_rank: int, end_rank: int
) -> None:
    """Give a level, and the empty ones after it, the price of its middle rank."""
    for level in range(first_level, end_level):
        guide.level_price[level] = guide.prices.price[max(0, first_rank + end_rank - 1) >> 1]


@is_needed.register(DeadlineGuide)
def _is_needed(guide: DeadlineGuide, node: int) -> bool:
    return bool(guide.label[node] != 0)


@inline
def find_key_paths(guide: DeadlineGuide, ring: Ring, span: Span) -> int:
    """Fill `guide.paths`, and return their number."""
    paths = guide.paths
    paths.length[0] = ring.duration[span.entering]
    path = 0
    for link in range(span.last + 1):
        if link != span.entering:
            label = guide.label[lower_end(ring, span, link)]
            is_new = label != paths.label[path]
            length = ring.duration[link] + (0.0 if is_new else paths.length[path])
            path += is_new
            paths.label[path], paths.length[path], paths.link[path] = label, length, link
    if has_repairs(ring):
        _find_repairs(guide, ring, span)
    return path + 1


@inline
def _find_repairs(guide: DeadlineGuide, ring: Ring, span: Span) -> None:
    """Fill `guide.repairs`, and the sizes of the key paths."""
    repairs, paths = guide.repairs, guide.paths
    count, path, before = 0, 0, np.uint64(0)
    for link in range(span.last + 1):
        after = np.uint64(0) if link == span.entering else guide.label[lower_end(ring, span, link)]
        if link > 0 and ring.repair[ring.node[link]] > 0:
            repairs.repair[count] = ring.repair[ring.node[link]]
            repairs.before[count] = before
            repairs.after[count] = after
            count += 1
        if link != span.entering:
            if after != paths.label[path]:
                path += 1
                paths.size[path] = 0.0
            paths.size[path] += link_size(ring, link)
        before = after
    repairs.size[0] = count


@inline
def ring_cost(guide: DeadlineGuide, ring: Ring, count: int, cut_path: int) -> float:
    """What the ring costs with this key path cut."""
    paths, repairs, moved, cost = guide.paths, guide.repairs, guide.paths.label[cut_path], 0.0
    for path in range(count):
        cost += paths.length[path] * guide.level_price[leading_zeros(paths.label[path] ^ moved)]
    for damaged in range(repairs.size[0] if has_repairs(ring) else 0):
        passing = (repairs.before[damaged] ^ moved) | (repairs.after[damaged] ^ moved)
        cost += repairs.repair[damaged] * guide.level_price[leading_zeros(passing)]
    return cost


@propose.register(DeadlineGuide)
def _propose(
    guide: DeadlineGuide, ring: Ring, span: Span, detour: float, heat: float, exact: bool, random: Words
) -> tuple[int, float]:
    """Propose the cut that passes Metropolis's test by the widest margin."""
    paths, count = guide.paths, find_key_paths(guide, ring, span)
    size, always_tried = paths.size if has_repairs(ring) else paths.length, 0.0
    if count > TUNED.cuts_tried:
        for path in range(1, count):
            always_tried += size[path] / TUNED.cuts_tried if paths.label[path] else 0.0

    now = ring_cost(guide, ring, count, 0)
    cut, best, allowance = span.entering, 0.0, 0.0
    for path in range(1, count):
        if paths.label[path] == 0 or (always_tried and size[path] < always_tried * uniform(random)):
            continue
        change = ring_cost(guide, ring, count, path) - now
        price = (
            TUNED.least_move_price
            + (1 - TUNED.least_move_price) * guide.level_price[leading_zeros(paths.label[path])]
        )
        temperature = heat * move_size(price, detour, size[path])
        if change - best < HIGHEST_THRESHOLD * temperature:
            allowed = temperature * acceptance_threshold(random)
            if change - allowed < best:
                cut, best, allowance = paths.link[path], change - allowed, allowed
    return cut, allowance


@commit.register(DeadlineGuide)
def _commit(guide: DeadlineGuide, ring: Ring, span: Span, cut: int) -> None:
    label = guide.label
    moved = label[lower_end(ring, span, cut)]
    # The links between the cut and the entering one have turned over, so each is now known by its other end.
    start, stop, step = (cut + 1, span.entering, 1) if cut < span.entering else (cut, span.entering + 1, -1)
    for place in range(start, stop, step):
        label[ring.node[place]] = label[ring.node[place + step]]
    label[ring.node[stop]] = 0
    for place in range(1, span.last + 1):
        label[ring.node[place]] ^= moved
