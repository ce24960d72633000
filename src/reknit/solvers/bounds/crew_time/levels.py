"""One pass over the levels: the bound that some rates and offsets give, and signs of how to better them."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, lower, new_heap, pop, push
from reknit.solvers.bounds.crew_time.networks import MoveNetwork
from reknit.solvers.bounds.crew_time.prices import PriceRates, Workforce, fill_lagged
from reknit.solvers.bounds.dual_ascent import ascend, one_tree
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import kernel

_ROUNDING = 1e-9  # of the largest terms, which the bound gives up
_SECONDS_PER_PASS, _SECONDS_PER_LEVEL, _SECONDS_PER_ARC = 1.5e-3, 1e-4, 3e-8  # nominal, beside the ascents
_UNSEEN, _SETTLED = -1.0, -2.0


class Outcome(NamedTuple):
    """All but the bound come from a cheap tree at each level, and are only estimates."""

    bound: float
    load: Floats  # by level: the size of its tree, as a share of what the crews can have done
    use: Floats  # by arc: the price of time when it is first used
    saving: Floats  # by node: how fast the price of the move to it falls
    delayed: Floats  # by node: the weight that is served there, but later than it could be


class _Tree(NamedTuple):
    """By node, but for the `order` in which they are reached."""

    entry: Ints  # the arc
    key: Floats
    profit: Floats
    is_kept: Flags
    order: Ints
    heap: Heap


def bound_levels(
    moves: MoveNetwork,
    crews: Workforce,
    rates: PriceRates,
    of_crews: Floats,
    of_places: Floats,
    growth: float,
) -> Generator[float, None, Outcome]:
    """Nested ascent, with the levels of time as levels and the prices of the moves as their costs."""
    network, (node, weight, earliest), ends = moves.network, moves.waiting, rates.ends
    size, prices, lag = (
        _sizes(moves, crews, of_crews),
        crews.prices(rates),
        (of_places - of_crews)[moves.goal],
    )
    nodes, levels, lagged = network.size, len(rates.rate), np.empty((len(ends), len(size)))
    fill_lagged(prices.knots, ends, np.searchsorted(prices.sizes, size, "right"), lag, lagged)
    release = np.maximum(earliest - of_places[node], ends[0])
    bound = float(weight @ (release + of_places[node])) - prices.total
    bound -= _ROUNDING * (
        prices.total + weight.sum() * (ends[-1] + np.abs(of_places).max() + np.abs(lag).max())
    )

    residual, tree = np.where(moves.drive < np.inf, 0, np.inf), _new_tree(nodes)
    work, use, saving = np.empty(levels), np.zeros(len(size)), np.zeros(nodes)
    is_delayed = np.ones(len(node), np.bool_)
    yield _SECONDS_PER_PASS + _SECONDS_PER_ARC * len(size)
    for level in reversed(range(levels)):
        width, price = ends[level + 1] - ends[level], lagged[level] - lagged[level + 1]
        share = np.clip((ends[level + 1] - release) / width, 0.0, 1.0)  # of the level, after the release
        tree.profit[:] = penalty = np.bincount(node, weight * share * width, nodes).astype(np.float64)
        residual += size * price
        bound += yield from ascend(network, one_tree(penalty), residual, growth)
        bound -= width * float(weight @ (share * (1 - share)))

        _grow_cheaply(moves, size, price, residual, tree)
        arcs = tree.entry[1:][tree.is_kept[1:]]
        use[arcs] += price[arcs]
        work[level], saving[moves.goal[arcs]] = size[arcs].sum(), size[arcs] * price[arcs] / width
        is_delayed = np.where((share > 0) & (release > ends[0]), ~tree.is_kept[node], is_delayed)
        yield _SECONDS_PER_LEVEL + _SECONDS_PER_ARC * (len(size) + len(node))

    # A level's moves end their lag later. And at any time, each crew is about half way through a move.
    paid = use * size / ((use @ size) or 1.0)
    work = np.interp(rates.middles, rates.middles + paid @ lag, work)
    unfinished = paid @ size / 2 / crews.pace.mean()
    done = crews.capacity(np.maximum(rates.middles - unfinished, (rates.middles + ends[0]) / 2))
    load = np.divide(work, done, out=np.ones(levels), where=done > 0)
    delayed = np.bincount(node, weight * is_delayed, nodes).astype(np.float64)
    return Outcome(float(bound), load, use, saving, delayed)


def _new_tree(size: int) -> _Tree:
    entry, order = np.zeros(size, np.int64), np.zeros(size, np.int64)
    return _Tree(entry, np.empty(size), np.empty(size), np.empty(size, np.bool_), order, new_heap(size))


def _sizes(moves: MoveNetwork, crews: Workforce, offsets: Floats) -> Floats:
    """By arc: the least work that a crew could do in its time, less the offset that it gains."""
    time = moves.drive + offsets[moves.network.arc_head] - offsets[moves.goal]
    time[np.isinf(time) | ~moves.is_made] = 0.0
    size: Floats = np.maximum(moves.work + time * np.where(time > 0, crews.pace.min(), crews.pace.max()), 0.0)
    return size


@kernel
def _grow_cheaply(moves: MoveNetwork, size: Floats, price: Floats, residual: Floats, tree: _Tree) -> None:
    """Grow a tree along the used-up arcs, the smallest first, and keep the branches that pay."""
    network, key = moves.network, tree.key
    for node in range(len(key)):
        key[node], tree.is_kept[node] = _UNSEEN, node == 0
    queued, count = push(tree.heap, 0, 0, 0.0), 0
    while queued > 0:
        node, queued = pop(tree.heap, queued)
        key[node], tree.order[count] = _SETTLED, node
        count += 1
        for back in range(network.first_arc[node], network.first_arc[node + 1]):
            arc, goal = moves.twin[back], network.arc_head[back]
            if residual[arc] <= 0 and (key[goal] == _UNSEEN or size[arc] < key[goal]):
                if key[goal] == _UNSEEN:
                    queued = push(tree.heap, queued, goal, size[arc])
                else:
                    lower(tree.heap, goal, size[arc])
                key[goal], tree.entry[goal] = size[arc], arc
    for place in range(count - 1, 0, -1):
        branch = tree.order[place]
        tree.profit[branch] -= price[tree.entry[branch]] * size[tree.entry[branch]]
        tree.profit[network.arc_head[tree.entry[branch]]] += max(tree.profit[branch], 0.0)
    for branch in tree.order[1:count]:
        tree.is_kept[branch] = tree.profit[branch] > 0 and tree.is_kept[network.arc_head[tree.entry[branch]]]
