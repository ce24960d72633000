"""The days of a crew that goes home. A visit is its stay at one repair within one shift.

It works for as long as it can still get home from where it would stop: from the start of a link that is
unfinished, or from its end once it is finished. It does not drive out for a visit in which it could not work.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.shortest_paths import Paths, reach, restart, start_at, take
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate.direct import DirectTravel, direct_time
from reknit.schedule.simulate.journeys import Origin, RoadTravel, Travel, arrival, origin_at, setup_time
from reknit.schedule.simulate.shifts import clock_at, period_at, time_of
from reknit.schedule.simulate.state import (
    ANY_LINK,
    NO_HOME,
    SimulationData,
    SimulationState,
    StepTimes,
    gate,
    leaving,
    node_opens,
)
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import generic, inline, kernel, routine

WEEKS_IN_VAIN = 2  # show that no shift will ever do, even if the clocks change in one of them
_ROUNDING = 1e-12


class _Visit(NamedTuple):
    """A visit that may turn out to be in vain."""

    period: int
    depart: float
    begin: float  # of the work
    leave_by: float  # If the crew leaves the repair's start by then, it is home in time. Later may do too.
    next_period: int  # No earlier one is worth trying after it; -1 if none is.


@inline
def end_of_work(begin: float, left: float, from_start: float, from_end: float) -> tuple[float, bool]:
    """When a visit's work stops, and whether it is finished, given when the crew must leave either end.

    Work that could be completed, but too late to get home from its end, is held back to that time.
    """
    if begin + left <= from_end * (1 + _ROUNDING):
        return min(begin + left, max(begin, from_end)), True
    stop = from_start if begin + left > from_start * (1 + _ROUNDING) else from_end
    return stop if stop > begin * (1 + _ROUNDING) else begin, False


@routine
def time_step(
    travel: Travel, data: SimulationData, state: SimulationState, crew: int, repair: int, source: int
) -> StepTimes:
    """The earliest times for the crew's next step, on the roads that are known; or else infinities."""
    shifts, ready = data.crews.shifts, gate(data, state, crew, repair, source)
    if ready == np.inf:
        return StepTimes(np.inf, np.inf, np.inf, np.inf)
    period, leaves = period_at(shifts, crew, ready), leaving(state, crew, source)
    if period_at(shifts, crew, leaves) < period:
        leaves = max(shifts.begin[period], state.positions.free[crew])
    origin = origin_at(data, state, crew, leaves)
    visit = _visit(travel, data, state, crew, repair, source, origin, ready)
    work = data.repairs.duration[repair] / data.crews.pace[crew]
    return _work_through(travel, data, state, crew, repair, source, visit, work)


@kernel
def fill_days(
    data: SimulationData,
    travel: Travel,
    state: SimulationState,
    steps: Timetable,
    todo: Ints,
    work: Floats,
    since: float,
    next_start: Floats,
) -> None:
    """Work out the finishes of some steps that have their starts. `next_start` is that of the same crew."""
    shifts = data.crews.shifts
    for step in todo:
        crew, repair, source = steps.crew[step], steps.repair[step], steps.source[step]
        begin = max(steps.start[step], since)
        finish = max(begin, time_of(shifts, crew, clock_at(shifts, crew, begin) + work[step]))
        if data.crews.home[crew] != NO_HOME and work[step] > 0:
            period, state.opens[repair] = period_at(shifts, crew, begin), np.inf
            if steps.start[step] < shifts.begin[period]:
                origin = Origin(data.crews.home[crew], ANY_LINK, shifts.begin[period], False)
                visit = _visit(travel, data, state, crew, repair, source, origin, begin)
            else:  # A crew that goes on to another step has not left early.
                goes_on = finish <= next_start[step] * (1 + 1e-9) and next_start[step] < shifts.end[period]
                visit = _Visit(period, begin, begin, np.inf if goes_on else -np.inf, period + 1)
            times = _work_through(travel, data, state, crew, repair, source, visit, work[step])
            finish = times.finish if times.finish < np.inf else finish
        steps.finish[step] = state.opens[repair] = finish


@routine
def _visit(
    travel: Travel,
    data: SimulationData,
    state: SimulationState,
    crew: int,
    repair: int,
    source: int,
    origin: Origin,
    ready: float,
) -> _Visit:
    shifts, there = data.crews.shifts, arrival(travel, data, state, crew, origin, source)
    period = period_at(shifts, crew, origin.time)
    begin = max(ready, there + setup_time(data, crew, origin, source))
    if (
        not origin.is_at_a_site
    ):  # A later shift's journey would be no quicker than this one's with its pauses.
        following = max(period + 1, period_at(shifts, crew, there)) if there < np.inf else -1
        return _Visit(period, origin.time, begin, shifts.end[period] - (there - origin.time), following)
    if data.on_roads and repair < len(data.network.source):  # `gate` has left that to us, at a base.
        begin = max(begin, node_opens(data, state, source))
    leave_by = state.positions.leave_by[crew] - (there - origin.time)  # It can go back the way it came.
    return _Visit(period, origin.time, begin, leave_by, period + 1)


@routine
def _work_through(
    travel: Travel,
    data: SimulationData,
    state: SimulationState,
    crew: int,
    repair: int,
    source: int,
    visit: _Visit,
    left: float,
) -> StepTimes:
    """Make this visit, and then one from home in each shift, until no work is left or no shift is of use."""
    shifts, depart, start = data.crews.shifts, np.inf, np.inf
    last_change = shifts.end[visit.period]  # of the roads or of the work that is left
    for finished in state.positions.finished:
        last_change = max(last_change, finished)
    while True:
        begin, end = visit.begin, shifts.end[visit.period]
        if begin < end:
            from_start = from_end = np.inf
            if end < np.inf and visit.leave_by < np.inf:
                from_start, from_end = _last_leaving(travel, data, state, crew, repair, source, visit, left)
            stop, is_finished = end_of_work(begin, left, from_start, from_end)
            if start == np.inf and (is_finished or stop > begin):
                depart, start = visit.depart, begin
            if is_finished:
                return StepTimes(depart, start, stop, from_end)
            if stop > begin:
                left, last_change = left - (stop - begin), max(last_change, end)
        period = visit.next_period
        if not 0 <= period < shifts.stop[crew] or visit.depart > last_change + WEEKS_IN_VAIN * shifts.week:
            return StepTimes(np.inf, np.inf, np.inf, np.inf)
        origin = Origin(data.crews.home[crew], ANY_LINK, shifts.begin[period], False)
        visit = _visit(travel, data, state, crew, repair, source, origin, 0.0)


@generic
def _last_leaving(
    travel: Travel,
    data: SimulationData,
    state: SimulationState,
    crew: int,
    repair: int,
    source: int,
    visit: _Visit,
    left: float,
) -> tuple[float, float]:
    """By when the crew must leave the repair's start, and its end. If the work fits, earlier times may do."""
    raise NotImplementedError


@_last_leaving.register(DirectTravel)
def _direct_leaving(
    direct: DirectTravel,
    data: SimulationData,
    state: SimulationState,
    crew: int,
    repair: int,
    source: int,
    visit: _Visit,
    left: float,
) -> tuple[float, float]:
    end, home = data.crews.shifts.end[visit.period], data.crews.home[crew]
    target = data.repairs.source[repair] + data.repairs.target[repair] - source
    return end - direct_time(direct, source, home), end - direct_time(direct, target, home)


@_last_leaving.register(RoadTravel)
def _road_leaving(
    roads: RoadTravel,
    data: SimulationData,
    state: SimulationState,
    crew: int,
    repair: int,
    source: int,
    visit: _Visit,
    left: float,
) -> tuple[float, float]:
    along = data.network.duration[repair] if repair < len(data.network.source) else 0.0
    if visit.begin + left <= visit.leave_by - along:
        return visit.leave_by, visit.leave_by - along
    target = data.repairs.source[repair] + data.repairs.target[repair] - source
    return _search_from_home(roads.paths, data, state, crew, source, target, along, visit)


@routine
def _search_from_home(
    paths: Paths,
    data: SimulationData,
    state: SimulationState,
    crew: int,
    source: int,
    target: int,
    along: float,
    visit: _Visit,
) -> tuple[float, float]:
    """Search backwards from the end of the shift. A length is the driving from a node to the base."""
    network, end, home = data.network, data.crews.shifts.end[visit.period], data.crews.home[crew]
    from_source = from_target = np.inf
    latest = end * (1 + _ROUNDING)
    restart(paths)
    queued = start_at(paths, 0, home, 0.0)
    while queued > 0:
        node, queued = take(paths, queued)
        length = paths.length[node]
        if length >= max(from_source, from_target) or length > end - visit.begin:
            break
        if node == source:
            from_source, from_target = length, min(from_target, length + along)
        if node == home or not data.on_roads or node_opens(data, state, node) <= latest - length:
            if node == target:
                from_target = min(from_target, length)
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                edge, further = network.arc_edge[arc], length + network.arc_duration[arc]
                if not data.on_roads or state.opens[edge] <= latest - further:
                    queued = reach(paths, queued, network.arc_head[arc], further, node, edge)
    return end - from_source, end - from_target
