"""The exact search for one crew: dynamic programming over the set of repairs done, and the last of them.

See docs/proofs.md#one-crew-that-travels.
"""

import numpy as np

from reknit.model.pieces import pieces_of
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import served_by, service_of
from reknit.schedule.service.depots import new_depot_tracker
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.bounds.proof import MOST_BYTES, OutOfMemoryError
from reknit.solvers.lists.exact.extension import NONE, Labels, Scratch, extend_all
from reknit.solvers.lists.exact.sites import new_sites, site_nodes
from reknit.solvers.timetable_run import Scored
from reknit.support.arrays import indices
from reknit.support.jit.stop import is_set

MOST_REPAIRS = 18


def best_timetable(simulator: Simulator, known: Scored) -> Timetable | None:
    """One that is better than the known one, and the best; None if there is none.

    It does not allow for a crew that goes home. Raises `StuckError` if stopped.
    """
    request, past = simulator.request, simulator.request.past.steps
    left, pieces, is_sum = (
        request.work_left(),
        pieces_of(request.problem, past.repair),
        request.objective.kind == "sum",
    )
    to_do = np.flatnonzero((left > 0) & (left < np.inf))
    sites = new_sites(simulator, pieces, to_do)
    demand, times, _ = served_by(request, past)
    begin = float(simulator.new_state(0, with_access=False).positions.free[0])
    is_met = np.isfinite(times)
    cost = float(np.where(is_met, times, begin) @ demand.weight) if is_sum else 0.0
    late = (
        request.objective.overdue(times[is_met], demand._select(is_met))
        if is_sum
        else float((times - demand.due)[is_met].max(initial=-np.inf))
    )
    labels = Labels(
        np.full((1 << len(to_do), len(sites.repair)), NONE, np.int32),
        np.full(1, NONE),
        np.full(1, NONE),
        np.full(1, len(sites.repair) - 1),
        np.full(1, begin),
        np.full(1, late),
        np.full(1, cost),
        np.array([1, NONE]),
        np.array([known.overdue, known.value] if is_sum else [known.value, 0.0]),
    )
    labels.first[0, -1] = 0
    demand = request.demand
    if not is_sum:
        demand = demand._replace(weight=np.zeros(len(demand.weight)))
    if not request.objective.has_deadlines:
        demand = demand._replace(due=np.full(len(demand.due), np.inf))
    is_timeless = (
        is_sum
        and not request.objective.has_deadlines
        and sites.heading < 0
        and request.roster[0].week is None
        and not (simulator.data.repairs.earliest[to_do] > begin).any()
    )
    scratch = Scratch(
        *service_of(request).tracker(pieces, demand),
        new_depot_tracker(pieces, indices(0)),
        indices(len(pieces.repair)),
        np.zeros(len(pieces.repair)),
        np.empty(len(sites.bit)),
        np.empty(len(sites.bit), np.bool_),
    )
    done = 0
    while done < len(labels.first):
        room = 2 * len(labels.time) + 10_000
        if room * 48 > MOST_BYTES:
            raise OutOfMemoryError
        labels = labels._replace(
            **{name: np.resize(getattr(labels, name), room) for name in Labels._fields[1:7]}
        )
        done = extend_all(simulator.data, sites, labels, scratch, done, is_sum, is_timeless, simulator.stop)
        if is_set(simulator.stop):
            raise StuckError(0)

    ways, label = [], int(labels.used[1])
    if label == NONE:
        return None
    while label > 0:
        ways.append(labels.way[label])
        label = labels.before[label]
    ways.reverse()
    if simulator.look_ahead(labels.time[labels.used[1]]):  # It has run past the hours that were known.
        return best_timetable(simulator, known)
    repair, nodes = sites.repair[ways], site_nodes(simulator, to_do)
    source = nodes[sites.start[ways]] if request.has_ends else np.full(len(ways), EITHER)
    return simulator.follow(repair, np.ones(len(ways), np.int64), source)
