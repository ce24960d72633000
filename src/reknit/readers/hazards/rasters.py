"""The parts of lines that lie in a raster's damaged cells. Lines are cut exactly at every cell."""

from collections.abc import Callable, Iterator

import numpy as np

from reknit.readers.formats.raster.fills import FillFinder
from reknit.readers.formats.raster.grid import Cells, Raster, Window
from reknit.readers.geometry.segments import Segments, between_cuts, counted_off
from reknit.readers.hazards.found_damage import FoundDamage, missed
from reknit.readers.hazards.profile import Stretches, joined, worst_of
from reknit.readers.hazards.sketch import Mask
from reknit.readers.hazards.threshold import Threshold, ValueRange, metres_in
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError, warn
from reknit.support.figures import percent
from reknit.support.messages import option

MOST_CROSSINGS = 500_000_000
_BATCH = 500_000
# With more cells than this around the network, the sketch shows only the windows that have lines.
_SKETCHED_CELLS = 500_000_000


class _Overlay:
    """The stretches of lines in damaged cells, and what all the cells under the lines held."""

    def __init__(self, raster: Raster, lines: Segments, area: Window, threshold: Threshold) -> None:
        self.seen, self.fills, self.mask = ValueRange(), FillFinder(), Mask(area)
        self.metres = None if threshold.classes else metres_in(raster.unit)
        found, size = list[Stretches](), self.metres or 1
        for window, there in _by_window(raster, lines, area):
            cells = raster.read(window)
            cells = cells._replace(scale=cells.scale * size, offset=cells.offset * size)
            self.mask.add(window, cells, threshold.counts)
            found += (self._damaged(batch, cells, window, threshold.counts) for batch in _batches(there))
        self.stretches = worst_of(found)

    def _damaged(
        self, lines: Segments, cells: Cells, window: Window, counts: Callable[[Floats], Flags]
    ) -> Stretches:
        which, begin, end = _cut(lines, (1, 1))
        half, step = (begin + end) / 2, lines.stop - lines.start
        column, row = (
            np.clip(lines.start[:, axis][which] + half * step[:, axis][which], low, high - 1).astype(np.int64)
            - low
            for axis, low, high in ((0, window.left, window.right), (1, window.top, window.bottom))
        )
        values = cells.values((row, column))
        self.seen.add(values)
        self.fills.add(cells, (row, column))
        hit = np.flatnonzero(counts(values))
        which = which[hit]
        low, span = lines.low[which], (lines.high - lines.low)[which]
        return joined(
            Stretches(lines.edge[which], low + begin[hit] * span, low + end[hit] * span, np.ones(len(hit)))
        )


def add_raster(findings: FoundDamage, raster: Raster, threshold: Threshold) -> None:
    """Add the damage where the raster's cells meet the threshold."""
    name, problem = raster.name, findings.problem
    lines = findings.over(name, raster.crs, raster.corners)
    lines = lines._replace(start=raster.in_cells(lines.start), stop=raster.in_cells(lines.stop))
    inside = _clipped(lines, np.array([raster.width, raster.height], float))
    if not len(inside.edge):
        raise missed(name, raster.crs, raster.corners, problem)
    if _crossings(inside).sum() > MOST_CROSSINGS:
        raise InputError(
            f"The network crosses more than {MOST_CROSSINGS:,} cells of {name}, the limit. "
            "Resample it to larger cells."
        )
    ends = np.concatenate([lines.start, lines.stop])
    area = raster.around(ends, max(float(np.ptp(ends, axis=0).max()) / 10, 2))
    del lines, ends
    overlay = _Overlay(raster, inside, area, threshold)
    if not threshold.classes and (filled := overlay.fills.without_fills(raster, "damage")):
        overlay = _Overlay(filled, inside, area, threshold)
    seen = overlay.seen
    if seen.blanks == seen.count:
        raise missed(name, raster.crs, raster.corners, problem, ": it has no data under any link")
    findings.add_area(name, overlay.stretches, f"in cells {threshold}")
    unit = " m" if overlay.metres else f" ({raster.unit})" if raster.unit else ""
    unit += "" if overlay.metres in (None, 1) else f", converted from {raster.unit!r}"
    blanks = f"; {percent(seen.blanks / seen.count)} have no data and count as undamaged" * bool(seen.blanks)
    findings.reading.notes.append(f"{name}: the cells under links hold {seen}{unit}{blanks}.")
    findings.covered.append(joined(Stretches(*inside[:3], np.ones(len(inside.edge)))))
    findings.sketches.append(overlay.mask.sketch(raster, problem.crs))
    if len(overlay.stretches.edge):
        seen.warn_of_doubts(name, threshold, raster.unit)
    else:
        warn(
            f"{name} damages nothing: the cells under links hold {seen}{unit}, and only those {threshold} "
            f"count. If that is not meant, give this file another {option(threshold.keyword)}."
        )


def _clipped(lines: Segments, size: Floats) -> Segments:
    """The parts between 0 and `size`, borders included."""
    step = lines.stop - lines.start
    with np.errstate(all="ignore"):
        one, other = -lines.start / step, (size - lines.start) / step
    between = (lines.start >= 0) & (lines.start <= size)
    begin = np.where(step == 0, np.where(between, 0, 1), np.minimum(one, other)).max(axis=1, initial=0)
    end = np.where(step == 0, 1, np.maximum(one, other)).min(axis=1, initial=1)
    which = np.flatnonzero(end > begin)
    return lines.parts(which, begin[which], end[which])


def _crossings(lines: Segments) -> Floats:
    return np.asarray(np.abs(lines.stop - lines.start).sum(axis=1) + 1)


def _cut(lines: Segments, size: tuple[int, int]) -> tuple[Ints, Floats, Floats]:
    """The parts of segments between the lines of a grid whose squares are so many cells wide and high."""
    cuts = []
    for axis, side in enumerate(size):
        start, stop = lines.start[:, axis] / side, lines.stop[:, axis] / side
        first = np.floor(np.minimum(start, stop)) + 1
        which, number = counted_off(np.maximum(np.ceil(np.maximum(start, stop)) - first, 0).astype(np.int64))
        cuts.append((which, (first[which] + number - start[which]) / (stop - start)[which]))
    return between_cuts(len(lines.edge), *map(np.concatenate, zip(*cuts, strict=True)))


def _by_window(raster: Raster, lines: Segments, area: Window) -> Iterator[tuple[Window, Segments]]:
    """The windows to read, in the file's order, each with the parts of segments that are in it."""
    width, height = raster.window_size
    lines = lines.parts(*_cut(lines, (width, height)))
    middle = np.clip((lines.start + lines.stop) / 2, 0, [raster.width - 1, raster.height - 1])
    across = raster.width // width + 1
    number = (middle[:, 1] // height).astype(np.int64) * across + (middle[:, 0] // width).astype(np.int64)
    order = np.argsort(number, kind="stable")
    numbers, firsts = np.unique(number[order], return_index=True)
    groups = dict(zip(numbers.tolist(), np.split(order, firsts[1:]), strict=True))
    if area.cells <= _SKETCHED_CELLS:
        every = (window.top // height * across + window.left // width for window in raster.windows(area))
        groups = dict.fromkeys(every, order[:0]) | groups
    raster.check_reading(min(area.cells, len(groups) * width * height))
    for key, group in groups.items():
        top, left = key // across * height, key % across * width
        yield Window(left, top, left + width, top + height).within(area), lines.only(group)


def _batches(lines: Segments) -> Iterator[Segments]:
    batch = np.cumsum(_crossings(lines)) // _BATCH
    for rows in np.split(np.arange(len(batch)), np.flatnonzero(np.diff(batch)) + 1):
        if len(rows):
            yield lines.only(rows)
