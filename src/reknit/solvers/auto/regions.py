"""Parts of a large problem of weighted time, each a small problem of the same kind.

A region is a set of nodes that the tree joins up. Within it any edge may be exchanged, and the rest of the
tree stands still. The rest then matters only as work that competes for the crew, so it is summed up by the
time at which the best order does it: a short chain of artificial nodes wherever it hangs from the region.
docs/search.md says more.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reknit.graph.network import new_network
from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.model.demand import Demand
from reknit.solvers.auto.parameters import TUNED
from reknit.solvers.trees.order import tree_value
from reknit.solvers.trees.problem import TreeProblem
from reknit.support.arrays import Flags, Floats, Indices, Ints

_ARTIFICIAL = -1


class Region(NamedTuple):
    problem: TreeProblem
    value: float  # of its first tree
    edge: Ints  # by edge of its network: that of the whole, or `_ARTIFICIAL`

    def edges_of(self, tree: Tree) -> Indices:
        edges: Ints = self.edge[tree.edge[1:]]
        real: Indices = edges[edges != _ARTIFICIAL].astype(np.uint32)
        return real


class Regions:
    """A tree, cut into about `count` regions.

    Each is known by its highest node; `tops` has the largest first.
    """

    def __init__(self, problem: TreeProblem, tree: Tree, count: float) -> None:
        size, solver = problem.network.size, problem.new_solver()
        self._problem, self._tree, self._weight = problem, tree, solver.weight
        self._parent = tree.parent.astype(np.int64)
        tree_value(solver, tree)
        self._step = np.full(size, -1)
        self._step[solver.order.nodes] = np.arange(size - 1)
        # Early periods are short, as the rate at which people are connected falls quickest then.
        share = np.maximum(self._step, 0) / max(1, solver.order.needed[0])
        self._period = (np.sqrt(share) * TUNED.periods).astype(np.int64)
        self._is_in_tree = np.zeros(len(problem.network.source) + 1, np.bool_)
        self._is_in_tree[tree.edge[1:]] = self._is_in_tree[_ARTIFICIAL] = True

        # A node is a top if its subtree holds more whole regions' worth of nodes than that of any child.
        worth = (_subtree_sizes(self._parent) * (count / size)).astype(np.int64)
        childs_worth = np.zeros(size, np.int64)
        np.maximum.at(childs_worth, self._parent[1:], worth[1:])
        self._top = self._nearest_above(worth > childs_worth)
        sizes = np.bincount(self._top)
        self.tops: list[int] = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist()

    def at(self, top: int) -> Region | None:
        """The region whose highest node is `top`, or None if there is nothing to choose in it."""
        holds = self._top == top
        network, nodes = self._problem.network, np.flatnonzero(holds)
        edges = np.flatnonzero(holds[network.source] & holds[network.target])
        if len(edges) < len(nodes):
            return None
        nodes = np.append(top, nodes[nodes != top])
        local = np.zeros(network.size, np.int64)  # What is not below `top` competes from there.
        local[nodes] = np.arange(len(nodes))

        rest = np.flatnonzero(~holds & (self._step > self._step[top]) & (self._period < TUNED.periods))
        key = local[self._nearest_above(holds)[rest]] * TUNED.periods + self._period[rest]
        keys = np.flatnonzero(np.bincount(key))
        work, people = (
            np.bincount(key, each[rest])[keys].astype(np.float64)
            for each in (self._tree.duration, self._weight)
        )
        artificial, hangs_from = len(nodes) + np.arange(len(keys)), keys // TUNED.periods
        above = np.where(np.diff(hangs_from, prepend=-1) > 0, hangs_from, artificial - 1)

        duration = np.append(network.duration[edges], work)
        by_duration = np.argsort(duration, kind="stable")
        source, target = (
            np.append(local[ends[edges]], more)[by_duration].astype(np.uint32)
            for ends, more in ((network.source, above), (network.target, artificial))
        )
        repair, weight = np.append(network.repair[nodes], 0 * work), np.append(self._weight[nodes], people)
        repair[0] = weight[0] = 0.0
        part = new_network(len(weight), source, target, duration[by_duration], repair)
        edge = np.append(edges, np.full(len(keys), _ARTIFICIAL))[by_duration]
        start = spanning_tree(part, np.flatnonzero(self._is_in_tree[edge]).astype(np.uint32))
        places = np.flatnonzero(weight > 0)
        demand = Demand(places, 0 * places, weight[places], np.zeros(len(places)), places)
        problem = replace(self._problem, network=part, demand=demand, start=start, workers=1)
        value = tree_value(problem.new_solver(), start)
        return Region(problem, value, edge) if value > 0 else None

    def _nearest_above(self, is_marked: Flags) -> Ints:
        """By node: itself if it is marked, else the nearest marked node above it, else the root."""
        above = np.where(is_marked, np.arange(len(is_marked)), self._parent)
        while not np.array_equal(further := above[above], above):
            above = further
        return above


def _subtree_sizes(parent: Ints) -> Floats:
    """The number of nodes in each subtree. After k passes, those less than 2^k steps down are counted."""
    beyond = len(parent)  # stands for what is above the root
    above, sizes = np.concatenate(([beyond], parent[1:], [beyond])), np.ones(beyond + 1)
    while above.min() < beyond:
        sizes += np.bincount(above[:beyond], sizes[:beyond], beyond + 1)
        above = above[above]
    return sizes[:beyond]
