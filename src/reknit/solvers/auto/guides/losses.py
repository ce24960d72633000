"""Weighted time as a sum over a tree's nodes, which is what lets an exchange be scored on its cycle alone.

Horn's rule sorts each subtree into blocks of rising rate (duration per weight), and interleaves the blocks of
sibling subtrees. Two blocks from different siblings delay each other by min(d1 w2, d2 w1). Let R(r) be the
weight in a subtree's blocks of rate above r. Then siblings delay each other by the integral of R1 x R2, and

    objective = sum over nodes of (duration above it x weight of its subtree) + the delays among its children.

R is the slope of a subtree's loss: the least cost of building some of it and paying r for each unit of weight
left out. A node's loss is min(r x subtree weight, duration + its children's losses).

That identity is exact; docs/search-moves.md#the-identity proves it. Losses are kept at 16 rates, as `Lanes`,
so the delay is too low for two blocks whose rates lie between the same two of those, or above them all.
"""

from typing import NamedTuple

import numpy as np

from reknit.solvers.auto.parameters import TUNED
from reknit.support.arrays import Floats
from reknit.support.jit.decorators import inline
from reknit.support.jit.lanes import WIDTH, Lanes, following, least, load, previous


class Rates(NamedTuple):
    rate: Floats  # (1, WIDTH), rising
    per_width: Floats  # (1, WIDTH): 1 / the gap to the rate before

    def fit(self, duration: Floats, weight: Floats) -> None:
        """Space the rates partly evenly, in logarithms, and partly where the large blocks are."""
        log_duration, log_weight = np.log(duration), np.log(weight)
        log_rate, log_size = log_duration - log_weight, (log_duration + log_weight) / 2
        by_rate = np.argsort(log_rate)
        mass = np.cumsum(np.exp(log_size[by_rate] - log_size.max()))
        share = np.arange(WIDTH) / (WIDTH - 1)
        quantile = np.interp((0.03 + 0.97 * share) * mass[-1], mass, log_rate[by_rate])
        even = quantile[0] - 0.1 + share * (quantile[-1] - quantile[0] + 0.2)
        with np.errstate(all="ignore"):
            self.rate[0] = np.exp(quantile + TUNED.evenness * (even - quantile))
            self.per_width[0] = 1 / (self.rate[0] - previous(self.rate[0]))


def new_rates() -> Rates:
    return Rates(np.empty((1, WIDTH)), np.empty((1, WIDTH)))


@inline
def loss_if_left_out(rates: Rates, weight: float) -> Lanes:
    return load(rates.rate, 0) * weight


@inline
def subtree_loss(rates: Rates, weight: float, duration: float, children_loss: Lanes) -> Lanes:
    return least(loss_if_left_out(rates, weight), children_loss + duration)


@inline
def _waiting(rates: Rates, loss: Lanes) -> Lanes:
    """R: the mean weight that is still waiting between each rate and the one before."""
    return (loss - previous(loss)) * load(rates.per_width, 0)


@inline
def delay(rates: Rates, a: Lanes, b: Lanes) -> Lanes:
    """Lanes whose total is the delay that siblings with these losses cause each other."""
    return _waiting(rates, a) * (b - previous(b))


@inline
def delay_gradient(rates: Rates, a: Lanes) -> Lanes:
    """The g for which the total of `delay(a, b)` is the total of g x b."""
    waiting = _waiting(rates, a)
    return waiting - following(waiting)
