"""Dealing an order out to plain crews: one that is free takes the first step in its reach."""

from typing import NamedTuple

import numpy as np

from reknit.graph.heap import Heap, new_heap, pop, push
from reknit.schedule.simulate.state import SimulationData, SimulationState, record, times_from
from reknit.support.arrays import Flags, Ints
from reknit.support.jit.decorators import inline, kernel, routine


class Dispatcher(NamedTuple):
    """Steps are known by their place in the order."""

    order: Ints
    step_of: Ints  # by repair: its step until that comes into reach; else -1
    is_done: Flags  # by repair
    crew: Ints  # by step; until it starts, the crew that opened the way to it
    ready: Heap  # the steps in reach, by place
    running: Heap  # steps, by finish
    free: Heap  # crews, by number; one that went straight on to its next step may be in here and busy
    is_listed: Flags  # by crew: whether it is in `free`
    is_busy: Flags  # by crew
    is_connected: Flags  # by node
    stack: Ints


def new_dispatcher(data: SimulationData, state: SimulationState, order: Ints) -> Dispatcher:
    count, crews, size = len(order), min(len(order), len(data.crews.pace)), data.network.size
    step_of = np.full(len(state.opens), -1)
    step_of[order] = np.arange(count)
    return Dispatcher(
        order,
        step_of,
        state.opens < np.inf,
        np.zeros(count, np.int64),
        new_heap(count),
        new_heap(count),
        new_heap(crews),
        np.ones(crews, np.bool_),
        np.zeros(crews, np.bool_),
        np.zeros(size, np.bool_),
        np.empty(size, np.int64),
    )


@kernel
def dispatch(
    data: SimulationData, state: SimulationState, dispatcher: Dispatcher, depots: Ints, now: float
) -> None:
    """All crews are free from `now`. A step that never comes into reach is left out."""
    crews = len(dispatcher.is_busy)
    free = running = ready = 0
    for crew in range(crews):
        free = push(dispatcher.free, free, crew, float(crew))
    if data.needs_access:
        for depot in depots:
            ready = _come_to(data, dispatcher, depot, 0, ready)
    else:
        for repair in dispatcher.order:
            ready = _offer(dispatcher, repair, 0, ready)

    while ready + running > 0:
        while ready > 0 and running < crews:
            step, ready = pop(dispatcher.ready, ready)
            crew, repair = dispatcher.crew[step], dispatcher.order[step]
            while dispatcher.is_busy[crew]:
                crew, free = pop(dispatcher.free, free)
                dispatcher.is_listed[crew] = False
            dispatcher.is_busy[crew], dispatcher.crew[step] = True, crew
            source = data.repairs.source[repair]
            finish = record(
                data, state, crew, repair, source, times_from(data, state, crew, repair, source, now)
            )
            running = push(dispatcher.running, running, step, finish)

        now = dispatcher.running.key[0]
        while running > 0 and dispatcher.running.key[0] == now:
            step, running = pop(dispatcher.running, running)
            crew, repair = dispatcher.crew[step], dispatcher.order[step]
            dispatcher.is_busy[crew], dispatcher.is_done[repair] = False, True
            if not dispatcher.is_listed[crew]:
                dispatcher.is_listed[crew] = True
                free = push(dispatcher.free, free, crew, float(crew))
            if data.needs_access:
                for end in (data.repairs.source[repair], data.repairs.target[repair]):
                    ready = _come_to(data, dispatcher, end, crew, ready)


@routine
def _come_to(data: SimulationData, dispatcher: Dispatcher, node: int, crew: int, ready: int) -> int:
    """Offer the steps that `crew` brings into reach by coming to a node. Return how many are ready."""
    network = data.network
    ready, waiting = _enter(data, dispatcher, node, crew, ready, 0)
    while waiting > 0:
        waiting -= 1
        node = dispatcher.stack[waiting]
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            if dispatcher.is_done[network.arc_edge[arc]]:
                ready, waiting = _enter(data, dispatcher, network.arc_head[arc], crew, ready, waiting)
            else:
                ready = _offer(dispatcher, network.arc_edge[arc], crew, ready)
    return ready


@inline
def _enter(
    data: SimulationData, dispatcher: Dispatcher, node: int, crew: int, ready: int, waiting: int
) -> tuple[int, int]:
    repair = len(data.network.source) + node
    if not dispatcher.is_done[repair]:
        return _offer(dispatcher, repair, crew, ready), waiting
    if dispatcher.is_connected[node]:
        return ready, waiting
    dispatcher.is_connected[node], dispatcher.stack[waiting] = True, node
    return ready, waiting + 1


@inline
def _offer(dispatcher: Dispatcher, repair: int, crew: int, ready: int) -> int:
    step, dispatcher.step_of[repair] = dispatcher.step_of[repair], -1
    if step < 0:
        return ready
    dispatcher.crew[step] = crew
    return push(dispatcher.ready, ready, step, float(step))
