"""Extending one crew's partial plans by one repair, and dropping those that cannot be the start of a best
plan.
"""

from typing import NamedTuple

import numpy as np

from reknit.schedule.service.depots import DepotTracker, close_all, open_item
from reknit.schedule.service.events import Events, Tracker, serve
from reknit.schedule.simulate.shifts import at_work, clock_at, time_of
from reknit.schedule.simulate.state import SimulationData, finish_of
from reknit.solvers.lists.exact.sites import Sites
from reknit.support.arrays import Flags, Floats, Indices, Ints
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.stop import Stop, is_set

_TIE = 1e-12
NONE = -1


class Labels(NamedTuple):
    """Partial plans. `first` is by set and way, and leads to a list."""

    first: Ints
    following: Ints
    before: Ints
    way: Ints
    time: Floats
    late: Floats
    cost: Floats  # the weighted waiting up to `time`, of those connected and those not
    used: Ints  # (2,): the labels; and the best whole plan's, or -1
    limit: Floats  # (2,): the lateness and cost to beat


class Scratch(NamedTuple):
    tracker: Tracker
    events: Events
    access: DepotTracker
    items: Indices
    opens: Floats  # by item: all 0
    distance: Floats  # by site
    is_settled: Flags


@kernel
def extend_all(
    data: SimulationData,
    sites: Sites,
    labels: Labels,
    scratch: Scratch,
    first: int,
    is_sum: bool,
    is_timeless: bool,
    stop: Stop,
) -> int:
    """Extend the partial plans of each set from the first on, while there is room. Return the next set."""
    ways = len(sites.repair)
    for done in range(first, len(labels.first)):
        count = 0
        for way in range(ways):
            label = labels.first[done, way]
            while label != NONE:
                count, label = count + 1, labels.following[label]
        if labels.used[0] + count * ways > len(labels.time) or is_set(stop):
            return done
        if count == 0:
            continue
        is_whole, waiting, due = _serve(sites, scratch, done)
        for way in range(ways):
            if labels.first[done, way] == NONE:
                continue
            _find_journeys(data, sites, scratch, done, way)
            for onward in range(ways - 1):
                if (
                    is_whole
                    or done & sites.way_bit[onward]
                    or not _may_start(data, sites, scratch, done, way, onward)
                ):
                    continue
                label = labels.first[done, way]
                while label != NONE:
                    finish = _finish(data, sites, scratch, labels.time[label], way, onward, label == 0)
                    late = finish - due if not is_sum or finish - due > _TIE * finish else 0.0
                    cost = labels.cost[label] + waiting * (finish - labels.time[label])
                    _add(
                        labels,
                        done | sites.way_bit[onward],
                        onward,
                        label,
                        finish,
                        max(late, labels.late[label]),
                        cost,
                        waiting,
                        is_timeless,
                    )
                    label = labels.following[label]
            label = labels.first[done, way]
            while is_whole and label != NONE:
                if _beats_limit(labels, labels.late[label], labels.cost[label], labels.time[label]):
                    labels.used[1] = label
                    labels.limit[0] = labels.late[label]
                    labels.limit[1] = labels.cost[label]
                label = labels.following[label]
    return len(labels.first)


@inline
def _serve(sites: Sites, scratch: Scratch, done: int) -> tuple[bool, float, float]:
    """Open a set of repairs.

    Return whether all demand is met; and of the rest, the weight and first due date.
    """
    events, count = scratch.events, 0
    close_all(scratch.access)
    for item in range(len(sites.item_bit)):
        if done & sites.item_bit[item]:
            scratch.items[count], count = item, count + 1
            open_item(scratch.access, item, scratch.opens)
    serve(scratch.tracker, scratch.items[:count], scratch.opens, events)
    is_whole, waiting, due = True, 0.0, np.inf
    for event in range(len(events.due)):
        if events.time[event] > 0:
            is_whole, waiting, due = False, waiting + events.weight[event], min(due, events.due[event])
    return is_whole, waiting, due


@inline
def _is_held(sites: Sites, done: int, way: int) -> bool:
    """Whether this way has left the crew at a damaged node, from which it can only go back."""
    return bool(sites.bit[sites.end[way]] & ~done != 0 and not np.isnan(sites.drive[way]))


@routine
def _find_journeys(data: SimulationData, sites: Sites, scratch: Scratch, done: int, way: int) -> None:
    """Fill `distance`, from the end of a way. On roads it is Dijkstra's search among the sites."""
    distance, is_settled, here = scratch.distance, scratch.is_settled, sites.end[way]
    for site in range(len(distance)):
        distance[site], is_settled[site] = np.inf if data.on_roads else sites.times[here, site], False
    if not data.on_roads:
        return
    distance[here], site = 0.0, here
    if _is_held(sites, done, way):
        is_settled[here], site = True, sites.start[way]
        distance[site] = min(distance[site], sites.drive[way])
    while site >= 0:
        is_settled[site] = True
        if sites.bit[site] & ~done == 0 or (site == here and not _is_held(sites, done, way)):
            for other in range(len(distance)):
                distance[other] = min(distance[other], distance[site] + sites.times[site, other])
            for link in range(len(sites.repair) - 1):
                if (
                    sites.start[link] == site
                    and done & sites.way_bit[link]
                    and not np.isnan(sites.drive[link])
                ):
                    distance[sites.end[link]] = min(
                        distance[sites.end[link]], distance[site] + sites.drive[link]
                    )
        site, least = -1, np.inf
        for other in range(len(distance)):
            if not is_settled[other] and distance[other] < least:
                site, least = other, distance[other]


@inline
def _may_start(
    data: SimulationData, sites: Sites, scratch: Scratch, done: int, way: int, onward: int
) -> bool:
    start, is_link = sites.start[onward], not np.isnan(sites.drive[onward])
    if scratch.distance[start] == np.inf:
        return False
    if not data.needs_access:
        return True
    if data.on_roads:
        return bool(
            not is_link
            or sites.bit[start] & ~done == 0
            or (start == sites.end[way] and not _is_held(sites, done, way))
        )
    if is_link:
        return bool(scratch.access.time[sites.piece[start]] == 0)
    pieces, item = scratch.access.pieces, sites.item[onward]
    for connector in range(pieces.first[item], pieces.first[item + 1]):
        if scratch.access.time[pieces.ends[connector, 0]] == 0:
            return True
    return False


@inline
def _finish(
    data: SimulationData, sites: Sites, scratch: Scratch, free: float, last: int, way: int, is_first: bool
) -> float:
    shifts, site, repair = data.crews.shifts, sites.start[way], sites.repair[way]
    leaves = sites.set_out if is_first and site == sites.heading else free
    goes_straight_on = site == sites.end[last] and (sites.is_at_a_site or not is_first)
    journey = scratch.distance[site] + (0.0 if goes_straight_on else data.crews.setup[0])
    there = time_of(shifts, 0, clock_at(shifts, 0, leaves) + journey)
    return finish_of(data, 0, repair, at_work(shifts, 0, max(there, free, data.repairs.earliest[repair])))


@inline
def _beats_limit(labels: Labels, late: float, cost: float, time: float) -> bool:
    if abs(late - labels.limit[0]) > _TIE * time or (late == 0) != (labels.limit[0] == 0):
        return bool(late < labels.limit[0])
    return bool(cost < labels.limit[1] * (1 - _TIE))


@routine
def _add(
    labels: Labels,
    done: int,
    way: int,
    before: int,
    time: float,
    late: float,
    cost: float,
    waiting: float,
    is_timeless: bool,
) -> None:
    """If `is_timeless`, what is still to come costs the same whenever it begins.

    Otherwise the earlier plan may have to wait for the later one, at a cost of at most `waiting` for each
    unit.
    """
    if not _beats_limit(labels, late, cost, time):
        return
    previous, label = NONE, signed(labels.first[done, way])
    while label != NONE:
        sooner = 0.0 if is_timeless else time - labels.time[label]
        saved = cost - labels.cost[label] - waiting * sooner
        if saved >= 0 and sooner >= 0 and labels.late[label] <= late:
            return
        if not (saved <= 0 and sooner <= 0 and late <= labels.late[label]):
            previous = label
        elif previous == NONE:
            labels.first[done, way] = labels.following[label]
        else:
            labels.following[previous] = labels.following[label]
        label = labels.following[label]
    new = labels.used[0]
    labels.used[0] += 1
    labels.before[new] = before
    labels.way[new] = way
    labels.time[new] = time
    labels.late[new] = late
    labels.cost[new] = cost
    labels.following[new], labels.first[done, way] = labels.first[done, way], new
