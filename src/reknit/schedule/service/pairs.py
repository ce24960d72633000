"""When pairs of pieces are connected to each other.

Sets of pieces are united by size, in order of time and without path compression, so each piece keeps the
time at which it joined another.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, new_heap, pop, push
from reknit.model.pieces import Pieces
from reknit.schedule.service.events import NO_ITEM, Events, serve
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline
from reknit.support.jit.integers import signed


class PairTracker(NamedTuple):
    pieces: Pieces
    first: Indices  # by event: its two pieces
    second: Indices
    above: Indices  # by piece
    joined: Floats  # by piece: when it joined the one above; infinite at the top of a set
    item: Ints  # by piece: the one that joined them
    members: Indices  # by piece
    queue: Heap  # of items


def new_pair_tracker(pieces: Pieces, first: Indices, second: Indices) -> PairTracker:
    size, queue = pieces.size, new_heap(len(pieces.repair))
    return PairTracker(
        pieces, first, second, indices(size), np.empty(size), np.empty(size, np.int64), indices(size), queue
    )


@serve.register(PairTracker)
def _serve(tracker: PairTracker, items: Indices, opens: Floats, events: Events) -> None:
    pieces, joined, queued = tracker.pieces, tracker.joined, 0
    for piece in range(pieces.size):
        tracker.above[piece], joined[piece], tracker.members[piece] = piece, np.inf, 1
    for item in items:
        queued = push(tracker.queue, queued, item, opens[item])
    while queued > 0:
        soonest, queued = pop(tracker.queue, queued)
        for connector in range(pieces.first[soonest], pieces.first[soonest + 1]):
            _join(tracker, pieces.ends[connector, 0], pieces.ends[connector, 1], soonest, opens[soonest])
    for event in range(len(tracker.first)):
        a, b, time, last = tracker.first[event], tracker.second[event], 0.0, NO_ITEM
        while a != b and time < np.inf:
            if joined[a] > joined[b]:
                a, b = b, a
            time, last, a = joined[a], tracker.item[a], tracker.above[a]
        events.time[event], events.item[event] = time, last if time < np.inf else NO_ITEM


@inline
def _join(tracker: PairTracker, a: int, b: int, item: int, time: float) -> None:
    above, members = tracker.above, tracker.members
    while above[a] != a:
        a = above[a]
    while above[b] != b:
        b = above[b]
    if a != b:
        if members[a] > members[b]:
            a, b = b, a
        above[a], tracker.joined[a], tracker.item[a] = b, time, signed(item)
        members[b] += members[a]
