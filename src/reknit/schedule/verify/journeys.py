"""The rule that every journey can be made."""

from collections.abc import Iterator

import numpy as np

from reknit.model.plan import Journeys
from reknit.model.work.straight_lines import timed_points
from reknit.schedule.verify.facts import SHARE, Facts, is_before, refuse, rounding_error, shown, slack
from reknit.schedule.verify.routes import Trips, find_routes, road_map
from reknit.support.arrays import Floats, Ints


def journeys_can_be_made(facts: Facts) -> Journeys:
    table, origin, now = facts.table, facts.origin, facts.request.past.now
    left = facts.request.past.journeys
    set_out = dict(
        zip(zip(left.crew.tolist(), left.source.tolist(), strict=True), left.depart.tolist(), strict=True)
    )
    may_leave = np.full(len(origin), now)
    for step in np.flatnonzero(~facts.is_past & (table.depart < now)).tolist():
        may_leave[step] = set_out.get((table.crew[step], table.source[step]), now)
    refuse(
        ~facts.is_past
        & (
            is_before(table.depart, facts.free)
            | is_before(table.start, table.depart)
            | is_before(table.depart, may_leave)
        ),
        lambda step: (
            f"crew {table.crew[step]} cannot set out for {facts.name(step)} at "
            f"{shown(table.depart[step], facts.free[step], table.start[step], now)}, as that is "
            f"not between the end of its last step and the start of this one. Correct its depart"
        ),
        of_times=True,
    )
    driving, routes = np.zeros(len(origin)), [np.empty(0, np.int64)] * len(origin)
    is_late = np.zeros(len(origin), np.bool_)
    for step, time, route in _journeys(facts, origin):
        is_late[step], driving[step] = time is None, time or 0.0
        routes[step] = route
    refuse(
        is_late,
        lambda step: (
            f"crew {table.crew[step]} cannot make the journey from {facts.node(origin[step])} to "
            f"{facts.node(table.source[step])}, for {facts.name(step)}, "
            f"between {shown(table.depart[step], table.start[step])} "
            f"and {shown(table.start[step], table.depart[step])}"
            f"{', on the links that are open by then' * facts.request.on_roads}. Start it later"
        ),
        of_times=True,
    )
    offsets = np.cumsum([0, *map(len, routes)])
    latest = table.depart.copy()
    for hours, steps in facts.weeks:
        latest[steps] = np.minimum(
            hours.last_time_with(hours.worked(table.start[steps]) - driving[steps]), table.start[steps]
        )
    return Journeys(origin, driving, latest, np.concatenate([np.empty(0, np.int64), *routes]), offsets)


def _journeys(facts: Facts, origin: Ints) -> Iterator[tuple[int, float | None, Ints]]:
    """Each step, the time that its crew drives to it (None if it cannot be in time), and its links."""
    problem, table, none = facts.problem, facts.table, np.empty(0, np.int64)
    if problem.edges.travel is not None:
        is_hindered = facts.request.on_roads
        roads = road_map(
            problem,
            *(
                opens if is_hindered else np.zeros_like(opens)
                for opens in (facts.link_opens, facts.node_opens)
            ),
        )
        way_out = np.append(np.where(facts.is_link, table.repair, -1), -1)[facts.before]
        has_fractions = (problem.edges.travel % 1).any() or (table.finish % 1).any()
    for hours, steps in facts.weeks:
        leaves, due = hours.worked(table.depart[steps]), hours.worked(table.start[steps])
        rounding = SHARE * table.start[steps] * bool(len(hours.knots))
        if problem.edges.travel is None:
            times = _direct_times(facts, origin[steps], table.source[steps])
            for step, time, is_late in zip(
                steps, times, is_before(due + rounding, leaves + times), strict=True
            ):
                yield step, None if is_late else time, none
            continue
        due = due + rounding + (rounding_error(due) if has_fractions else slack(due, leaves))
        trips = Trips(origin[steps], table.source[steps], way_out[steps], leaves, due)
        for step, route in zip(steps, find_routes(roads, trips, hours.knots, hours.total), strict=True):
            yield (step, None, none) if route is None else (step, float(roads.time[route].sum()), route)


def _direct_times(facts: Facts, origin: Ints, goal: Ints) -> Floats:
    if (table := facts.problem.travel_table) is not None:
        by_node = np.argsort(table.nodes)
        rows, columns = (by_node[np.searchsorted(table.nodes[by_node], nodes)] for nodes in (origin, goal))
        return table.times[rows, columns]
    points, curvature = timed_points(facts.problem)
    chord: Floats = np.linalg.norm(points[origin] - points[goal], axis=1)
    return np.arcsin(np.minimum(1.0, chord * curvature)) / curvature if curvature else chord
