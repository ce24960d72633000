"""The parts of lines that lie in a raster's cells above a threshold. Lines are cut exactly at every cell."""

from collections.abc import Iterator

import numpy as np

from reknit.readers.formats.raster.grid import Cells, Raster, Window
from reknit.readers.geometry.segments import Segments, between_cuts, counted_off
from reknit.readers.hazards.found_damage import FoundDamage, missed
from reknit.readers.hazards.profile import Stretches, joined, worst_of
from reknit.readers.hazards.sketch import Mask
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, warn
from reknit.support.figures import percent
from reknit.support.messages import option

MOST_CROSSINGS = 500_000_000
_BATCH = 500_000
# With more cells than this around the network, the sketch shows only the windows that have lines.
_SKETCHED_CELLS = 500_000_000
_STAND_INS = (255, 999, 9999, 32767, 65535, 99999)


class _ValuesUnderLines:
    """What the cells under the lines held."""

    def __init__(self, above: float) -> None:
        # A depth of 0.3 that is stored in 32 bits, or as 30 times 0.01, is a little more than 0.3.
        self.threshold = above + 2e-7 * abs(above)
        self.highest, self.has_real = -np.inf, False
        self.cells = self.blanks = 0
        self.stand_in: float | None = None

    def add(self, values: Floats) -> None:
        self.highest = float(np.fmax.reduce(values, initial=self.highest))
        self.cells, self.blanks = self.cells + len(values), self.blanks + int(np.isnan(values).sum())
        counted = values[values > self.threshold]
        odd = np.isin(counted, _STAND_INS) | (counted > 1e30)
        self.stand_in = float(counted[odd][0]) if odd.any() else self.stand_in
        self.has_real |= not odd.all()


def add_raster(findings: FoundDamage, raster: Raster) -> None:
    """Add the damage where the raster's cells are above the option's value."""
    name, above, problem = raster.name, findings.reading.options.above or 0.0, findings.problem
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
    seen, mask, found = _ValuesUnderLines(above), Mask(area), list[Stretches]()
    for window, there in _by_window(raster, inside, area):
        cells = raster.read(window)
        mask.add(window, cells, seen.threshold)
        found += (_above(batch, cells, window, seen) for batch in _batches(there))
    if seen.highest == -np.inf:
        raise missed(name, raster.crs, raster.corners, problem, ": it has no data under any link")
    stretches = worst_of(found)
    blanks = (
        f". Of the cells under links, {percent(seen.blanks / seen.cells)} have no data and count as undamaged"
    )
    blanks = blanks if seen.blanks else ""
    findings.add_area(name, stretches, f"in cells above {above:g}{blanks}")
    findings.covered.append(joined(Stretches(*inside[:3], np.ones(len(inside.edge)))))
    findings.sketches.append(mask.sketch(raster, problem.crs))
    if not len(stretches.edge):
        warn(
            f"{name} damages nothing: its highest value under a link is {seen.highest:.6g}, and cells count "
            f"only above {above:g}. If that is not meant, give a lower {option('above')}."
        )
    elif (
        seen.stand_in is not None
        and (seen.has_real or seen.stand_in != 255)
        and seen.highest == seen.stand_in
    ):
        warn(
            f"{name}: cells of {seen.stand_in:g} count as damage, but that value often stands for no data. "
            "If it does, set it as the raster's no-data value in a GIS."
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


def _above(lines: Segments, cells: Cells, window: Window, seen: _ValuesUnderLines) -> Stretches:
    which, begin, end = _cut(lines, (1, 1))
    half, step = (begin + end) / 2, lines.stop - lines.start
    column, row = (
        np.clip(lines.start[:, axis][which] + half * step[:, axis][which], low, high - 1).astype(np.int64)
        - low
        for axis, low, high in ((0, window.left, window.right), (1, window.top, window.bottom))
    )
    values = cells.values((row, column))
    seen.add(values)
    hit = np.flatnonzero(values > seen.threshold)
    which = which[hit]
    low, span = lines.low[which], (lines.high - lines.low)[which]
    return joined(
        Stretches(lines.edge[which], low + begin[hit] * span, low + end[hit] * span, np.ones(len(hit)))
    )
