"""The pieces into which damage breaks a network, and the repairs that join them.

This uses NumPy alone, since readers and maps must not wait for the compiler or for SciPy to load.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from reknit.model.problem import Problem
from reknit.support.arrays import Flags, Indices, Ints


class Pieces(NamedTuple):
    """A piece is a set of nodes that open links join. A connector joins two pieces once a repair is done.

    A damaged link is one connector. A damaged node is a piece by itself, with a connector to each of its
    links. An `item` numbers the damaged links and nodes from 0, in the order of their repairs.
    """

    size: int
    of_node: Indices
    supply: int  # the piece of all the whole depots, or one without nodes
    repair: Ints  # by item
    first: Indices  # by item, and one more: its first connector
    ends: Indices  # (connectors, 2): pieces


class Vertices(NamedTuple):
    """A network in which each link at a damaged node ends at a vertex of its own, beside that node.

    The problem's nodes are the first vertices. A crew can be at such an end before the node is repaired.
    """

    node: Ints  # by vertex
    links: Ints  # (edges, 2): vertices
    repair: Ints  # by connector, in increasing order
    connectors: Ints  # (connectors, 2): vertices. Of a node's connector, the node is the second


def piece_of(size: int, source: Ints, target: Ints) -> Ints:
    """For each node, the lowest node that it is connected to."""
    root = np.arange(size)
    while len(source):
        np.minimum.at(root, np.maximum(source, target), np.minimum(source, target))
        while not np.array_equal(higher := root[root], root):
            root = higher
        source, target = root[source], root[target]
        apart = source != target
        source, target = source[apart], target[apart]
    return root


def split_at_damaged_nodes(problem: Problem, is_damaged: Flags, depots: Ints) -> Vertices:
    """`is_damaged` is by repair. Each of the `depots` gets a link to one more vertex, the last."""
    edges, nodes = problem.edges, len(problem.nodes)
    links = np.column_stack(
        (np.append(edges.source, depots), np.append(edges.target, np.full_like(depots, nodes)))
    )
    damaged_links, ends = np.flatnonzero(is_damaged[: len(edges)]), links.ravel()
    split = np.flatnonzero(np.append(is_damaged[len(edges) :], False)[ends])
    split = split[np.argsort(ends[split], kind="stable")]
    beside, added = ends[split], nodes + np.arange(len(split))
    links[len(edges) :, 1], ends[split] = nodes + len(split), added
    return Vertices(
        np.concatenate((np.arange(nodes), beside, [-1])),
        links,
        np.append(damaged_links, len(edges) + beside),
        np.concatenate((links[damaged_links], np.column_stack((added, beside)))),
    )


def find_pieces(vertices: Vertices, is_damaged: Flags) -> Pieces:
    """`of_node` has an entry for every vertex."""
    is_open, repair = np.ones(len(vertices.links), np.bool_), np.flatnonzero(is_damaged)
    edges = len(is_damaged) - int(vertices.node.max()) - 1
    is_open[repair[repair < edges]] = False
    lowest = piece_of(len(vertices.node), *vertices.links[is_open].T)
    number = (np.cumsum(lowest == np.arange(len(lowest))) - 1).astype(np.uint32)
    piece, first = number[lowest], np.append(np.searchsorted(vertices.repair, repair), len(vertices.repair))
    return Pieces(
        int(number[-1]) + 1,
        piece,
        int(piece[-1]),
        repair,
        first.astype(np.uint32),
        piece[vertices.connectors],
    )


_KNOWN: WeakKeyDictionary[Problem, Pieces] = WeakKeyDictionary()


def pieces_of(problem: Problem, done: Ints | None = None) -> Pieces:
    """The pieces once the repairs that are `done` are open. All depots count as joined to one another."""
    if done is None and problem in _KNOWN:
        return _KNOWN[problem]
    is_damaged = np.append(problem.edges.duration, problem.nodes.duration) > 0
    is_damaged[done if done is not None else []] = False
    pieces = find_pieces(split_at_damaged_nodes(problem, is_damaged, problem.depots), is_damaged)
    return _KNOWN.setdefault(problem, pieces) if done is None else pieces
