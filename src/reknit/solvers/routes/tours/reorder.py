"""Moves that change the crews' lists and leave the tree alone.

Each swaps two stretches, of which one may be empty.
"""

from typing import NamedTuple

import numpy as np

from reknit.solvers.annealing.metropolis import HIGHEST_THRESHOLD, acceptance_threshold
from reknit.solvers.routes.tours.estimate import Front, front_at, with_stretch, with_the_rest
from reknit.solvers.routes.tours.forest import stage_count
from reknit.solvers.routes.tours.stages import Model
from reknit.solvers.routes.tours.walker import (
    Heat,
    Walker,
    any_job,
    judge,
    near_job,
    place_in_time,
    some_length,
    temperature,
)
from reknit.support.arrays import Indices
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.random import below, uniform


class Swap(NamedTuple):
    """The places from `a` up to `b` and those from `c` up to `d`, with a <= b <= c <= d.

    Each may be turned round.
    """

    a: int
    b: int
    c: int
    d: int
    turn_first: bool
    turn_second: bool


@inline
def try_reorder(model: Model, walker: Walker, heat: Heat, blindly: bool) -> None:
    """If `blindly`, the move is timed in full whatever its estimate."""
    swap = propose_swap(model, walker)
    if swap.a == 0 or _is_plainly_too_soon(model, walker, swap):
        return
    _, _, change, new_legs = estimate_swap(model, walker, swap)
    warmth = temperature(walker, heat, swap.a - 1, swap.c - 1, min(new_legs, _old_legs(walker, swap)))
    if change < HIGHEST_THRESHOLD * warmth or blindly:
        allowed = warmth * acceptance_threshold(walker.random)
        if (change < allowed or blindly) and _is_in_order(model, walker, swap):
            write_swap(model, walker, swap)
            judge(model, walker, heat.aim, walker.energy[0] + allowed, False)


@inline
def propose_swap(model: Model, walker: Walker) -> Swap:
    """Bring a job next to one that is near it, in space or in time. `a` is 0 if nothing came of it."""
    tour, sums, random = walker.tour, walker.sums, walker.random
    place, kind, leads = any_job(model, walker), uniform(random), below(random, 2) == 0
    is_long = walker.near.shape[1] > 0 and uniform(random) < walker.tuned.at_long_legs
    if is_long:
        place = max(1, _long_leg(model, walker) - (not leads))
        if tour.order[place] >= stage_count(model):
            return Swap(0, 0, 0, 0, False, False)
    other = near_job(walker, place) if uniform(random) < walker.tuned.by_space else 0
    # The job will follow this place if it leads its stretch. Otherwise it ends it, and precedes the next.
    after = other - (not leads) if other else place_in_time(walker, place)
    if is_long and uniform(random) < walker.tuned.to_long_legs:
        after = _long_leg(model, walker) - 1
    own, theirs = tour.crew[tour.order[place]], tour.crew[tour.order[after]]
    low, high = sums.first[own] + 1, sums.first[own + 1]

    if kind < walker.tuned.turns_and_tails:
        if own != theirs:
            return _sorted(place + (not leads), high, after + 1, sums.first[theirs + 1], False)
        if after < place:
            first, stop = (after + 1, place + 1) if leads else (after + 1, place)
        else:
            first, stop = (place + 1, after + 1) if leads else (place, after + 1)
        return Swap(first * (stop - first > 1), stop, stop, stop, True, False)

    first, stop = _stretch(model, walker, place, leads, after, low, high)
    if is_long:
        first, stop = _between_long_legs(walker, place, leads, low, high)
    if kind < walker.tuned.turns_and_tails + walker.tuned.exchanges:
        length = some_length(random, len(tour.order))
        if leads:
            return _sorted(first, stop, after + 1, min(after + 1 + length, sums.first[theirs + 1]), False)
        return _sorted(first, stop, max(after + 1 - length, sums.first[theirs] + 1), after + 1, False)
    if uniform(random) < walker.tuned.turned and stop - first > 1:
        first, stop = (
            (max(low, 2 * place + 1 - stop), place + 1)
            if leads
            else (place, min(high, 2 * place + 1 - first))
        )
        return _sorted(first, stop, after + 1, after + 1, True)
    return _sorted(first, stop, after + 1, after + 1, False)


@inline
def _long_leg(model: Model, walker: Walker) -> int:
    """The place of a job that has a long journey before it."""
    leg, order, best = walker.tour.leg, walker.tour.order, any_job(model, walker)
    for _ in range(some_length(walker.random, 30) + 1):
        place = any_job(model, walker)
        best = place if leg[order[place]] > leg[order[best]] else best
    return best


@inline
def _between_long_legs(walker: Walker, place: int, leads: bool, low: int, high: int) -> tuple[int, int]:
    """The places from this one on, or back, as far as a journey that is about as long as the one here."""
    leg, order = walker.tour.leg, walker.tour.order
    long, first, stop = leg[order[place + (not leads)]] * (0.2 + uniform(walker.random)), place, place + 1
    while leads and stop < high and leg[order[stop]] < long:
        stop += 1
    while not leads and first > low and leg[order[first]] < long:
        first -= 1
    return first, stop


@inline
def _stretch(
    model: Model, walker: Walker, place: int, leads: bool, after: int, low: int, high: int
) -> tuple[int, int]:
    """Places that begin or end with this one: a few, or so many that the other end fits in too."""
    tour, sums, random = walker.tour, walker.sums, walker.random
    length = some_length(random, high - low)
    if uniform(random) < walker.tuned.fitted:
        far = near_job(walker, after + leads)
        if low <= far < high and (far > place) == leads:
            length = abs(far - place) + 1
    first, stop = (place, min(place + length, high)) if leads else (max(place + 1 - length, low), place + 1)
    if model.chained and uniform(random) < walker.tuned.families:
        # A repair seldom moves without the ones that it opens the way to.
        gate, most = walker.forest.gate, stop + walker.tuned.largest_family
        while (
            first > low
            and gate[tour.order[first]] == tour.order[first - 1]
            and stop - first < walker.tuned.largest_family
            and not leads
        ):
            first -= 1
        while stop < min(high, most) and first <= sums.place[gate[tour.order[stop]]] < stop:
            stop += 1
    return first, stop


@inline
def _sorted(first: int, stop: int, other_first: int, other_stop: int, turn: bool) -> Swap:
    """The swap of two stretches, the first perhaps turned; none if they overlap or nothing would change."""
    if first == stop and other_first == other_stop:
        return Swap(0, 0, 0, 0, False, False)
    if stop <= other_first and (stop < other_first or (first < stop and other_first < other_stop)):
        return Swap(first, stop, other_first, other_stop, turn, False)
    if other_stop <= first and (other_stop < first or (first < stop and other_first < other_stop)):
        return Swap(other_first, other_stop, first, stop, False, turn)
    return Swap(0, 0, 0, 0, False, False)


@inline
def _old_legs(walker: Walker, swap: Swap) -> float:
    """The journeys that a swap takes out, summed."""
    leg, order = walker.tour.leg, walker.tour.order
    legs: float = leg[order[swap.a]] + leg[order[swap.d]]
    return float(
        legs
        + leg[order[swap.b]] * (swap.a < swap.b < swap.d)
        + leg[order[swap.c]] * (swap.b < swap.c < swap.d)
    )


@inline
def _crews_of(walker: Walker, swap: Swap) -> tuple[int, int]:
    tour = walker.tour
    return tour.crew[tour.order[swap.a - 1]], tour.crew[tour.order[swap.c - 1]]


@inline
def _is_plainly_too_soon(model: Model, walker: Walker, swap: Swap) -> bool:
    """Whether a stretch that moves up its own list begins with a job whose gate it passes."""
    one, other = _crews_of(walker, swap)
    if not model.chained or one != other:
        return False
    gate, order, place = walker.forest.gate, walker.tour.order, walker.sums.place
    if swap.c < swap.d and swap.a <= place[gate[order[swap.c]]] < swap.c:
        return True
    return bool(swap.b < swap.c and swap.a <= place[gate[order[swap.b]]] < swap.b)


@inline
def estimate_swap(model: Model, walker: Walker, swap: Swap) -> Front:
    forest, tour, sums = walker.forest, walker.tour, walker.sums
    one, other = _crews_of(walker, swap)
    front = front_at(tour, sums, swap.a - 1, Front(0, 0.0, 0.0, 0.0))
    front = with_stretch(model, forest, tour, sums, front, one, swap.c, swap.d, swap.turn_second)
    if one == other:
        front = with_stretch(model, forest, tour, sums, front, one, swap.b, swap.c, False)
    else:
        front = front_at(tour, sums, swap.c - 1, with_the_rest(model, forest, tour, sums, front, one, swap.b))
    front = with_stretch(model, forest, tour, sums, front, other, swap.a, swap.b, swap.turn_first)
    return with_the_rest(model, forest, tour, sums, front, other, swap.d)


@routine
def _is_in_order(model: Model, walker: Walker, swap: Swap) -> bool:
    """Whether each job that moves suits its new crew, and no job would come before its gate in one list."""
    order, gate, place = walker.tour.order, walker.forest.gate, walker.sums.place
    one, other = _crews_of(walker, swap)
    for first, stop, crew in ((swap.a, swap.b, other), (swap.c, swap.d, one)):
        for job in order[first : stop if one != other else first]:
            if not model.crews.can_do[crew, model.arcs.skill[walker.forest.arc[job]]]:
                return False
    if model.chained and one == other:
        for job in order[swap.c : swap.d]:
            if swap.a <= place[gate[job]] < swap.c:
                return False
        for job in order[swap.b : swap.c if swap.a < swap.b else swap.b]:
            if swap.a <= place[gate[job]] < swap.b:
                return False
    return True


@routine
def write_swap(model: Model, walker: Walker, swap: Swap) -> None:
    """Into the trial."""
    old, new, size, count = walker.tour.order, walker.trial.order, walker.tour.size[0], 0
    pieces = (
        (0, swap.a, False),
        (swap.c, swap.d, swap.turn_second),
        (swap.b, swap.c, False),
        (swap.a, swap.b, swap.turn_first),
        (swap.d, size, False),
    )
    for first, stop, is_turned in pieces:
        source, target = old[first:stop], new[count : count + stop - first]
        if is_turned:
            _turn(model, walker, first, stop, target)
        else:
            for step in range(len(source)):
                target[step] = source[step]
        count += stop - first
    walker.trial.size[0] = size


@inline
def _turn(model: Model, walker: Walker, first: int, stop: int, target: Indices) -> None:
    """Write these places backwards; but a job that waits for others among them brings those before it."""
    gate, place, is_written, count = walker.forest.gate, walker.sums.place, walker.moving, 0
    for at in range(first, stop):
        is_written[at] = False
    for at in range(stop - 1, first - 1, -1):
        job, height = walker.tour.order[at], 0
        while first <= place[job] < stop and not is_written[place[job]]:
            is_written[place[job]], walker.forest.stack[height], height = True, job, height + 1
            job = gate[job] if model.chained else np.uint32(0)
        for step in range(height):
            target[count + step] = walker.forest.stack[height - 1 - step]
        count += height
