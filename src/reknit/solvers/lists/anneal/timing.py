"""Timing a trial's lists in full, with their journeys, set-up, waits, paces and working hours.

The simulator can keep to any times that are found here, and does better only if it finds a quicker route.
A kept route's length includes the set-up at its end. Its kind tells apart the journeys between the same two
vertices that differ: 1 for a crew's first, 2 if it then goes on from a site with its set-up, and else 0.
"""

import numpy as np

from reknit.schedule.service.depots import DepotTracker, close_all, open_item
from reknit.schedule.simulate.shifts import clock_at, time_of
from reknit.schedule.simulate.state import NO_HOME
from reknit.solvers.lists.anneal.model import NONE, Model, is_node, item_count, setup_for
from reknit.solvers.lists.anneal.nights import begin_day, clock_in_shift, end_of_step
from reknit.solvers.lists.anneal.routes import (
    ANY_ITEM,
    HEADER,
    MOST_DETOURS,
    Trip,
    distance,
    find_route,
    may_shorten,
    store_route,
)
from reknit.solvers.lists.anneal.state import Annealer
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed

__all__ = ["ANY_ITEM", "access_piece", "time_trial"]

_IMPOSSIBLE = -1


@routine
def time_trial(model: Model, annealer: Annealer, shortcut: int) -> int:
    """Return how many items are in `timed`, or -1 if the crews cannot follow the lists.

    Routes are kept, unless they might gain by the `shortcut`, which is an item, NONE or ANY_ITEM.
    """
    trial, steps, marks, origins = annealer.trial, annealer.steps, item_count(model), model.origins
    crew, annealer.nights.shortcut[0] = 0, shortcut
    for place in range(trial.size[0] - 1):
        item = trial.order[place]
        if item >= marks:
            crew = item - marks
            clock = trial.cursor_clock[crew] = clock_at(model.crews.shifts, crew, origins.free[crew])
            trial.cursor[crew], trial.zero[crew] = (
                place + 1,
                origins.free[crew] - clock * origins.elapsed[crew],
            )
            if model.crews.home[crew] != NO_HOME:
                begin_day(model, annealer, crew)
        trial.finish[item], trial.opens[item], trial.crew[item] = np.inf, steps.opens[item], crew
        trial.route[item] = steps.route[item]
        if shortcut != NONE and item < marks:
            origin = steps.exit[trial.order[place - 1]]
            if may_shorten(model, shortcut, origin, steps.entry[item], steps.leg[item] - model.setup):
                trial.route[item] = 0
    if model.needs_access and not model.on_roads:
        close_all(annealer.access)
        for item in model.items.under_way:
            open_item(annealer.access, item, trial.finish)

    count, is_stuck = len(model.items.under_way), False
    total = count + trial.size[0] - len(trial.cursor) - 1
    while count < total:  # Each crew in turn goes on until it has to wait for a step that is not timed yet.
        before = count
        for crew in range(len(trial.cursor)):
            count = _go_on(model, annealer, crew, count, is_stuck)
            if count == _IMPOSSIBLE:
                return _IMPOSSIBLE
            is_stuck = is_stuck and count == before
        if count == before:
            if is_stuck or annealer.router.forest.extra_count[0] == 0:
                return _IMPOSSIBLE
            is_stuck = True
    return int(count)


@inline
def _go_on(model: Model, annealer: Annealer, crew: int, count: int, is_stuck: bool) -> int:
    """Time a crew's steps until one has to wait for a step that is not timed. Return the new count of items.

    If all crews are stuck, this one looks for another route.
    """
    trial, order, marks = annealer.trial, annealer.trial.order, item_count(model)
    place, clock, zero = trial.cursor[crew], trial.cursor_clock[crew], trial.zero[crew]
    slowness, elapsed = 1 / model.crews.pace[crew], model.origins.elapsed[crew]
    free = model.origins.free[crew] if order[place - 1] >= marks else trial.finish[order[place - 1]]
    goes_home = model.crews.home[crew] != NO_HOME
    while order[place] < marks:
        item, depart = order[place], zero + clock * elapsed
        if not _has_route(model, annealer, crew, place) and not _reroute(
            model, annealer, crew, place, depart
        ):
            break
        start, waits_for = _arrival(model, annealer, crew, place, clock, free)
        if start == np.inf:
            is_never_open = trial.crew[waits_for] == crew or annealer.steps.opens[waits_for] == np.inf
            if is_never_open or is_stuck or trial.opens[waits_for] == np.inf:
                trial.opens[waits_for] = np.inf  # The search for another route is not to count on it.
                if annealer.router.forest.extra_count[0] and _reroute(model, annealer, crew, place, depart):
                    continue
            # At first, a step has no route. The one that it needs may then be held back only for now.
            if is_never_open and annealer.steps.route[item] != 0:
                return _IMPOSSIBLE
            break
        ready, cause = _ready(model, annealer, item)
        if ready == np.inf:
            break
        if ready > free and clock_at(model.crews.shifts, crew, ready) > start:
            start, waits_for = clock_at(model.crews.shifts, crew, ready), cause
        done = start + model.items.work[item] * slowness
        if goes_home:
            ending = end_of_step(model, annealer, crew, item, start, max(ready, free), is_stuck)
            if ending.finish == np.inf:
                break
            free, clock = ending.finish, clock_in_shift(model, annealer, crew, ending.finish)
            waits_for = waits_for if ending.waits_for == NONE else ending.waits_for
            annealer.nights.lost_in_trial[item] = (clock - done) * elapsed
        else:
            free, clock, annealer.nights.lost_in_trial[item] = (
                time_of(model.crews.shifts, crew, done),
                done,
                0.0,
            )
        trial.finish[item] = free
        trial.opens[item], trial.waits_for[item], trial.timed[count] = zero + clock * elapsed, waits_for, item
        if model.needs_access and not model.on_roads:
            open_item(annealer.access, item, trial.finish)
        place, count = place + 1, count + 1
    trial.cursor[crew], trial.cursor_clock[crew] = place, clock
    return count


@inline
def _has_route(model: Model, annealer: Annealer, crew: int, place: int) -> bool:
    """Whether the route that is kept for the step at this place is for the journey that it now has."""
    steps, store, item, before = (
        annealer.steps,
        annealer.store,
        annealer.trial.order[place],
        annealer.trial.order[place - 1],
    )
    route, is_first = annealer.trial.route[item], before >= item_count(model)
    is_same = store.number[route] == steps.exit[before] and store.number[route + 1] == steps.entry[item]
    return bool(is_same and store.time[route + 1] == _kind(model, crew, is_first))


@inline
def _kind(model: Model, crew: int, is_first: bool) -> float:
    return (2.0 if model.setup > 0 and model.origins.is_at_a_site[crew] else 1.0) if is_first else 0.0


@inline
def _arrival(
    model: Model, annealer: Annealer, crew: int, place: int, clock: float, free: float
) -> tuple[float, int]:
    """The crew's clock when it gets to the step at this place, and the gate that holds it up, or NONE.

    It is infinite if that gate is not timed yet. The crew sets out at the time `free`, which is `clock`.
    """
    trial, store, item = annealer.trial, annealer.store, annealer.trial.order[place]
    route = trial.route[item]
    leg = length = store.time[route]
    if (
        trial.order[place - 1] >= item_count(model)
        and annealer.steps.entry[item] == model.origins.heading[crew]
    ):
        leg = max(0.0, length - model.origins.head_start[crew])
    arrival, waits_for = clock + leg, NONE
    for entry in range(route + HEADER, store.number[route + 2]):
        gate = store.number[entry]
        if trial.finish[gate] > free:
            if trial.finish[gate] == np.inf:
                return np.inf, signed(gate)
            through = clock_at(model.crews.shifts, crew, trial.finish[gate]) + length - store.time[entry]
            if through > arrival:
                arrival, waits_for = through, signed(gate)
    return arrival, waits_for


@inline
def _ready(model: Model, annealer: Annealer, item: int) -> tuple[float, int]:
    """The time before which no crew can start an item, and its cause: the item itself or its opener."""
    if model.needs_access and not model.on_roads:
        piece = access_piece(model, annealer.access, item, annealer.steps.entry[item])
        if annealer.access.time[piece] > model.items.earliest[item]:
            return annealer.access.time[piece], annealer.access.item[piece]
    return model.items.earliest[item], signed(item)


@routine
def _reroute(model: Model, annealer: Annealer, crew: int, place: int, depart: float) -> bool:
    """Find and store the route to the step at this place. Return whether there is one."""
    trial, steps, router = annealer.trial, annealer.steps, annealer.router
    item, before = signed(trial.order[place]), trial.order[place - 1]
    is_first = before >= item_count(model)
    origin, goal, base = signed(steps.exit[before]), signed(steps.entry[item]), model.origins.item[crew]
    trip = Trip(
        origin,
        goal,
        depart,
        model.origins.elapsed[crew],
        item if is_node(model, item) else NONE,
        base if is_first else NONE,
        0,
        0,
        0,
        0,
    )
    if model.on_roads:
        length = find_route(model, router, trial.opens, trip, MOST_DETOURS)[1]
    else:
        length = distance(model, router, origin, goal)
    length += setup_for(model, crew, is_first, origin, goal)
    route = store_route(model, router, annealer.store, trip, length) if length < np.inf else NONE
    if route != NONE:
        trial.route[item], annealer.store.time[route + 1] = route, _kind(model, crew, is_first)
    return route != NONE


@inline
def access_piece(model: Model, access: DepotTracker, item: int, entry: int) -> int:
    """The piece of `access` from which an item can be started: for a node, the first that is reached."""
    pieces = access.pieces
    piece = pieces.of_node[entry]
    if is_node(model, item):
        for connector in range(pieces.first[item], pieces.first[item + 1]):
            if access.time[pieces.ends[connector, 0]] <= access.time[piece]:
                piece = pieces.ends[connector, 0]
    return signed(piece)
