"""From the plain problem's tree or timetable to a timetable for the real crews."""

from contextlib import suppress

import numpy as np

from reknit.model.work.service import CONNECTED
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.completion import meet_demand, timed
from reknit.solvers.lists.parameters import STARTS
from reknit.solvers.lists.starts.near_home import near_home
from reknit.solvers.lists.starts.plain import PlainProblem
from reknit.solvers.priorities import tree_priorities, weight_of_rank


def first_timetable(simulator: Simulator, plain: PlainProblem) -> Timetable:
    """Before any search. Crews that travel or set up take a tree's repairs greedily; others, in order."""
    if plain.is_empty or simulator.request.service != CONNECTED:
        return meet_demand(simulator, plain.done)
    if not simulator.request.has_ends:
        return timed(simulator, plain.order(), plain.done)
    # The minimum spanning tree, if it is deep, would have crews wait in a long queue.
    tree = plain.greedy_tree() if plain.request.rooted and plain.is_deep else plain.tree
    priorities = tree_priorities(
        simulator.request, plain.contraction, tree, plain.weights(), STARTS.greedy_patience
    )
    if not plain.request.rooted:  # The ways between pairs need not lead to the root.
        order, worth = plain.order(), np.zeros(len(priorities.worth))
        worth[order] = weight_of_rank(np.arange(len(order)))
        priorities = priorities._replace(
            repairs=order,
            worth=worth,
            effort=simulator.request.repairs.duration,
            after=np.full(len(worth), -1),
        )
    if simulator.request.goes_home and simulator.request.on_roads:
        priorities = near_home(simulator, priorities, plain.done)
    return meet_demand(simulator, simulator.choose(priorities, plain.done))


def from_timetable(simulator: Simulator, plain: PlainProblem, table: Timetable) -> Timetable:
    """A timetable of the plain problem, with its crews' lists if the real crews can keep them."""
    working = simulator.crews[simulator.data.crews.can_do.any(axis=1)]
    if len(set(simulator.request.roster.members)) == 1:
        with suppress(StuckError):
            sources = np.full(len(table.crew), EITHER)
            return meet_demand(
                simulator, simulator.follow(table.repair, working[table.crew - 1], sources, plain.done)
            )
    return timed(simulator, table.repair, plain.done)
