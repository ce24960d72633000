"""Whether journeys can be made, and by which links, whatever the source of the travel times."""

from typing import NamedTuple

import numpy as np

from reknit.model.plan import Drives
from reknit.model.work.straight_lines import timed_points
from reknit.schedule.verify.facts import Facts, is_before, rounding_error, slack
from reknit.schedule.verify.hours import Hours
from reknit.schedule.verify.routes import Trips, find_routes, road_map
from reknit.support.arrays import Floats, Ints

_HALVINGS = 45  # of a shift, which leave less than any tolerance


class Routes(NamedTuple):
    """By journey."""

    time: Floats  # on the move; infinite if it cannot be made
    edges: list[Ints]

    def put(self, places: Ints, other: "Routes") -> None:
        self.time[places] = other.time
        for place, edges in zip(places.tolist(), other.edges, strict=True):
            self.edges[place] = edges

    def drives(self, places: Ints) -> Drives:
        """Some of them, packed. One that cannot be made counts as none."""
        edges = [self.edges[place] for place in places.tolist()]
        time = np.nan_to_num(self.time[places], posinf=0.0)
        return Drives(time, np.concatenate([np.empty(0, np.int64), *edges]), np.cumsum([0, *map(len, edges)]))


def no_routes(count: int) -> Routes:
    return Routes(np.zeros(count), [np.empty(0, np.int64)] * count)


class Driving:
    """The journeys that a timetable's repairs allow."""

    def __init__(self, facts: Facts) -> None:
        self._problem, self._roads = facts.problem, None
        self._always = Hours(facts.problem, None, 0.0)
        if (travel := facts.problem.edges.travel) is not None:
            opens = facts.link_opens, facts.node_opens
            self._roads = road_map(
                facts.problem, *(opens if facts.request.on_roads else map(np.zeros_like, opens))
            )
            self._has_fractions = bool((travel % 1).any() or (facts.table.finish % 1).any())

    def shortest(self, trips: Trips, hours: Hours | None = None) -> Routes:
        """The routes by which one can leave latest. With `hours`, times are those worked in them."""
        hours, none = hours or self._always, np.empty(0, np.int64)
        if self._roads is None:
            time = self._direct_times(trips.origin, trips.goal)
            return Routes(
                np.where(is_before(trips.due, trips.leaves + time), np.inf, time), [none] * len(time)
            )
        spare = rounding_error(trips.due) if self._has_fractions else slack(trips.due, trips.leaves)
        found = find_routes(self._roads, trips._replace(due=trips.due + spare), hours.knots, hours.total)
        times = [np.inf if route is None else self._roads.time[route].sum() for route in found]
        return Routes(np.array(times, np.float64), [none if route is None else route for route in found])

    def soonest(self, trips: Trips) -> tuple[Floats, Routes]:
        """The first arrivals, or infinity if none is in time, and their routes. There is no time off."""
        routes = self.shortest(trips)
        early, arrives = trips.leaves + routes.time, np.where(routes.time < np.inf, trips.due, np.inf)
        if self._roads is None:
            return early, routes
        # Most journeys wait for nothing. The arrival of any other is closed in on by halves.
        places = np.flatnonzero(routes.time < np.inf)
        due = early[places]
        for _ in range(_HALVINGS):
            if not len(places):
                break
            found = self.shortest(Trips._make(field[places] for field in trips)._replace(due=due))
            is_made = found.time < np.inf
            arrives[places[is_made]], early[places[~is_made]] = due[is_made], due[~is_made]
            made = np.flatnonzero(is_made)
            routes.put(places[made], Routes(found.time[made], [found.edges[at] for at in made]))
            places = places[early[places] < arrives[places]]
            due = (early[places] + arrives[places]) / 2
        return arrives, routes

    def _direct_times(self, origin: Ints, goal: Ints) -> Floats:
        if (table := self._problem.travel_table) is not None:
            by_node = np.argsort(table.nodes)
            rows, columns = (
                by_node[np.searchsorted(table.nodes[by_node], nodes)] for nodes in (origin, goal)
            )
            return table.times[rows, columns]
        if self._problem.straight_speed is None:
            return np.zeros(len(origin))
        points, curvature = timed_points(self._problem)
        chord: Floats = np.linalg.norm(points[origin] - points[goal], axis=1)
        return np.arcsin(np.minimum(1.0, chord * curvature)) / curvature if curvature else chord
