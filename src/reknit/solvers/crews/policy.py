"""What several crews make of a tree: its edges get priorities, and a free crew takes the first in reach.

Each edge has a target: its due date, or when one crew that works K times as fast would finish it. One crew
should take the edges by target. Several should not, since a long path cannot be shared out and has to be
started early. So an edge's key is the earliest of its own target and its children's keys, less `lead` times
its duration: at a lead of 0 that is the one crew's order, and at 1 it is least slack first. An offset at each
node is added to that, so every order of the tree's edges is within the search's reach.
"""

import math
from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, new_heap, pop, push
from reknit.graph.tree import Tree
from reknit.solvers.trees.due_nodes import EarliestNodeFirst
from reknit.solvers.trees.due_pairs import EarliestPairFirst
from reknit.solvers.trees.horn import Horn
from reknit.solvers.trees.order import Solver, solve_tree
from reknit.solvers.trees.task import Task
from reknit.support.arrays import Floats, Indices, indices
from reknit.support.jit.decorators import generic, inline, kernel, routine

_NEGLIGIBLE = -12.0  # An exponent below this adds nothing that matters to a soft maximum.


class Policy(NamedTuple):
    """A solution for several crews."""

    tree: Tree
    offset: Floats  # by node
    lead: float

    def copy(self) -> "Policy":
        return Policy(self.tree.copy(), self.offset.copy(), self.lead)


def plain_policy(tree: Tree, lead: float) -> Policy:
    return Policy(tree.copy(), np.zeros(len(tree.parent)), lead)


class Site(NamedTuple):
    """The work on a tree's needed edges, each known by the node below it. Arrays are by node."""

    crews: int
    connected: bool  # whether an edge has to wait for the one above it
    rooted: bool
    target: Floats
    key: Floats
    finish: Floats
    depth: Floats  # the duration of the path from the root; kept with connected access only
    first_child: Indices  # 0 for none
    sibling: Indices
    ready: Heap  # by key
    running: Heap  # by finish
    started: Indices  # the nodes in order of start


def new_site(task: Task, crews: int, connected: bool) -> Site:
    size = task.network.size
    target, key, finish, depth = np.zeros((4, size))
    lists = indices(size), indices(size)
    return Site(
        crews,
        connected,
        task.rooted,
        target,
        key,
        finish,
        depth,
        *lists,
        new_heap(size),
        new_heap(size),
        indices(size),
    )


@kernel
def simulate(solver: Solver, site: Site, policy: Policy, softness: float) -> tuple[float, float]:
    """The policy's value; and the same with a maximum made soft, which leads a search off a plateau."""
    solve_tree(solver, policy.tree)
    _set_targets(solver, site, policy.tree)
    needed = solver.order.nodes[: solver.order.needed[0]]
    _set_keys(site, policy, needed)
    _work(site, policy.tree, needed)
    scores: tuple[float, float] = _score(solver, site, policy.tree, softness)
    return scores


@routine
def _set_keys(site: Site, policy: Policy, needed: Indices) -> None:
    """In a rooted order, each node comes after its parent."""
    tree, key = policy.tree, site.key
    site.first_child[0] = 0
    for node in needed:
        key[node], site.first_child[node] = site.target[node], 0
    for step in range(len(needed) - 1, -1, -1):
        node = needed[step]
        parent, latest = tree.parent[node], key[node] + policy.offset[node]
        key[node] = latest - policy.lead * tree.duration[node]
        if site.rooted:
            key[parent] = min(key[parent], key[node] if site.connected else latest)
        opener = parent if site.connected else np.uint32(0)
        site.sibling[node], site.first_child[opener] = site.first_child[opener], node


@routine
def _work(site: Site, tree: Tree, needed: Indices) -> None:
    now, running = 0.0, 0
    ready = _open_below(site, 0, 0)
    for count in range(len(needed)):
        # All that ends at one moment is over before any crew chooses.
        while running > 0 and (ready == 0 or running == site.crews or site.running.key[0] == now):
            now = site.running.key[0]
            node, running = pop(site.running, running)
            ready = _open_below(site, node, ready)
        node, ready = pop(site.ready, ready)
        site.started[count], site.finish[node] = node, now + tree.duration[node]
        site.depth[node] = site.depth[tree.parent[node]] + tree.duration[node]
        running = push(site.running, running, node, site.finish[node])


@inline
def _open_below(site: Site, node: int, ready: int) -> int:
    child = site.first_child[node]
    while child != 0:
        ready = push(site.ready, ready, child, site.key[child])
        child = site.sibling[child]
    return ready


@generic
def _set_targets(solver: Solver, site: Site, tree: Tree) -> None:
    """Give each needed edge of the tree just solved its target."""


@generic
def _score(solver: Solver, site: Site, tree: Tree, softness: float) -> tuple[float, float]:
    raise NotImplementedError


@_set_targets.register(Horn)
def _shared_finishes(solver: Horn, site: Site, tree: Tree) -> None:
    work = 0.0
    for node in solver.order.nodes[: solver.order.needed[0]]:
        work += tree.duration[node]
        site.target[node] = work / site.crews if solver.weight[node] > 0 else np.inf


@_score.register(Horn)
def _weighted_time(solver: Horn, site: Site, tree: Tree, softness: float) -> tuple[float, float]:
    value = 0.0
    for node in solver.order.nodes[: solver.order.needed[0]]:
        site.finish[node] = max(site.finish[node], site.finish[tree.parent[node]])
        value += solver.weight[node] * site.finish[node]
    return value, value


@_set_targets.register(EarliestNodeFirst)
@_set_targets.register(EarliestPairFirst)
def _due_dates(solver: EarliestNodeFirst, site: Site, tree: Tree) -> None:
    """An edge is due when the most urgent connection that crosses it is."""
    deadlines, first = solver.deadlines, 0
    for rank in range(len(deadlines.due)):
        for step in range(first, deadlines.steps[rank]):
            site.target[solver.order.nodes[step]] = deadlines.due[rank]
        first = deadlines.steps[rank]


@_score.register(EarliestNodeFirst)
@_score.register(EarliestPairFirst)
def _lateness(solver: EarliestNodeFirst, site: Site, tree: Tree, softness: float) -> tuple[float, float]:
    needed = solver.order.nodes[: solver.order.needed[0]]
    worst = -np.inf
    for node in needed:
        worst = max(worst, site.finish[node] - site.target[node])
    total = 0.0
    if softness > 0:
        for node in needed:
            exponent = (site.finish[node] - site.target[node] - worst) / softness
            if exponent > _NEGLIGIBLE:
                total += math.exp(exponent)
    return max(worst, solver.deadlines.floor), worst + softness * math.log(max(total, 1.0))
