"""When each piece is connected to the depots, kept up to date as repairs open in any order."""

from typing import NamedTuple

import numpy as np

from reknit.model.pieces import Pieces
from reknit.schedule.service.events import NO_ITEM, Events, serve
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, routine


class DepotTracker(NamedTuple):
    """A connector that opens before one of its pieces is connected is listed at that piece, to be used later.

    Entries of those lists are numbered from 1, and 0 ends a list.
    """

    pieces: Pieces
    wanted: Indices  # by event: its piece
    time: Floats  # by piece
    item: Ints  # by piece: the one whose finish connects it
    first_entry: Indices  # by piece
    entries: Indices  # (entries, 3): the next entry, the piece at the other end, and the item
    entry_count: Ints  # (1,)
    stack: Indices
    is_stacked: Flags  # by piece


def new_depot_tracker(pieces: Pieces, wanted: Indices) -> DepotTracker:
    size = pieces.size
    return DepotTracker(
        pieces,
        wanted,
        np.empty(size),
        np.empty(size, np.int64),
        indices(size),
        np.empty((2 * len(pieces.ends) + 1, 3), np.uint32),
        np.zeros(1, np.int64),
        indices(size),
        np.zeros(size, np.bool_),
    )


@serve.register(DepotTracker)
def _serve(tracker: DepotTracker, items: Indices, opens: Floats, events: Events) -> None:
    close_all(tracker)
    for item in items:
        open_item(tracker, item, opens)
    for event in range(len(tracker.wanted)):
        piece = tracker.wanted[event]
        events.time[event], events.item[event] = tracker.time[piece], tracker.item[piece]


@inline
def close_all(tracker: DepotTracker) -> None:
    for piece in range(len(tracker.time)):
        tracker.time[piece], tracker.item[piece], tracker.first_entry[piece] = np.inf, NO_ITEM, 0
    tracker.time[tracker.pieces.supply], tracker.entry_count[0] = 0.0, 0


@inline
def open_item(tracker: DepotTracker, item: int, opens: Floats) -> None:
    pieces, time = tracker.pieces, tracker.time
    for connector in range(pieces.first[item], pieces.first[item + 1]):
        near, far = pieces.ends[connector, 0], pieces.ends[connector, 1]
        if time[near] > time[far]:
            near, far = far, near
        if time[near] > opens[item]:
            _list(tracker, near, far, item)
            _list(tracker, far, near, item)
        if _connect(tracker, near, far, item, opens) and tracker.first_entry[far] != 0:
            _spread(tracker, far, opens)


@inline
def _list(tracker: DepotTracker, piece: int, other: int, item: int) -> None:
    tracker.entry_count[0] += 1
    entry, entries = tracker.entry_count[0], tracker.entries
    entries[entry, 0], entries[entry, 1], entries[entry, 2] = tracker.first_entry[piece], other, item
    tracker.first_entry[piece] = entry


@inline
def _connect(tracker: DepotTracker, near: int, far: int, item: int, opens: Floats) -> bool:
    """Connect the far piece through the near one and the item, if that is sooner. Return whether it is."""
    time = max(tracker.time[near], opens[item])
    if not time < tracker.time[far]:
        return False
    tracker.item[far] = np.int64(item) if opens[item] >= tracker.time[near] else tracker.item[near]
    tracker.time[far] = time
    return True


@routine
def _spread(tracker: DepotTracker, start: int, opens: Floats) -> None:
    tracker.stack[0], height = start, 1
    while height > 0:
        height -= 1
        piece = tracker.stack[height]
        tracker.is_stacked[piece], entry = False, tracker.first_entry[piece]
        while entry != 0:
            other = tracker.entries[entry, 1]
            if (
                _connect(tracker, piece, other, tracker.entries[entry, 2], opens)
                and not tracker.is_stacked[other]
            ):
                tracker.is_stacked[other], tracker.stack[height], height = True, other, height + 1
            entry = tracker.entries[entry, 0]
