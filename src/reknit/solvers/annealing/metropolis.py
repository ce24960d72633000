"""Metropolis's rule, by which an anneal sometimes takes a move that makes things worse."""

import math

import numpy as np

from reknit.support.arrays import Floats, Words
from reknit.support.jit.decorators import inline
from reknit.support.jit.random import uniform

HIGHEST_THRESHOLD = 8.0  # A higher one is too rare to be worth drawing for.


@inline
def move_size(price: float, detour: float, key_path_length: float) -> float:
    """The size of a move that swaps a key path for a detour. Its temperature is the heat times this.

    So long and short edges settle at the same point of an anneal. The reverse move has the same size;
    without that symmetry the anneal drifts towards long edges.
    """
    return price * min(detour, key_path_length)


@inline
def acceptance_threshold(random: Words) -> float:
    """Draw -ln(U). A move is taken if it costs less than its temperature times this."""
    return -math.log(uniform(random))


def capped_sum(durations: Floats) -> float:
    """The sum of the durations, each capped at 100 times the median so that no outlier sets a scale."""
    real = durations[durations > 0]
    return float(np.minimum(real, 100 * np.partition(real, len(real) // 2)[len(real) // 2]).sum())
