"""The random choices that the moves share, and the temperature at which a move is judged."""

from typing import NamedTuple

from reknit.solvers.lists.anneal.judging import EnergyRule
from reknit.solvers.lists.anneal.model import Model, item_count
from reknit.solvers.lists.anneal.state import Annealer, size_of
from reknit.support.arrays import Words
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.random import below, uniform


class Temperature(NamedTuple):
    """A move may, typically, delay the rest of its crews' lists by `time`, and `share` of its journeys."""

    time: float
    share: float
    least_price: float
    rule: EnergyRule


@inline
def temperature_at(annealer: Annealer, temperature: Temperature, one: int, other: int, legs: float) -> float:
    """The temperature of a move between two places, in units of energy.

    It goes by the price of time there, so that early and late work freeze together.
    """
    steps, sums, price = annealer.steps, annealer.sums, 0.0
    for place in (one, other):
        price += sums.prices[steps.first[steps.crew[steps.order[place]] + 1]] - sums.prices[place]
    return (temperature.time + temperature.share * legs) * (price / 2 + temperature.least_price)


@inline
def any_step(model: Model, annealer: Annealer) -> int:
    """The place of a step."""
    while True:
        place = below(annealer.random, size_of(annealer.steps))
        if annealer.steps.order[place] < item_count(model):
            return place


@routine
def near_step(annealer: Annealer, place: int) -> int:
    """The place of a step that is near the one at this place, the nearer the likelier; 0 for none."""
    neighbours, steps, random = annealer.neighbours, annealer.steps, annealer.random
    near = neighbours.near
    if near.shape[1] == 0:
        return 0
    slot = near[neighbours.slot[steps.order[place]], int(near.shape[1] * (1 - uniform(random)) ** 2)]
    while uniform(random) < annealer.tuned.further:
        slot = near[slot, below(random, near.shape[1])]
    other = signed(steps.place[neighbours.holder[slot]])
    return 0 if other == place else other


@inline
def place_at(annealer: Annealer, crew: int, time: float) -> int:
    """The last place in a crew's list that begins before this time, or else its mark."""
    low, high = annealer.steps.first[crew], annealer.steps.first[crew + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        if annealer.sums.begin[middle] < time:
            low = middle
        else:
            high = middle
    return int(low)


@routine
def place_in_time(annealer: Annealer, place: int) -> int:
    """A place, of a step or a mark, in any crew's list, at about the time of this one."""
    steps, random = annealer.steps, annealer.random
    crew = signed(steps.crew[steps.order[place]])
    if uniform(random) > annealer.tuned.own_crew:
        crew = below(random, len(steps.first) - 1)
    low = place_at(annealer, crew, annealer.sums.begin[place])
    away = some_length(random, steps.first[crew + 1] - steps.first[crew]) - 1
    return int(
        min(max(low + (away if below(random, 2) else -away), steps.first[crew]), steps.first[crew + 1] - 1)
    )


@inline
def some_length(random: Words, most: int) -> int:
    """From 1 to `most`, with a chance of about 1 / k of being k or more."""
    return int(min(1 / uniform(random), most))


@routine
def long_leg(model: Model, annealer: Annealer) -> int:
    """The place of a step that has a long journey before it."""
    leg, order, best = annealer.steps.leg, annealer.steps.order, any_step(model, annealer)
    for _ in range(some_length(annealer.random, 30) + 1):
        place = any_step(model, annealer)
        best = place if leg[order[place]] > leg[order[best]] else best
    return best
