"""The exact search for one crew: dynamic programming over the set of repairs that are done, and the last of
them.

All that one crew has repaired is open when it next sets out, so the set tells which ways it has. Of two
partial plans in the same state, one is dropped if the other is no later, no more overdue, and has cost no
more.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import new_network
from reknit.graph.shortest_paths import shortest_paths
from reknit.model.problem import has_travel
from reknit.model.work.timetable import Timetable
from reknit.schedule.connections import service_times
from reknit.schedule.joins import Joins, join, meet
from reknit.schedule.simulate import Simulator, StuckError
from reknit.schedule.simulate.board import ANY_LINK, EITHER, Scene, finish_of
from reknit.schedule.simulate.direct import direct_time
from reknit.schedule.simulate.shifts import at_work, clock_at, time_of
from reknit.solvers.bounds.proof import MOST_BYTES, OutOfMemoryError
from reknit.solvers.routes.scoring import Pieces, pieces_of
from reknit.solvers.timetable_run import Scored
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, kernel, routine
from reknit.support.jit.integers import signed
from reknit.support.jit.reference import by_reference
from reknit.support.jit.stop import Stop, is_set

MOST_REPAIRS = 18
_TIE = 1e-12
_NONE = -1


class Sites(NamedTuple):
    """The nodes at which the crew can be.

    A way is a repair in one direction; the last way is the crew's start.
    """

    times: Floats  # (sites, sites): on roads, by intact links and through no damaged node
    bit: Ints  # by site: of its repair, in a set; 0 if it is intact
    piece: Ints  # by site
    repair: Ints  # by way
    way_bit: Ints
    start: Ints  # by way: a site
    end: Ints
    drive: Floats  # by way: back along its link; NaN if it may leave a damaged end by any link
    heading: int  # the site for which the crew has set out already, or -1
    set_out: float
    masks: Ints  # by link of the pieces: the set that it needs


class Labels(NamedTuple):
    """Partial plans. `first` is by set and way, and leads to a list."""

    first: Ints
    following: Ints
    before: Ints
    way: Ints
    time: Floats
    late: Floats
    cost: Floats  # the weighted waiting up to `time`, of those connected and those not
    used: Ints  # (2,): the labels; and the best whole plan's, or -1
    limit: Floats  # (2,): the lateness and cost to beat


class Scratch(NamedTuple):
    joins: Joins
    distance: Floats  # by site
    is_settled: Flags


def best_timetable(simulator: Simulator, known: Scored) -> Timetable | None:
    """One that is better than the known one, and the best; None if there is none.

    Raises `StuckError` if stopped.
    """
    request, past = simulator.request, simulator.request.past.steps
    left, pieces, is_sum = request.work_left(), pieces_of(request), request.objective.kind == "sum"
    jobs = np.flatnonzero((left > 0) & (left < np.inf))
    sites = _sites(simulator, pieces, jobs)
    times, demand, begin = (
        service_times(request, past),
        request.demand,
        float(simulator.new_board(0, with_access=False).places.free[0]),
    )
    is_met = np.isfinite(times)
    cost = float(np.where(is_met, times, begin) @ demand.weight) if is_sum else 0.0
    late = (
        request.objective.overdue(times[is_met], demand._select(is_met))
        if is_sum
        else float((times - demand.due)[is_met].max(initial=-np.inf))
    )
    labels = Labels(
        np.full((1 << len(jobs), len(sites.repair)), _NONE, np.int32),
        np.full(1, _NONE),
        np.full(1, _NONE),
        np.full(1, len(sites.repair) - 1),
        np.full(1, begin),
        np.full(1, late),
        np.full(1, cost),
        np.array([1, _NONE]),
        np.array([known.overdue, known.value] if is_sum else [known.value, 0.0]),
    )
    labels.first[0, -1] = 0
    if not is_sum:
        pieces = pieces._replace(weight=np.zeros(len(pieces.weight)))
    is_timeless = (
        is_sum
        and not request.objective.has_deadlines
        and sites.heading < 0
        and request.roster[0].week is None
        and not (simulator.scene.jobs.earliest[jobs] > begin).any()
    )
    scratch = Scratch(
        Joins(np.arange(pieces.size), np.empty(pieces.size), np.empty(pieces.size, np.int64)),
        np.empty(len(sites.bit)),
        np.empty(len(sites.bit), np.bool_),
    )
    done = 0
    while done < len(labels.first):
        room = 2 * len(labels.time) + 10_000
        if room * 48 > MOST_BYTES:
            raise OutOfMemoryError
        labels = labels._replace(
            **{name: np.resize(getattr(labels, name), room) for name in Labels._fields[1:7]}
        )
        done = _extend_all(
            simulator.scene, sites, pieces, labels, scratch, done, is_sum, is_timeless, simulator.stop
        )
        if is_set(simulator.stop):
            raise StuckError(0)

    ways, label = [], int(labels.used[1])
    if label == _NONE:
        return None
    while label > 0:
        ways.append(labels.way[label])
        label = labels.before[label]
    ways.reverse()
    if simulator.look_ahead(labels.time[labels.used[1]]):  # It has run past the hours that were known.
        return best_timetable(simulator, known)
    repair, nodes = sites.repair[ways], _site_nodes(simulator, jobs)
    source = nodes[sites.start[ways]] if has_travel(request.problem) else np.full(len(ways), EITHER)
    return simulator.follow(repair, np.ones(len(ways), np.int64), source)


def _site_nodes(simulator: Simulator, jobs: Ints) -> Ints:
    repairs, places = simulator.request.repairs, simulator.new_board(0, with_access=False).places
    touched = np.append(jobs, places.came_by[places.came_by != ANY_LINK])
    return np.unique(
        np.concatenate((repairs.source[touched], repairs.target[touched], np.maximum(places.node, 0)))
    )


def _sites(simulator: Simulator, pieces: Pieces, jobs: Ints) -> Sites:
    request, repairs, nodes = simulator.request, simulator.request.repairs, _site_nodes(simulator, jobs)
    places, left = simulator.new_board(0, with_access=False).places, request.work_left()
    bit = np.zeros(len(repairs) + 1, np.int64)
    bit[:-1][np.isinf(left)] = 1 << len(jobs)  # which no set has
    bit[jobs] = 1 << np.arange(len(jobs))
    links, here, came_by = jobs[jobs < repairs.edges], max(int(places.node[0]), 0), int(places.came_by[0])
    repair = np.concatenate((jobs, links, [came_by]))
    start = np.concatenate(
        (
            repairs.source[jobs],
            repairs.target[links],
            [here if came_by == ANY_LINK else repairs.other_end(repair[-1:], places.node)[0]],
        )
    )
    end = np.append(repairs.other_end(repair[:-1], start[:-1]), here)
    drive = np.where(
        (repair >= 0) & (repair < repairs.edges),
        np.append(simulator.scene.network.duration, 0.0)[np.clip(repair, 0, repairs.edges)],
        np.nan,
    )
    heading = np.flatnonzero(nodes == places.heading[0])
    return Sites(
        _times(simulator, nodes, left),
        bit[repairs.edges + nodes],
        pieces.of_node[nodes],
        repair,
        bit[repair],
        np.searchsorted(nodes, start),
        np.searchsorted(nodes, end),
        drive,
        int(heading[0]) if len(heading) else -1,
        float(places.set_out[0]),
        np.bitwise_or.reduce(bit[pieces.needs], axis=1),
    )


def _times(simulator: Simulator, nodes: Ints, left: Floats) -> Floats:
    request, network = simulator.request, simulator.scene.network
    if request.problem.edges.travel is None:
        return np.array([[direct_time(simulator.direct, a, b) for b in nodes] for a in nodes])
    is_closed = (left > 0) & request.on_roads
    link_is_closed, node_is_closed = np.split(is_closed, [len(network.source)])
    rows = []
    for node in nodes.tolist():
        blocks = np.where(node_is_closed, np.inf, 0.0)
        blocks[node] = 0.0
        roads = new_network(
            network.size,
            network.source,
            network.target,
            np.where(link_is_closed, np.inf, network.duration),
            blocks,
        )
        rows.append(shortest_paths(roads, node).length[nodes])
    return np.array(rows)


@kernel
def _extend_all(
    scene: Scene,
    sites: Sites,
    pieces: Pieces,
    labels: Labels,
    scratch: Scratch,
    first: int,
    is_sum: bool,
    is_timeless: bool,
    stop: Stop,
) -> int:
    """Extend the partial plans of each set from the first on, while there is room. Return the next set."""
    scene, sites, pieces, labels, scratch = (
        by_reference(scene),
        by_reference(sites),
        by_reference(pieces),
        by_reference(labels),
        by_reference(scratch),
    )
    ways = len(sites.repair)
    for done in range(first, len(labels.first)):
        count = 0
        for way in range(ways):
            label = labels.first[done, way]
            while label != _NONE:
                count, label = count + 1, labels.following[label]
        if labels.used[0] + count * ways > len(labels.time) or is_set(stop):
            return done
        if count == 0:
            continue
        is_whole, waiting, due = _connect(sites, pieces, scratch.joins, done)
        for way in range(ways):
            if labels.first[done, way] == _NONE:
                continue
            _find_journeys(scene, sites, scratch, done, way)
            for onward in range(ways - 1):
                if (
                    is_whole
                    or done & sites.way_bit[onward]
                    or not _may_start(scene, sites, pieces, scratch, done, way, onward)
                ):
                    continue
                label = labels.first[done, way]
                while label != _NONE:
                    finish = _finish(scene, sites, scratch, labels.time[label], onward, label == 0)
                    late = finish - due if not is_sum or finish - due > _TIE * finish else 0.0
                    cost = labels.cost[label] + waiting * (finish - labels.time[label])
                    _add(
                        labels,
                        done | sites.way_bit[onward],
                        onward,
                        label,
                        finish,
                        max(late, labels.late[label]),
                        cost,
                        waiting,
                        is_timeless,
                    )
                    label = labels.following[label]
            label = labels.first[done, way]
            while is_whole and label != _NONE:
                if _beats_limit(labels, labels.late[label], labels.cost[label], labels.time[label]):
                    labels.used[1], labels.limit[0], labels.limit[1] = (
                        label,
                        labels.late[label],
                        labels.cost[label],
                    )
                label = labels.following[label]
    return len(labels.first)


@inline
def _connect(sites: Sites, pieces: Pieces, joins: Joins, done: int) -> tuple[bool, float, float]:
    """Join what a set of repairs joins.

    Return whether all demand is met; and of the rest, the weight and first due date.
    """
    for piece in range(pieces.size):
        joins.above[piece], joins.joined[piece], joins.members[piece] = piece, np.inf, 1
    for link in range(len(sites.masks)):
        if sites.masks[link] & ~done == 0:
            join(joins, pieces.source[link], pieces.target[link], 0.0)
    is_whole, waiting, due = True, 0.0, np.inf
    for demand in range(len(pieces.due)):
        if meet(joins, pieces.first[demand], pieces.second[demand]) > 0:
            is_whole, waiting, due = False, waiting + pieces.weight[demand], min(due, pieces.due[demand])
    return is_whole, waiting, due


@inline
def _is_held(sites: Sites, done: int, way: int) -> bool:
    """Whether this way has left the crew at a damaged node, from which it can only go back."""
    return bool(sites.bit[sites.end[way]] & ~done != 0 and not np.isnan(sites.drive[way]))


@routine
def _find_journeys(scene: Scene, sites: Sites, scratch: Scratch, done: int, way: int) -> None:
    """Fill `distance`, from the end of a way. On roads it is Dijkstra's search among the sites."""
    distance, is_settled, here = scratch.distance, scratch.is_settled, sites.end[way]
    for site in range(len(distance)):
        distance[site], is_settled[site] = np.inf if scene.on_roads else sites.times[here, site], False
    if not scene.on_roads:
        return
    distance[here], site = 0.0, here
    if _is_held(sites, done, way):
        is_settled[here], site = True, sites.start[way]
        distance[site] = min(distance[site], sites.drive[way])
    while site >= 0:
        is_settled[site] = True
        if sites.bit[site] & ~done == 0 or (site == here and not _is_held(sites, done, way)):
            for other in range(len(distance)):
                distance[other] = min(distance[other], distance[site] + sites.times[site, other])
            for link in range(len(sites.repair) - 1):
                if (
                    sites.start[link] == site
                    and done & sites.way_bit[link]
                    and not np.isnan(sites.drive[link])
                ):
                    distance[sites.end[link]] = min(
                        distance[sites.end[link]], distance[site] + sites.drive[link]
                    )
        site, least = -1, np.inf
        for other in range(len(distance)):
            if not is_settled[other] and distance[other] < least:
                site, least = other, distance[other]


@inline
def _may_start(
    scene: Scene, sites: Sites, pieces: Pieces, scratch: Scratch, done: int, way: int, onward: int
) -> bool:
    start, is_link, supply = sites.start[onward], not np.isnan(sites.drive[onward]), pieces.of_node[-1]
    if scratch.distance[start] == np.inf:
        return False
    if not scene.needs_access:
        return True
    if scene.on_roads:
        return bool(
            not is_link
            or sites.bit[start] & ~done == 0
            or (start == sites.end[way] and not _is_held(sites, done, way))
        )
    if is_link:
        return meet(scratch.joins, sites.piece[start], supply) == 0
    for link in range(len(sites.masks)):
        if sites.masks[link] & ~done == sites.way_bit[onward]:
            other = pieces.source[link] + pieces.target[link] - sites.piece[start]
            if meet(scratch.joins, other, supply) == 0:
                return True
    return False


@inline
def _finish(scene: Scene, sites: Sites, scratch: Scratch, free: float, way: int, is_first: bool) -> float:
    shifts, site, repair = scene.crews.shifts, sites.start[way], sites.repair[way]
    leaves = sites.set_out if is_first and site == sites.heading else free
    there = time_of(shifts, 0, clock_at(shifts, 0, leaves) + scratch.distance[site])
    return finish_of(scene, 0, repair, at_work(shifts, 0, max(there, free, scene.jobs.earliest[repair])))


@inline
def _beats_limit(labels: Labels, late: float, cost: float, time: float) -> bool:
    if abs(late - labels.limit[0]) > _TIE * time or (late == 0) != (labels.limit[0] == 0):
        return bool(late < labels.limit[0])
    return bool(cost < labels.limit[1] * (1 - _TIE))


@routine
def _add(
    labels: Labels,
    done: int,
    way: int,
    before: int,
    time: float,
    late: float,
    cost: float,
    waiting: float,
    is_timeless: bool,
) -> None:
    """If `is_timeless`, what is still to come costs the same whenever it begins.

    Otherwise the earlier plan may have to wait for the later one, at a cost of at most `waiting` for each
    unit.
    """
    if not _beats_limit(labels, late, cost, time):
        return
    previous, label = _NONE, signed(labels.first[done, way])
    while label != _NONE:
        sooner = 0.0 if is_timeless else time - labels.time[label]
        saved = cost - labels.cost[label] - waiting * sooner
        if saved >= 0 and sooner >= 0 and labels.late[label] <= late:
            return
        if not (saved <= 0 and sooner <= 0 and late <= labels.late[label]):
            previous = label
        elif previous == _NONE:
            labels.first[done, way] = labels.following[label]
        else:
            labels.following[previous] = labels.following[label]
        label = labels.following[label]
    new = labels.used[0]
    labels.used[0] += 1
    labels.before[new], labels.way[new], labels.time[new], labels.late[new], labels.cost[new] = (
        before,
        way,
        time,
        late,
        cost,
    )
    labels.following[new], labels.first[done, way] = labels.first[done, way], new
