"""The flag by which another thread stops compiled code, which sees neither the clock nor Ctrl-C."""

from typing import Any, TypeAlias

import numba
import numpy as np
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

Stop: TypeAlias = NDArray[np.uint8]


def new_stop() -> Stop:
    return np.zeros(1, np.uint8)


def is_set(stop: Stop) -> bool:
    """Whether the flag is set. In compiled code this is an atomic load, which stays inside its loop."""
    return bool(stop[0])


@intrinsic  # type: ignore[untyped-decorator]
def _load(_: Any, stop: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(stop), generate


overload(is_set, jit_options={"forceinline": True})(lambda stop: lambda stop: _load(stop) != 0)
