"""Timing the steps at which a crew's shift ends, if it goes home. The rules are those of the simulator.

Most steps are far from the end of a shift, and a crew could always go back the way it came. So a route
between the base and a step is looked for only late in the day. It is kept with its gates, for both ways.
"""

from typing import NamedTuple

import numpy as np

from reknit.schedule.simulate.days import WEEKS_IN_VAIN, end_of_work
from reknit.schedule.simulate.shifts import clock_at, period_at
from reknit.solvers.lists.anneal.model import NONE, Model, is_node, item_count
from reknit.solvers.lists.anneal.routes import (
    HEADER,
    MOST_DETOURS,
    Trip,
    distance,
    find_route,
    may_shorten,
    store_route,
)
from reknit.solvers.lists.anneal.state import Annealer
from reknit.support.arrays import Floats
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed


class Ending(NamedTuple):
    """A step's finish, and the gate that holds it up, or NONE.

    The finish is infinite if that gate is not timed yet; or, with no gate, if the step is too far.
    """

    finish: float
    waits_for: int


class _Way(NamedTuple):
    """A route between a base and one end of a step."""

    length: float
    opens: float  # when the last of its gates does
    arrival: float  # of a crew that leaves the base at the time in question
    gate: int  # the one that holds that crew up, or NONE


@inline
def begin_day(model: Model, annealer: Annealer, crew: int) -> None:
    """Set a crew's place in its day, for a new trial."""
    nights, shifts = annealer.nights, model.crews.shifts
    period = nights.period[crew] = period_at(shifts, crew, model.origins.free[crew])
    nights.leave_by[crew] = -np.inf if model.origins.is_at_a_site[crew] else shifts.end[period]


@inline
def clock_in_shift(model: Model, annealer: Annealer, crew: int, time: float) -> float:
    """The crew's clock at a time in the shift that its timing has come to."""
    shifts, period = model.crews.shifts, annealer.nights.period[crew]
    return float(shifts.worked[period] + (time - shifts.begin[period]))


@inline
def end_of_step(
    model: Model, annealer: Annealer, crew: int, item: int, start: float, ready: float, is_stuck: bool
) -> Ending:
    """Time a step that the crew would `start` at this time on its clock, if it did not go home first.

    No crew can start it before the time `ready`.
    """
    nights, shifts, period = annealer.nights, model.crews.shifts, annealer.nights.period[crew]
    begin, work = (
        shifts.begin[period] + (start - shifts.worked[period]),
        model.items.work[item] / model.crews.pace[crew],
    )
    leave_by = nights.leave_by[crew] - annealer.store.time[annealer.trial.route[item]]
    if len(annealer.router.to_hub) == 0:  # A table need not give the same time both ways.
        leave_by = -np.inf
    if begin + work <= leave_by - model.items.drive[item]:
        nights.leave_by[crew] = leave_by - model.items.drive[item]
        return Ending(begin + work, NONE)
    return _work_through(model, annealer, crew, item, begin, leave_by, ready, is_stuck)


@routine
def _work_through(
    model: Model,
    annealer: Annealer,
    crew: int,
    item: int,
    begin: float,
    leave_by: float,
    ready: float,
    is_stuck: bool,
) -> Ending:
    """Work from `begin` if that is of use, and then in each shift from home. `leave_by` is for its start."""
    nights, shifts, period = annealer.nights, model.crews.shifts, annealer.nights.period[crew]
    left, waits_for = model.items.work[item] / model.crews.pace[crew], NONE
    last_change = max(ready, shifts.end[period])
    while True:
        end = shifts.end[period]
        if begin < end:
            from_start, from_end = leave_by, leave_by - model.items.drive[item]
            for side in range(2):
                if begin + left > from_end and (side == 0 or _may_be_nearer(model, annealer)):
                    way = _way(model, annealer, crew, item, side, begin, True, is_stuck)
                    if way.arrival == np.inf and way.gate != NONE:
                        return Ending(np.inf, way.gate)
                    leave = end - way.length if way.opens <= end - way.length else -np.inf
                    from_start = max(from_start, leave) if side == 0 else from_start
                    from_end = max(from_end, leave - _onward(model, annealer, item, side))
            stop, is_finished = end_of_work(begin, left, from_start, np.inf if end == np.inf else from_end)
            if is_finished:
                nights.period[crew], nights.leave_by[crew] = period, from_end
                return Ending(stop, waits_for)
            if stop > begin:
                left, last_change = left - (stop - begin), max(last_change, end)
        period = max(period + 1, period_at(shifts, crew, ready))
        if period >= shifts.stop[crew]:
            return Ending(np.inf, NONE)
        if shifts.begin[period] > last_change + WEEKS_IN_VAIN * shifts.week:
            ready = last_change = _next_loop(model, annealer, annealer.trial.finish, last_change)
            if ready == np.inf:
                return Ending(np.inf, NONE)
        way = _way(model, annealer, crew, item, 0, shifts.begin[period], False, is_stuck)
        if way.arrival == np.inf:
            return Ending(np.inf, way.gate)
        begin, last_change = max(ready, way.arrival + model.setup), max(last_change, way.opens)
        leave_by = shifts.end[period] - way.length if len(annealer.router.to_hub) else -np.inf
        waits_for = way.gate if way.gate != NONE else waits_for
        period = max(period, period_at(shifts, crew, way.arrival) - 1)


@inline
def _may_be_nearer(model: Model, annealer: Annealer) -> bool:
    """Whether a link's end may have a quicker way home than back along the link."""
    return bool(not model.on_roads or annealer.router.forest.extra_count[0] > 0)


@inline
def _onward(model: Model, annealer: Annealer, item: int, side: int) -> float:
    """What the way home from a step's end takes beyond the way from this side of it, at most."""
    if side == 1:
        return 0.0
    return float(model.items.drive[item]) if len(annealer.router.to_hub) else np.inf


@inline
def _next_loop(model: Model, annealer: Annealer, opens: Floats, time: float) -> float:
    """The first time after this at which a step closes a loop. `opens` is by item."""
    forest, first = annealer.router.forest, np.inf
    for connector in forest.extras[: forest.extra_count[0] if model.on_roads else 0]:
        finish = opens[model.connectors.item[connector]]
        first = min(first, finish) if finish > time else first
    return first


@routine
def _way(
    model: Model,
    annealer: Annealer,
    crew: int,
    item: int,
    side: int,
    time: float,
    is_home: bool,
    is_stuck: bool,
) -> _Way:
    """The way to a step's start, for side 0, or to its end, as the roads are at about this time."""
    steps, trial, nights, router = annealer.steps, annealer.trial, annealer.nights, annealer.router
    base, vertex = model.crews.home[crew], signed(steps.exit[item] if side else steps.entry[item])
    if not model.on_roads:
        length = distance(model, router, vertex if is_home else base, base if is_home else vertex)
        return _Way(length, 0.0, time + length, NONE)
    store, route, has_loops = nights.store, signed(nights.route[item, side]), router.forest.extra_count[0] > 0
    depart = trial.zero[crew] + clock_at(model.crews.shifts, crew, time) * model.origins.elapsed[crew]
    is_kept = store.number[route] == base and store.number[route + 1] == vertex
    if is_kept and has_loops:
        is_kept = depart < store.time[route + 1] and not may_shorten(
            model, nights.shortcut[0], base, vertex, store.time[route]
        )
    while True:
        if not is_kept:
            own = item if side == 1 or is_node(model, item) else NONE
            trip = Trip(
                base,
                vertex,
                depart,
                model.origins.elapsed[crew],
                own,
                model.origins.home_item[crew],
                0,
                0,
                0,
                0,
            )
            route = _keep_new_route(model, annealer, trip)
            if route == NONE:
                return _Way(np.inf, np.inf, np.inf, NONE)
            nights.route[item, side] = route
        length, opens, arrival, gate = store.time[route], 0.0, time + store.time[route], NONE
        for entry in range(route + HEADER, store.number[route + 2]):
            finish = trial.finish[store.number[entry]]
            opens = max(opens, finish)
            if finish + length - store.time[entry] > arrival and finish > time:
                arrival, gate = finish + length - store.time[entry], signed(store.number[entry])
        if arrival == np.inf and (is_stuck or trial.crew[gate] == crew or steps.opens[gate] == np.inf):
            trial.opens[gate] = np.inf  # The search for another route is not to count on it.
        elif not (is_kept and has_loops and opens > time):
            return _Way(length, opens, arrival, gate)
        is_kept = False


@routine
def _keep_new_route(model: Model, annealer: Annealer, trip: Trip) -> int:
    """Return where it is kept, or NONE if there is none. It holds until the next loop is closed."""
    nights, router, opens = annealer.nights, annealer.router, annealer.trial.opens
    store, length = nights.store, find_route(model, router, opens, trip, MOST_DETOURS)[1]
    if length == np.inf:
        return NONE
    route = store_route(model, router, store, trip, length)
    if route == NONE:
        store.limits[0] = HEADER
        for item in range(item_count(model)):
            nights.route[item, 0] = nights.route[item, 1] = 0
        route = store_route(model, router, store, trip, length)
    if route != NONE:
        store.time[route + 1] = _next_loop(model, annealer, opens, trip.depart)
    return route
