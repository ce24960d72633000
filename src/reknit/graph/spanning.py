"""Kruskal's algorithm, and the rooting of the edges that it picks."""

from typing import NamedTuple

from reknit.graph.disjoint_sets import separate, unite
from reknit.graph.network import Network
from reknit.graph.tree import Tree, hang, new_tree
from reknit.support.arrays import Indices, indices
from reknit.support.jit.decorators import kernel


class SpanScratch(NamedTuple):
    """Scratch space, by node."""

    leader: Indices
    degree: Indices
    edges_xor: Indices


def new_span_scratch(size: int) -> SpanScratch:
    return SpanScratch(indices(size), indices(size), indices(size))


def spanning_tree(network: Network, preferred: Indices | None = None) -> Tree:
    """The `preferred` edges that close no cycle, in their order, completed by the quickest others."""
    tree = new_tree(network.repair)
    fill_spanning_tree(
        new_span_scratch(network.size), network, indices(0) if preferred is None else preferred, tree
    )
    return tree


@kernel
def fill_spanning_tree(scratch: SpanScratch, network: Network, preferred: Indices, tree: Tree) -> None:
    """Write `spanning_tree(network, preferred)` into `tree`."""
    leader, degree, edges_xor = scratch.leader, scratch.degree, scratch.edges_xor
    size = len(leader)
    separate(leader)
    for node in range(size):
        degree[node] = edges_xor[node] = 0
    missing = size - 1
    for turn in range(len(preferred) + len(network.source)):
        if missing == 0:
            break
        edge = preferred[turn] if turn < len(preferred) else turn - len(preferred)
        if unite(leader, network.source[edge], network.target[edge]):
            missing -= 1
            for end in (network.source[edge], network.target[edge]):
                degree[end] += 1
                edges_xor[end] ^= edge

    # Peel off leaves. The exclusive-or of a leaf's remaining edges is the one to its parent.
    for start in range(1, size):
        node = start
        while node != 0 and degree[node] == 1:
            edge = edges_xor[node]
            parent = network.target[edge] if network.source[edge] == node else network.source[edge]
            hang(tree, node, parent, edge, network.duration[edge])
            degree[node] = 0
            degree[parent] -= 1
            edges_xor[parent] ^= edge
            node = parent
