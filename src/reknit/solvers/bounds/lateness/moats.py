"""One pass that prices groups of pairs, and the slope of its total in each cap. See docs/bounds.md#prices.

A moat is a run of growing sets around one node, which take their parts of the arcs as in dual ascent.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.solvers.bounds.dual_ascent import entry_work
from reknit.solvers.bounds.proof import ROUNDING
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import kernel, routine

_RECORDS_PER_NODE = 30  # Once the record is full, no more moats are grown.
_SLICE = 30_000  # Nodes that one call settles: a few milliseconds.
_SECONDS_PER_NODE = 1.5e-7
_SECONDS_PER_CALL = 1e-4


class Moats(NamedTuple):
    """An item is two nodes of one group, of which either may be the root, or one further node given twice."""

    ends: Ints  # (items, 2)
    caps: Floats  # (items, 2): the most that each end's moat may take
    order: Ints  # the items, in the order in which they are priced
    share: Floats  # by item: its price over its caps; at most 1, and it may be negative
    slope: Floats  # (items, 2): what the total would gain by a unit more in that moat
    root: Ints  # by item
    marks: Ints  # (items, 4): where in the record its path and its two moats begin, and where they end
    residual: Floats  # by arc
    depth: Floats  # by node: what the sets that hold it have taken
    paths: Paths
    # The record of the pass: nodes as they were settled, each with its way there.
    node: Indices
    previous: Indices
    arc: Indices
    distance: Floats


def new_moats(network: Network, ends: Ints, caps: Floats) -> Moats:
    items, records = len(ends), _RECORDS_PER_NODE * network.size
    return Moats(
        ends,
        caps,
        np.arange(items),
        np.zeros(items),
        np.zeros((items, 2)),
        np.zeros(items, np.int64),
        np.zeros((items, 4), np.int64),
        np.empty(len(network.arc_head)),
        np.empty(network.size),
        new_paths(network.size),
        indices(records),
        indices(records),
        indices(records),
        np.empty(records),
    )


def price(network: Network, moats: Moats) -> Generator[float, None, float]:
    """Return the total of the prices, which no forest's work is below, and leave their slopes."""
    moats.residual[:], moats.depth[:], done = entry_work(network), 0.0, 0
    while done < len(moats.order):
        done, settled = _price_some(network, moats, done)
        yield _SECONDS_PER_CALL + settled * _SECONDS_PER_NODE
    _find_slopes(
        network, moats, np.zeros(len(moats.residual)), np.zeros(network.size), np.zeros(network.size)
    )
    caps, share = moats.caps[moats.order].sum(axis=1), moats.share[moats.order]
    return float(share @ caps - ROUNDING * (1 + np.abs(share)) @ caps)


@kernel
def _price_some(network: Network, moats: Moats, done: int) -> tuple[int, int]:
    """Price items for a slice; return how many are done, and the nodes settled."""
    paths, settled, no_goal = moats.paths, 0, len(moats.depth)
    while done < len(moats.order) and settled < _SLICE:
        item, top = moats.order[done], moats.marks[moats.order[done - 1], 3] if done else 0
        marks, caps = moats.marks[item], moats.caps[item, 0] + moats.caps[item, 1]
        marks[0] = marks[1] = top
        share = 1.0 if moats.ends[item, 0] == moats.ends[item, 1] else -np.inf
        for side in range(2):
            if share < 1:
                root, other = moats.ends[item, side], moats.ends[item, 1 - side]
                enough = caps + moats.depth[root]
                length, count = _search(
                    network, moats, other, enough, root, len(moats.node) - len(paths.length)
                )
                settled += count
                if length >= enough:
                    share, marks[1] = 1.0, top
                elif length - moats.depth[root] > share * caps:
                    share, moats.root[item], marks[1] = (length - moats.depth[root]) / caps, root, top
                    while root != other:
                        moats.arc[marks[1]], root = paths.edge[root], np.int64(paths.previous[root])
                        marks[1] += 1
        if marks[1] + 4 * len(paths.length) > len(moats.node):
            share, marks[1] = min(share, 0.0), top
        for side in range(2):
            radius, first = share * moats.caps[item, side], marks[side + 1]
            count = _search(network, moats, moats.ends[item, side], radius, no_goal, first)[1]
            for node in moats.node[first : first + count]:
                moats.depth[node] += radius - paths.length[node]
                for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                    part = min(paths.length[network.arc_head[arc]], radius) - paths.length[node]
                    moats.residual[arc] = max(0.0, moats.residual[arc] - max(0.0, part))
            marks[side + 2] = first + count
            settled += count
        moats.share[item] = share
        done += 1
    return done, settled


@routine
def _search(
    network: Network, moats: Moats, start: int, radius: float, goal: int, top: int
) -> tuple[float, int]:
    """Dijkstra's search backwards on residuals, recorded from `top`.

    Returns how far it got, and its nodes.
    """
    paths, count = moats.paths, 0
    restart(paths)
    queued = start_at(paths, 0, start, 0.0)
    while queued > 0 and paths.heap.key[0] < radius:
        node, queued = take(paths, queued)
        length = paths.length[node]
        if node == goal:
            return length, count
        moats.node[top + count], moats.distance[top + count] = node, length
        moats.previous[top + count], moats.arc[top + count] = paths.previous[node], paths.edge[node]
        count += 1
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            queued = reach(paths, queued, network.arc_head[arc], length + moats.residual[arc], node, arc)
    return radius, count


@kernel
def _find_slopes(
    network: Network, moats: Moats, of_residual: Floats, of_depth: Floats, of_distance: Floats
) -> None:
    """Find the total's slope in each cap, by the chain rule, backwards through the record.

    Each `of_` array holds the slopes in that number. They only guide the next pass, so no bound depends on
    them.
    """
    distance = moats.paths.length
    restart(moats.paths)
    for item in moats.order[::-1]:
        marks = moats.marks[item]
        for side in range(1, -1, -1):
            first, stop, slope = marks[side + 1], marks[side + 2], 1.0
            for step in range(first, stop):
                distance[moats.node[step]], of_distance[moats.node[step]] = moats.distance[step], 0.0
            for node in moats.node[first:stop]:
                slope += of_depth[node]
                of_distance[node] -= of_depth[node]
                for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                    tail = network.arc_head[arc]
                    if distance[tail] > distance[node]:
                        of_distance[node] += of_residual[arc]
                        of_distance[tail] -= of_residual[arc]
                        slope -= of_residual[arc] if distance[tail] == np.inf else 0.0
            for step in range(stop - 1, first - 1, -1):
                node, previous = moats.node[step], moats.previous[step]
                if distance[node] > distance[previous]:
                    of_residual[moats.arc[step]] += of_distance[node]
                of_distance[previous] += of_distance[node]
                distance[node] = np.inf
            moats.slope[item, side] = slope
        if moats.share[item] < 1:
            caps, slopes = moats.caps[item], moats.slope[item]
            use = min(max((slopes[0] * caps[0] + slopes[1] * caps[1]) / (caps[0] + caps[1]), 0.0), 1.0)
            of_depth[moats.root[item]] -= use
            for arc in moats.arc[marks[0] : marks[1]]:
                of_residual[arc] += use
