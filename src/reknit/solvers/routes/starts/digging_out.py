"""Opening a way to each crew whose base is cut off.

The search takes that work as done, and plans the rest.
"""

from bisect import bisect_left
from contextlib import suppress
from functools import cache

import numpy as np

from reknit.graph.shortest_paths import shortest_paths
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import opening_times
from reknit.schedule.service.connected import connection_times
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.trees.contraction import contract
from reknit.support.arrays import Ints


def ways_to_dig_out(simulator: Simulator) -> list[Timetable]:
    """The past, and then the least work by which each such crew gets through to a depot.

    In the first it works alone. In the second, if that differs, the others work towards it.
    """
    alone = _dig_out(simulator, is_helped=False)
    if len(alone.repair) == len(simulator.request.past.steps.repair) or len(simulator.crews) == 1:
        return [alone]
    helped = _dig_out(simulator, is_helped=True)
    return [alone] if np.array_equal(np.sort(helped.crew), np.sort(alone.crew)) else [alone, helped]


def until_dug_out(simulator: Simulator, table: Timetable) -> Timetable | None:
    """The steps that start before all the crews' bases are connected; None if they never are.

    In such a beginning, a crew that is cut off may do the work around it while others dig towards it.
    """
    problem, places = simulator.request.problem, simulator.new_state(0, with_access=False).positions
    time = connection_times(problem, opening_times(problem, table.repair, table.finish), places.node).max()
    return table.select(table.start < max(time, simulator.request.past.now)) if time < np.inf else None


def _dig_out(simulator: Simulator, is_helped: bool) -> Timetable:
    request, done = simulator.request, simulator.request.past.steps
    if not request.on_roads:
        return done
    problem, places, tried = request.problem, simulator.new_state(0, with_access=False).positions, set()
    while True:
        is_cut_off = np.isinf(
            connection_times(problem, opening_times(problem, done.repair, done.finish), places.node)
        )
        is_cut_off &= ~np.isin(places.node, problem.depots) & simulator.data.crews.can_do.any(axis=1)
        crew = next((crew for crew in np.flatnonzero(is_cut_off).tolist() if crew not in tried), None)
        if crew is None:
            return done
        tried.add(crew)
        way = _way_out(simulator, done, crew, places.node[crew])
        with suppress(StuckError):
            done = (_from_both_ends if is_helped else _by_itself)(simulator, done, crew, way)


def _way_out(simulator: Simulator, done: Timetable, crew: int, place: int) -> Ints:
    """The repairs from a crew's place to a depot, in that order."""
    request, work = simulator.request, simulator.request.work_left()
    work[(work > 0) & ~simulator.data.crews.can_do[crew, request.repairs.skill]] = np.inf
    work[done.repair] = 0.0
    left = contract(request, work, rooted=True)
    paths, node, way = shortest_paths(left.network, 0), left.node_of[place], []
    while node != 0:
        way.append(paths.edge[node])
        node = paths.previous[node]
    return left.repairs(np.array(way, np.uint32))


def _by_itself(simulator: Simulator, done: Timetable, crew: int, way: Ints) -> Timetable:
    return simulator.follow(way, np.full(len(way), simulator.crews[crew]), np.full(len(way), EITHER), done)


def _from_both_ends(simulator: Simulator, done: Timetable, crew: int, way: Ints) -> Timetable:
    """The crew's share is the least at which it does not finish before the others do."""

    @cache
    def shared(own: int) -> Timetable:
        return simulator.deal(way[own:][::-1].copy(), None, _by_itself(simulator, done, crew, way[:own]))

    def is_enough(own: int) -> bool:
        try:
            table = shared(own)
        except StuckError:
            return False
        mine, theirs = (table.finish[np.isin(table.repair, part)] for part in (way[:own], way[own:]))
        return bool(mine.max(initial=0.0) >= theirs.max(initial=0.0))

    return shared(bisect_left(range(len(way)), True, key=is_enough))
