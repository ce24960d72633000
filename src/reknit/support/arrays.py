"""Names for the kinds of array that Reknit passes around."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.uint64]

# Nodes and edges in compiled code, as uint32: an unsigned index spares Numba's test for a negative one.
Indices: TypeAlias = NDArray[Any]


def picked(cells: Sequence[Any], rows: Ints) -> list[Any]:
    """The cells at these positions."""
    if len(rows) < len(cells) // 2:
        return [cells[row] for row in rows.tolist()]
    found: list[Any] = np.fromiter(cells, object, len(cells))[rows].tolist()
    return found


def indices(size: int) -> Indices:
    """An array of `size` node or edge numbers, all zero."""
    return np.zeros(size, np.uint32)
