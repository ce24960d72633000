"""When a timetable serves each place, or each pair: one plain checker for each kind of service.

The checkers go by ranks. Rank 0 is the start, and rank k is the finish of the k-th step to end. The rank
after the last stands for the possible repairs that the timetable leaves out, and so for never.
"""

from typing import NamedTuple

import numpy as np

from reknit.model.demand import Demand
from reknit.model.work.service import CONNECTED, FLOW, NO_REPAIR, WITHIN, Served
from reknit.schedule.verify.connected import ConnectionChecker
from reknit.schedule.verify.facts import Facts
from reknit.support.arrays import Floats

_TIE = 1e-9  # A drive that is over its limit by less than this share is within it.


class _AtWork(NamedTuple):
    """The rank from which each link carries, with both its ends at work; and what that connects."""

    links: Floats
    connections: ConnectionChecker


def check_service(facts: Facts, demand: Demand) -> Served:
    """When this demand is served. Only the request's own draws on supplies; any other needs a connection."""
    request = facts.request
    is_bystander = request.service.name == FLOW.name and demand is not request.demand
    demand, ranks = _CHECKERS[CONNECTED.name if is_bystander else request.service.name](facts, demand)
    repairs = np.concatenate(([NO_REPAIR], facts.table.repair[facts.by_finish], [NO_REPAIR]))
    return Served(demand, facts.time_of(ranks), repairs[facts.index_of(ranks)])


def _working(facts: Facts) -> _AtWork:
    """Start from all that is whole, and hold back each node until its needs are met, till none moves."""
    problem, repairs, steps = facts.problem, facts.request.repairs, len(facts.by_finish)
    ranks = np.where(facts.request.possible, steps + 1, np.inf)
    ranks[facts.table.repair[facts.by_finish]] = np.arange(1, steps + 1)
    ranks[repairs.duration == 0] = 0
    links, nodes = np.split(ranks, [repairs.edges])
    needs, edges = problem.needs, problem.edges
    while True:
        connections = ConnectionChecker(problem, links, nodes, problem.depots)
        met = connections.to_roots()[needs.needed]
        if (met <= nodes[needs.node]).all():
            return _AtWork(np.max([links, nodes[edges.source], nodes[edges.target]], axis=0), connections)
        np.maximum.at(nodes, needs.node, met)


def _connected(facts: Facts, demand: Demand) -> tuple[Demand, Floats]:
    connections = _working(facts).connections if len(facts.problem.needs) else facts.connections
    if facts.request.objective.of_pairs:
        return demand, connections.between(demand.source, demand.target)
    return demand, connections.to_roots()[demand.source]


def _within(facts: Facts, demand: Demand) -> tuple[Demand, Floats]:
    from reknit.schedule.verify.within import near_ranks

    working, limits = _working(facts), np.full(len(facts.problem.nodes), np.inf)
    limits[demand.source] = facts.problem.nodes.within[demand.source] * (1 + _TIE)
    ranks = near_ranks(facts.problem, working.links, working.connections.to_roots(), limits)
    return demand, ranks[demand.source]


def _flow(facts: Facts, demand: Demand) -> tuple[Demand, Floats]:
    from reknit.schedule.verify.flow import supplied

    working = _working(facts)
    return supplied(facts.problem, working.links, working.connections.to_roots(), demand)


_CHECKERS = {CONNECTED.name: _connected, WITHIN.name: _within, FLOW.name: _flow}
