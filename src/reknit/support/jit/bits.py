"""The processor's count of leading zeros."""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic, overload


def leading_zeros(word: np.uint64) -> int:
    """The number of zero bits above the highest set bit, from 0 to 64."""
    return 64 - int(word).bit_length()


@intrinsic  # type: ignore[untyped-decorator]
def _count(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.uint64(numba.uint64), generate


overload(leading_zeros, strict=False, jit_options={"forceinline": True})(
    lambda word: lambda word: _count(word)
)
