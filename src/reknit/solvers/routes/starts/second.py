"""A better start than the first, from a search on the twin.

The more it is like the request, the more time it gets.
"""

import math

import numpy as np

from reknit.graph.shortest_paths import shortest_paths
from reknit.model.work.request import Feature
from reknit.model.work.timetable import Timetable
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.direct import direct_time
from reknit.solvers.routes.parameters import TUNED
from reknit.solvers.routes.starts.deadlines import search_deadlines_first
from reknit.solvers.routes.starts.from_twin import from_plain, from_tree
from reknit.solvers.routes.starts.twin import Twin
from reknit.solvers.timetable_run import TimetableRun

_SAMPLE = 50
_SECONDS_PER_NODE = 1e-8  # for each step, to time an order that jumps about the network


def improve_start(
    run: TimetableRun, simulator: Simulator, twin: Twin, done: Timetable, iterations: int | None
) -> None:
    request, began = simulator.request, run.clock.seconds()
    friction, jobs = _friction(simulator), len(run.kept.table.repair)
    is_like = friction < TUNED.little_friction and not request.features & (Feature.ROSTER | Feature.RELEASES)
    timing = (
        _SECONDS_PER_NODE * jobs * simulator.data.network.size * (request.problem.edges.travel is not None)
    )

    def limits(share: float, reserve: float = 0.0) -> tuple[float, int | None]:
        if iterations is not None:
            return run.deadline, math.ceil(iterations * min(1.0, 2 * share))
        if run.has_deadline:
            return min(run.deadline - reserve, run.clock.seconds() + share * (run.deadline - began)), None
        return math.inf, None if share > TUNED.least_twin_share else TUNED.twin_sweeps

    def has_time_for(starts: float) -> bool:
        return iterations is not None or run.deadline > starts * run.trace[0][0]

    if request.objective.puts_deadlines_first:
        search_deadlines_first(run, simulator, done, lambda share: limits(share if is_like else share / 3))
    elif twin.is_empty:
        return
    elif friction < TUNED.little_friction and 3 * timing < run.deadline - began:
        is_large = jobs > TUNED.few_jobs or request.roster.count == 1
        share = (
            TUNED.most_twin_share
            if is_like and is_large and friction < TUNED.no_friction
            else TUNED.twin_share
        )
        plain = twin.search_plan(run, *limits(share, 3 * timing))
        timed_from = run.clock.seconds()
        if run.offer_timetable(from_plain(simulator, plain, done)) is run.kept:
            run.deadline -= run.clock.seconds() - timed_from  # Verifying its journeys takes as long again.
    elif twin.is_deep and has_time_for(TUNED.starts_for_a_deep_second):
        twin.search_plan(run, *limits(TUNED.twin_share))
        run.offer_timetable(from_tree(simulator, twin, done))
    elif has_time_for(TUNED.starts_for_a_second):
        twin.search_tree(run, *limits(TUNED.least_twin_share))
        run.offer_timetable(from_tree(simulator, twin, done))


def _friction(simulator: Simulator) -> float:
    """The mean journey from the first crew to a repair, over the mean repair."""
    request, left = simulator.request, simulator.request.work_left()
    jobs = np.flatnonzero((left > 0) & (left < np.inf))
    if Feature.TRAVEL not in request.features or not len(jobs):
        return 0.0
    base, sites = int(request.bases(simulator.crews)[0]), request.repairs.source[jobs]
    if request.problem.edges.travel is None:
        journeys = np.array(
            [direct_time(simulator.direct, base, site) for site in sites[:: 1 + len(sites) // _SAMPLE]]
        )
    else:
        journeys = np.nan_to_num(shortest_paths(simulator.data.network, base).length[sites], posinf=0.0)
    return float(journeys.mean() / left[jobs].mean())
