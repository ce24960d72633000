"""What a move would add to the energy, in a time that does not depend on the length of the lists.

A stretch of a list that moves as a whole costs its shift in time, times the sum of its steps' prices (as in
Silva, Subramanian, Vidal and Ochi's search for the repairman problem). That is exact for one crew and a sum
of times. Time off is spread evenly here, so that a shift in time means the same everywhere. What a step
loses because its crew goes home stays with it, since a move shifts the nights but seldom saves one.
"""

from typing import NamedTuple

import numpy as np

from reknit.schedule.simulate.state import NO_HOME
from reknit.solvers.lists.anneal.model import NONE, Model, is_node, item_count, setup_for
from reknit.solvers.lists.anneal.routes import Trip, distance, find_route, least_distance
from reknit.solvers.lists.anneal.state import Annealer
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed

_DETOURS = 2  # that an estimate considers for each journey
_LEAST_USE = 0.05  # of a shift, however far the site


class Prefix(NamedTuple):
    """A crew's new list, as far as it is put together."""

    crew: int
    last: int  # item or mark
    time: float  # when that ends
    change: float  # in the energy, so far
    new_legs: float  # the journeys that have been put in, summed
    stop: int  # It holds the crew's old places up to this one,
    other_first: int  # and those from here
    other_stop: int  # up to here.
    is_rough: bool  # whether journeys on roads are only bounded from below, which is quicker


@inline
def kept_until(annealer: Annealer, place: int, change: float, new_legs: float, is_rough: bool) -> Prefix:
    """A list that is kept up to this place, and with it."""
    item = signed(annealer.steps.order[place])
    crew = signed(annealer.steps.crew[item])
    return Prefix(crew, item, annealer.sums.end[place], change, new_legs, place + 1, 0, 0, is_rough)


@inline
def _holds(annealer: Annealer, prefix: Prefix, item: int) -> bool:
    place, first = annealer.steps.place[item], annealer.steps.first[prefix.crew]
    return bool(first < place < prefix.stop or prefix.other_first <= place < prefix.other_stop)


@routine
def start_of(model: Model, annealer: Annealer, prefix: Prefix, item: int) -> tuple[float, float]:
    """When the crew could start an item that comes next, and its driving and set-up."""
    steps, crew = annealer.steps, prefix.crew
    origin, goal, elapsed = (
        signed(steps.exit[prefix.last]),
        signed(steps.entry[item]),
        model.origins.elapsed[crew],
    )
    setup = setup_for(model, crew, prefix.last >= item_count(model), origin, goal)
    if model.on_roads and not prefix.is_rough:
        base, first = (
            model.origins.item[crew] if prefix.last >= item_count(model) else NONE,
            steps.first[crew] + 1,
        )
        trip = Trip(
            origin,
            goal,
            prefix.time,
            elapsed,
            item if is_node(model, item) else NONE,
            base,
            first,
            prefix.stop,
            prefix.other_first,
            prefix.other_stop,
        )
        start, leg = find_route(model, annealer.router, steps.opens, trip, _DETOURS)
        start += setup * elapsed
    else:
        leg = (
            least_distance(model, origin, goal)
            if model.on_roads
            else distance(model, annealer.router, origin, goal)
        )
        start, opener = prefix.time + (leg + setup) * elapsed, steps.opener[item]
        if opener != NONE and steps.opens[opener] < np.inf and not _holds(annealer, prefix, opener):
            start = max(start, steps.opens[opener])
    return max(start, model.items.earliest[item]), leg + setup


@inline
def _useful_time(model: Model, annealer: Annealer, crew: int, item: int) -> float:
    """How much of a shift is left for work at an item, after the two journeys and the set-up."""
    home, shift, site = model.crews.home[crew], model.origins.shift[crew], signed(annealer.steps.entry[item])
    if home == NO_HOME:
        return float(shift)
    way = (
        least_distance(model, home, site) if model.on_roads else distance(model, annealer.router, home, site)
    )
    return float(max(shift - 2 * way - model.setup, _LEAST_USE * shift))


@inline
def with_item(model: Model, annealer: Annealer, prefix: Prefix, item: int) -> Prefix:
    """Add one item, at its price, and note in `opens` when it ends."""
    steps, crew = annealer.steps, prefix.crew
    start, leg = start_of(model, annealer, prefix, item)
    work = model.items.work[item] / model.crews.pace[crew]
    if model.crews.home[crew] != NO_HOME:
        useful = _useful_time(model, annealer, crew, item)
        work += int(work / useful) * (model.origins.shift[crew] - useful)
    end = steps.opens[item] = start + work * model.origins.elapsed[crew]
    change = prefix.change + steps.price[item] * end if end < np.inf else np.inf
    return Prefix(
        crew,
        item,
        end,
        change,
        prefix.new_legs + leg,
        prefix.stop,
        prefix.other_first,
        prefix.other_stop,
        prefix.is_rough,
    )


@routine
def with_stretch(
    model: Model, annealer: Annealer, prefix: Prefix, first: int, stop: int, backwards: bool
) -> Prefix:
    """Add the steps from place `first` up to `stop`. Backwards, each journey is taken to last as it did."""
    if first == stop or prefix.change == np.inf:
        return prefix
    steps, sums, crew = annealer.steps, annealer.sums, prefix.crew
    head, last = steps.order[first], steps.order[stop - 1]
    if backwards:
        head, last = last, head
    start, leg = start_of(model, annealer, prefix, signed(head))
    start += annealer.nights.lost[steps.order[first]]
    price, span = sums.prices[stop] - sums.prices[first], sums.end[stop - 1] - sums.begin[first]
    if backwards:
        change = price * (start + sums.end[stop - 1]) - (sums.moments[stop] - sums.moments[first])
    else:
        change = price * (start - sums.begin[first])
    old, pace, elapsed = steps.crew[head], model.crews.pace, model.origins.elapsed
    if old != crew:
        work = (sums.works[stop] - sums.works[first]) * (1 / pace[crew] - 1 / pace[old])
        longer = (span / elapsed[old] + work) * elapsed[crew] - span
        if model.crews.home[old] != model.crews.home[crew]:
            shift = model.origins.shift
            before = _useful_time(model, annealer, signed(old), signed(head)) / shift[old]
            after = _useful_time(model, annealer, crew, signed(head)) / shift[crew]
            longer += (span + longer) * (before / after - 1)
        span, change = span + longer, change + longer * price * (0.5 + 0.5 / (stop - first))
    change = prefix.change + change if start < np.inf else np.inf
    low, high = first, stop
    if prefix.other_stop > 0:
        low, high = min(first, prefix.other_first), max(stop, prefix.other_stop)
    return Prefix(
        crew,
        signed(last),
        start + span,
        change,
        prefix.new_legs + leg,
        prefix.stop,
        low,
        high,
        prefix.is_rough,
    )


@inline
def with_the_rest(model: Model, annealer: Annealer, prefix: Prefix, place: int) -> tuple[float, float]:
    """End the list with the crew's old one, from this place on. Return the change and the new legs."""
    item = annealer.steps.order[place]
    if item >= item_count(model) or prefix.change == np.inf:
        return prefix.change, prefix.new_legs
    start, leg = start_of(model, annealer, prefix, signed(item))
    start += annealer.nights.lost[item]
    change = (start - annealer.sums.begin[place]) * annealer.sums.onward[place] if start < np.inf else np.inf
    return prefix.change + change, prefix.new_legs + leg
