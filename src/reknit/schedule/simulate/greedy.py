"""Crews that choose for themselves: the first to be free takes the repair that gives most for its time."""

from typing import NamedTuple

import numpy as np

from reknit.graph.shortest_paths import restart, start_at, take
from reknit.schedule.simulate.board import EITHER, Board, Scene, commit, end_of, gate
from reknit.schedule.simulate.direct import Direct
from reknit.schedule.simulate.journeys import Roads, Travel, arrival, drive_on
from reknit.schedule.simulate.shifts import at_work, clock_at, time_of
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import generic, inline, kernel
from reknit.support.jit.integers import signed
from reknit.support.jit.stop import Stop, is_set

_LEAST_PATIENCE = 100
_SIGHT = 1500  # nodes that a crew searches for any wish at all, for each length of its rest

_OUT_OF_SIGHT = -2


class Wishes(NamedTuple):
    """A crew takes the repair with the least (time until it can start + effort / pace) / worth."""

    repairs: Ints  # those that are wanted, roughly the most pressing first
    worth: Floats  # by repair; 0 if it is not wanted
    effort: Floats  # by repair
    after: Ints  # by repair: one that must have a step first, or -1
    source: Ints  # by repair, or EITHER
    # For step k, a crew looks at `patience` / k nodes or repairs, or until it finds one. The first matter
    # most.
    patience: int


class Outlook(NamedTuple):
    """What limits a crew's search."""

    first: int  # among the wishes: those before it have steps
    sight: int  # the most nodes to see without a find
    most_worth: float
    least_effort: float


class Choice(NamedTuple):
    cost: float
    repair: int
    source: int
    start: float


class Rest(NamedTuple):
    """By crew. One that finds nothing near leaves what is far to the others for a while.

    The longer it has rested, the further it looks next, which keeps the searches short in a large network.
    """

    since: Ints  # the count of steps at which there was last nothing for it anywhere, or before that
    length: Ints  # in steps for each crew


@kernel
def take_wishes(scene: Scene, travel: Travel, board: Board, wishes: Wishes, rest: Rest, stop: Stop) -> None:
    """Until every wish has a step, or no crew can start any."""
    first, most_worth, least_effort = 0, 0.0, np.inf
    for repair in wishes.repairs:
        most_worth = max(most_worth, wishes.worth[repair])
        least_effort = min(least_effort, wishes.effort[repair])
    while not is_set(stop):
        while first < len(wishes.repairs) and board.opens[wishes.repairs[first]] < np.inf:
            first += 1
        crew = _next_crew(scene, board, rest)
        if crew < 0 or first == len(wishes.repairs):
            return
        sight = _SIGHT * (rest.length[crew] + 1)
        choice = _look(travel, scene, board, wishes, crew, Outlook(first, sight, most_worth, least_effort))
        if choice.repair >= 0:
            commit(scene, board, crew, choice.repair, choice.source, choice.start)
            rest.length[crew] = 0
        else:
            rest.since[crew] = board.size[0] - (choice.repair == _OUT_OF_SIGHT)
            rest.length[crew] = 2 * min(rest.length[crew], len(board.opens)) + 1


@inline
def _next_crew(scene: Scene, board: Board, rest: Rest) -> int:
    chosen, best = -1, (True, np.inf)
    for crew in range(len(rest.since)):
        if rest.since[crew] < board.size[0]:
            is_resting = board.size[0] < rest.since[crew] + rest.length[crew] * len(rest.since)
            key = (is_resting, at_work(scene.crews.shifts, crew, board.places.free[crew]))
            if key < best:
                chosen, best = crew, key
    return chosen


@inline
def _patience(board: Board, wishes: Wishes) -> int:
    return int(_LEAST_PATIENCE + wishes.patience // (board.size[0] + 1))


@inline
def _is_open_wish(board: Board, wishes: Wishes, repair: int) -> bool:
    after = wishes.after[repair]
    return bool(
        wishes.worth[repair] > 0
        and board.opens[repair] == np.inf
        and (after < 0 or board.opens[after] < np.inf)
    )


@inline
def _weigh(
    scene: Scene, board: Board, wishes: Wishes, crew: int, repair: int, source: int, there: float
) -> Choice:
    shifts = scene.crews.shifts
    start = at_work(shifts, crew, max(there, gate(scene, board, crew, repair, source)))
    lost = clock_at(shifts, crew, start) - clock_at(shifts, crew, board.places.free[crew])
    return Choice(
        (lost + wishes.effort[repair] / scene.crews.pace[crew]) / wishes.worth[repair], repair, source, start
    )


@generic
def _look(travel: Travel, scene: Scene, board: Board, wishes: Wishes, crew: int, outlook: Outlook) -> Choice:
    raise NotImplementedError


@_look.register(Direct)
def _look_through_the_list(
    direct: Direct, scene: Scene, board: Board, wishes: Wishes, crew: int, outlook: Outlook
) -> Choice:
    best, seen = Choice(np.inf, -1, -1, 0.0), 0
    for repair in wishes.repairs[outlook.first :]:
        if _is_open_wish(board, wishes, repair):
            seen += 1
            if seen > _patience(board, wishes) and best.repair >= 0:
                break
            for side in range(2):
                source = end_of(scene, repair, wishes.source[repair], side)
                if source >= 0:
                    choice = _weigh(
                        scene,
                        board,
                        wishes,
                        crew,
                        repair,
                        source,
                        arrival(direct, scene, board, crew, source),
                    )
                    if choice.cost < best.cost:
                        best = choice
    return best


@_look.register(Roads)
def _look_along_the_roads(
    roads: Roads, scene: Scene, board: Board, wishes: Wishes, crew: int, outlook: Outlook
) -> Choice:
    paths, network, shifts = roads.paths, scene.network, scene.crews.shifts
    best, seen, left = Choice(np.inf, -1, -1, 0.0), 0, clock_at(shifts, crew, board.places.free[crew])
    restart(paths)
    queued = start_at(paths, 0, board.places.node[crew], left)
    while queued > 0:
        node, queued = take(paths, queued)
        seen += 1
        least_cost = (
            paths.length[node] - left + outlook.least_effort / scene.crews.pace[crew]
        ) / outlook.most_worth
        if seen > outlook.sight and best.repair < 0:
            return Choice(np.inf, _OUT_OF_SIGHT, -1, 0.0)
        if best.repair >= 0 and (seen > _patience(board, wishes) or least_cost >= best.cost):
            break
        end = signed(network.first_arc[node + 1])
        for arc in range(signed(network.first_arc[node]), end + 1):
            repair = signed(network.arc_edge[arc] if arc < end else len(network.source) + node)
            if _is_open_wish(board, wishes, repair) and wishes.source[repair] in (EITHER, signed(node)):
                there = time_of(shifts, crew, paths.length[node])
                choice = _weigh(scene, board, wishes, crew, repair, signed(node), there)
                if choice.cost < best.cost:
                    best = choice
        queued = drive_on(paths, scene, board, crew, queued, node)
    return best
