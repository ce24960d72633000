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
    KEPT_WAYS,
    MOST_DETOURS,
    Trip,
    distance,
    find_route,
    least_distance,
    may_shorten,
    search_every_link,
    store_path,
    store_route,
)
from reknit.solvers.lists.anneal.state import Annealer
from reknit.support.arrays import Floats
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed

_LEAST_LIFE = 1.2  # A route is not sought again before the time has grown by this factor.
_FAR = 0.8  # A route whose two journeys take this share of a shift is worth a search of every link.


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
    last_change, is_rough = max(ready, shifts.end[period]), True  # whether `leave_by` is only a bound
    in_vain = 0  # searches in a row whose way was too long. They are slow, so ever more shifts are skipped.
    while True:
        end = shifts.end[period]
        if begin < end:
            from_start, from_end = leave_by, leave_by - model.items.drive[item]
            for side in range(2):
                is_worth_asking = (
                    _may_be_nearer(model, annealer, crew, item, end - begin - left) if side else is_rough
                )
                if begin + left > from_end and is_worth_asking:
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
        period = max(period + 1 + in_vain // 3 * 2, period_at(shifts, crew, ready))
        if period >= shifts.stop[crew]:
            return Ending(np.inf, NONE)
        if shifts.begin[period] > last_change + WEEKS_IN_VAIN * shifts.week:
            if _last_finish(model, annealer) <= last_change:
                return Ending(np.inf, NONE)
            last_change = _last_finish(model, annealer)
        way = _way(model, annealer, crew, item, 0, shifts.begin[period], False, is_stuck)
        if way.arrival == np.inf:
            return Ending(np.inf, way.gate)
        begin, last_change = max(ready, way.arrival + model.setup), max(last_change, way.opens)
        is_rough = len(annealer.router.to_hub) == 0
        leave_by = -np.inf if is_rough else shifts.end[period] - way.length
        in_vain = (
            in_vain + 1 if _is_too_far(model, crew, way) and annealer.router.forest.extra_count[0] else 0
        )
        waits_for = way.gate if way.gate != NONE else waits_for
        period = max(period, period_at(shifts, crew, way.arrival) - 1)


@inline
def _may_be_nearer(model: Model, annealer: Annealer, crew: int, item: int, spare: float) -> bool:
    """Whether the way home from a step's end may be another than back along it, and within the spare time."""
    if not model.on_roads:
        return True
    least = least_distance(model, model.crews.home[crew], signed(annealer.steps.exit[item]))
    return bool(annealer.router.forest.extra_count[0] > 0 and least <= spare)


@inline
def _onward(model: Model, annealer: Annealer, item: int, side: int) -> float:
    """What the way home from a step's end takes beyond the way from this side of it, at most."""
    if side == 1:
        return 0.0
    return float(model.items.drive[item]) if len(annealer.router.to_hub) else np.inf


@routine
def _last_finish(model: Model, annealer: Annealer) -> float:
    """Of the work that is timed so far. Until then a shorter way may open."""
    trial, last = annealer.trial, 0.0
    for item in model.items.under_way:
        last = max(last, trial.finish[item])
    for place in trial.cursor:
        if trial.order[place - 1] < item_count(model):
            last = max(last, trial.finish[trial.order[place - 1]])
    return last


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
    store, has_loops = nights.store, router.forest.extra_count[0] > 0
    depart = trial.zero[crew] + clock_at(model.crews.shifts, crew, time) * model.origins.elapsed[crew]
    shortcut = _new_loop(model, annealer, depart)
    best, best_slot = _Way(np.inf, np.inf, np.inf, NONE), NONE
    for slot in range(KEPT_WAYS):  # Some are from trials that were turned down, and need not be the shortest.
        route = signed(nights.route[item, side, slot])
        if (
            store.number[route] != base
            or store.number[route + 1] != vertex
            or store.time[route] >= best.length
        ):
            continue
        if has_loops and (
            depart >= store.time[route + 1] or may_shorten(model, shortcut, base, vertex, store.time[route])
        ):
            continue
        way = _drive(annealer, route, time)
        if way.opens <= time or (way.opens < np.inf and not has_loops):
            best, best_slot = way, slot
    if best_slot != NONE:
        _put_first(annealer, item, side, best_slot, signed(nights.route[item, side, best_slot]))
        return best
    own, elapsed = item if side == 1 or is_node(model, item) else NONE, model.origins.elapsed[crew]
    trip = Trip(base, vertex, depart, elapsed, own, model.origins.home_item[crew], 0, 0, 0, 0)
    while True:
        route = _keep_new_route(model, annealer, crew, trip)
        if route == NONE:
            return _Way(np.inf, np.inf, np.inf, NONE)
        way = _drive(annealer, route, time)
        if not _is_shut(annealer, crew, way, is_stuck):
            break
        trial.opens[way.gate] = np.inf  # The search for another route is not to count on it.
    if not (has_loops and _is_too_far(model, crew, way)):  # A shorter one may only be held back for now.
        _put_first(annealer, item, side, KEPT_WAYS - 1, route)
    return way


@inline
def _is_too_far(model: Model, crew: int, way: _Way) -> bool:
    return bool(2 * way.length + model.setup >= model.origins.shift[crew])


@inline
def _put_first(annealer: Annealer, item: int, side: int, last: int, route: int) -> None:
    """Keep a route in place of the one in the slot `last`. The slots are in order of their latest use."""
    routes = annealer.nights.route
    for slot in range(last, 0, -1):
        routes[item, side, slot] = routes[item, side, slot - 1]
    routes[item, side, 0] = route


@inline
def _new_loop(model: Model, annealer: Annealer, depart: float) -> int:
    """The trial's shortcut, if it closes a loop by this time. Otherwise it shortens no route that is kept."""
    forest, shortcut = annealer.router.forest, annealer.nights.shortcut[0]
    if shortcut < 0 or forest.extra_count[0] == 0:
        return int(shortcut)
    is_loop = model.connectors.item[forest.extras[forest.extra_count[0] - 1]] == shortcut
    return int(shortcut) if is_loop and annealer.trial.opens[shortcut] <= depart else NONE


@inline
def _drive(annealer: Annealer, route: int, time: float) -> _Way:
    store, length = annealer.nights.store, annealer.nights.store.time[route]
    opens, arrival, gate = 0.0, time + length, NONE
    for entry in range(route + HEADER, store.number[route + 2]):
        finish = annealer.trial.finish[store.number[entry]]
        opens = max(opens, finish)
        if finish > time and finish + length - store.time[entry] > arrival:
            arrival, gate = finish + length - store.time[entry], signed(store.number[entry])
    return _Way(length, opens, arrival, gate)


@inline
def _is_shut(annealer: Annealer, crew: int, way: _Way, is_stuck: bool) -> bool:
    """Whether it is of no use to wait until the way's gate is timed."""
    if way.arrival < np.inf:
        return False
    return bool(is_stuck or annealer.trial.crew[way.gate] == crew or annealer.steps.opens[way.gate] == np.inf)


@routine
def _keep_new_route(model: Model, annealer: Annealer, crew: int, trip: Trip) -> int:
    """Return where it is kept, or NONE if there is none. It holds at least until a new loop opens."""
    nights, router, opens = annealer.nights, annealer.router, annealer.trial.opens
    store, length = nights.store, find_route(model, router, opens, trip, MOST_DETOURS)[1]
    if length == np.inf:
        return NONE
    if store.limits[1] - store.limits[0] < len(store.number) // 2:
        store.limits[0] = HEADER
        for item in range(item_count(model)):
            for slot in range(KEPT_WAYS):
                nights.route[item, 0, slot] = nights.route[item, 1, slot] = 0
    is_far = router.forest.extra_count[0] > 0 and 2 * length + model.setup > _FAR * model.origins.shift[crew]
    if is_far and search_every_link(model, annealer.paths, opens, trip, length) < length:
        route = store_path(model, annealer.paths, store, trip)
    else:
        route = store_route(model, router, store, trip, length)
    if route != NONE:
        store.time[route + 1] = _next_loop(model, annealer, opens, trip.depart)
        store.time[route + 1] = max(store.time[route + 1], _LEAST_LIFE * trip.depart)
    return route
