"""The ways of an extract as a parser finds them, and the links between the nodes that they share."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reknit.model.problem import Lines
from reknit.readers import limits
from reknit.readers.assemble.links import Links
from reknit.readers.cells.ids import bare_nodes
from reknit.readers.cells.table import Table
from reknit.readers.geometry.crs import steps_in_metres
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError


@dataclass
class Ways:
    """The ways with a `highway` tag among any `classes`, their values of `keys`, and their nodes in a row."""

    name: str
    keys: Sequence[str]
    classes: set[str] | None
    ids: "array[int]" = field(default_factory=lambda: array("q"))
    tags: list[tuple[str | None, ...]] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    nodes: "array[int]" = field(default_factory=lambda: array("q"))
    others: int = 0

    def takes(self, highway: str | None) -> bool:
        """Whether a way with this tag is to be added. Those that are not are counted."""
        if highway is None:
            return False
        taken = self.classes is None or highway in self.classes or highway.strip().lower() in self.classes
        self.others += not taken
        return taken

    def add(self, way: int, tags: Iterable[str | None], nodes: list[int]) -> None:
        self.ids.append(way)
        self.tags.append(tuple(tags))
        self.sizes.append(len(nodes))
        self.nodes.extend(nodes)
        self.check_size(len(self.ids))

    def keep_only(self, kept: Flags) -> None:
        """Drop the ways that are not marked."""
        self.nodes = array("q", compress(self.nodes, np.repeat(kept, self.sizes)))
        self.ids = array("q", compress(self.ids, kept))
        self.tags, self.sizes = list(compress(self.tags, kept)), list(compress(self.sizes, kept))

    def check_size(self, count: int) -> None:
        """Refuse more roads or points than the limits allow."""
        if count > limits.OSM_WAYS or len(self.nodes) > limits.OSM_POINTS:
            raise InputError(
                f"{self.name} has more than {limits.OSM_WAYS:,} roads or {limits.OSM_POINTS:,} points on "
                "them, the limit. Cut out the region, as with 'osmium extract'."
            )

    def located(self, ids: ArrayLike, places: ArrayLike) -> Floats:
        """The point of each of `nodes`, given some nodes' ids and x, y in turn; NaN where it is missing."""
        wanted, known = np.asarray(self.nodes, np.int64), np.asarray(ids, np.int64)
        if not len(known):
            return np.full((len(wanted), 2), np.nan)
        order = np.argsort(known, kind="stable")
        at = order[np.searchsorted(known[order], wanted, side="right") - 1]
        return np.where((known[at] == wanted)[:, None], np.asarray(places).reshape(-1, 2)[at], np.nan)


class Runs(NamedTuple):
    """Stretches of ways within the extract: each point, its node, its way's id, and whether a run `opens`."""

    points: Floats
    node: Ints
    way: Ints
    opens: Flags

    def only(self, kept: Flags) -> "Runs":
        return Runs(self.points[kept], self.node[kept], self.way[kept], self.opens[kept])

    def links(self, table: Table) -> Links:
        """A link for each stretch between junctions of the table's ways, whose ids are its `numbers`."""
        ways = np.asarray(table.numbers, np.int64)
        points, node, way, opens = self.only(np.isin(self.way, ways))
        closes = np.append(opens[1:], True)
        _, vertex, times = np.unique(node, return_inverse=True, return_counts=True)
        is_junction = times > 1
        is_junction[vertex[opens | closes]] = True
        cuts = np.flatnonzero(is_junction[vertex])
        start, stop = cuts[~closes[cuts]], cuts[~opens[cuts]]

        _, first, at = np.unique(node[cuts], return_index=True, return_inverse=True)
        nodes = bare_nodes(node[cuts[first]].tolist())
        nodes.x[:], nodes.y[:] = points[cuts[first]].T

        order = np.argsort(ways)
        row = order[np.searchsorted(ways[order], way[start])]
        length = np.add.reduceat(np.where(closes[:-1], 0, steps_in_metres(points, table)), start)
        length = np.maximum(length, np.finfo(float).tiny)
        offsets = np.append(0, np.cumsum(stop - start + 1))
        course = np.arange(offsets[-1]) + np.repeat(start - offsets[:-1], np.diff(offsets))
        share = length / np.bincount(row, length)[row]
        return Links(nodes, at[~closes[cuts]], at[~opens[cuts]], row, share, Lines(points[course], offsets))


def runs_of(ways: Ways, points: Floats) -> tuple[Runs, int]:
    """The stretches that can be drawn, and how many ways have nodes outside the extract.

    No line is drawn across a missing node: where the road goes in between is not known, nor if it is open.
    """
    ids, node = np.array(ways.ids, np.int64), np.asarray(ways.nodes, np.int64)
    node, points = _joined_at_antimeridian(node, points)
    owner = np.repeat(np.arange(len(ids)), ways.sizes)
    # Extracts that were merged have the ways along their border twice.
    is_latest = np.zeros(len(ids), bool)
    is_latest[len(ids) - 1 - np.unique(ids[::-1], return_index=True)[1]] = True
    known = ~np.isnan(points[:, 0])
    cut_short = len(np.unique(owner[~known & is_latest[owner]]))
    opens = (np.diff(owner, prepend=-1) != 0) | ~np.roll(known, 1)
    moves = opens | (node != np.roll(node, 1))
    runs = Runs(points, node, ids[owner], opens).only(known & moves & is_latest[owner])
    return runs.only(~(runs.opens & np.roll(runs.opens, -1))), cut_short


def _joined_at_antimeridian(node: Ints, points: Floats) -> tuple[Ints, Floats]:
    """Replace each node at -180 degrees by the one at 180 with its latitude. The map cuts its ways there."""
    east = {points[at, 1]: at for at in np.flatnonzero(points[:, 0] == 180)}
    pairs = [
        (at, east[points[at, 1]]) for at in np.flatnonzero(points[:, 0] == -180) if points[at, 1] in east
    ]
    if pairs:
        (west, same), node, points = np.transpose(pairs), node.copy(), points.copy()
        node[west], points[west] = node[same], points[same]
    return node, points
