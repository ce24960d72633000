"""Nodes are stored unsigned.

Numba makes a fraction of a sum or a choice between such a number and a signed one.
"""

import numpy as np

from reknit.support.jit.decorators import inline


@inline
def signed(number: int | np.integer) -> int:
    return np.int64(number)  # type: ignore[return-value]
