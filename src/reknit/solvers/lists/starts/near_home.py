"""A first choice of repairs for crews that go home on roads.

The tree of least work may wind so far that little of each shift is left at its ends, or none. A tree of
quicker ways from the bases has more repairs, but may take fewer days.
"""

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.greedy import GreedyPriorities
from reknit.solvers.lists.parameters import STARTS
from reknit.solvers.priorities import tree_priorities, weights_by_node
from reknit.solvers.trees.contraction import contract
from reknit.solvers.ways_home import homes_of, useful_shares, ways_from_home
from reknit.support.arrays import Floats, Ints

_PRICES_OF_WORK = (0.3, 0.1, 0.03, 0.01, 0.0)  # in a way's length, beside its driving
_MOST_LOST = 1.5  # A tree is kept if going home stretches its work by no more than this factor.
_NO_WORK = 1e-9  # of the longest repair; it keeps an intact link from being contracted


def near_home(simulator: Simulator, usual: GreedyPriorities, done: Timetable) -> GreedyPriorities:
    """The usual priorities, or those of a tree of quick ways if its repairs would take less time."""
    work = simulator.request.work_left()
    work[done.repair] = 0.0
    if _time_on_duty(simulator, work, usual.repairs) <= _MOST_LOST * work[usual.repairs].sum():
        return usual
    choices = [usual, *(_along_quick_ways(simulator, work, price) for price in _PRICES_OF_WORK)]
    return min(choices[::-1], key=lambda one: _time_on_duty(simulator, work, one.repairs))


def _time_on_duty(simulator: Simulator, work: Floats, repairs: Ints) -> float:
    """Roughly what these repairs take with the journeys, once all are open; infinite if one is too far."""
    repairs = repairs[work[repairs] > 0]
    share = useful_shares(simulator, repairs)[repairs]
    return float((work[repairs] / share).sum()) if (share > 0).all() else np.inf


def _along_quick_ways(simulator: Simulator, work: Floats, price: float) -> GreedyPriorities:
    request, edges, can_be_done = simulator.request, simulator.request.repairs.edges, work < np.inf
    ways = ways_from_home(simulator, np.where(can_be_done, price * np.where(can_be_done, work, 0.0), np.inf))
    links = ways.edge[:-1][(ways.length[:-1] < np.inf) & (ways.edge[:-1] < edges)]
    in_tree = np.append(np.full(edges, np.inf), work[edges:])
    in_tree[links] = np.maximum(work[links], _NO_WORK * work[can_be_done].max())
    left = contract(request, in_tree, homes_of(simulator))
    weight = weights_by_node(request, left.demand, left.network.size)
    return tree_priorities(request, left, spanning_tree(left.network), weight, STARTS.greedy_patience)
