"""Random numbers from an explicit state (SplitMix64), so that results do not depend on threads."""

import numpy as np

from reknit.support.arrays import Words
from reknit.support.jit.decorators import inline

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)


def new_random(generator: np.random.Generator) -> Words:
    return generator.integers(2**64, size=1, dtype=np.uint64)


@inline
def random_word(state: Words) -> np.uint64:
    state[0] += _STEP
    word: np.uint64 = state[0]
    word = (word ^ (word >> np.uint64(30))) * _MIX_1
    word = (word ^ (word >> np.uint64(27))) * _MIX_2
    return word ^ (word >> np.uint64(31))


@inline
def uniform(state: Words) -> float:
    """A number above 0 and at most 1."""
    return (float(np.int64(random_word(state) >> np.uint64(11))) + 1.0) * 2.0**-53


@inline
def below(state: Words, bound: int) -> int:
    """A whole number from 0 to `bound` - 1."""
    return int((1.0 - uniform(state)) * bound)
