"""For the service `within`: a tree of little work in which the way to every place is short enough."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.graph.spanning import spanning_tree
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import general_service, served_by
from reknit.schedule.service.gates import GatedNetwork
from reknit.solvers.priorities import weights_of
from reknit.solvers.trees.contraction import contract
from reknit.solvers.trees.horn import new_horn
from reknit.solvers.trees.order import tree_value
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import kernel

# Each pair makes one tree, and the best is taken. See `_grow`.
_SHARES, _DETOUR_PRICES = (0.0, 0.5), (0.2, 0.6, 2.0)


class Growth(NamedTuple):
    """By vertex, but for `work`."""

    work: Floats  # by edge
    usual: Floats  # the shortest drive there
    longest: Floats  # the longest from which the shortest ways on to the places are short enough
    drive: Floats  # in the tree
    is_taken: Flags


def tree_order(request: Request, done: Timetable, work: Floats) -> tuple[Ints, Floats]:
    """The best tree's repairs in their best order for one crew, and what each brings. `work` is by repair."""
    service, edges = general_service(request), len(request.problem.edges)
    gates, size = service.gates, service.gates.network.size
    request = replace(request, demand=served_by(request, done).waiting)
    by_edge = np.append(work[service.repairs], 0.0)[gates.gate]
    by_edge[edges:] /= 2  # A way passes two of a node's edges.
    growth = Growth(by_edge, np.zeros(size), np.full(size, np.inf), np.zeros(size), np.zeros(size, np.bool_))
    limits, paths = np.full(size, np.inf), new_paths(size)
    limits[request.demand.source] = request.problem.nodes.within[request.demand.source]
    _find_limits(gates, growth, paths, limits)
    is_work = (by_edge > 0) & (by_edge < np.inf)
    scale = by_edge[is_work].sum() / (gates.network.duration.sum() or 1.0)

    orders, weight = [], weights_of(request, request.demand)
    for share, price in product(_SHARES, _DETOUR_PRICES):
        _grow(gates, growth, paths, share, price * scale)
        links, on_tree = paths.edge[:-1][growth.is_taken[:-1]], work.copy()
        on_tree[np.setdiff1d(np.arange(edges), links)] = np.inf
        left = contract(request, on_tree, rooted=True)
        horn, tree = (
            new_horn(left.network.size, left.demand._replace(weight=weight)),
            spanning_tree(left.network),
        )
        orders.append((tree_value(horn, tree), left.repairs(tree.edge[horn.order.needed_nodes()])))
    order, opens = min(orders, key=lambda found: found[0])[1], np.where(work > 0, np.inf, 0.0)
    opens[order] = np.arange(1, len(order) + 1)
    turn = service.served(opens, request.demand).time
    return order, np.bincount(turn[turn < np.inf].astype(np.int64), weight[turn < np.inf], len(order) + 1)[
        1:
    ].astype(np.float64)


@kernel
def _find_limits(gates: GatedNetwork, growth: Growth, paths: Paths, limits: Floats) -> None:
    """Fill in `usual`, and from the places' `limits`, `longest`."""
    network, count, order = gates.network, 0, growth.drive
    queued = start_at(paths, 0, len(limits) - 1, 0.0)
    while queued > 0:
        vertex, queued = take(paths, queued)
        growth.usual[vertex], order[count], count = paths.length[vertex], vertex, count + 1
        growth.longest[vertex] = max(limits[vertex], paths.length[vertex])
        for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
            if growth.work[network.arc_edge[arc]] < np.inf:
                length = paths.length[vertex] + network.arc_duration[arc]
                queued = reach(paths, queued, network.arc_head[arc], length, vertex, network.arc_edge[arc])
    for entry in range(count - 1, 0, -1):
        last = int(order[entry])
        before, drive = paths.previous[last], network.duration[paths.edge[last]]
        growth.longest[before] = min(growth.longest[before], growth.longest[last] - drive)


@kernel
def _grow(gates: GatedNetwork, growth: Growth, paths: Paths, share: float, price: float) -> None:
    """Prim's algorithm, among the edges that keep a vertex's drive within `longest`. Its usual edge does.

    An edge costs its work, a `share` of the cost of the edge before it, and a `price` for the detour so far.
    """
    network, root = gates.network, len(growth.drive) - 1
    for other in range(root):
        growth.is_taken[other] = False
    restart(paths)
    queued, growth.drive[root] = start_at(paths, 0, root, 0.0), 0.0
    while queued > 0:
        vertex, queued = take(paths, queued)
        growth.is_taken[vertex] = True
        if vertex != root:
            growth.drive[vertex] = growth.drive[paths.previous[vertex]] + network.duration[paths.edge[vertex]]
        for arc in range(network.first_arc[vertex], network.first_arc[vertex + 1]):
            head, edge = network.arc_head[arc], network.arc_edge[arc]
            drive = growth.drive[vertex] + network.arc_duration[arc]
            if not growth.is_taken[head] and drive <= growth.longest[head] + 1e-12 * drive:
                cost = share * paths.length[vertex] + growth.work[edge] + price * (drive - growth.usual[head])
                queued = reach(paths, queued, head, cost, vertex, edge)
