"""Moves that change the steps' order and crews. Each swaps two stretches, of which one may be empty."""

from typing import NamedTuple

from reknit.solvers.annealing.metropolis import acceptance_threshold
from reknit.solvers.lists.anneal.changes import crew_change, turn_change
from reknit.solvers.lists.anneal.choices import (
    Temperature,
    any_step,
    long_leg,
    near_step,
    place_in_time,
    some_length,
    temperature_at,
)
from reknit.solvers.lists.anneal.estimate import kept_until, with_stretch, with_the_rest
from reknit.solvers.lists.anneal.judging import judge
from reknit.solvers.lists.anneal.model import NONE, Model, item_count
from reknit.solvers.lists.anneal.state import Annealer, Steps, size_of
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below, uniform


class Swap(NamedTuple):
    """The places from `a` up to `b` and those from `c` up to `d`, with a <= b <= c <= d.

    Each stretch may be turned round. If `a` is 0, there is no move.
    """

    a: int
    b: int
    c: int
    d: int
    turn_first: bool
    turn_second: bool


@routine
def try_reorder(model: Model, annealer: Annealer, temperature: Temperature, blindly: bool) -> None:
    """If `blindly`, the move is timed in full whatever its estimate."""
    swap, steps = _propose(model, annealer), annealer.steps
    if swap.a == 0 or (not blindly and _passes_its_opener(steps, swap)):
        return
    threshold, old_legs = acceptance_threshold(annealer.random), _old_legs(steps, swap)
    allowance = threshold * temperature_at(annealer, temperature, swap.a - 1, swap.c - 1, old_legs)
    price = temperature.rule.change_price
    extra = price * _changes_of(annealer, swap) if price else 0.0
    if model.on_roads and not blindly and estimate_swap(model, annealer, swap, True)[0] + extra > allowance:
        return
    change, new_legs = estimate_swap(model, annealer, swap, False)
    change += extra
    if new_legs < old_legs and change < allowance:  # The reverse move must have the same temperature.
        allowance = threshold * temperature_at(annealer, temperature, swap.a - 1, swap.c - 1, new_legs)
    if (blindly or change < allowance) and _can_be_followed(model, steps, swap, blindly):
        write_swap(annealer, swap)
        judge(model, annealer, temperature.rule, annealer.energy[0] + allowance, False, NONE)


@inline
def _propose(model: Model, annealer: Annealer) -> Swap:
    """Bring a step next to one that is near it, in space or in time."""
    steps, random, tuned = annealer.steps, annealer.random, annealer.tuned
    kind, leads = uniform(random), below(random, 2) == 0
    is_long = uniform(random) < tuned.at_long_legs
    place = max(1, long_leg(model, annealer) - (not leads)) if is_long else any_step(model, annealer)
    if steps.order[place] >= item_count(model):
        return Swap(0, 0, 0, 0, False, False)
    # The step will follow the place `after` if it leads its stretch. Otherwise it ends that, before the next.
    if is_long and uniform(random) < tuned.at_long_legs:
        after = long_leg(model, annealer) - 1
    else:
        other = near_step(annealer, place) if uniform(random) < tuned.by_space else 0
        after = other - (not leads) if other else place_in_time(annealer, place)
    own, theirs = steps.crew[steps.order[place]], steps.crew[steps.order[after]]
    low, high = steps.first[own] + 1, steps.first[own + 1]

    if kind < tuned.turns_and_tails:
        if own != theirs:
            return _sorted(place + (not leads), high, after + 1, steps.first[theirs + 1], False)
        if after < place:
            first, stop = (after + 1, place + 1) if leads else (after + 1, place)
        else:
            first, stop = (place + 1, after + 1) if leads else (place, after + 1)
        return Swap(first * (stop - first > 1), stop, stop, stop, True, False)

    if is_long:
        first, stop = _between_long_legs(annealer, place, leads, low, high)
    else:
        first, stop = _stretch(annealer, place, leads, low, high)
    if kind < tuned.turns_and_tails + tuned.two_stretches:
        length = some_length(random, size_of(steps))
        if leads:
            return _sorted(first, stop, after + 1, min(after + 1 + length, steps.first[theirs + 1]), False)
        return _sorted(first, stop, max(after + 1 - length, steps.first[theirs] + 1), after + 1, False)
    is_turned = stop - first > 1 and uniform(random) < tuned.turned
    if is_turned and leads:
        first, stop = max(low, 2 * place + 1 - stop), place + 1
    elif is_turned:
        first, stop = place, min(high, 2 * place + 1 - first)
    return _sorted(first, stop, after + 1, after + 1, is_turned)


@inline
def _between_long_legs(annealer: Annealer, place: int, leads: bool, low: int, high: int) -> tuple[int, int]:
    """The places from this one on, or back, as far as a journey that is about as long as the one here."""
    leg, order = annealer.steps.leg, annealer.steps.order
    long, first, stop = leg[order[place + (not leads)]] * (0.2 + uniform(annealer.random)), place, place + 1
    while leads and stop < high and leg[order[stop]] < long:
        stop += 1
    while not leads and first > low and leg[order[first]] < long:
        first -= 1
    return first, stop


@inline
def _stretch(annealer: Annealer, place: int, leads: bool, low: int, high: int) -> tuple[int, int]:
    """Places that begin or end with this one: mostly a few."""
    steps, random = annealer.steps, annealer.random
    length = some_length(random, high - low)
    first, stop = (place, min(place + length, high)) if leads else (max(place + 1 - length, low), place + 1)
    if (
        uniform(random) < annealer.tuned.families
    ):  # A step seldom moves without those that it opens the way to.
        most = stop + annealer.tuned.largest_family
        while (
            not leads
            and first > max(low, stop - annealer.tuned.largest_family)
            and opener_place(steps, first) == first - 1
        ):
            first -= 1
        while stop < min(high, most) and first <= opener_place(steps, stop) < stop:
            stop += 1
    return first, stop


@inline
def opener_place(steps: Steps, place: int) -> int:
    """The place of the opener of the step at this place; 0 if it has none."""
    opener = steps.opener[steps.order[place]]
    return 0 if opener == NONE else signed(steps.place[opener])


@inline
def _sorted(first: int, stop: int, other_first: int, other_stop: int, turn: bool) -> Swap:
    """The swap of two stretches, the first perhaps turned; none if they overlap or nothing would change."""
    both_have_steps = first < stop and other_first < other_stop
    if first < stop or other_first < other_stop:
        if stop < other_first or (stop == other_first and both_have_steps):
            return Swap(first, stop, other_first, other_stop, turn, False)
        if other_stop < first or (other_stop == first and both_have_steps):
            return Swap(other_first, other_stop, first, stop, False, turn)
    return Swap(0, 0, 0, 0, False, False)


@inline
def _old_legs(steps: Steps, swap: Swap) -> float:
    """The journeys that a swap takes out, summed."""
    leg, order = steps.leg, steps.order
    inner = leg[order[swap.b]] * (swap.a < swap.b < swap.d) + leg[order[swap.c]] * (swap.b < swap.c < swap.d)
    return float(leg[order[swap.a]] + inner + leg[order[swap.d]])


@inline
def _crews_of(steps: Steps, swap: Swap) -> tuple[int, int]:
    return steps.crew[steps.order[swap.a - 1]], steps.crew[steps.order[swap.c - 1]]


@routine
def _changes_of(annealer: Annealer, swap: Swap) -> float:
    """What a swap adds to the changes to the told lists, if it turns nothing round."""
    order, told, changes, before = annealer.steps.order, annealer.told, 0.0, annealer.steps.order[swap.a - 1]
    for first, stop in ((swap.c, swap.d), (swap.b, swap.c), (swap.a, swap.b), (swap.d, swap.d + 1)):
        if first < stop:
            changes += turn_change(told, order[first], before) - turn_change(
                told, order[first], order[first - 1]
            )
            before = order[stop - 1]
    one, other = _crews_of(annealer.steps, swap)
    for first, stop, old, new in ((swap.a, swap.b, one, other), (swap.c, swap.d, other, one)):
        for item in order[first : stop if one != other else first]:
            changes += crew_change(told, item, new) - crew_change(told, item, old)
    return changes


@inline
def _passes_its_opener(steps: Steps, swap: Swap) -> bool:
    """Whether a stretch that moves up its own list begins with a step whose opener it passes."""
    one, other = _crews_of(steps, swap)
    if one != other:
        return False
    if swap.c < swap.d and swap.a <= opener_place(steps, swap.c) < swap.c:
        return True
    return swap.b < swap.c and swap.a <= opener_place(steps, swap.b) < swap.b


@routine
def estimate_swap(model: Model, annealer: Annealer, swap: Swap, is_rough: bool) -> tuple[float, float]:
    """The change in energy, and the new journeys summed."""
    one, other = _crews_of(annealer.steps, swap)
    prefix = kept_until(annealer, swap.a - 1, 0.0, 0.0, is_rough)
    prefix = with_stretch(model, annealer, prefix, swap.c, swap.d, swap.turn_second)
    if one == other:
        prefix = with_stretch(model, annealer, prefix, swap.b, swap.c, False)
    else:
        change, new_legs = with_the_rest(model, annealer, prefix, swap.b)
        prefix = kept_until(annealer, swap.c - 1, change, new_legs, is_rough)
    prefix = with_stretch(model, annealer, prefix, swap.a, swap.b, swap.turn_first)
    return with_the_rest(model, annealer, prefix, swap.d)


@inline
def _can_be_followed(model: Model, steps: Steps, swap: Swap, ignores_openers: bool) -> bool:
    """Whether each step that moves suits its new crew, and none would precede its opener in one list."""
    one, other = _crews_of(steps, swap)
    if one != other:
        for first, stop, crew in ((swap.a, swap.b, other), (swap.c, swap.d, one)):
            for item in steps.order[first:stop]:
                if not model.crews.can_do[crew, model.items.skill[item]]:
                    return False
    elif model.needs_access and not ignores_openers:
        for place in range(swap.b if swap.a < swap.b else swap.c, swap.d):
            if swap.a <= opener_place(steps, place) < (swap.b if place < swap.c else swap.c):
                return False
    return True


@routine
def write_swap(annealer: Annealer, swap: Swap) -> None:
    """Write the lists after a swap into the trial."""
    old, new, size, count = annealer.steps.order, annealer.trial.order, size_of(annealer.steps), 0
    for first, stop, is_turned in (
        (0, swap.a, False),
        (swap.c, swap.d, swap.turn_second),
        (swap.b, swap.c, False),
        (swap.a, swap.b, swap.turn_first),
        (swap.d, size, False),
    ):
        if is_turned:
            _turn(annealer, first, stop, count)
        else:
            source, target = old[first:stop], new[count : count + stop - first]
            for step in range(len(source)):
                target[step] = source[step]
        count += stop - first
    annealer.trial.size[0] = size


@inline
def _turn(annealer: Annealer, first: int, stop: int, count: int) -> None:
    """Write these places backwards from `count` on; but a step brings its openers among them before it."""
    steps, new, is_written = annealer.steps, annealer.trial.order, annealer.trial.scratch
    for place in range(first, stop):
        is_written[place] = False
    for last in range(stop - 1, first - 1, -1):
        place, height = last, 0
        while first <= place < stop and not is_written[place]:
            is_written[place], new[count + height] = True, steps.order[place]
            place, height = opener_place(steps, place), height + 1
        for step in range(height // 2):
            one, other = count + step, count + height - 1 - step
            new[one], new[other] = new[other], new[one]
        count += height
