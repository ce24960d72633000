"""Nodes that need others: each works from the time at which it is whole and those are connected.

Times are only ever raised, from those of the repairs. So a circle of needs works once all of it is whole.
"""

from typing import NamedTuple

import numpy as np

from reknit.model.pieces import Pieces
from reknit.model.problem import Problem
from reknit.schedule.service.depots import DepotTracker, close_all, new_depot_tracker, open_item
from reknit.schedule.service.events import NO_ITEM
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import routine
from reknit.support.jit.integers import signed


class NeedsTracker(NamedTuple):
    """The whole nodes that have needs are items too, after the `repaired` ones."""

    connection: DepotTracker
    repaired: int
    item: Indices  # by need: its node's
    piece: Indices  # by need: that of the node which is needed
    items: Indices  # those that are done or whole
    works: Floats  # by item: from when
    cause: Ints  # by item: the repaired one whose finish makes it work, or NO_ITEM


def with_whole_nodes(problem: Problem, repairs: Ints) -> Ints:
    """These repairs, and then the other nodes that have needs."""
    return np.append(repairs, np.setdiff1d(len(problem.edges) + problem.needs.node, repairs))


def new_needs_tracker(problem: Problem, pieces: Pieces, repaired: int, places: Ints) -> NeedsTracker:
    """`pieces.repair` is from `with_whole_nodes`. The connection's events are for the `places`."""
    count, by_repair = len(pieces.repair), np.argsort(pieces.repair)
    item = by_repair[
        np.searchsorted(pieces.repair, len(problem.edges) + problem.needs.node, sorter=by_repair)
    ]
    return NeedsTracker(
        new_depot_tracker(pieces, pieces.of_node[places]),
        repaired,
        item.astype(np.uint32),
        pieces.of_node[problem.needs.needed],
        indices(count),
        np.empty(count),
        np.empty(count, np.int64),
    )


@routine
def find_working_times(needs: NeedsTracker, items: Indices, opens: Floats, connects: bool) -> int:
    """Fill in the tracker if only these items are done, and return the length of its `items`.

    Its connection is filled in if there are needs, or if it `connects`.
    """
    works, cause, connection, count = needs.works, needs.cause, needs.connection, 0
    for item in range(needs.repaired):
        works[item] = np.inf
    for item in range(needs.repaired, len(works)):
        works[item], cause[item], needs.items[count], count = 0.0, NO_ITEM, item, count + 1
    for done in items:
        works[done], cause[done], needs.items[count], count = opens[done], signed(done), done, count + 1
    is_raised = connects or len(needs.item) > 0
    while is_raised:
        is_raised = False
        close_all(connection)
        for listed in needs.items[:count]:
            open_item(connection, listed, works)
        for need in range(len(needs.item)):
            node, piece = needs.item[need], needs.piece[need]
            if connection.time[piece] > works[node]:
                last = connection.item[piece]
                works[node], is_raised = connection.time[piece], True
                cause[node] = NO_ITEM if last == NO_ITEM else cause[last]
    return count
