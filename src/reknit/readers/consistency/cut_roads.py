"""Roads that an overlay has cut into pieces, each of which kept the whole road's two ends.

By their columns the pieces are parallel, so that a dry one would lead round the flooded one. As drawn, they
follow one another.
"""

import math
from itertools import permutations

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Lines
from reknit.readers.assemble.links import CutRoads, Links
from reknit.readers.cells.ids import fresh_ids, with_more_nodes
from reknit.readers.cells.table import Table
from reknit.readers.geometry.lines import end_points, numbered_spots
from reknit.readers.geometry.measures import in_metres, lengths_of
from reknit.readers.geometry.shapes import LineParts, line_parts
from reknit.support.arrays import Floats, Ints

# Two pieces meet if their ends are within so many metres, which allows for rounding.
_MEET = 0.02
_NEIGHBOURS = 100


def in_series(links: Links, parts: LineParts, table: Table) -> Links | None:
    """A link for each piece of the roads that were cut, with new nodes between them; None if there are none.

    `links` has one link for each row.
    """
    if (loops := links.source == links.target).any():
        # The first and last pieces of a loop meet at its node, which merging them would pass over.
        parts = line_parts(table, loops)
    lines = parts.as_lines()
    spot, place = _spots(lines, table)
    source, target = links.source[parts.row], links.target[parts.row]
    key = np.minimum(source, target) * len(links.nodes) + np.maximum(source, target)
    # Each piece's spots, from the lower of its nodes to the higher if it is drawn from source to target.
    pieces = np.where((source <= target)[:, None], spot, spot[:, ::-1]).tolist()
    groups: dict[int, list[int]] = {}
    for part, ends in enumerate(key.tolist()):
        groups.setdefault(ends, []).append(part)
    touching: dict[int, list[int]] = {}
    for ends in groups:
        for node in set(divmod(ends, len(links.nodes))):
            touching.setdefault(node, []).append(ends)

    cut, size, rows = np.zeros(len(table), bool), len(links.nodes), parts.row.tolist()
    new: list[tuple[int, int]] = []
    for ends, members in groups.items():
        if len({rows[part] for part in members}) < 2:
            continue
        named = divmod(ends, size)
        around = [
            [
                at
                for other in touching[node][:_NEIGHBOURS]
                if other != ends
                for part in groups[other]
                for at in pieces[part]
            ]
            for node in named
        ]
        own = [pieces[part] for part in members]
        if node_at := _nodes_at_spots(own, named, around, place, size + len(new)):
            new += [named] * sum(node >= size for node in node_at.values())
            cut[parts.row[members]] = True
            source[members], target[members] = np.array(
                [[node_at[at] for at in spot[part].tolist()] for part in members]
            ).T
    if not new:
        return None

    # A row that was not cut stays one link, whatever its parts.
    opens = cut[parts.row] | (np.diff(parts.row, prepend=-1) != 0)
    bare = np.setdiff1d(np.arange(len(table)), parts.row)
    order = np.argsort(np.append(parts.row[opens], bare), kind="stable")
    row = np.append(parts.row[opens], bare)[order]
    source, target = (
        np.append(own[opens], given[bare])[order]
        for own, given in ((source, links.source), (target, links.target))
    )
    sizes = np.append(np.add.reduceat(np.diff(lines.offsets), np.flatnonzero(opens)), np.zeros_like(bare))[
        order
    ]
    lines = Lines(parts.points, np.append(0, np.cumsum(sizes)))
    length = np.fmax(lengths_of(lines, table.crs), np.finfo(float).tiny)
    names = [f"{links.nodes.ids[low]}-{links.nodes.ids[high]}" for low, high in new]
    wishes = [f"on {name}" for name in names]
    nodes = with_more_nodes(links.nodes, fresh_ids(wishes, set(links.nodes.position)))
    rejoined = Links(nodes, source, target, row, length / np.bincount(row, length)[row], lines)
    return rejoined._replace(roads=_roads(rejoined, length, names))


def _spots(lines: Lines, table: Table) -> tuple[Ints, list[list[float]]]:
    """The spots at which each line starts and ends, and where each spot is."""
    from scipy.spatial import KDTree

    _, points = end_points(lines)
    _, first, spot = np.unique(numbered_spots(points), return_index=True, return_inverse=True)
    place = in_metres(points[first], table.crs, table.name)
    reach = _MEET if table.crs or table.in_metres else 1e-9 * float(np.abs(place).max())
    gap, near = KDTree(place).query(place, 4, distance_upper_bound=reach)
    cluster = piece_of(len(place), np.nonzero(np.isfinite(gap))[0], near[np.isfinite(gap)])
    return cluster[spot].reshape(2, -1).T, place.tolist()


def _nodes_at_spots(
    pieces: list[list[int]],
    named: tuple[int, int],
    around: list[list[int]],
    place: list[list[float]],
    free: int,
) -> dict[int, int] | None:
    """The node at each end of the pieces that share the ends `named`; None if no two follow one another.

    `around` has, for each of the two, the spots at which its other lines end. New nodes count from `free`.
    """
    neighbours: dict[int, set[int]] = {}
    for start, end in pieces:
        neighbours.setdefault(start, set()).add(end)
        neighbours.setdefault(end, set()).add(start)
    starts, ends = ({piece[side] for piece in pieces} for side in (0, 1))
    is_loop = named[0] == named[1]
    if len(neighbours) <= 2 - is_loop:
        return None

    def misfits(side: int) -> dict[int, tuple[float, int]]:
        """For the likeliest spots, how far the node's other lines are; and whether the pieces go on there."""
        found = {
            spot: (
                min(
                    (math.dist(place[spot], place[other]) for other in around[side][:_NEIGHBOURS]), default=0
                ),
                2 * (len(near) > 1) + (spot in (ends, starts)[side]),
            )
            for spot, near in neighbours.items()
        }
        return dict(sorted(found.items(), key=lambda item: item[1])[:2])

    low, high = misfits(0), misfits(1)
    pairs = [(a, b) for a in low for b in high if (a == b) == is_loop] or [(min(low), min(low))]
    own = min(pairs, key=lambda pair: tuple(map(sum, zip(low[pair[0]], high[pair[1]], strict=True))))

    def is_cut(spot: int) -> bool:
        if spot in starts and spot in ends:
            return True
        # Parallel roads that end at one point, and only nearly start at one, do not follow one another.
        near = [place[other] for other in neighbours[spot]]
        return any(math.dist(a, b) > math.dist(a, place[spot]) / 10 for a, b in permutations(near[:4], 2))

    cuts = [spot for spot in neighbours if spot not in own and is_cut(spot)]
    if not cuts:
        return None
    nearer = {
        spot: named[math.dist(place[spot], place[own[1]]) < math.dist(place[spot], place[own[0]])]
        for spot in neighbours
    }
    return nearer | dict(zip(own, named, strict=True)) | {spot: free + at for at, spot in enumerate(cuts)}


def _roads(links: Links, length: Floats, names: list[str]) -> CutRoads:
    """The road of each row. `names` are those of the roads on which the last nodes lie."""
    first = len(links.nodes) - len(names)
    low, high = np.sort([links.source, links.target], axis=0) - first
    leaders, road_of = np.unique(piece_of(len(names), low[low >= 0], high[low >= 0]), return_inverse=True)
    cut = np.flatnonzero(high >= 0)
    road = road_of[high[cut]]
    # A road that is listed both ways has each piece twice. The two halves of a loop are not such twins.
    _, once = np.unique([low[cut], high[cut], np.round(np.log(length[cut]), 4)], axis=1, return_index=True)
    whole = np.bincount(road[once], length[cut][once])
    size = int(links.row.max()) + 1
    of_row = np.full(size, -1)
    of_row[links.row[cut]] = road
    share = np.where(of_row < 0, 1, np.bincount(links.row[cut], length[cut] / whole[road], size))
    return CutRoads(of_row, np.minimum(share, 1), tuple(names[leader] for leader in leaders.tolist()))
