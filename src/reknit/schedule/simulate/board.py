"""The state of a simulation, and its two rules: when a repair can start, and when it ends."""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import push
from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, reach, start_at, take
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate.shifts import Shifts, at_work, clock_at, time_of
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, kernel, routine

EITHER = -1  # the end at which a repair starts, if that is left to the simulator
ANY_LINK = -1


class Jobs(NamedTuple):
    """By repair, as in `Repairs`."""

    source: Ints
    target: Ints
    duration: Floats
    earliest: Floats  # no earlier than now
    skill: Ints


class Crews(NamedTuple):
    """By crew, counted from 0."""

    pace: Floats
    can_do: Flags  # (crews, skills)
    shifts: Shifts


class Scene(NamedTuple):
    """What does not change."""

    network: Network  # the problem's own, with the time to drive as each edge's duration
    jobs: Jobs
    crews: Crews
    needs_access: bool  # whether a repair must be reached through the network
    on_roads: bool  # whether it is reached from the crews' bases, and not from the depots


class Places(NamedTuple):
    """By crew: where it is, and from when."""

    node: Ints
    came_by: Ints  # the only link by which it may leave while its node is damaged, or ANY_LINK
    free: Floats
    heading: Ints  # a node for which it has set out already, or -1
    set_out: Floats  # when it did


class Board(NamedTuple):
    places: Places
    opens: Floats  # by repair: 0 if it is intact, its finish once it has a step, and else infinite
    access: Paths  # by node: the first time at which one could drive there, by the steps so far
    opened_by: Ints  # by node with a finite `access`: the number of steps when it got that
    steps: Timetable
    size: Ints  # (1,): the number of steps


@inline
def node_opens(scene: Scene, board: Board, node: int) -> float:
    return float(board.opens[len(scene.network.source) + node])


@inline
def end_of(scene: Scene, repair: int, source: int, side: int) -> int:
    """An end at which a repair might start; -1 if that is ruled out, or the same as the other."""
    first, second = scene.jobs.source[repair], scene.jobs.target[repair]
    end = second if side else first
    return -1 if (side and first == second) or (source != EITHER and source != end) else end


@inline
def gate(scene: Scene, board: Board, crew: int, repair: int, source: int) -> float:
    """The time before which the crew cannot start the repair at this end, however soon it gets there."""
    if not scene.crews.can_do[crew, scene.jobs.skill[repair]]:
        return np.inf
    time: float = max(scene.jobs.earliest[repair], board.places.free[crew])
    if scene.needs_access:
        # On roads the journey decides when. The crew that repairs a link is beyond it before others can be.
        if not scene.on_roads or board.access.length[source] == np.inf:
            time = max(time, board.access.length[source])
        is_at_base = (
            scene.on_roads and board.places.node[crew] == source and board.places.came_by[crew] == ANY_LINK
        )
        if repair < len(scene.network.source) and not is_at_base:
            time = max(time, node_opens(scene, board, source))
    return time


@inline
def leaving(board: Board, crew: int, goal: int) -> float:
    """When the crew can set out for a node."""
    places = board.places
    return float(places.set_out[crew] if places.heading[crew] == goal else places.free[crew])


@inline
def finish_of(scene: Scene, crew: int, repair: int, start: float) -> float:
    shifts, work = scene.crews.shifts, scene.jobs.duration[repair] / scene.crews.pace[crew]
    return max(start, time_of(shifts, crew, clock_at(shifts, crew, start) + work))


@inline
def record(scene: Scene, board: Board, crew: int, repair: int, source: int, start: float) -> float:
    """Add a step, and move the crew to its end. Returns its finish."""
    steps, step, places = board.steps, board.size[0], board.places
    finish = finish_of(scene, crew, repair, start)
    steps.repair[step], steps.crew[step], steps.source[step] = repair, crew, source
    steps.depart[step] = min(start, at_work(scene.crews.shifts, crew, leaving(board, crew, source)))
    steps.start[step], steps.finish[step] = start, finish
    board.size[0] += 1
    board.opens[repair] = places.free[crew] = finish
    places.node[crew] = scene.jobs.source[repair] + scene.jobs.target[repair] - source
    places.came_by[crew] = repair if repair < len(scene.network.source) else ANY_LINK
    places.heading[crew] = -1
    return finish


@routine
def commit(scene: Scene, board: Board, crew: int, repair: int, source: int, start: float) -> bool:
    """`record`, and bring `access` up to date. Returns whether the step closes a loop among the open ways."""
    finish = record(scene, board, crew, repair, source, start)
    if not scene.needs_access:
        return False
    access, first, second = board.access, scene.jobs.source[repair], scene.jobs.target[repair]
    if repair >= len(scene.network.source):
        return _spread_access(scene, board, push(access.heap, 0, source, access.length[source]))
    closes_a_loop, queued = max(access.length[first], access.length[second]) < np.inf, 0
    for end, other in ((first, second), (second, first)):
        if access.length[end] < np.inf:
            there = max(_passing(scene, board, end), finish) + scene.network.duration[repair]
            queued = _offer(board, queued, other, there, end, repair)
    return _spread_access(scene, board, queued) or closes_a_loop


@kernel
def open_access(scene: Scene, board: Board, starts: Ints) -> None:
    """Fill in `access` on a new board, from the depots or the bases."""
    queued = 0
    for node in starts:
        queued = start_at(board.access, queued, node, 0.0)
    _spread_access(scene, board, queued)


@kernel
def fill_finishes(scene: Scene, steps: Timetable) -> None:
    """Work out the finishes of steps that have their starts."""
    for step in range(len(steps.repair)):
        steps.finish[step] = finish_of(scene, steps.crew[step], steps.repair[step], steps.start[step])


@inline
def _passing(scene: Scene, board: Board, node: int) -> float:
    """The first time at which one could go on from a node.

    A crew can leave its base even if that is damaged.
    """
    is_base = scene.on_roads and board.access.previous[node] == node
    return max(float(board.access.length[node]), 0.0 if is_base else node_opens(scene, board, node))


@inline
def _offer(board: Board, queued: int, node: int, time: float, previous: int, edge: int) -> int:
    if board.access.length[node] == np.inf:
        board.opened_by[node] = board.size[0]
    return reach(board.access, queued, node, time, previous, edge)


@routine
def _spread_access(scene: Scene, board: Board, queued: int) -> bool:
    """Returns whether it comes round to a node that an earlier step had opened."""
    access, network, comes_round = board.access, scene.network, False
    while queued > 0:
        node, queued = take(access, queued)
        time = _passing(scene, board, node)
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            edge, head = network.arc_edge[arc], network.arc_head[arc]
            there = max(time, board.opens[edge]) + network.arc_duration[arc]
            if there < np.inf:
                queued = _offer(board, queued, head, there, node, edge)
                comes_round |= edge != access.edge[node] and board.opened_by[head] < board.size[0]
    return comes_round
