"""The network as stages, each of which is opened by one of the arcs that enter it.

A stage is an intact piece of the network. A damaged node is two: reached, and repaired. Stage 0 is where
service comes from. An arc is a repair in one direction, or is free, as an intact link at a damaged node is.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.graph.hub_labels import HubLabels, hub_labels, no_labels
from reknit.model.problem import has_travel
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.service.connected import connection_times, demand_connection_times
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.direct import DirectTravel
from reknit.schedule.simulate.state import CrewData, SimulationState
from reknit.support.arrays import Floats, Ints

FREE = -1


class Arcs(NamedTuple):
    """By arc, in order of head."""

    tail: Ints
    head: Ints
    repair: Ints  # or FREE
    start: Ints  # the node at which a crew starts it
    end: Ints
    work: Floats
    drive: Floats  # the time to drive along it once it is open
    earliest: Floats
    skill: Ints


class Wants(NamedTuple):
    """The demand that is waiting, by the stages that have any."""

    stage: Ints
    weight: Floats
    due: Floats


class Teams(NamedTuple):
    """By crew: where it begins, and when."""

    node: Ints
    stage: Ints
    free: Floats
    stretch: Floats  # the time that passes, on average, for each unit that it works


class Model(NamedTuple):
    arcs: Arcs
    first_arc: Ints  # by stage, and one more: of those that enter it
    wants: Wants
    teams: Teams
    crews: CrewData
    direct: DirectTravel
    labels: HubLabels  # empty unless crews drive on the network's links
    chained: bool  # whether a repair has to wait for the one above it
    on_roads: bool


def new_model(simulator: Simulator, done: Timetable, due: Floats | None) -> Model:
    """What is `done` counts as intact, from the time when it can be passed.

    Where pairs are joined anywhere there is no root to grow from. The repairs are then given, each with the
    `due` date of the most urgent pair that needs it, and only their directions, crews and order are left to
    choose.
    """
    request, state = simulator.request, simulator.new_state(0, done)
    repairs, work = request.repairs, request.work_left()
    work[done.repair] = 0.0
    node, free = _starting_points(simulator, state, work)
    if due is None:
        reached, repaired = _stage_numbers(request, work)
        waiting = np.isinf(demand_connection_times(request, state.opens))
        is_served = np.isfinite(connection_times(request.problem, state.opens, node)) | np.isin(
            node, request.problem.depots
        )
        roots = np.unique(node[is_served]) if request.on_roads else request.problem.depots
        tail, head, repair, start = _tree_arcs(request, work, reached, repaired, roots)
        demand = request.demand._select(waiting)
        ends = np.append(demand.source, demand.target) if request.objective.of_pairs else demand.source
        wants = _gathered(
            repaired[ends], np.resize(demand.weight, len(ends)), np.resize(demand.due, len(ends))
        )
        home = np.where(is_served, reached[node], 0) if request.on_roads else np.zeros_like(node)
    else:
        chosen = np.flatnonzero(np.isfinite(due) & (work > 0))
        repair, start = np.tile(chosen, 2), np.append(repairs.source[chosen], repairs.target[chosen])
        tail, head = np.zeros_like(repair), 1 + np.tile(np.arange(len(chosen)), 2)
        wants = Wants(1 + np.arange(len(chosen)), np.ones(len(chosen)), due[chosen])
        home = np.zeros_like(node)

    arcs = _described(
        simulator,
        state,
        work,
        *(column[np.argsort(head, kind="stable")] for column in (tail, head, repair, start)),
    )
    size = 1 + int(
        max(arcs.head.max(initial=0), arcs.tail.max(initial=0), wants.stage.max(initial=0), home.max())
    )
    return Model(
        arcs,
        np.searchsorted(arcs.head, np.arange(size + 1)),
        wants,
        Teams(node, home, free, _stretches(simulator)),
        simulator.data.crews,
        simulator.direct,
        _labels(simulator, work, np.concatenate((arcs.start, arcs.end, node))),
        request.access == "connected",
        request.on_roads,
    )


def _starting_points(simulator: Simulator, state: SimulationState, work: Floats) -> tuple[Ints, Floats]:
    """A crew that has come to a damaged node is put back at the other end of the link that it came by."""
    repairs, places = simulator.request.repairs, state.positions
    node, free = np.maximum(places.node, 0), places.free.copy()
    if simulator.request.on_roads:
        back = np.flatnonzero((places.came_by >= 0) & (work[repairs.edges + node] > 0))
        node[back] = repairs.other_end(places.came_by[back], node[back])
        free[back] += simulator.data.network.duration[places.came_by[back]]
    return node, free


def _stage_numbers(request: Request, work: Floats) -> tuple[Ints, Ints]:
    """By node: the stage in which it is reached, and that in which it is repaired.

    They differ if it is damaged.
    """
    edges, (link_work, node_work) = request.problem.edges, np.split(work, [request.repairs.edges])
    is_open = link_work + node_work[edges.source] + node_work[edges.target] == 0
    reached = (
        1
        + np.unique(
            components(len(node_work), edges.source[is_open], edges.target[is_open]), return_inverse=True
        )[1]
    )
    return reached, np.where(node_work > 0, reached.max() + np.cumsum(node_work > 0), reached)


def _tree_arcs(
    request: Request, work: Floats, reached: Ints, repaired: Ints, roots: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """Each arc's tail and head, its link or node (-1 at a root), and the node at which it starts."""
    repairs = request.repairs
    links = np.flatnonzero(
        (work[: repairs.edges] < np.inf)
        & (reached[repairs.source] != reached[repairs.target])[: repairs.edges]
    )
    link = np.tile(links, 2)
    near = np.append(repairs.source[links], repairs.target[links])
    far = np.append(repairs.target[links], repairs.source[links])
    nodes = np.flatnonzero((work[repairs.edges :] > 0) & (work[repairs.edges :] < np.inf))
    roots = roots[np.unique(reached[roots], return_index=True)[1]]
    parts = [
        (np.zeros_like(roots), reached[roots], np.full(len(roots), -1), roots),
        (repaired[near], reached[far], link, near),
        (reached[nodes], repaired[nodes], repairs.edges + nodes, nodes),
    ]
    if request.access == "anywhere" and has_travel(request.problem):  # A crew may work towards the depot too.
        parts.append(
            (
                repaired[near][work[link] > 0],
                reached[far][work[link] > 0],
                link[work[link] > 0],
                far[work[link] > 0],
            )
        )
    tail, head, repair, start = map(np.concatenate, zip(*parts, strict=True))
    kept = (tail == 0) | ~np.isin(head, reached[roots])
    return tail[kept], head[kept], repair[kept], start[kept]


def _described(
    simulator: Simulator,
    state: SimulationState,
    work: Floats,
    tail: Ints,
    head: Ints,
    repair: Ints,
    start: Ints,
) -> Arcs:
    repairs, data, is_root = simulator.request.repairs, simulator.data, repair < 0
    drive = np.append(data.network.duration, np.zeros(data.network.size))[repair]
    earliest = data.repairs.earliest[repair]
    for known in (
        (state.access.length[start], state.opens[repairs.edges + start]) if data.needs_access else ()
    ):
        earliest = np.maximum(earliest, np.where(known < np.inf, known, 0.0))
    work = np.where(is_root, 0.0, work[repair])
    return Arcs(
        tail,
        head,
        np.where(work > 0, repair, FREE),
        start,
        np.where(is_root, start, repairs.other_end(repair, start)),
        work,
        np.where(is_root, np.inf, drive),
        earliest,
        repairs.skill[repair],
    )


def _gathered(stage: Ints, weight: Floats, due: Floats) -> Wants:
    stages, which = np.unique(stage, return_inverse=True)
    earliest = np.full(len(stages), np.inf)
    np.minimum.at(earliest, which, due)
    return Wants(stages, np.bincount(which, weight, len(stages)).astype(np.float64), earliest)


def _stretches(simulator: Simulator) -> Floats:
    shifts = simulator.data.crews.shifts
    stretch = np.ones(len(shifts.first))
    rests = np.flatnonzero(shifts.stop - shifts.first > 1)
    stretch[rests] = shifts.begin[shifts.stop[rests] - 1] / shifts.worked[shifts.stop[rests] - 1]
    return stretch


def _labels(simulator: Simulator, work: Floats, sites: Ints) -> HubLabels:
    """On roads only the ways within pieces are needed, and they never change."""
    request, edges = simulator.request, simulator.request.problem.edges
    if edges.travel is None:
        return no_labels()
    link_work, node_work = np.split(np.where(request.on_roads, work, 0.0), [len(edges)])
    is_open = link_work + node_work[edges.source] + node_work[edges.target] == 0
    return hub_labels(
        len(node_work),
        edges.source[is_open],
        edges.target[is_open],
        edges.travel[is_open],
        sites,
        simulator.stop,
    )
