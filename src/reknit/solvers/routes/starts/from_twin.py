"""From the twin's tree or timetable to a timetable for the real crews."""

from contextlib import suppress

import numpy as np

from reknit.graph.tree import Tree
from reknit.model.problem import has_travel
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.completion import meet_demand, timed
from reknit.solvers.priorities import tree_priorities
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.starts.twin import Twin
from reknit.solvers.trees.order import tree_value
from reknit.support.arrays import Floats


def first_start(simulator: Simulator, twin: Twin, done: Timetable) -> Timetable:
    """Before any search. The minimum spanning tree, if it is deep, has crews waiting in a long queue."""
    is_poor = has_travel(simulator.request.problem) and twin.request.rooted and twin.is_deep
    return from_tree(simulator, twin, done, twin.greedy_tree() if is_poor else None)


def from_tree(simulator: Simulator, twin: Twin, done: Timetable, tree: Tree | None = None) -> Timetable:
    """Crews that travel take the twin's repairs greedily. Others take them in their order for one crew.

    For crews that travel, `tree` stands in for the twin's.
    """
    if twin.is_empty:
        return meet_demand(simulator, done)
    if not has_travel(simulator.request.problem):
        return timed(simulator, twin.order(), done)
    patience = TUNED.greedy_patience
    if twin.is_deep:  # Otherwise the time is better spent on the anneal.
        patience = max(patience, TUNED.patience_per_node * simulator.data.network.size)
    priorities = tree_priorities(
        simulator.request, twin.contraction, twin.tree if tree is None else tree, twin.weights(), patience
    )
    if not twin.request.rooted:  # The ways between pairs need not lead to the root.
        order = twin.order()
        worth = np.zeros(len(priorities.worth))
        worth[order] = 1 / (np.arange(len(order)) + 1 + 0.05 * len(order)) ** 2
        priorities = priorities._replace(
            repairs=order,
            worth=worth,
            effort=simulator.request.repairs.duration,
            after=np.full(len(worth), -1),
        )
    return meet_demand(simulator, simulator.choose(priorities, done))


def from_plain(simulator: Simulator, plain: Timetable, done: Timetable) -> Timetable:
    """The twin's own timetable, with its crews' lists if the real crews can keep them."""
    working = simulator.crews[simulator.data.crews.can_do.any(axis=1)]
    if len(set(simulator.request.roster.members)) == 1:
        with suppress(StuckError):
            return meet_demand(
                simulator,
                simulator.follow(
                    plain.repair, working[plain.crew - 1], np.full(len(plain.crew), EITHER), done
                ),
            )
    return timed(simulator, plain.repair, done)


def due_by_repair(twin: Twin) -> Floats:
    """By repair: the due date of the most urgent pair that needs it in the twin's tree, or infinity."""
    solver, contraction, network = twin.task().new_solver(), twin.contraction, twin.contraction.network
    tree_value(solver, twin.tree)
    edges = twin.tree.edge[solver.order.needed_nodes()]
    due = np.repeat(solver.deadlines.due, np.diff(solver.deadlines.steps, prepend=0))
    by_repair = np.full(len(twin.request.repairs) + 1, np.inf)
    for repair in (
        contraction.link_repair[edges],
        contraction.node_repair[network.source[edges]],
        contraction.node_repair[network.target[edges]],
    ):
        np.minimum.at(by_repair, repair, due)
    return by_repair[:-1]
