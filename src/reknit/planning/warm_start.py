"""What a search starts from: a tree, a bound, and the plans that it must not be worse than."""

import warnings
from contextlib import suppress

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.model.edge_finder import EdgeFinder
from reknit.model.plan import Plan
from reknit.model.problem import Problem
from reknit.model.steps import GivenOrder, crews_of, given_steps
from reknit.planning.evaluate import replay_order, replay_steps, replay_timetable
from reknit.schedule.request import Goal
from reknit.schedule.timetable import Timetable
from reknit.solvers.trees.contraction import Contraction
from reknit.solvers.trees.task import Task
from reknit.support.arrays import Ints
from reknit.support.errors import InputError, InputWarning


def initial_edges(problem: Problem, order: GivenOrder) -> Ints:
    """The edges of an earlier plan that the problem still has."""
    if isinstance(order, Plan) and _same_links(order.problem, problem):
        return order._work.edge
    steps, finder = given_steps(order), EdgeFinder(problem)
    found = [finder.find(step) for step in steps]
    missing = [step for step, edge in zip(steps, found, strict=True) if not edge]
    if missing and len(missing) == len(steps):
        raise InputError(
            f"{missing[0].where}: the network has no {missing[0]}, nor any other edge of the initial plan. "
            "Check that the plan was made for this network."
        )
    if missing:
        warnings.warn(
            f"The network no longer has {len(missing):,} of the initial plan's {len(steps):,} edges, "
            f"first {missing[0]}. The rest are kept.",
            InputWarning,
            stacklevel=3,
        )
    return np.array([edge for edges in found for edge in edges], np.int64)


def initial_crews(order: GivenOrder | None) -> int:
    if order is None:
        return 1
    return crews_of(order, [] if isinstance(order, Plan) else given_steps(order))


def initial_plans(goal: Goal, order: GivenOrder, edges: Ints) -> list[Plan]:
    """An earlier plan's order dealt out to several crews, and its own timetable, where they still hold.

    A tree cannot stand for them, as it does for one crew: a crew that is kept waiting, or even a quicker
    edge or one more crew, can change who takes what.
    """
    plans, edges = [], edges[np.sort(np.unique(edges, return_index=True)[1])]
    with suppress(InputError):
        plans.append(replay_order(goal, edges[goal.problem.edges.duration[edges] > 0]))
    with suppress(InputError):
        if not 1 < initial_crews(order) <= goal.crews:
            return plans
        if isinstance(order, Plan) and _same_links(order.problem, goal.problem):
            work = order._work
            left = goal.problem.edges.duration[work.edge] > 0
            plans.append(
                replay_timetable(goal, Timetable(work.edge[left], work.crew[left], work.start[left]))
            )
        else:
            plans.append(replay_steps(goal, given_steps(order), is_assigned=True))
    return plans


def first_bound(task: Task, value: float) -> float:
    """For one crew, given the first tree's value: a tree leaves no choice, and nothing precedes time 0."""
    if len(task.network.source) == task.network.size - 1:
        return value
    return task.objective.score(np.zeros(len(task.demand.row)), task.demand)


def first_tree(goal: Goal, contraction: Contraction, given: Ints | None, shuffle_seed: int | None) -> Tree:
    network, edges = contraction.network, goal.problem.edges
    if given is not None:
        return spanning_tree(network, contraction.network_edges(edges.source[given], edges.target[given]))
    if shuffle_seed is not None:
        shuffled = np.random.default_rng(shuffle_seed).permutation(len(network.source))
        return spanning_tree(network, shuffled.astype(np.uint32))
    return spanning_tree(network)


def _same_links(old: Problem, new: Problem) -> bool:
    """Whether edges keep their positions, which spares looking each one up by name."""
    return (
        old.nodes.ids == new.nodes.ids
        and np.array_equal(old.edges.source, new.edges.source)
        and np.array_equal(old.edges.target, new.edges.target)
    )
