"""When a timetable serves each place, or each pair: one plain checker for each kind of service."""

import numpy as np

from reknit.model.demand import Demand
from reknit.model.work.service import CONNECTED, NO_REPAIR, Served
from reknit.schedule.verify.facts import Facts


def check_service(facts: Facts, demand: Demand) -> Served:
    return _CHECKERS[facts.request.service](facts, demand)


def _connected(facts: Facts, demand: Demand) -> Served:
    if facts.request.objective.of_pairs:
        ranks = facts.connections.between(demand.source, demand.target)
    else:
        ranks = facts.depot_ranks[demand.source]
    repairs = np.concatenate(([NO_REPAIR], facts.table.repair[facts.by_finish], [NO_REPAIR]))
    return Served(demand, facts.time_of(ranks), repairs[facts.index_of(ranks)])


_CHECKERS = {CONNECTED: _connected}
