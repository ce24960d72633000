"""How much each finish adds to what each place is supplied with.

Each finish adds capacity, and the last flow is then increased to a maximum. That never lessens what any place
gets. The flow is taken backwards, from the demand to the depots, since new demand lies in one spot.
"""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from reknit.model.demand import Demand
from reknit.model.problem import Problem
from reknit.schedule.verify.maximum_flow import GOAL, START, GrowingFlow, negligible
from reknit.support.arrays import Floats, Ints


def supplied(problem: Problem, links: Floats, connected: Floats, demand: Demand) -> tuple[Demand, Floats]:
    """An entry for each amount that a place gains, by row; and the rank at which it does.

    `links` are the ranks from which they are open, and `connected` those from which the nodes are connected.
    """
    edges, depots, total = problem.edges, problem.depots, float(demand.weight.sum())
    piece = _unlimited_pieces(problem, links)
    at = piece[demand.source]
    arcs: tuple[tuple[Any, ...], ...] = (
        (piece[edges.source], piece[edges.target], edges.capacity, links),
        (piece[depots], np.full(len(depots), GOAL), problem.nodes.supply[depots], connected[depots]),
        (np.full(len(at), START), at, demand.weight, connected[demand.source]),
    )
    tail, head, capacity, rank = map(np.concatenate, zip(*arcs, strict=True))
    # The places of a piece are filled in turn. The smallest come first, so that rounding cannot swamp them.
    queues: dict[int, deque[int]] = {}
    for place in np.argsort(demand.weight, kind="stable").tolist():
        queues.setdefault(int(at[place]), deque()).append(place)
    # What several arcs have each left as negligible may come together at one place.
    unmet, least = demand.weight.tolist(), (100 * negligible(demand.weight, total)).tolist()
    entries = []
    for when, node, gain, is_full in _gains(tail, head, capacity, rank, total):
        queue, left = queues[node], np.inf if is_full else gain
        while queue and left > least[place := queue[0]]:
            amount = unmet[place] if unmet[place] - left <= least[place] else left
            entries.append((place, when, amount))
            unmet[place], left = unmet[place] - amount, left - amount
            if unmet[place] == 0:
                queue.popleft()
    places, ranks, amounts = np.array(sorted(entries)).reshape(-1, 3).T
    return demand._select(places.astype(np.int64))._replace(weight=amounts), ranks


def _unlimited_pieces(problem: Problem, links: Floats) -> Ints:
    """By node: a number after `START` and `GOAL`, shared by nodes that unlimited links always join."""
    edges, size = problem.edges, len(problem.nodes)
    free = (links == 0) & np.isinf(edges.capacity)
    graph = coo_array((np.ones(free.sum()), (edges.source[free], edges.target[free])), (size, size))
    piece: Ints = connected_components(graph, directed=False)[1].astype(np.int64) + 2
    return piece


def _gains(
    tail: Ints, head: Ints, capacity: Floats, rank: Floats, total: float
) -> Iterator[tuple[float, int, float, bool]]:
    """Each rank at which a piece gets more: the rank, the piece, how much more, and whether that is all."""
    used = np.flatnonzero((tail != head) & (capacity > 0) & (rank < np.inf))
    used = used[np.argsort(rank[used], kind="stable")]
    flow = GrowingFlow(tail[used], head[used], capacity[used], total)
    for first, last in pairwise([*np.flatnonzero(np.diff(rank[used], prepend=-1)).tolist(), len(used)]):
        for node, gain, is_full in flow.open(slice(first, last)):
            yield rank[used[first]], node, gain, is_full
