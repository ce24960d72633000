"""Where to cut the lines that places lie along, so that thousands of places do not shatter the work list.

A stop is an end of an edge, or a cut. Each place goes to the nearer of the two stops around it. Cuts are
made one by one, each where places would otherwise be moved the most.
"""

import heapq
import math
from bisect import bisect_left
from itertools import count
from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Flags, Floats, Ints


class PlacesOnEdges(NamedTuple):
    """For each place, its edge and how far `along` it is, from 0 to 1. Within `slack` of a stop it is at it.

    A place that is `exact` always gets a stop. One that is `damaged` does too, and no other is moved onto it
    from beyond `reach`. `weight` is how much it matters to move the others.
    """

    edge: Ints
    along: Floats
    slack: Floats
    reach: Floats
    exact: Flags
    damaged: Flags
    weight: Floats


class _StopOnEdge(NamedTuple):
    along: float
    damaged: bool


def choose_stops(feet: PlacesOnEdges, damaged_ends: Flags, cost: Floats, budget: int) -> Floats:
    """How far along its edge each place's stop is.

    `damaged_ends[edge]` tells of its source and target. Moving a place along all of an edge has that edge's
    `cost`. At most `budget` cuts are made beyond those that are needed.
    """
    stop = np.where(feet.along < 0.5, 0.0, 1.0)
    blocked = damaged_ends[feet.edge].any(axis=1)
    moved = (np.abs(feet.along - stop) > feet.slack) & ((cost[feet.edge] > 0) | feet.exact)
    rows = np.flatnonzero(np.isin(feet.edge, feet.edge[moved | blocked | feet.damaged]))
    rows = rows[np.lexsort((feet.along[rows], feet.edge[rows]))]
    queue: list[tuple[float, int, int, Ints, _StopOnEdge, _StopOnEdge]] = []
    turn = count()

    def settle(places: Ints, low: _StopOnEdge, high: _StopOnEdge) -> None:
        """Give the places between two stops the nearer one, and queue the best cut between the two."""
        if not len(places):
            return
        along, reach = feet.along[places], feet.reach[places]
        down, up = along - low.along, high.along - along
        if low.damaged:
            down = np.where(down > reach, math.inf, down)
        if high.damaged:
            up = np.where(up > reach, math.inf, up)
        stop[places] = np.where(down <= up, low.along, high.along)
        shift = np.minimum(down, up)
        if (stranded := np.isinf(shift)).any():
            heapq.heappush(queue, (-math.inf, next(turn), int(stranded.argmax()), places, low, high))
            return
        loss = np.where(shift > feet.slack[places], shift * feet.weight[places], 0)
        if total := float(loss.sum() * cost[feet.edge[places[0]]]):
            heapq.heappush(queue, (-total, next(turn), int(loss.argmax()), places, low, high))

    for places in np.split(rows, np.flatnonzero(np.diff(feet.edge[rows])) + 1) if len(rows) else ():
        stops = _needed_stops(feet, places, damaged_ends[feet.edge[places[0]]], stop)
        free = places[~(feet.exact[places] | feet.damaged[places])]
        between = np.split(free, np.searchsorted(feet.along[free], [each.along for each in stops[1:-1]]))
        for group, low, high in zip(between, stops, stops[1:], strict=False):
            settle(group, low, high)
    while queue and (budget > 0 or queue[0][0] == -math.inf):
        loss, _, best, places, low, high = heapq.heappop(queue)
        budget -= loss > -math.inf
        cut = _StopOnEdge(float(feet.along[places[best]]), False)
        settle(places[: best + 1], low, cut)
        settle(places[best + 1 :], cut, high)
    return stop


def _needed_stops(feet: PlacesOnEdges, places: Ints, damaged_ends: Flags, stop: Floats) -> list[_StopOnEdge]:
    """One edge's ends, and the stops of its damaged and exact places, which are put in `stop`."""
    stops = [_StopOnEdge(0.0, bool(damaged_ends[0])), _StopOnEdge(1.0, bool(damaged_ends[1]))]
    damaged = feet.damaged[places]
    for place in [*places[damaged].tolist(), *places[feet.exact[places] & ~damaged].tolist()]:
        along, is_damaged = float(feet.along[place]), bool(feet.damaged[place])
        above = min(max(bisect_left(stops, (along,)), 1), len(stops) - 1)
        at = above - (along - stops[above - 1].along <= stops[above].along - along)
        near = stops[at]
        if abs(near.along - along) <= (feet.reach if is_damaged or near.damaged else feet.slack)[place]:
            stops[at] = _StopOnEdge(near.along, near.damaged or is_damaged)
            stop[place] = near.along
        else:
            stops.insert(above, _StopOnEdge(along, is_damaged))
            stop[place] = along
    return stops
