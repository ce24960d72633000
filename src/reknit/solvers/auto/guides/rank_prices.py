"""Prices for the ranks of a lateness problem.

The worst lateness is flat almost everywhere: most moves leave it as it is. So the search minimises a weighted
mean of the latenesses instead, whose weights, the Lagrange multipliers, grow for late ranks and shrink for
early ones. An edge first needed by rank k delays that rank and all later ones, so its price is their weight.
"""

import math
from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Floats
from reknit.support.jit.decorators import routine

_FIRST_GAIN = 40.0
_GAIN = 100.0  # Being early by 1% of the whole work divides a rank's weight by e each sweep.
_LEAST_LOG_WEIGHT = -14.0  # A rank that falls late again need not climb back from any further down.
_DAMPING = 0.4  # Trees react sharply to prices, and without damping the two oscillate.
_LEAST_PRICE = 0.002  # Ranks with slack should still not waste work.
SLACK_PRICE = 3 * _LEAST_PRICE


class RankPrices(NamedTuple):
    price: Floats  # falls from about 1; all 0 before the first update
    log_weight: Floats
    weight_from: Floats
    whole_work: Floats  # (1,)


def new_rank_prices(ranks: int) -> RankPrices:
    return RankPrices(np.zeros(ranks), np.zeros(ranks), np.empty(ranks), np.ones(1))


@routine
def update_prices(prices: RankPrices, lateness: Floats) -> None:
    """One step of multiplicative weights."""
    price, log_weight, weight_from = prices.price, prices.log_weight, prices.weight_from
    gain, damping = (_FIRST_GAIN, 1.0) if price[0] == 0 else (_GAIN, _DAMPING)
    worst = greatest = -np.inf
    for rank in range(len(price)):
        worst = max(worst, lateness[rank])
    for rank in range(len(price)):
        log_weight[rank] -= gain * ((worst - lateness[rank]) / prices.whole_work[0])
        greatest = max(greatest, log_weight[rank])
    total = 0.0
    for rank in range(len(price) - 1, -1, -1):
        log_weight[rank] = max(log_weight[rank] - greatest, _LEAST_LOG_WEIGHT)
        if log_weight[rank] > _LEAST_LOG_WEIGHT:
            total += math.exp(log_weight[rank])
        weight_from[rank] = total
    for rank in range(len(price)):
        price[rank] += damping * (weight_from[rank] / total + _LEAST_PRICE - price[rank])
