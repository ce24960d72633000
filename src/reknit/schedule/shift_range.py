"""Which repairs a crew that goes home can get to, work at and get back from, within one shift."""

import numpy as np

from reknit.graph.network import new_network
from reknit.graph.shortest_paths import shortest_paths
from reknit.model.problem import UNITS
from reknit.model.work.crews import Member
from reknit.model.work.request import Request
from reknit.model.work.straight_lines import timed_points
from reknit.model.work.working_hours import working_periods
from reknit.support.arrays import Flags, Floats

_ROUNDING = 1e-9


def within_a_shift(request: Request, crew: Member, base: int, is_open: Flags) -> Flags:
    """By repair, for the crew's longest shift, once all that `is_open` has been repaired."""
    repairs, problem = request.repairs, request.problem
    assert crew.week is not None
    assert problem.start_date is not None
    assert problem.unit is not None
    fortnight = 2 * (UNITS["weeks"] / UNITS[problem.unit])
    begin, end = working_periods(crew.week, problem.start_date.replace(tzinfo=None), problem.unit, fortnight)
    spare = float((end - begin).max(initial=0.0)) * (1 - _ROUNDING) - crew.setup
    out, back = _journeys(request, base, is_open)
    is_shut = ~is_open[repairs.edges :] & request.on_roads
    is_shut[base] = False
    is_link, is_near = np.arange(len(repairs)) < repairs.edges, np.zeros(len(repairs), np.bool_)
    for source, target in (repairs.source, repairs.target), (repairs.target, repairs.source):
        from_end = np.where(is_link & is_shut[target], np.inf, back[target])
        if problem.edges.travel is not None:
            from_end = np.minimum(
                from_end, back[source] + np.append(problem.edges.travel, np.zeros(len(out)))
            )
        left = spare - np.where(is_link & is_shut[source], np.inf, out[source])
        fits_at_once = repairs.duration / crew.pace + from_end <= left
        is_near |= fits_at_once | (np.maximum(back[source], from_end) < left)
    return is_near


def _journeys(request: Request, base: int, is_open: Flags) -> tuple[Floats, Floats]:
    """By node: the time from the base, and the time back to it."""
    problem, edges, size = request.problem, request.problem.edges, len(request.problem.nodes)
    time = np.zeros(size)
    if edges.travel is not None:
        waits = np.where(is_open | (not request.on_roads), 0.0, np.inf)
        waits[len(edges) + base] = 0.0
        ends = edges.source.astype(np.uint32), edges.target.astype(np.uint32)
        roads = new_network(size, *ends, edges.travel + waits[: len(edges)], waits[len(edges) :])
        time = shortest_paths(roads, base).length
    elif (table := problem.travel_table) is not None:
        back, row = time.copy(), int(np.flatnonzero(table.nodes == base)[0])
        time[table.nodes], back[table.nodes] = table.times[row], table.times[:, row]
        return time, back
    elif problem.straight_speed is not None:
        points, curvature = timed_points(problem)
        time = np.linalg.norm(points - points[base], axis=1)
        time = np.arcsin(np.minimum(1.0, time * curvature)) / curvature if curvature else time
    return time, time
