"""When things become connected as repairs are finished.

Searches and outputs ask here; the verifier does not.
"""

from typing import NamedTuple

import numpy as np

from reknit.model.problem import Problem
from reknit.model.work.repairs import repairs_of
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.joins import Joins, join_all, meet_all
from reknit.support.arrays import Floats, Ints


class Links(NamedTuple):
    """The edges, and then a link from each depot to the supply, a node that is added to the problem."""

    source: Ints
    target: Ints
    needs: Ints  # (3, links): the repairs that must be finished before each is open; -1 for none


def links_of(problem: Problem) -> Links:
    edges, depots = problem.edges, problem.depots
    source = np.concatenate((edges.source, depots))
    target = np.concatenate((edges.target, np.full(len(depots), len(problem.nodes))))
    own = np.concatenate((np.arange(len(edges)), np.full(len(depots), -1)))
    far = np.concatenate((len(edges) + edges.target, np.full(len(depots), -1)))
    return Links(source, target, np.stack((own, len(edges) + source, far)))


def opening_times(problem: Problem, repair: Ints, finish: Floats) -> Floats:
    """By repair: 0 if it is intact, its finish if it is among these, and else infinite."""
    opens = np.full(len(repairs_of(problem)), np.inf)
    opens[repair] = finish
    opens[repairs_of(problem).duration == 0] = 0.0
    return opens


class Connections:
    """The history of a problem's connections, given by repair when it is open."""

    def __init__(self, problem: Problem, opens: Floats) -> None:
        links, self._supply = links_of(problem), len(problem.nodes)
        time = np.append(opens, 0.0)[links.needs].max(axis=0)
        used = np.flatnonzero(time < np.inf)
        used = used[np.argsort(time[used])]
        size = self._supply + 1
        self._joins = Joins(np.arange(size), np.full(size, np.inf), np.ones(size, np.int64))
        join_all(self._joins, links.source[used], links.target[used], time[used])

    def between(self, a: Ints, b: Ints) -> Floats:
        """When each a is connected to its b; infinite for never."""
        times = np.empty(len(a))
        meet_all(self._joins, a.astype(np.int64), b.astype(np.int64), times)
        return times

    def to_depots(self, nodes: Ints) -> Floats:
        return self.between(nodes, np.full(len(nodes), self._supply))

    def of_demand(self, request: Request) -> Floats:
        demand = request.demand
        return (
            self.between(demand.source, demand.target)
            if request.objective.of_pairs
            else self.to_depots(demand.source)
        )


def service_times(request: Request, table: Timetable) -> Floats:
    """When a timetable meets each demand; infinite for never."""
    problem = request.problem
    return Connections(problem, opening_times(problem, table.repair, table.finish)).of_demand(request)
