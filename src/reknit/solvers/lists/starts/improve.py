"""A better start than the first, from a search on the plain problem.

The more that problem is like the request, the more time it gets. With much driving it gets none.
"""

import math

import numpy as np

from reknit.graph.shortest_paths import shortest_paths
from reknit.model.work.request import Feature
from reknit.model.work.service import CONNECTED
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.direct import direct_time
from reknit.solvers.lists.parameters import STARTS
from reknit.solvers.lists.starts.deadlines import search_deadlines_first
from reknit.solvers.lists.starts.from_plain import from_timetable
from reknit.solvers.lists.starts.plain import PlainProblem
from reknit.solvers.timetable_run import TimetableRun

_SHORT_SWEEPS = 30
_SAMPLE = 50  # repairs, for a mean journey
_SECONDS_PER_NODE = 7e-9  # for each step


def improve_start(
    run: TimetableRun, simulator: Simulator, plain: PlainProblem, iterations: int | None
) -> None:
    request, began, steps = simulator.request, run.clock.seconds(), len(run.kept.table.repair)
    driving = _driving_per_work(simulator)
    is_like = driving < STARTS.little_driving and not request.features & (
        Feature.ROSTER | Feature.RELEASES | Feature.SERVICE
    )
    timing = seconds_to_time(simulator, steps)

    def limits(share: float, reserve: float = 0.0) -> tuple[float, int | None]:
        if iterations is not None:
            return run.deadline, math.ceil(iterations * min(1.0, 2 * share))
        if run.has_deadline:
            return min(run.deadline - reserve, run.clock.seconds() + share * (run.deadline - began)), None
        return math.inf, None

    if request.service != CONNECTED:
        return
    if request.objective.puts_deadlines_first:
        search_deadlines_first(
            run, simulator, plain.done, lambda share: limits(share if is_like else share / 3)
        )
    elif plain.is_empty:
        return
    elif driving < STARTS.little_driving and 3 * timing < run.deadline - began:
        is_same = (
            is_like
            and driving < STARTS.no_driving
            and (steps > STARTS.few_steps or request.roster.count == 1)
        )
        deadline, sweeps = limits(STARTS.most_plain_share if is_same else STARTS.plain_share, 3 * timing)
        if iterations is None and has_time_for_a_start(run):  # The search offers nothing until it ends.
            run.offer_timetable(
                from_timetable(simulator, plain, plain.search_plan(run, deadline, _SHORT_SWEEPS))
            )
        table = plain.search_plan(run, deadline, sweeps)
        timed_from = run.clock.seconds()
        if run.offer_timetable(from_timetable(simulator, plain, table)) is run.kept:
            run.deadline -= run.clock.seconds() - timed_from  # Verifying its journeys takes as long again.


def seconds_to_time(simulator: Simulator, steps: int) -> float:
    """A guess at the simulator's time for so many steps, if crews make long journeys on the links."""
    return (
        _SECONDS_PER_NODE
        * steps
        * simulator.data.network.size
        * (simulator.request.problem.edges.travel is not None)
    )


def has_time_for_a_start(run: TimetableRun) -> bool:
    """Whether another greedy start would take only a small part of the time limit."""
    return (
        run.inputs.settings.iterations is not None
        or run.deadline > STARTS.starts_for_a_second * run.trace[0][0]
    )


def _driving_per_work(simulator: Simulator) -> float:
    """The mean journey from the first crew to a repair, with its set-up, over the mean repair."""
    request, left = simulator.request, simulator.request.work_left()
    repairs = np.flatnonzero((left > 0) & (left < np.inf))
    if not request.has_ends or not len(repairs):
        return 0.0
    base, sites = int(request.bases(simulator.crews)[0]), request.repairs.source[repairs]
    if request.problem.edges.travel is None:
        sample = sites[:: 1 + len(sites) // _SAMPLE]
        journeys = np.array([direct_time(simulator.direct, base, site) for site in sample])
    else:
        journeys = np.nan_to_num(shortest_paths(simulator.data.network, base).length[sites], posinf=0.0)
    return float((journeys.mean() + simulator.data.crews.setup.max()) / left[repairs].mean())
