"""A time that each piece of a road kept when an overlay cut it, though it is the whole road's."""

import numpy as np

from reknit.model.pieces import piece_of
from reknit.readers.assemble.links import CutRoads, Links
from reknit.readers.cells import columns
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.geometry.measures import lengths_of
from reknit.support.arrays import Flags, Floats, Ints

# A time is rare if no more than this share of the other rows have it.
_RARE = 0.02


def kept_by_pieces(times: Floats, links: Links, table: Table, damage: Floats) -> Flags:
    """The rows that seem to be pieces of a road, each with the whole road's time."""
    roads = links.roads or _likely_roads(times, links, table, damage)
    return np.zeros(len(table), bool) if roads is None else roads.kept_whole(times)


def _likely_roads(times: Floats, links: Links, table: Table, damage: Floats) -> CutRoads | None:
    """Where no columns of ends show it: rows with one time that go on from each other as the damage changes.

    Since roads may take equally long by chance, the rows must also share an id, a name or a stated length.
    Or else their time must be rare, and either three pieces have it or most such meetings are alike.
    """
    if links.lines is None or damage.min() == damage.max():
        return None
    one, other = _successive_rows(links)
    same, changes = (times[one] == times[other]) & (times[one] > 0), damage[one] != damage[other]
    alike = int(np.count_nonzero(same & changes))
    if not alike:
        return None
    is_usual = alike >= 3 and 2 * alike > changes.sum()
    road = piece_of(len(table), one[same], other[same])
    one, other = one[same & changes], other[same & changes]
    _, time = np.unique(times, return_inverse=True)
    with_time, of_road = np.bincount(time)[time[one]], np.bincount(road)[road[one]]
    is_rare = (with_time - of_road <= _RARE * len(table)) & (with_time < len(table))
    is_cut = is_rare & (is_usual | (np.bincount(road[links.row])[road[one]] > 2))
    pairs = list(zip(one.tolist(), other.tolist(), strict=True))
    labels = {name for tier in columns.candidates(table, "edge_id") for name in tier}
    for name, cells in table.columns.items():
        if name in labels or columns.plain(name) in columns.ROAD_NAMES or columns.is_length(name):
            is_cut |= [cells[a] == cells[b] and not is_blank(cells[a]) for a, b in pairs]
    if not is_cut.any():
        return None
    drawn = np.bincount(links.row, lengths_of(links.lines, table.crs), len(table))
    share = drawn / np.fmax(np.bincount(road, drawn)[road], np.finfo(float).tiny)
    return CutRoads(np.where(np.isin(road, road[one[is_cut]]), road, -1), share)


def _successive_rows(links: Links) -> tuple[Ints, Ints]:
    """Pairs of rows that meet where no third road does. A road may be listed in both directions."""
    size = len(links.nodes)
    node, far = np.append(links.source, links.target), np.append(links.target, links.source)
    is_bend = np.bincount(np.unique(node * size + far) // size, minlength=size) == 2
    row, node = np.tile(links.row, 2)[is_bend[node]], node[is_bend[node]]
    order = np.argsort(node, kind="stable")
    row, meets = row[order], np.diff(node[order]) == 0
    return row[:-1][meets], row[1:][meets]
