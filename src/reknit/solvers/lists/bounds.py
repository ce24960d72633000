"""Bounds that hold with travel, a roster, earliest starts and a past.

See docs/bounds.md#travel-and-rosters.
"""

from datetime import timedelta
from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import components
from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, reach, start_at, take
from reknit.model.problem import UNITS, has_travel
from reknit.schedule.service import opening_times
from reknit.schedule.service.connected import demand_connection_times
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.direct import DirectTravel
from reknit.schedule.simulate.shifts import at_work, clock_at
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import kernel

_ROUNDING = 1e-12
_MINUTES_A_WEEK = 7 * 24 * 60


class PathBound(NamedTuple):
    """What would be reached if every demand had all the crews to itself."""

    value: float
    overdue: float
    times: Floats  # by demand
    opens: Floats  # by repair


def path_bound(simulator: Simulator) -> PathBound:
    """A repair starts no sooner than the first crew can get to it, repairing what is in its way."""
    request, data = simulator.request, simulator.data
    repairs, past, left = request.repairs, request.past.steps, request.work_left()
    work = left / _best_pace(simulator)
    origins, ready = crew_origins(simulator)
    setting_out = ready[: len(simulator.crews)]
    able = np.where(data.crews.can_do, np.maximum(setting_out, request.past.now)[:, None], np.inf).min(axis=0)
    release = np.maximum(data.repairs.earliest, able[repairs.skill])
    opens = opening_times(request.problem, past.repair, past.finish)
    driving = np.append(data.network.duration, np.zeros(data.network.size))

    if has_travel(request.problem) and not request.on_roads:
        if request.problem.edges.travel is None:
            arrives = _direct_arrivals(simulator, origins, ready, work)
        else:
            passing = np.where(left > 0, np.minimum(driving, work), driving)
            arrives = _sweep(data.network, np.zeros(len(work)), passing, origins, ready)[0].length
        release = np.maximum(release, np.minimum(arrives[repairs.source], arrives[repairs.target]))
    if data.needs_access:
        starts, times = (
            (origins, ready)
            if request.on_roads
            else (request.problem.depots, np.zeros(len(request.problem.depots)))
        )
        wait, passing = np.where(left > 0, release, opens), np.where(left > 0, work, driving)
        paths, leaves = _sweep(data.network, wait, passing, starts, times, request.on_roads)
        at_links = np.minimum(leaves[data.network.source], leaves[data.network.target])
        release = np.maximum(release, np.append(at_links, paths.length))

    opens = np.where(left > 0, (release + work) * (1 - _ROUNDING / 4), opens)
    times = demand_connection_times(request, opens)
    times = np.where(np.isinf(times), 0.0, times)
    return PathBound(
        request.objective.score(times, request.demand),
        request.objective.overdue(times, request.demand),
        times,
        opens,
    )


def crew_origins(simulator: Simulator) -> tuple[Ints, Floats]:
    """The nodes from which crews may set out, and how soon: where each is, and then any that is home."""
    places = simulator.new_state(0, with_access=False).positions
    ready = np.where(places.heading >= 0, places.set_out, places.free)
    simulator.look_ahead(ready.max())
    shifts = simulator.data.crews.shifts
    ready = np.array([at_work(shifts, crew, time) for crew, time in enumerate(ready.tolist())])
    if simulator.request.goes_home:
        return np.append(places.node, simulator.request.bases(simulator.crews)), np.tile(ready, 2)
    return places.node, ready


def least_work(simulator: Simulator) -> Floats:
    """By repair: the work that is left, and its least journey and set-up at the slowest crew's pace."""
    left = simulator.request.work_left()
    if not simulator.request.has_ends:
        return left
    least: Floats = (
        left
        + _least_approach(simulator, np.flatnonzero((left > 0) & (left < np.inf)))
        * simulator.data.crews.pace.min()
    )
    return least


def capacity(simulator: Simulator) -> tuple[float, float]:
    """A rate and a head start: by time t, the crews do at most rate x t + head start of the work."""
    request, works = simulator.request, simulator.data.crews.can_do.any(axis=1)
    setting_out = crew_origins(simulator)[1][: works.size]
    first, rate, head_start = float(setting_out[works].min()), 0.0, 0.0
    for crew in np.flatnonzero(works).tolist():
        member, share, ahead = request.roster[simulator.crews[crew] - 1], 1.0, -first
        if member.week is not None:
            assert request.problem.unit is not None
            unit = UNITS[request.problem.unit]
            simulator.look_ahead(setting_out[crew] + timedelta(weeks=3) / unit)
            minutes = {
                (1440 * day + minute) % _MINUTES_A_WEEK
                for day in member.week.days
                for shift in member.week.shifts
                for minute in range(*shift)
            }
            shifts, share = simulator.data.crews.shifts, len(minutes) / _MINUTES_A_WEEK
            periods = slice(shifts.first[crew], shifts.stop[crew] - 1)
            ends = shifts.end[periods]
            worked = (
                shifts.worked[periods]
                + (ends - shifts.begin[periods])
                - clock_at(shifts, crew, setting_out[crew])
            )
            ahead = float((worked - share * ends)[ends > setting_out[crew]].max(initial=-share * first))
            if request.problem.start_date is not None and request.problem.start_date.tzinfo is not None:
                ahead += timedelta(hours=2) / unit  # The clocks may change.
        rate, head_start = rate + member.pace * share, head_start + member.pace * ahead
    return rate * (1 + _ROUNDING), head_start + _ROUNDING * abs(head_start)


def _best_pace(simulator: Simulator) -> Floats:
    crews = simulator.data.crews
    pace: Floats = np.where(crews.can_do, crews.pace[:, None], crews.pace.min()).max(axis=0)[
        simulator.data.repairs.skill
    ]
    return pace


def _sweep(
    network: Network, wait: Floats, passing: Floats, starts: Ints, times: Floats, may_leave: bool = True
) -> tuple[Paths, Floats]:
    """The first arrival at each node, and the first departure.

    Passing repair r at t ends at max(t, wait) + passing.
    """
    paths = new_paths(network.size)
    at_start = np.full(network.size, np.inf)
    leaves = np.full(network.size, np.inf)
    np.minimum.at(at_start, starts, times)
    if may_leave:
        leaves[:] = at_start
    _sweep_from(paths, network, wait, passing, at_start, leaves)
    return paths, leaves


@kernel
def _sweep_from(
    paths: Paths, network: Network, wait: Floats, passing: Floats, at_start: Floats, leaves: Floats
) -> None:
    queued, edges = 0, len(network.source)
    for node in range(len(leaves)):
        queued = start_at(paths, queued, node, at_start[node])
    while queued > 0:
        node, queued = take(paths, queued)
        leaves[node] = min(leaves[node], max(paths.length[node], wait[edges + node]) + passing[edges + node])
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            edge = network.arc_edge[arc]
            queued = reach(
                paths,
                queued,
                network.arc_head[arc],
                max(leaves[node], wait[edge]) + passing[edge],
                node,
                edge,
            )


def _direct_arrivals(simulator: Simulator, starts: Ints, times: Floats, work: Floats) -> Floats:
    """By node.

    A table need not give the shortest way, and repairing a link may be quicker than the journey along it.
    """
    direct, repairs = simulator.direct, simulator.request.repairs
    links = np.flatnonzero((work[: repairs.edges] > 0) & (work[: repairs.edges] < np.inf))
    source, target = repairs.source[links], repairs.target[links]
    if len(direct.times) == 0:
        length = np.linalg.norm(direct.points[source] - direct.points[target], axis=1)
        scale = min(1.0, float((work[links][length > 0] / length[length > 0]).min(initial=1.0)))
        arrives = np.full(len(direct.points), np.inf)
        for start in np.unique(starts):
            arrives = np.fmin(
                arrives,
                times[starts == start].min()
                + scale * np.linalg.norm(direct.points - direct.points[start], axis=1),
            )
        return arrives
    table, arrives = direct.times.copy(), np.full(len(direct.times), np.inf)
    for a, b in (source, target), (target, source):
        np.minimum.at(table, (direct.row[a], direct.row[b]), work[links])
    np.minimum.at(arrives, direct.row[starts], times)
    is_open = np.ones(len(table), np.bool_)
    for _ in range(len(table)):
        row = np.where(is_open, arrives, np.inf).argmin()
        is_open[row] = False
        np.minimum(arrives, arrives[row] + table[row], out=arrives)
    return arrives[direct.row]


def _least_approach(simulator: Simulator, to_do: Ints) -> Floats:
    """By repair.

    A crew comes from where it is now, or from another repair; so one that touches neither has a journey,
    and a set-up.
    """
    repairs, size = simulator.request.repairs, simulator.data.network.size
    source, target = repairs.source[to_do], repairs.target[to_do]
    here = crew_origins(simulator)[0]
    cluster, sites = components(size, source, target), np.unique(np.concatenate((source, target, here)))
    is_alone = np.bincount(np.append(cluster[source], cluster[here]), minlength=size) == 1
    gap = np.full(size, np.inf)
    if not has_travel(simulator.request.problem):
        gap[:] = 0.0
    elif simulator.request.problem.edges.travel is None:
        np.minimum.at(gap, cluster[sites], _direct_gaps(simulator.direct, sites, cluster[sites]))
    else:
        network = simulator.data.network
        passing = np.append(network.duration, np.zeros(size))
        paths = _sweep(network, np.zeros(len(passing)), passing, sites, np.zeros(len(sites)))[0]
        nearest = np.where(paths.length < np.inf, paths.previous, np.arange(size))
        for _ in range(size.bit_length()):
            nearest = nearest[nearest]
        a, b = cluster[nearest[network.source]], cluster[nearest[network.target]]
        across = np.where(
            a == b, np.inf, paths.length[network.source] + network.duration + paths.length[network.target]
        )
        np.minimum.at(gap, np.append(a, b), np.tile(across, 2))
    approach = np.zeros(len(repairs))
    setup = min(one.setup for one in simulator.request.roster.members)
    approach[to_do] = np.where(is_alone & (gap < np.inf), gap + setup, 0.0)[cluster[source]]
    approach *= 1 - _ROUNDING
    return approach


def _direct_gaps(direct: DirectTravel, sites: Ints, cluster: Ints) -> Floats:
    """By site: the least time from one of another cluster. Right for clusters of up to two sites."""
    if len(direct.times):
        times = direct.times[np.ix_(direct.row[sites], direct.row[sites])]
        from_others: Floats = np.where(cluster[:, None] == cluster, np.inf, times).min(axis=0)
        return from_others
    from scipy.spatial import KDTree

    distance, nearest = KDTree(direct.points[sites]).query(direct.points[sites], 3)
    gaps: Floats = np.where(np.append(cluster, -1)[nearest] == cluster[:, None], np.inf, distance).min(axis=1)
    return gaps
