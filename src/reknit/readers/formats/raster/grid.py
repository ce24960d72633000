"""One band of a raster, wherever it is stored, and the windows by which it is read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reknit.support.arrays import Flags, Floats
from reknit.support.errors import InputError

WINDOW_CELLS = 2**22
"""About how many cells are in memory at once."""
MOST_CELLS = 4_000_000_000
"""The most cells that are read of one raster."""


class Window(NamedTuple):
    """The cells from column `left` and row `top` up to, but without, `right` and `bottom`."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def cells(self) -> int:
        return max(self.right - self.left, 0) * max(self.bottom - self.top, 0)

    def within(self, other: "Window") -> "Window":
        """The part that is in both."""
        return Window(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))


class Cells(NamedTuple):
    """A window's numbers as they are stored, which of them are `known`, and what turns them into values."""

    stored: NDArray[Any]
    known: Flags | None = None
    scale: float = 1.0
    offset: float = 0.0

    def values(self, chosen: Any = ...) -> Floats:
        """The cells at a NumPy index, with NaN for no data."""
        with np.errstate(all="ignore"):
            values = self.stored[chosen].astype(np.float64) * self.scale + self.offset
        blank = ~np.isfinite(values)
        values[blank if self.known is None else blank | ~self.known[chosen]] = np.nan
        return np.asarray(values)


@dataclass(frozen=True)
class Raster:
    """The corner of column c and row r is at `placing @ (c, r, 1)`.

    The file is stored in `block`s of cells. `unit` is what it says of its values, such as "cm".
    """

    name: str
    width: int
    height: int
    placing: Floats
    crs: str | None
    read: Callable[[Window], Cells]
    block: tuple[int, int] = (1, 1)
    unit: str = ""

    def __post_init__(self) -> None:
        (a, b, _), (d, e, _) = self.placing.tolist()
        if not np.isfinite(self.placing).all() or not 1e-100 < abs(a * e - b * d) < 1e100:
            raise InputError(
                f"{self.name} gives its cells no usable size or place. Save it again from a GIS."
            )

    @property
    def whole(self) -> Window:
        return Window(0, 0, self.width, self.height)

    @property
    def window_size(self) -> tuple[int, int]:
        """A width and height that hold whole blocks where they can, so that each is unpacked once."""
        across, down = self.block
        width = min(across * max(1, int(WINDOW_CELLS**0.5) // across), self.width, WINDOW_CELLS)
        rows = WINDOW_CELLS // width
        return width, rows // down * down or rows

    def windows(self, area: Window) -> Iterator[Window]:
        """Windows that cover an area, row by row."""
        width, height = self.window_size
        for top in range(area.top // height * height, area.bottom, height):
            for left in range(area.left // width * width, area.right, width):
                yield Window(left, top, left + width, top + height).within(area)

    def around(self, spots: Floats, margin: Floats | float) -> Window:
        """The cells within so many columns and rows of the box around spots that `in_cells` gave."""
        size = [self.width, self.height]
        low, high = np.floor(spots.min(axis=0) - margin), np.floor(spots.max(axis=0) + margin) + 1
        return Window(*np.clip([low, high], 0, size).astype(np.int64).ravel().tolist())

    def in_cells(self, points: Floats) -> Floats:
        """Points as fractional columns and rows. Rounding puts one that is on a cell's edge exactly there."""
        spots: Floats = (points - self.placing[:, 2]) @ np.linalg.inv(self.placing[:, :2]).T
        return spots.round(7)

    def on_ground(self, spots: Floats) -> Floats:
        """The inverse of `in_cells`."""
        return spots @ self.placing[:, :2].T + self.placing[:, 2]

    @property
    def corners(self) -> Floats:
        return self.on_ground(np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float) * [self.width, self.height])

    def check_reading(self, cells: float) -> None:
        """Refuse to read so many cells that it would take many minutes."""
        if cells > MOST_CELLS:
            raise InputError(
                f"{self.name} has more than {MOST_CELLS:,} cells around the network, the limit. "
                "Resample it to larger cells."
            )
