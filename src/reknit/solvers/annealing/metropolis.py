"""When a move that makes things worse is taken all the same."""

import math

import numpy as np

from reknit.support.arrays import Floats, Words
from reknit.support.jit.decorators import inline
from reknit.support.jit.random import uniform

HIGHEST_THRESHOLD = 8.0  # Greater `acceptance_threshold` is too rare to be worth drawing for.


@inline
def stake(price: float, detour: float, key_path_length: float) -> float:
    """The size of a move that swaps a key path for a detour. Its temperature is the heat times this.

    So trunk roads and lanes, and town and country, all freeze together. The reverse move has the same stake;
    without that symmetry the anneal drifts towards long edges.
    """
    return price * min(detour, key_path_length)


@inline
def acceptance_threshold(random: Words) -> float:
    """Metropolis's rule: a move is taken if it costs less than its temperature times this."""
    return -math.log(uniform(random))


def usual_work(durations: Floats) -> float:
    """Their sum, for setting a scale, with a freak such as a ferry link held to 100 times the median."""
    real = durations[durations > 0]
    return float(np.minimum(real, 100 * np.partition(real, len(real) // 2)[len(real) // 2]).sum())
