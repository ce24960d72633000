"""Where the nodes that a layer names are, going by the ends of its lines."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Lines
from reknit.readers.assemble.links import Links
from reknit.readers.cells.table import Table
from reknit.readers.geometry.lines import drawn_backwards, end_points, numbered_spots, reversed_where
from reknit.readers.geometry.measures import in_metres
from reknit.support.arrays import Floats, Ints

# A line may stop short of its node, as at a substation's fence. Each limit is in metres, and as a share of
# the distance between the line's ends; a gap must be beyond both.
_NOTABLE, _TOO_FAR = (2.0, 0.02), (10.0, 0.25)
# So many of a node's lines are asked where it is.
_WITNESSES = 4


class Gap(NamedTuple):
    """The widest gap between a node and a line that names it, and how many nodes have such a gap."""

    node: int
    link: int
    metres: float
    nodes: int
    too_far: bool


def placed(links: Links, lines: Lines) -> Links:
    """The links with their lines drawn from source to target, and each node at the end of a line."""
    drawn, points = end_points(lines)
    backwards = np.zeros(len(lines), bool)
    backwards[drawn] = drawn_backwards(
        links.source[drawn], links.target[drawn], *np.split(numbered_spots(points), 2)
    )
    return _with_lines(links, reversed_where(lines, backwards))


def _with_lines(links: Links, lines: Lines) -> Links:
    links, x, y = links._replace(lines=lines), links.nodes.x.copy(), links.nodes.y.copy()
    _, node, points = _mentions(links)
    x[node], y[node] = points.T
    return links._replace(nodes=replace(links.nodes, x=x, y=y))


def _mentions(links: Links) -> tuple[Ints, Ints, Floats]:
    """The links that are drawn; and the nodes and points at which they start, then those where they end."""
    assert links.lines is not None
    drawn, points = end_points(links.lines)
    return drawn, np.append(links.source[drawn], links.target[drawn]), points


def scattered_nodes(links: Links) -> Ints:
    """The nodes whose lines do not all end at one point."""
    _, node, points = _mentions(links)
    return np.unique(node[(points[:, 0] != links.nodes.x[node]) | (points[:, 1] != links.nodes.y[node])])


def settled(links: Links, table: Table) -> tuple[Links, Gap | None]:
    """Put each node at the end of a line that is nearest to its other lines, and measure the gaps left."""
    assert links.lines is not None
    drawn, node, points = _mentions(links)
    place, size = in_metres(points, table.crs, table.name), len(drawn)
    other_end = np.roll(np.arange(2 * size), size)
    order = np.argsort(node, kind="stable")
    degree = np.bincount(node, minlength=len(links.nodes))
    first, shared = np.cumsum(degree) - degree, degree[node] > 1

    def apart(one: Ints, other: Ints) -> Floats:
        return np.asarray(np.linalg.norm(place[one] - place[other], axis=1))

    every, best, least = np.arange(2 * size), np.zeros(len(degree), np.int64), np.full(len(degree), np.inf)
    witnesses = [
        order[np.minimum(first + np.minimum(k, degree - 1), 2 * size - 1)] for k in range(_WITNESSES)
    ]
    for guess in (*witnesses, *(other_end[witness] for witness in witnesses)):
        gaps = np.minimum(apart(guess[node], every), apart(guess[node], other_end))
        total = np.bincount(node, gaps, len(degree))
        best, least = np.where(total < least, guess, best), np.minimum(total, least)
    forwards, backwards = (apart(best[node], end) * shared for end in (every, other_end))
    turn = np.tile((backwards + backwards[other_end] < forwards + forwards[other_end])[:size], 2)
    gaps = np.minimum(forwards, backwards)

    turned = np.zeros(len(links.lines), bool)
    turned[drawn] = turn[:size]
    links = _with_lines(links, reversed_where(links.lines, turned))
    agreed = node[shared & (np.where(turn, backwards, forwards) == gaps)]
    agreed = np.setdiff1d(agreed, node[shared & (np.where(turn, backwards, forwards) != gaps)])
    links.nodes.x[agreed], links.nodes.y[agreed] = points[best[agreed]].T

    measurable, span = table.crs is not None or table.in_metres, apart(every, other_end)
    for too_far, (metres, share) in ((True, _TOO_FAR), (False, _NOTABLE)):
        floor = metres if measurable else share * float(np.median(span)) / 2
        if (wide := gaps > np.maximum(floor, share * span)).any():
            worst = int(np.where(wide, gaps, 0).argmax())
            count = len(np.unique(node[wide]))
            return links, Gap(int(node[worst]), int(drawn[worst % size]), float(gaps[worst]), count, too_far)
    return links, None


def unjoined(links: Links) -> tuple[int, int] | None:
    """Two nodes at one point that are in different pieces of the network."""
    piece = piece_of(len(links.nodes), links.source, links.target)
    if not piece.any():
        return None
    _, node, points = _mentions(links)
    spot = numbered_spots(points)
    node = node[order := np.argsort(spot, kind="stable")]
    found = np.flatnonzero((np.diff(spot[order]) == 0) & (np.diff(piece[node]) != 0))
    return (int(node[found[0]]), int(node[found[0] + 1])) if len(found) else None
