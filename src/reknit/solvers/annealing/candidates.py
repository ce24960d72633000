"""The edges that a sweep tries to put into the tree."""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network, thinned
from reknit.graph.tree import Tree
from reknit.support.arrays import Floats, Indices

NEAREST = 10


class Candidates(NamedTuple):
    """A sweep tries each of the first `regular` edges, and a few of the others at random.

    The regular ones are in order of node, which keeps a sweep's work close together in memory.
    """

    source: Indices
    target: Indices
    edge: Indices
    duration: Floats
    regular: int
    network: Network  # on whose arcs idle nodes are hung
    is_union: bool


def all_candidates(network: Network, tree: Tree) -> Candidates:
    """Every edge as a candidate. Those of the tree and each node's nearest ones are the regular ones."""
    first_arc = network.first_arc.astype(np.int64)
    nearness = np.arange(len(network.arc_edge)) - np.repeat(first_arc[:-1], np.diff(first_arc))
    is_regular = np.zeros(len(network.source), np.bool_)
    is_regular[network.arc_edge[nearness < NEAREST]] = True
    is_regular[tree.edge[1:]] = True
    regular, others = (np.flatnonzero(mask).astype(np.uint32) for mask in (is_regular, ~is_regular))
    return _listed(thinned(network, regular), regular, others, is_union=False)


def union_candidates(network: Network, edge_lists: list[Indices]) -> Candidates:
    """The edges that are in any of the lists, all as regular candidates."""
    is_listed = np.zeros(len(network.source), np.bool_)
    for edges in edge_lists:
        is_listed[edges] = True
    regular = np.flatnonzero(is_listed).astype(np.uint32)
    return _listed(network, regular, regular[:0], is_union=True)


def _listed(network: Network, regular: Indices, others: Indices, is_union: bool) -> Candidates:
    by_node = np.argsort(np.maximum(network.source[regular], network.target[regular]), kind="stable")
    edges = np.concatenate((regular[by_node], others))
    source, target, duration = network.source[edges], network.target[edges], network.duration[edges]
    return Candidates(source, target, edges, duration, len(regular), network, is_union)
