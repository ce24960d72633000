"""From a user's problem to the plain network that searches see, and back."""

from dataclasses import dataclass

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.graph.network import Network, new_network
from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import depth_first_numbers
from reknit.model.demand import Demand
from reknit.model.work.repairs import Repairs
from reknit.model.work.request import Request
from reknit.model.work.service import NO_REPAIR
from reknit.support.arrays import Floats, Indices, Ints


@dataclass(frozen=True)
class Contraction:
    """A problem with its depots merged into node 0, its intact edges contracted and its useless ones dropped.

    A damaged node stays a node of its own, and its intact edges stay as edges of no duration. A damaged depot
    hangs from node 0 by an imaginary edge. So do the pieces that no edge joins, where crews work anywhere: no
    demand crosses those edges, and they let every search work on one tree.
    """

    network: Network
    demand: Demand
    node_of: Ints  # by the problem's node
    link_repair: Ints  # by edge: the repair that it stands for, or NO_REPAIR
    node_repair: Ints  # by node: the same

    def repairs(self, edges: Indices) -> Ints:
        """The repairs that open these edges in turn: each one's own, and then those of its ends."""
        order: Ints = self.link_repair[edges]
        if self.network.repair.any():
            ends = (self.node_repair[end[edges]] for end in (self.network.source, self.network.target))
            order = np.column_stack((order, *ends)).ravel()
            order = order[np.sort(np.unique(order, return_index=True)[1])]
        return np.compress(order != NO_REPAIR, order)

    def edges_opened_by(self, repairs: Repairs, order: Ints) -> Indices:
        """The edges that stand for an order's links, and the intact ones, in the order in which they open."""
        network, steps = self.network, np.flatnonzero(order < repairs.edges)
        keys = _key(network.source, network.target, network.size)
        wanted = _key(
            self.node_of[repairs.source[order[steps]]],
            self.node_of[repairs.target[order[steps]]],
            network.size,
        )
        by_key, is_found = np.argsort(keys), np.isin(wanted, keys)
        edges = by_key[np.searchsorted(keys, wanted[is_found], sorter=by_key)]
        if network.repair.any():
            free = np.flatnonzero(self.link_repair == NO_REPAIR)
            edges, opens = np.append(free, edges), np.append(np.full(len(free), -1), steps[is_found])
            step_of = np.append(np.full(len(repairs), len(order)), -1)
            np.minimum.at(step_of, order, np.arange(len(order)))
            for end in network.source, network.target:
                opens = np.maximum(opens, step_of[self.node_repair[end[edges]]])
            edges = edges[np.argsort(opens, kind="stable")]
        return edges.astype(np.uint32)


def contract(
    request: Request, work: Floats | None = None, roots: Ints | None = None, rooted: bool | None = None
) -> Contraction:
    """The plain network that searches see for a request.

    By default `work` is the request's `work_left`, the `roots` are the depots, and `rooted` is its own.
    """
    edges, supply = request.problem.edges, len(request.problem.nodes)
    work = request.work_left() if work is None else work
    roots = request.problem.depots if roots is None else roots
    # One more node, the supply, is joined to each root, or failing those to the first node.
    roots, size = roots if len(roots) else np.zeros(1, np.int64), supply + 1
    duration, repair = np.append(work[: len(edges)], np.zeros(len(roots))), np.append(work[len(edges) :], 0.0)
    source, target = np.append(edges.source, roots), np.append(edges.target, np.full(len(roots), supply))
    at_ends = repair[source] + repair[target] if repair.any() else 0.0
    usable, intact = np.flatnonzero(duration + at_ends < np.inf), duration + at_ends == 0
    group = components(size, source[intact], target[intact])
    source, target, duration = group[source[usable]], group[target[usable]], duration[usable]
    piece, root = components(size, source, target), group[supply]

    # What a plan cannot reach is folded into the root, where its edges become loops.
    is_lost = (piece[group] != piece[root]) & (request.rooted if rooted is None else rooted)
    group[is_lost | (repair == np.inf)] = root
    is_node = group == np.arange(size)
    pieces = np.flatnonzero(is_node & (piece == np.arange(size)) & (piece != piece[root]))
    number = np.cumsum(is_node) - 1
    number[np.argmax(is_node)], number[root] = number[root], 0  # The root swaps with the first node.
    node_of, size = number[group], int(is_node.sum())

    kept = _quickest(node_of[source], node_of[target], duration, size)
    source = np.concatenate((np.zeros_like(pieces), node_of[source[kept]])).astype(np.uint32)
    target = np.concatenate((number[pieces], node_of[target[kept]])).astype(np.uint32)
    duration = np.concatenate((np.zeros(len(pieces)), duration[kept]))
    link_repair = np.where(duration > 0, np.concatenate((pieces, usable[kept])), NO_REPAIR)

    # Numbered along the minimum spanning tree, nodes that are near in the network are near in memory.
    along = depth_first_numbers(spanning_tree(new_network(size, source, target, duration)))
    node_of = along[node_of].astype(np.int64)
    damaged, node_repair = np.flatnonzero(is_node & (repair > 0)), np.full(size, NO_REPAIR)
    node_repair[node_of[damaged]] = len(edges) + damaged
    network = new_network(size, along[source], along[target], duration, np.append(work, 0.0)[node_repair])
    demand = request.demand
    goals = node_of[demand.target] if request.objective.of_pairs else np.zeros_like(demand.target)
    return Contraction(
        network,
        demand._replace(source=node_of[demand.source], target=goals),
        node_of[:-1],
        link_repair,
        node_repair,
    )


def _key(source: Indices, target: Indices, size: int) -> Ints:
    keys: Ints = np.minimum(source, target).astype(np.int64) * size + np.maximum(source, target)
    return keys


def _quickest(source: Ints, target: Ints, duration: Floats, size: int) -> Ints:
    """The quickest edge between each two different nodes, in order of duration."""
    edges = np.flatnonzero(source != target)
    edges = edges[np.argsort(duration[edges], kind="stable")]
    _, firsts = np.unique(_key(source[edges], target[edges], size), return_index=True)
    return edges[np.sort(firsts)]
