"""Dealing an order of work out to crews: a crew that is free takes the first step that it can reach."""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import label_components
from reknit.graph.heap import Heap, new_heap, pop, push
from reknit.graph.network import Network, new_network
from reknit.schedule.request import Goal
from reknit.schedule.timetable import Timetable
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, kernel


class _Board(NamedTuple):
    """Steps are known by their place in the order, and crews count from 0."""

    ready: Heap  # the steps in reach, by place
    running: Heap  # steps, by finish
    free: Heap  # crews, by number; one that went straight on to its next step may be in here and busy
    is_listed: Flags  # by crew: whether it is in `free`
    is_busy: Flags  # by crew
    is_reached: Flags  # by node
    is_open: Flags  # by step: whether it has come into reach
    crew: Ints  # by step; until it starts, the crew that opened the way to it
    start: Floats  # by step
    started: Ints  # the steps in order of start


def deal(goal: Goal, order: Ints, after: Timetable | None = None) -> Timetable:
    """The timetable of an order that one crew could follow. It starts when the work of `after` is over."""
    duration, count = goal.problem.edges.duration, len(order)
    done = order[:0] if after is None else after.edge
    begin = 0.0 if after is None else float((after.start + duration[done]).max(initial=0.0))
    network = _steps_as_network(goal, order, done)
    crews = min(goal.crews, count)
    board = _Board(
        new_heap(count),
        new_heap(count),
        new_heap(crews),
        np.ones(crews, np.bool_),
        np.zeros(crews, np.bool_),
        np.zeros(network.size, np.bool_),
        np.zeros(count, np.bool_),
        np.zeros(count, np.int64),
        np.zeros(count),
        np.zeros(count, np.int64),
    )
    _deal(board, network, begin)
    return Timetable(order[board.started], board.crew[board.started] + 1, board.start[board.started])


def _steps_as_network(goal: Goal, order: Ints, done: Ints) -> Network:
    """Node 0 stands for wherever a crew can start at once, and each other node for a connected piece."""
    problem, edges = goal.problem, goal.problem.edges
    piece: Indices = indices(len(problem.nodes) + 1)
    if goal.access == "connected":
        links = np.concatenate((np.flatnonzero(edges.duration == 0), done))
        source = np.concatenate((edges.source[links] + 1, problem.depots + 1))
        target = np.concatenate((edges.target[links] + 1, np.zeros_like(problem.depots)))
        label_components(source.astype(np.uint32), target.astype(np.uint32), piece)
    ends = piece[edges.source[order] + 1], piece[edges.target[order] + 1]
    return new_network(len(piece), *ends, edges.duration[order])


@kernel
def _deal(board: _Board, network: Network, now: float) -> None:
    crews = len(board.is_busy)
    free = running = count = 0
    for crew in range(crews):
        free = push(board.free, free, crew, float(crew))
    ready = _reach(board, network, 0, 0, 0)
    while ready + running > 0:
        while ready > 0 and running < crews:
            step, ready = pop(board.ready, ready)
            crew = board.crew[step]
            while board.is_busy[crew]:
                crew, free = pop(board.free, free)
                board.is_listed[crew] = False
            board.is_busy[crew] = True
            board.crew[step], board.start[step], board.started[count] = crew, now, step
            running = push(board.running, running, step, now + network.duration[step])
            count += 1

        now = board.running.key[0]
        while running > 0 and board.running.key[0] == now:
            step, running = pop(board.running, running)
            crew = board.crew[step]
            board.is_busy[crew] = False
            if not board.is_listed[crew]:
                board.is_listed[crew] = True
                free = push(board.free, free, crew, float(crew))
            for end in (network.source[step], network.target[step]):
                ready = _reach(board, network, end, crew, ready)


@inline
def _reach(board: _Board, network: Network, node: int, crew: int, ready: int) -> int:
    """Open the steps at a node to which `crew` has come. Return how many are ready."""
    if not board.is_reached[node]:
        board.is_reached[node] = True
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            step = network.arc_edge[arc]
            if not board.is_open[step]:
                board.is_open[step], board.crew[step] = True, crew
                ready = push(board.ready, ready, step, float(step))
    return ready
