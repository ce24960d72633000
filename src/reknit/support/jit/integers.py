"""Turning a node's number, which is stored unsigned, into a signed one.

Numba makes a float of a sum of, or a choice between, an unsigned number and a signed one.
"""

import numpy as np

from reknit.support.jit.decorators import inline


@inline
def signed(number: int | np.integer) -> int:
    return np.int64(number)  # type: ignore[return-value]
