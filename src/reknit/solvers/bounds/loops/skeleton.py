"""A network with few loops, taken apart into junctions, the chains between them, and dangling trees."""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.spanning import spanning_tree
from reknit.support.arrays import Ints


class Chain(NamedTuple):
    """A path between two junctions, which may be the same one. Edge i leads to node i from the first end."""

    ends: tuple[int, int]  # places in `Skeleton.junctions`
    nodes: Ints  # between the ends
    edges: Ints  # one more than the nodes


class Skeleton:
    """The core is what is left once leaves other than the root have been taken off, again and again.

    Its junctions are the root, which is the first, and the nodes at which three or more of its edges meet.
    The other nodes dangle from the core, and hang in every spanning tree as they do in `tree`.
    """

    def __init__(self, network: Network) -> None:
        self.network, self.tree = network, spanning_tree(network)
        closes_loop = np.ones(len(network.source), np.bool_)
        closes_loop[self.tree.edge[1:]] = False
        parent, in_core = self.tree.parent.tolist(), np.arange(network.size) == 0
        for node in np.append(network.source[closes_loop], network.target[closes_loop]).tolist():
            while not in_core[node]:
                in_core[node], node = True, parent[node]

        holder = np.where(in_core, np.arange(network.size), self.tree.parent)
        while not in_core[holder].all():
            holder = holder[holder]
        self._by_holder = np.lexsort((~in_core, holder))
        self._first = holder[self._by_holder].searchsorted(np.arange(network.size + 1))

        links: dict[int, list[tuple[int, int]]] = {0: []}
        for edge in np.flatnonzero(in_core[network.source] & in_core[network.target]).tolist():
            a, b = int(network.source[edge]), int(network.target[edge])
            links.setdefault(a, []).append((edge, b))
            links.setdefault(b, []).append((edge, a))
        self.junctions = [node for node in links if node == 0 or len(links[node]) > 2]
        self.chains = _chains(self.junctions, links)

    def log_frames(self) -> float:
        """The decimal logarithm of the number of trees on the junctions, by Kirchhoff's theorem."""
        laplacian = np.zeros((len(self.junctions),) * 2)
        for (a, b), _, _ in self.chains:
            np.add.at(laplacian, ([a, b, a, b], [a, b, b, a]), [1, 1, -1, -1])
        return float(np.linalg.slogdet(laplacian[1:, 1:])[1] / np.log(10))

    def held_by(self, nodes: Ints) -> tuple[Ints, Ints]:
        """These nodes of the core, each followed by those that dangle from it; and their own places."""
        counts = self._first[nodes + 1] - self._first[nodes]
        places = counts.cumsum() - counts
        return self._by_holder[
            np.arange(counts.sum()) + np.repeat(self._first[nodes] - places, counts)
        ], places

    def parents_among(self, nodes: Ints) -> Ints:
        """The place in `nodes` of each one's parent. It has a meaning only for those that dangle."""
        order = np.argsort(nodes)
        return order[np.minimum(nodes.searchsorted(self.tree.parent[nodes], sorter=order), len(nodes) - 1)]


def _chains(junctions: list[int], links: dict[int, list[tuple[int, int]]]) -> list[Chain]:
    place = {node: number for number, node in enumerate(junctions)}
    chains, last_edges = [], set()
    for junction in junctions:
        for edge, node in links[junction]:
            if edge in last_edges:
                continue
            nodes, edges = [], [edge]
            while node not in place:
                nodes.append(node)
                onward, node = links[node][links[node][0][0] == edges[-1]]
                edges.append(onward)
            last_edges.add(edges[-1])
            chains.append(Chain((place[junction], place[node]), np.array(nodes, np.int64), np.array(edges)))
    return chains
