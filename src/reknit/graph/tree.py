"""A spanning tree, rooted at node 0. Each edge is known by the node below it."""

from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Floats, Indices, indices
from reknit.support.jit.decorators import inline, kernel, routine


class Tree(NamedTuple):
    """Each field is by node, and the root has zeros."""

    parent: Indices
    edge: Indices  # the one to the parent
    link: Floats  # that edge's duration
    duration: Floats  # the work that connects the node once its parent is connected: `link` + `repair`
    repair: Floats  # the network's own array, which no tree changes

    def copy(self) -> "Tree":
        return Tree(self.parent.copy(), self.edge.copy(), self.link.copy(), self.duration.copy(), self.repair)

    def take_from(self, other: "Tree") -> None:
        """`copy_tree`, for calling from Python."""
        for mine, theirs in zip(self[:-1], other[:-1], strict=True):
            mine[:] = theirs


def new_tree(repair: Floats) -> Tree:
    """An empty tree on nodes with these repairs."""
    size = len(repair)
    return Tree(indices(size), indices(size), np.zeros(size), np.zeros(size), repair)


@inline
def hang(tree: Tree, node: int, parent: int, edge: int, link: float) -> None:
    """Put `node` under `parent`, by an edge that takes `link`."""
    tree.parent[node] = parent
    tree.edge[node] = edge
    tree.link[node] = link
    tree.duration[node] = link + tree.repair[node]


@routine
def copy_tree(source: Tree, target: Tree) -> None:
    for node in range(len(source.parent)):
        hang(target, node, source.parent[node], source.edge[node], source.link[node])


@routine
def children_first(tree: Tree, order: Indices, waiting: Indices) -> None:
    """Fill `order` with the nodes but the root, each after all its children. `waiting` is scratch."""
    size = len(tree.parent)
    for node in range(size):
        waiting[node] = 0
    for node in range(size):
        waiting[tree.parent[node]] += 1
    count = 0
    for start in range(size - 1, 0, -1):
        node = start
        while node >= start and waiting[node] == 0:
            order[count] = node
            count += 1
            node = tree.parent[node]
            waiting[node] -= 1


def depth_first_numbers(tree: Tree) -> Indices:
    """New numbers for the nodes, such that each subtree's are consecutive and start with its top's."""
    size = len(tree.parent)
    number = indices(size)
    _number(tree, indices(size - 1), indices(size), number)
    return number


@kernel
def _number(tree: Tree, order: Indices, below: Indices, number: Indices) -> None:
    children_first(tree, order, below)
    below[0] = 0
    for node in order:
        # For now, the node's distance in the numbering from its parent.
        number[node] = below[tree.parent[node]] + 1
        below[tree.parent[node]] += below[node] + 1
    for step in range(len(order) - 1, -1, -1):
        number[order[step]] += number[tree.parent[order[step]]]
