"""Prices for the ranks of a lateness problem.

The worst lateness is flat almost everywhere: most moves leave it as it is. So the search minimises a weighted
mean of the latenesses instead, whose weights, the Lagrange multipliers, grow for late ranks and shrink for
early ones. An edge first needed by rank k delays that rank and all later ones, so its price is their weight.
"""

import math
from typing import NamedTuple

import numpy as np

from reknit.solvers.auto.parameters import TUNED
from reknit.support.arrays import Floats
from reknit.support.jit.decorators import routine

SLACK_PRICE = 3 * TUNED.least_price


class RankPrices(NamedTuple):
    price: Floats  # falls from about 1; all 0 before the first update
    log_weight: Floats
    weight_from: Floats
    whole_work: Floats  # (1,)


def new_rank_prices(ranks: int) -> RankPrices:
    return RankPrices(np.zeros(ranks), np.zeros(ranks), np.empty(ranks), np.ones(1))


@routine
def update_prices(prices: RankPrices, lateness: Floats) -> None:
    """Move the prices towards the latest ranks, by one step of multiplicative weights."""
    price, log_weight, weight_from = prices.price, prices.log_weight, prices.weight_from
    gain, damping = (TUNED.first_gain, 1.0) if price[0] == 0 else (TUNED.gain, TUNED.damping)
    worst = greatest = -np.inf
    for rank in range(len(price)):
        worst = max(worst, lateness[rank])
    for rank in range(len(price)):
        log_weight[rank] -= gain * ((worst - lateness[rank]) / prices.whole_work[0])
        greatest = max(greatest, log_weight[rank])
    total = 0.0
    for rank in range(len(price) - 1, -1, -1):
        log_weight[rank] = max(log_weight[rank] - greatest, TUNED.least_log_weight)
        if log_weight[rank] > TUNED.least_log_weight:
            total += math.exp(log_weight[rank])
        weight_from[rank] = total
    for rank in range(len(price)):
        price[rank] += damping * (weight_from[rank] / total + TUNED.least_price - price[rank])
