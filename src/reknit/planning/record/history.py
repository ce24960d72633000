"""The figures of a recovery in which links have closed, or opened of themselves, since it began.

A timetable opens each link once, which is all that matters from `now` on. The service before that is worked
out here, for each period in which nothing closed.
"""

from dataclasses import replace

import numpy as np

from reknit.model.demand import Demand
from reknit.model.objectives import every_node, pair_demand
from reknit.model.plan import Lapses, Plan, details
from reknit.model.work.request import Request
from reknit.model.work.service import NO_REPAIR, Served
from reknit.schedule.service import served_by, service_of
from reknit.support.arrays import Flags, Floats, Ints


def with_history(plan: Plan) -> Plan:
    """The plan with the waiting that there has really been."""
    found = details(plan)
    request, objective = found.request, found.objective
    if (closed := _closures(request)) is None:
        return plan
    served, lapses = _retold(request, closed, found.served, request.demand)
    everything = pair_demand(plan.problem, objective.name) if objective.of_pairs else every_node(plan.problem)
    all_served, all_lapses = _retold(request, closed, found.all_served, everything)
    value = _value(request, served, lapses)
    more, bound, least = value - plan.value, plan.lower_bound, found.value_without_deadlines
    if bound is not None and objective.kind == "sum":
        bound = value if bound >= plan.value else min(bound + more, value)
    elif bound is not None and more:
        # The worst lateness is then either in the past, where no plan can change it, or was overstated.
        bound = value if more > 0 else None
    return replace(
        plan,
        value=value,
        lower_bound=bound,
        overdue=None if plan.overdue is None else objective.overdue(served.time, served.demand),
        trace=tuple((at, value if best == plan.value else best + more) for at, best in plan.trace),
        _details=replace(
            found,
            served=served,
            all_served=all_served,
            lapses=lapses,
            all_lapses=all_lapses,
            value_without_deadlines=least and least + more,
        ),
    )


def added_by_history(request: Request) -> float:
    """By how much the value of any plan exceeds that of its timetable, if it is a sum."""
    if request.objective.kind != "sum" or (closed := _closures(request)) is None:
        return 0.0
    served = served_by(request, request.past.steps)
    served = served._replace(time=np.minimum(served.time, 2 * request.past.now))
    return _value(request, *_retold(request, closed, served, request.demand)) - _value(request, served, None)


def served_when(request: Request, opens: Floats, demand: Demand) -> Served:
    """When demand is served if each repair is open from these times, whatever its damage is today."""
    problem = request.problem
    of_edges, of_nodes = np.split((opens > 0).astype(np.float64), [len(problem.edges)])
    edges, nodes = replace(problem.edges, duration=of_edges), replace(problem.nodes, duration=of_nodes)
    then = replace(request, problem=replace(problem, edges=edges, nodes=nodes))
    return service_of(then).served(opens, demand)


def _value(request: Request, served: Served, lapses: Lapses | None) -> float:
    value = request.objective.score(served.time, served.demand)
    if lapses is None or request.objective.kind != "sum":
        return value
    return value - request.objective.score(lapses.until - lapses.served.time, lapses.served.demand)


def _closures(request: Request) -> tuple[Ints, Floats, Floats] | None:
    """Each repair that has been closed, from when and until when; None if its timetable tells as much."""
    past, record = request.past, request.past.record
    if record is None or request.objective.kind == "custom":
        return None
    steps = past.earlier.then(past.steps)
    spells = [
        (repair, record.started[repair, start].since, finish)
        for repair, start, finish in zip(
            *(each.tolist() for each in (steps.repair, *steps[-2:])), strict=True
        )
    ]
    spells += [
        (repair, entry.since, entry.until) for repair, entry in (*record.waiting.items(), *record.gone)
    ]
    repair, since, until = np.array([one for one in spells if one[1] < one[2]], np.float64).reshape(-1, 3).T
    if not (since.any() or record.gone or len(past.earlier.repair)):
        return None
    return repair.astype(np.int64), since, until


def _retold(
    request: Request, closed: tuple[Ints, Floats, Floats], served: Served, demand: Demand
) -> tuple[Served, Lapses | None]:
    """Going back from now, carry the service of each place back for as long as it was the same."""
    (repair, since, until), end = closed, request.past.now
    size, lapsed, ends = int(demand.row.max(initial=0)) + 1, [], []
    for begin in np.union1d(0.0, since[since < end])[::-1].tolist():
        opens, holds = np.zeros(len(request.repairs)), (since <= begin) & (until > begin)
        np.maximum.at(opens, repair[holds], until[holds])
        before = served_when(request, opens, demand)
        before = _from(begin, _only(before, before.time <= end))
        served, is_early = _from(end, served), served.time <= end
        amounts = [
            np.bincount(one.demand.row, one.demand.weight, size) for one in (before, _only(served, is_early))
        ]
        is_same = np.isclose(amounts[0], amounts[1], rtol=1e-9, atol=0)
        for one in before, _only(served, is_early):
            is_same &= np.bincount(one.demand.row, minlength=size) > 0
        goes_on = is_same[before.demand.row]
        served = _joined(_only(served, ~(is_early & is_same[served.demand.row])), _only(before, goes_on))
        lapsed.append(_only(before, ~goes_on & (before.time < end)))
        ends.append(np.full(len(lapsed[-1].time), end))
        end = begin
    lapses = Lapses(_joined(*lapsed), np.concatenate(ends))
    return _only(served, np.lexsort((served.time, served.demand.row))), lapses if len(lapses.until) else None


def _from(time: float, served: Served) -> Served:
    """With what was served before a time as served at it, by no repair."""
    return Served(
        served.demand, np.maximum(served.time, time), np.where(served.time < time, NO_REPAIR, served.repair)
    )


def _only(served: Served, which: Flags | Ints) -> Served:
    return Served(served.demand._select(which), served.time[which], served.repair[which])


def _joined(*several: Served) -> Served:
    demands, times, repairs = zip(*several, strict=True)
    demand = Demand._make(map(np.concatenate, zip(*demands, strict=True)))
    return Served(demand, np.concatenate(times), np.concatenate(repairs))
