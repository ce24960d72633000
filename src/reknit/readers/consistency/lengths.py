"""A column of lengths, tested against the lines. Cutting a line leaves each piece with the old length."""

from typing import NamedTuple

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Lines
from reknit.readers.assemble.links import CutRoads, Links
from reknit.readers.cells import columns
from reknit.readers.cells.table import Table
from reknit.readers.geometry.measures import lengths_of, metres_text
from reknit.support.arrays import Flags, Floats
from reknit.support.coordinates import WGS84
from reknit.support.errors import warn
from reknit.support.messages import option
from reknit.support.text import counted

# A length fits its line within this share. It plainly does not beyond this factor and so many metres.
_FIT, _FACTOR, _METRES = 0.02, 1.5, 10.0
# A unit that is not a known one, such as a projection's stretched metre, must fit so many lines.
_WITNESSES = 5
_LARGE = 10_000


class LengthComparison(NamedTuple):
    """For each row, the metres that are `drawn` and `stated`; and the `roads` that were cut."""

    drawn: Floats
    stated: Floats
    roads: CutRoads


def compare_lengths(values: Floats, column: str, links: Links, table: Table) -> LengthComparison | None:
    """The column in the unit that fits the most lines. None if they cannot be measured, or need not be."""
    if links.lines is None or not (table.crs or table.in_metres) or _in_proportion(values, links, table):
        return None
    drawn = np.bincount(links.row, lengths_of(links.lines, table.crs), len(table)).astype(np.float64)
    known = (drawn > 0) & (values > 0)
    if not known.any():
        return None
    drawn, values = np.where(known, drawn, np.nan), np.where(known, values, np.nan)
    named, typical = columns.length_unit(column), float(np.nanmedian(drawn / values))
    units = [columns.METRES[named]] if named else list(columns.METRES.values())
    units.sort(key=lambda unit: abs(np.log(unit / typical)))
    if np.count_nonzero(_fits(drawn, values * typical)) >= _WITNESSES:
        units.append(typical)
    # Lines that are all of one length are a diagram, unless the column bears them out.
    is_diagram = np.nanmax(drawn) <= np.nanmin(drawn) * (1 + _FIT)
    uncut = CutRoads(np.full(len(table), -1), np.ones(len(table)))
    best, most = (
        None if is_diagram else LengthComparison(drawn, values * (units[0] if named else typical), uncut),
        0,
    )
    for unit in units:
        stated = values * unit
        roads = _cut_roads(drawn, stated, links)
        fitting = int(np.count_nonzero(_fits(drawn, stated) | (roads.road >= 0)))
        if fitting > most and ((named and not is_diagram) or 2 * fitting >= known.sum()):
            best, most = LengthComparison(drawn, stated, roads), fitting
        if most == known.sum():
            break
    return best


def _in_proportion(values: Floats, links: Links, table: Table) -> bool:
    """Whether a large layer's values all go with its lines on the plane, which is far quicker to measure."""
    if len(table) < _LARGE or links.lines is None:
        return False
    points = links.lines.points
    if table.crs == WGS84:
        points = points * [np.cos(np.radians(points[:, 1].mean())), 1]
    drawn = np.bincount(links.row, lengths_of(Lines(points, links.lines.offsets), None), len(table))
    known = (drawn > 0) & (values > 0)
    ratio = drawn[known] / values[known]
    return bool(len(ratio) and ratio.max() <= ratio.min() * (1 + _FIT))


def _fits(drawn: Floats, stated: Floats) -> Flags:
    return np.abs(drawn / stated - 1) <= _FIT


def _cut_roads(drawn: Floats, stated: Floats, links: Links) -> CutRoads:
    """The roads that rows are pieces of.

    Pieces touch and state one length, which is their sum; or a whole share of it, as with both directions.
    """
    road, share = np.full(len(drawn), -1), np.ones(len(drawn))
    shorter = drawn < stated * (1 - _FIT)
    # A piece that is nearly all of its road looks whole, and so do other roads that are as long.
    for among in (shorter, drawn <= stated * (1 + _FIT)) if shorter.any() else ():
        mine = among[links.row] & (road[links.row] < 0)
        row, node = np.tile(links.row[mine], 2), np.append(links.source[mine], links.target[mine])
        order = np.lexsort((stated[row], node))
        row, node = row[order], node[order]
        same = (np.diff(node) == 0) & (np.diff(stated[row]) == 0)
        group = piece_of(len(drawn), row[:-1][same], row[1:][same])
        times = np.bincount(group, np.nan_to_num(drawn / stated))[group]
        whole = (np.abs(times - np.round(times)) <= np.minimum(_FIT * times, 0.2)) & (times > 0.5)
        several = np.bincount(group, shorter)[group] > 0
        cut = whole & several & (np.bincount(group)[group] > np.round(times))
        road[cut] = group[cut]
        share[cut] = (drawn / stated)[cut] * np.round(times[cut]) / times[cut]
    return CutRoads(road, share)


def checked_lengths(values: Floats, column: str, links: Links, table: Table, needed: Flags) -> Floats:
    """The lengths, with each piece of a cut road given its own. Other `needed` misfits get a warning."""
    found = compare_lengths(values, column, links, table)
    if found is None:
        return values
    drawn, stated, roads = found

    def example(rows: Flags) -> str:
        row = int(np.where(rows, np.abs(stated - drawn), -1).argmax())
        length = metres_text(drawn[row])
        return f"{table.where(row)}: {column!r} is {values[row]:,.6g}, but the line is {length} long"

    cut = roads.road >= 0
    if cut.any():
        warn(
            f"{example(cut)}. In all, {counted(int(cut.sum()), 'piece')} of roads that were cut kept "
            "the whole road's length. Each is given its own share."
        )
    far = (np.maximum(drawn / stated, stated / drawn) > _FACTOR) & (np.abs(stated - drawn) > _METRES)
    if (wrong := far & needed & ~cut).any():
        warn(
            f"{example(wrong)}. In all, {counted(int(wrong.sum()), 'length')} cannot be right as drawn. The "
            f"column is followed. If lines were clipped or dissolved, give {option('duration', 'geometry')}."
        )
    return values * roads.share
