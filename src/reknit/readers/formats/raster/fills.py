"""Fill values: numbers that stand for no data, in a raster that does not declare them."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reknit.readers.formats.raster.grid import Cells, Raster, Window
from reknit.support.errors import warn

_USUAL = (255, 999, 9999, 32767, 65535, 99999, 999999, 9999999)
# No depth or count of people is as large. NumPy fills with 1e20, and others with the largest integer.
_VAST = 1e9


class FillFinder:
    """A usual fill value is taken for one if it is more than twice every other value."""

    def __init__(self) -> None:
        self._suspects: set[float] = set()
        self._highest_other = 0.0

    def add(self, cells: Cells, chosen: Any = ...) -> None:
        """Look at the cells at a NumPy index."""
        stored: NDArray[Any] = cells.stored[chosen]
        usable = (stored > 0) & np.isfinite(stored)
        stored = stored[usable if cells.known is None else usable & cells.known[chosen]]
        if stored.max(initial=0) >= _USUAL[0]:
            suspect = np.isin(stored, _USUAL) | (stored >= _VAST)
            self._suspects.update(np.unique(stored[suspect])[: len(_USUAL) + 1].tolist())
            stored = stored[~suspect]
        self._highest_other = max(self._highest_other, float(stored.max(initial=0)))

    def without_fills(self, raster: Raster, meaning: str) -> Raster | None:
        """The raster with its fill values as no data; None if it has none. Its cells count as `meaning`."""
        # A mask may hold only 0 and 255.
        highest = self._highest_other or _USUAL[0]
        above = sorted(value for value in self._suspects if value > highest)
        fills = [value for value in above if value > 2 * highest or value >= _VAST]
        remedy = "set it as the raster's no-data value in a GIS."
        if above and above[0] not in fills:
            warn(
                f"{raster.name}: cells of {above[0]:.10g} count as {meaning}, but that value often stands "
                f"for no data. If it does, {remedy}"
            )
        if not fills:
            return None
        warn(
            f"{raster.name}: cells of {fills[0]:.10g} are taken for no data, not for {meaning}, since that "
            f"is a fill value and far above the others. To confirm it, {remedy}"
        )

        def read(window: Window) -> Cells:
            cells = raster.read(window)
            known = cells.stored < fills[0]
            return cells._replace(known=known if cells.known is None else known & cells.known)

        return replace(raster, read=read)
