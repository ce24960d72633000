"""One road in several rows: listed in both directions, or repeated by a spatial join."""

import math
from typing import Any, NamedTuple

import numpy as np

from reknit.readers.assemble.links import Links
from reknit.readers.cells import columns
from reknit.readers.cells.table import Table, is_blank
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import warn
from reknit.support.text import counted, show

# Looking back only so far keeps thousands of parallel edges from taking quadratic time.
_LOOK_BACK = 20
_ROW_NUMBERS = {"fid", "objectid", "ogcfid", "gid", "index"}
_CIRCUITS = {"key", "circuit", "circuitid", "ckt", "voltage", "voltagekv", "kv", "diameter"}
# Copies may be rounded differently: their points by this share of the line's extent, and the lengths of
# a road's two directions by this share.
_SAME_COURSE, _SAME_WORK = 1e-4, 0.01


class ListedLinks(NamedTuple):
    """A table's links, each with its work if wholly damaged, and its damage; and the rows' `ids`, if any."""

    table: Table
    links: Links
    full: Floats
    damage: Floats
    ids: list[Any] | None
    id_column: str | None
    is_graph: bool
    directed: bool
    pairs_directions: bool


def parallel_links(links: Links) -> Ints:
    """The links that have the same two ends as another."""
    key = _ends(links)
    ordered = np.sort(key)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    return np.flatnonzero(np.isin(key, repeated)) if len(repeated) else repeated


def _ends(links: Links) -> Ints:
    low, high = np.minimum(links.source, links.target), np.maximum(links.source, links.target)
    return np.asarray(low * len(links.nodes) + high)


def reversed_copies(listing: ListedLinks, parallel: Ints) -> Ints:
    """Pairs of a link and a later one that is the same backwards, with the same work and no id of its own."""
    links, ids = listing.links, None if listing.directed else listing.ids
    parallel = parallel[links.source[parallel] != links.target[parallel]]
    values = (links.source, links.target, links.row, listing.full, listing.full * listing.damage)
    pairs = []
    waiting: dict[tuple[int, int, Any], list[tuple[float, float, int]]] = {}
    for link, source, target, row, full, work in zip(
        parallel.tolist(), *(a[parallel].tolist() for a in values), strict=True
    ):
        name = ids[row] if ids else None
        earlier = waiting.get((target, source, name), [])
        for twin in earlier[-_LOOK_BACK:]:
            if (
                math.isclose(twin[0], full)
                and math.isclose(twin[1], work)
                and _retraces(links, twin[2], link)
            ):
                earlier.remove(twin)
                pairs.append((twin[2], link))
                break
        else:
            waiting.setdefault((source, target, name), []).append((full, work, link))
    return np.array(pairs, np.int64).reshape(-1, 2)


def opposite_links(listing: ListedLinks, parallel: Ints) -> list[list[int]]:
    """Pairs of a link and one between the same nodes in the other direction, the quicker one first."""
    links, between = listing.links, dict[tuple[int, int], list[int]]()
    for link in parallel.tolist():
        between.setdefault((int(links.source[link]), int(links.target[link])), []).append(link)
    return [
        sorted(pair, key=lambda link: (listing.full[link], link))
        for (source, target), forward in between.items()
        if source < target
        for pair in zip(forward, between.get((target, source), ()), strict=False)
    ]


def _retraces(links: Links, one: int, other: int) -> bool:
    """Whether another row draws the same course backwards, as far as is known."""
    lines = links.lines
    if links.row[one] == links.row[other]:
        return False
    if lines is None or not len(lines[one]) or not len(lines[other]):
        return True
    return len(lines[one]) == len(lines[other]) and bool((lines[one][1:-1] == lines[other][-2:0:-1]).all())


def repeated_roads(listing: ListedLinks, parallel: Ints, *, two_way: bool) -> list[list[int]]:
    """The groups of `parallel` links that are one road, with a warning if they disagree on its damage.

    In a table that is `two_way`, most roads are listed in both directions.
    """
    judge, groups = _CopyDetector(listing, two_way), dict[int, list[list[int]]]()
    for link, ends in zip(parallel.tolist(), _ends(listing.links)[parallel].tolist(), strict=True):
        earlier = groups.setdefault(ends, [])
        group = next((group for group in earlier[-_LOOK_BACK:] if judge.is_copy(group[0], link)), None)
        if group is None:
            earlier.append([link])
        else:
            group.append(link)
    if judge.disputed:
        warn(
            f"{_disagreement(listing, judge.disputed, 'are')} Each road counts once, with its worst damage. "
            "If they are separate links, give each its own id."
        )
    if judge.doubtful:
        warn(
            f"{_disagreement(listing, judge.doubtful, 'may be')} They stay parallel links, and the quicker "
            "counts. If they are one road, mark both alike; if pieces of one, read the layer with its lines."
        )
    return [group for found in groups.values() for group in found if len(group) > 1]


def _disagreement(listing: ListedLinks, pairs: list[tuple[int, int]], verb: str) -> str:
    table, links = listing.table, listing.links
    one, other = (table.numbers[links.row[link]] for link in pairs[0])
    ends = " and ".join(show(links.nodes.ids[end[pairs[0][0]]]) for end in (links.source, links.target))
    rows = f"{table.noun}s {one} and {other}" if one != other else f"the {table.noun}s numbered {one}"
    between = "" if links.lines else f" between {ends}"
    more = f", as do {counted(len(pairs) - 1, 'more pair')}" * (len(pairs) > 1)
    return f"{table.name}: {rows} {verb} copies of one road{between}, and disagree on its damage{more}."


class _CopyDetector:
    """Tells copies from links that are truly parallel, and keeps the pairs that disagree on damage."""

    def __init__(self, listing: ListedLinks, two_way: bool) -> None:
        self._listing, self._two_way = listing, two_way
        named = [
            (columns.plain(name), cells)
            for name, cells in listing.table.columns.items()
            if name != listing.id_column
        ]
        self._circuits = [cells for name, cells in named if name in _CIRCUITS]
        self._names = [cells for name, cells in named if name in columns.ROAD_NAMES]
        self._ids = None if columns.plain(listing.id_column or "") in _ROW_NUMBERS else listing.ids
        self.disputed: list[tuple[int, int]] = []
        self.doubtful: list[tuple[int, int]] = []

    def _share_a_name(self, one: int, other: int) -> bool:
        return any(cells[one] == cells[other] and not is_blank(cells[one]) for cells in self._names)

    def is_copy(self, one: int, other: int) -> bool:
        listing, links = self._listing, self._listing.links
        a, b = links.row[one], links.row[other]
        same_way = bool(links.source[one] == links.source[other])
        if a == b or (same_way and any(cells[a] != cells[b] for cells in self._circuits)):
            return False
        full, damage = listing.full, listing.damage
        alike = math.isclose(full[one], full[other], rel_tol=1e-6 if same_way else _SAME_WORK)
        marked = bool(damage[one] != damage[other])
        disagree = abs(damage[one] - damage[other]) > 1e-6 or (full[one] == 0) != (full[other] == 0)
        disagree = disagree and full[one] * damage[one] + full[other] * damage[other] > 0
        own_ids = self._ids is not None and self._ids[a] != self._ids[b]
        own_ids = own_ids and (same_way or not listing.directed)

        if links.lines is not None and len(links.lines[one]) and len(links.lines[other]):
            apart = _apart(links.lines[one], links.lines[other][:: 1 if same_way else -1])
            if apart[1:-1].any():
                return False
            if not disagree:
                same_id = listing.ids is None or listing.ids[a] == listing.ids[b]
                return bool(alike and same_way and same_id and not apart.any())
            # Lines that differ only at their ends may run side by side.
            copy = not apart.any() and (not own_ids or self._share_a_name(a, b))
            doubt = marked or bool(apart.any())
        elif same_way:
            # A graph's parallel edges are meant, and a table's repeated id is refused later.
            copy = disagree and alike and not listing.is_graph and listing.ids is None
            doubt = marked and not alike and not listing.is_graph and self._share_a_name(a, b)
        elif alike or self._two_way:
            copy, doubt = disagree and not own_ids, disagree and marked
        else:
            copy, doubt = False, disagree and not (marked or own_ids or listing.is_graph)
        if copy or doubt:
            (self.disputed if copy else self.doubtful).append((one, other))
        return bool(copy)


def _apart(course: Floats, other: Floats) -> Flags:
    """The points at which two lines differ; all of them, if they have not as many."""
    if len(course) != len(other):
        return np.ones(max(len(course), len(other)), bool)
    return np.asarray(np.abs(course - other).max(axis=1) > _SAME_COURSE * np.ptp(course, axis=0).max())
