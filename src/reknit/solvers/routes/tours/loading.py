"""From any timetable to a tree and a tour, and the jobs that are near each job."""

import numpy as np

from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, reach, restart, start_at, take
from reknit.model.problem import has_travel
from reknit.model.work.timetable import Timetable
from reknit.schedule.service import opening_times
from reknit.schedule.simulate import Simulator
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.tours.forest import Forest, hang, stage_count
from reknit.solvers.routes.tours.stages import FREE, Model
from reknit.solvers.routes.tours.walker import Walker
from reknit.support.arrays import Floats, Indices, Ints
from reknit.support.jit.decorators import kernel
from reknit.support.jit.integers import signed


def load(model: Model, walker: Walker, simulator: Simulator, table: Timetable) -> bool:
    """Write a timetable into the walker's forest and tour. False if the model cannot hold anything like it.

    Each stage keeps the arc that opens it first. Steps that open nothing are dropped, and missing ones added.
    """
    arcs, forest, marks = model.arcs, walker.forest, stage_count(model)
    step_of = np.full(len(simulator.request.repairs) + 1, -1)
    step_of[table.repair] = np.arange(len(table.repair))
    step = step_of[arcs.repair]
    if has_travel(simulator.request.problem):
        step[np.append(table.source, -1)[step] != arcs.start] = -1
    finish = np.where(arcs.repair == FREE, 0.0, np.append(table.finish, np.nan)[step])
    by_tail, opened = np.argsort(arcs.tail, kind="stable"), np.empty(marks, np.int64)
    first_out = np.searchsorted(arcs.tail[by_tail], np.arange(marks + 1))
    opened = opened[
        : _grow(
            model, forest, new_paths(marks), first_out, by_tail, finish, table.finish.max(initial=0.0), opened
        )
    ]
    if (forest.arc[model.wants.stage] < 0).any():
        return False

    jobs = opened[(forest.held[opened] > 0) & (forest.work[opened] > 0)]
    if not model.chained:
        jobs = jobs[np.argsort(finish[forest.arc[jobs]], kind="stable")]
    crew = np.append(simulator.index_of(table.crew), -1)[step[forest.arc[jobs]]]
    if not len(jobs) or not _give_crews(model, forest, opened, jobs, crew):
        return False
    crews = np.arange(len(model.teams.node) + 1)
    order = np.append(marks + crews, jobs)[np.argsort(np.append(crews, crew), kind="stable")]
    walker.tour.order[: len(order)], walker.tour.size[0] = order, len(order)
    walker.tour.before[:] = walker.sums.place[:] = 0
    _find_neighbours(model, walker, simulator, jobs)
    return True


def _give_crews(model: Model, forest: Forest, opened: Ints, jobs: Ints, crew: Ints) -> bool:
    """Where a job has no crew, or on roads one from another root of the tree, give it one that can do it."""
    root = np.zeros(len(forest.arc), np.int64)
    if model.on_roads:
        root = np.where(forest.depth > 1, forest.parent, np.arange(len(root)))
        for _ in range(len(opened).bit_length()):
            root = root[root]
    for at in np.flatnonzero((crew < 0) | (root[jobs] != model.teams.stage[crew])).tolist():
        able = np.flatnonzero(
            model.crews.can_do[:, model.arcs.skill[forest.arc[jobs[at]]]]
            & (model.teams.stage == root[jobs[at]])
        )
        if not len(able):
            return False
        crew[at] = able[at % len(able)]
    return True


@kernel
def _grow(
    model: Model,
    forest: Forest,
    paths: Paths,
    first_out: Ints,
    by_tail: Ints,
    finish: Floats,
    last: float,
    opened: Ints,
) -> int:
    """Fill `opened` with the stages in the order in which they open, and return their number.

    An arc with no `finish` is not planned, and is taken to be done after the `last` step.
    """
    marks, count = stage_count(model), 0
    for stage in range(len(forest.arc)):
        forest.arc[stage], forest.first_child[stage], forest.held[stage] = -1, 0, 0
    queued = start_at(paths, 0, 0, 0.0)
    while queued > 0:
        stage, queued = take(paths, queued)
        if stage != 0:
            hang(model, forest, signed(stage), signed(paths.edge[stage]))
            opened[count], count = stage, count + 1
        now = paths.length[stage]
        for arc in by_tail[first_out[stage] : first_out[stage + 1]]:
            opens = max(now, last) + model.arcs.work[arc] if np.isnan(finish[arc]) else max(now, finish[arc])
            queued = reach(paths, queued, model.arcs.head[arc], opens, stage, arc)
    for stage in model.wants.stage:
        forest.held[stage] = 1
    for step in range(count - 1, -1, -1):
        forest.held[forest.parent[opened[step]]] += forest.held[opened[step]]
    for crew in range(len(model.teams.node)):
        mark, home = marks + crew, model.teams.stage[crew]
        forest.parent[mark], forest.depth[mark] = home, forest.depth[home] + 1
        forest.start[mark] = forest.end[mark] = model.teams.node[crew]
    return count


def _find_neighbours(model: Model, walker: Walker, simulator: Simulator, jobs: Ints) -> None:
    """A crew's mark gets none, and is nobody's: lists begin to change by moves in time."""
    forest, direct, count = walker.forest, model.direct, min(walker.near.shape[1], len(jobs) - 1)
    sites = forest.start[jobs].astype(np.int64)
    walker.near[:] = 0
    if count == 0:
        return
    if len(forest.to_hub):
        network, past = simulator.data.network, simulator.request.past.steps.repair
        planned = np.append(past, model.arcs.repair[forest.arc[jobs]])
        opens = opening_times(simulator.request.problem, planned, np.zeros(len(planned)))
        by_site = np.argsort(sites, kind="stable")
        first_job = np.searchsorted(sites[by_site], np.arange(network.size + 1))
        _search_neighbours(
            network,
            new_paths(network.size),
            opens if model.on_roads else np.zeros_like(opens),
            first_job,
            jobs[by_site],
            sites[by_site],
            walker.near,
        )
        return
    if len(direct.times):
        times = direct.times[np.ix_(direct.row[sites], direct.row[sites])]
        times = times + times.T
        np.fill_diagonal(times, np.inf)
        nearest = np.argpartition(times, count - 1, axis=1)[:, :count]
        nearest = np.take_along_axis(
            nearest, np.take_along_axis(times, nearest, 1).argsort(axis=1, kind="stable"), 1
        )
    else:
        from scipy.spatial import KDTree

        nearest = KDTree(direct.points[sites]).query(direct.points[sites], count + 1)[1][:, 1:]
    walker.near[jobs, :count] = jobs[nearest]


@kernel
def _search_neighbours(
    network: Network, paths: Paths, opens: Floats, first_job: Ints, jobs: Ints, sites: Ints, near: Indices
) -> None:
    for at in range(len(jobs)):
        restart(paths)
        queued, found = start_at(paths, 0, sites[at], 0.0), 0
        while queued > 0 and found < near.shape[1] and paths.seen_count[0] < TUNED.neighbourhood:
            node, queued = take(paths, queued)
            for other in jobs[first_job[node] : first_job[node + 1]]:
                if other != jobs[at] and found < near.shape[1]:
                    near[jobs[at], found], found = other, found + 1
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                if opens[network.arc_edge[arc]] == 0:
                    queued = reach(
                        paths,
                        queued,
                        network.arc_head[arc],
                        paths.length[node] + network.arc_duration[arc],
                        node,
                        0,
                    )
