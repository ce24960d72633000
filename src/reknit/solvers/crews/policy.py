"""What several crews make of a tree: its edges get priorities, and a free crew takes the first in reach.

Each edge has a target: its due date, or when one crew that works K times as fast would finish it. One crew
should take the edges by target. Several should not, since a long path cannot be shared out and has to be
started early. So an edge's key is the earliest of its own target and its children's keys, less `lead` times
its duration: at a lead of 0 that is the one crew's order, and at 1 it is least slack first. An offset at each
node is added to that, so every order of the tree's edges is within the search's reach.

The work is a tree of steps. Step v is the edge above node v. A damaged node's repair is step n + v,
which hangs between that edge and the edges below. Simulating a move is this search's hot loop, so it has a
dispatch of its own here, on the tree alone; what it finds is timed again by `schedule.simulate`.
"""

import math
from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, new_heap, pop, push
from reknit.graph.tree import Tree
from reknit.solvers.trees.due_nodes import EarliestNodeFirst
from reknit.solvers.trees.due_pairs import EarliestPairFirst
from reknit.solvers.trees.horn import Horn
from reknit.solvers.trees.order import TreeSolver, solve_tree
from reknit.solvers.trees.problem import TreeProblem
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import generic, inline, kernel, routine

_NEGLIGIBLE = -12.0  # An exponent below this adds nothing that matters to a soft maximum.


class Policy(NamedTuple):
    """A solution for several crews."""

    tree: Tree
    offset: Floats  # by step
    lead: float

    def copy(self) -> "Policy":
        return Policy(self.tree.copy(), self.offset.copy(), self.lead)


def _step_count(tree: Tree) -> int:
    return len(tree.parent) * (1 + bool(tree.repair.any()))


def plain_policy(tree: Tree, lead: float) -> Policy:
    return Policy(tree.copy(), np.zeros(_step_count(tree)), lead)


class StepTree(NamedTuple):
    above: Indices  # by step
    duration: Floats  # by step
    needed: Indices  # in a rooted tree, each comes after the one above it


class Site(NamedTuple):
    """The work on a tree's needed steps. Arrays are by step."""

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
    started: Indices  # the steps in order of start
    steps_needed: Ints  # (1,)
    split: StepTree  # empty unless nodes are damaged


def new_site(problem: TreeProblem, crews: int, connected: bool) -> Site:
    size = _step_count(problem.start)
    extra = size if size > problem.network.size else 0
    target, key, finish, depth = np.zeros((4, size))
    lists = indices(size), indices(size)
    return Site(
        crews,
        connected,
        problem.rooted,
        target,
        key,
        finish,
        depth,
        *lists,
        new_heap(size),
        new_heap(size),
        indices(size),
        np.zeros(1, np.int64),
        StepTree(indices(extra), np.zeros(extra), indices(extra)),
    )


@kernel
def simulate(solver: TreeSolver, site: Site, policy: Policy, softness: float) -> tuple[float, float]:
    """The policy's value; and the same with a maximum made soft, which leads a search off a plateau."""
    solve_tree(solver, policy.tree)
    _set_targets(solver, site, policy.tree)
    steps = StepTree(policy.tree.parent, policy.tree.duration, solver.order.nodes[: solver.order.needed[0]])
    if len(site.split.needed):
        steps = _split(site, policy.tree, steps.needed)
    site.steps_needed[0] = len(steps.needed)
    _set_keys(site, policy, steps)
    _work(site, steps)
    scores: tuple[float, float] = _score(solver, site, steps, softness)
    return scores


@routine
def _split(site: Site, tree: Tree, needed: Indices) -> StepTree:
    """Make a step of each damaged node at a needed edge. It has the target of the first such edge."""
    size, steps, count = len(tree.parent), site.split, 0
    for node in range(size):
        steps.duration[size + node] = 0.0
    for node in needed:
        parent = tree.parent[node]
        steps.above[node] = parent + size * (tree.repair[parent] > 0)
        steps.duration[node], steps.needed[count] = tree.link[node], node
        count += 1
        for end in (node, parent):
            if tree.repair[end] > steps.duration[size + end]:
                step = steps.needed[count] = size + end
                steps.above[step] = end
                steps.duration[step] = tree.repair[end]
                site.target[step] = site.target[node]
                count += 1
    return StepTree(steps.above, steps.duration, steps.needed[:count])


@routine
def _set_keys(site: Site, policy: Policy, steps: StepTree) -> None:
    key = site.key
    site.first_child[0] = 0
    for step in steps.needed:
        key[step], site.first_child[step] = site.target[step], 0
    for rank in range(len(steps.needed) - 1, -1, -1):
        step = steps.needed[rank]
        above, latest = steps.above[step], key[step] + policy.offset[step]
        key[step] = latest - policy.lead * steps.duration[step]
        if site.rooted:
            key[above] = min(key[above], key[step] if site.connected else latest)
        if steps.duration[step] == 0:
            key[step] = -np.inf  # It takes no time, so it need not wait its turn.
        opener = above if site.connected else np.uint32(0)
        site.sibling[step], site.first_child[opener] = site.first_child[opener], step


@routine
def _work(site: Site, steps: StepTree) -> None:
    now, running = 0.0, 0
    ready = _open_below(site, 0, 0)
    for count in range(len(steps.needed)):
        # All that ends at one moment is over before any crew chooses.
        while running > 0 and (ready == 0 or running == site.crews or site.running.key[0] == now):
            now = site.running.key[0]
            step, running = pop(site.running, running)
            ready = _open_below(site, step, ready)
        step, ready = pop(site.ready, ready)
        site.started[count], site.finish[step] = step, now + steps.duration[step]
        site.depth[step] = site.depth[steps.above[step]] + steps.duration[step]
        running = push(site.running, running, step, site.finish[step])


@inline
def _open_below(site: Site, step: int, ready: int) -> int:
    child = site.first_child[step]
    while child != 0:
        ready = push(site.ready, ready, child, site.key[child])
        child = site.sibling[child]
    return ready


@generic
def _set_targets(solver: TreeSolver, site: Site, tree: Tree) -> None:
    """Give each needed edge of the tree just solved its target."""


@generic
def _score(solver: TreeSolver, site: Site, steps: StepTree, softness: float) -> tuple[float, float]:
    raise NotImplementedError


@_set_targets.register(Horn)
def _shared_finishes(solver: Horn, site: Site, tree: Tree) -> None:
    work = 0.0
    for node in solver.order.nodes[: solver.order.needed[0]]:
        work += tree.duration[node]
        site.target[node] = work / site.crews if solver.weight[node] > 0 else np.inf


@_score.register(Horn)
def _weighted_time(solver: Horn, site: Site, steps: StepTree, softness: float) -> tuple[float, float]:
    value, size = 0.0, len(solver.weight)
    for step in steps.needed:
        site.finish[step] = max(site.finish[step], site.finish[steps.above[step]])
        if step < size:
            value += solver.weight[step] * site.finish[step]
        else:  # The node's weight has waited for its edge, and now waits this much longer.
            value += solver.weight[step - size] * (site.finish[step] - site.finish[step - size])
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
def _lateness(solver: EarliestNodeFirst, site: Site, steps: StepTree, softness: float) -> tuple[float, float]:
    worst = -np.inf
    for step in steps.needed:
        worst = max(worst, site.finish[step] - site.target[step])
    total = 0.0
    if softness > 0:
        for step in steps.needed:
            exponent = (site.finish[step] - site.target[step] - worst) / softness
            if exponent > _NEGLIGIBLE:
                total += math.exp(exponent)
    return max(worst, solver.deadlines.floor), worst + softness * math.log(max(total, 1.0))
