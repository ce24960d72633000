"""The network through which service passes: all its links, whole or not, and the item that blocks each."""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network, new_network
from reknit.model.pieces import Pieces, piece_of, split_at_damaged_nodes
from reknit.model.problem import Problem
from reknit.schedule.service.events import NO_ITEM
from reknit.support.arrays import Floats, Indices, Ints


class GatedNetwork(NamedTuple):
    """Its vertices are those of `Vertices`. The last is the root, which has an edge to each depot.

    The problem's links are the first edges. An edge's `duration` is the time to drive along it.
    """

    network: Network
    capacity: Floats  # by edge. That of an edge from the root is the depot's supply
    gate: Ints  # by edge: the item that blocks it, or NO_ITEM
    first: Indices  # by item, and one more: its first entry in `blocked`
    blocked: Indices  # edges


def gated_network(problem: Problem, repairs: Ints) -> GatedNetwork:
    """Item i is `repairs[i]`, and all else is open."""
    edges, depots = problem.edges, problem.depots
    item_of = np.full(len(edges) + len(problem.nodes), NO_ITEM)
    item_of[repairs] = np.arange(len(repairs))
    vertices = split_at_damaged_nodes(problem, item_of != NO_ITEM, depots)
    at_nodes = vertices.repair >= len(edges)
    ends = np.concatenate((vertices.links, vertices.connectors[at_nodes])).astype(np.uint32)
    drive = np.zeros(len(ends))
    drive[: len(edges)] = 0.0 if edges.travel is None else edges.travel
    return gated(
        new_network(len(vertices.node), ends[:, 0].copy(), ends[:, 1].copy(), drive),
        np.concatenate((edges.capacity, problem.nodes.supply[depots], np.full(at_nodes.sum(), np.inf))),
        np.concatenate(
            (item_of[: len(edges)], np.full(len(depots), NO_ITEM), item_of[vertices.repair[at_nodes]])
        ),
        len(repairs),
    )


def gated(network: Network, capacity: Floats, gate: Ints, items: int) -> GatedNetwork:
    blocked = np.argsort(gate, kind="stable")[(gate == NO_ITEM).sum() :]
    first = np.searchsorted(gate[blocked], np.arange(items + 1))
    return GatedNetwork(network, capacity, gate, first.astype(np.uint32), blocked.astype(np.uint32))


def no_network() -> GatedNetwork:
    """A root alone."""
    none = np.empty(0, np.uint32)
    return gated(new_network(1, none, none, np.empty(0)), np.empty(0), np.empty(0, np.int64), 0)


def groups_of(network: Network, joins: Ints) -> Indices:
    """By vertex: the number, from 0, of the group into which these edges join it."""
    lowest = piece_of(
        network.size, network.source[joins].astype(np.int64), network.target[joins].astype(np.int64)
    )
    groups: Indices = (np.cumsum(lowest == np.arange(network.size)) - 1).astype(np.uint32)[lowest]
    return groups


def pieces_between(gates: GatedNetwork, repairs: Ints) -> Pieces:
    """The pieces that the gates leave. Here the items need not be in the order of their `repairs`."""
    network = gates.network
    piece = groups_of(network, np.flatnonzero(gates.gate == NO_ITEM))
    ends = piece[np.column_stack((network.source, network.target))[gates.blocked]]
    return Pieces(int(piece.max()) + 1, piece, int(piece[-1]), repairs, gates.first, ends)
