"""The rule that a crew can get to each step, and set up, before it starts."""

from typing import NamedTuple

import numpy as np

from reknit.schedule.verify.driving import Driving, Routes, no_routes
from reknit.schedule.verify.facts import SHARE, Facts, is_before, refuse, shown
from reknit.schedule.verify.routes import Trips
from reknit.support.arrays import Floats

_LEAST_WAIT = 1e-6  # of a step's start; less is rounding


class Approaches(NamedTuple):
    """By step: how its crew first gets to it. A step that stood already has no route and no set-up."""

    depart: Floats
    arrive: Floats
    setup: Floats
    routes: Routes


def journeys_can_be_made(facts: Facts, driving: Driving, sets_out_late: bool) -> Approaches:
    """If `sets_out_late`, a crew that would wait by the road stays where it is for as long as it can."""
    table, origin, is_new = facts.table, facts.origin, ~facts.is_past
    depart = np.where(facts.is_from_home & is_new, np.maximum(table.depart, facts.shift_begins), table.depart)
    depart = np.where(is_new, np.minimum(depart, np.maximum(table.start, table.depart)), depart)
    _refuse_early_departures(facts, depart)
    goes_straight_on = (facts.before >= 0) & ~facts.is_from_home & (origin == table.source)
    setup = np.where(goes_straight_on | facts.is_past, 0.0, facts.setup)
    way_out = np.append(np.where(facts.is_link, table.repair, -1), -1)[facts.before]
    way_out[facts.is_from_home] = -1
    routes = no_routes(len(origin))
    for hours, steps in facts.weeks:
        rounding = SHARE * table.start[steps] * (bool(len(hours.knots)) | (setup[steps] % 1 > 0))
        leaves, due = hours.worked(depart[steps]), hours.worked(table.start[steps]) - setup[steps] + rounding
        trips = Trips(origin[steps], table.source[steps], way_out[steps], leaves, due)
        routes.put(steps, driving.shortest(trips, hours))

    def complaint(step: int) -> str:
        deed = f"make the journey from {facts.node(origin[step])} to {facts.node(table.source[step])}"
        deed = deed + " and set up" * bool(setup[step]) if facts.has_travel else "set up"
        return (
            f"crew {table.crew[step]} cannot {deed}, for {facts.name(step)}, "
            f"between {shown(depart[step], table.start[step])} and {shown(table.start[step], depart[step])}"
            f"{', on the links that are open by then' * facts.request.on_roads}. Start it later"
        )

    refuse(routes.time == np.inf, complaint, of_times=True)
    arrive = table.start.copy()
    for hours, steps in facts.weeks:
        start, time = table.start[steps], routes.time[steps]
        latest = np.minimum(hours.last_time_with(hours.worked(start) - setup[steps] - time), start)
        waits = (latest - depart[steps] > _LEAST_WAIT * start) & (depart[steps] >= facts.request.past.now)
        depart[steps] = np.where(waits & sets_out_late, latest, depart[steps])
        arrive[steps] = np.clip(
            hours.first_time_with(hours.worked(depart[steps]) + time), depart[steps], start
        )
    return Approaches(depart, arrive, setup, routes)


def _refuse_early_departures(facts: Facts, depart: Floats) -> None:
    table, now, left = facts.table, facts.request.past.now, facts.request.past.journeys
    set_out = dict(
        zip(zip(left.crew.tolist(), left.source.tolist(), strict=True), left.depart.tolist(), strict=True)
    )
    may_leave = np.full(len(depart), now)
    for step in np.flatnonzero(~facts.is_past & (depart < now)).tolist():
        may_leave[step] = set_out.get((table.crew[step], table.source[step]), now)
    refuse(
        ~facts.is_past
        & (is_before(depart, facts.free) | is_before(table.start, depart) | is_before(depart, may_leave)),
        lambda step: (
            f"crew {table.crew[step]} cannot set out for {facts.name(step)} at "
            f"{shown(depart[step], facts.free[step], table.start[step], now)}, as that is "
            f"not between the end of its last step and the start of this one. Correct its depart"
        ),
        of_times=True,
    )
