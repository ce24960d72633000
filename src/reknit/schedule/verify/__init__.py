"""The verifier, which every plan passes. It shares no code with the simulator or with any search."""

from typing import NamedTuple

import numpy as np

from reknit.model.objectives import every_node, pair_demand
from reknit.model.plan import Journeys, Visits
from reknit.model.work.request import Request
from reknit.model.work.service import Served
from reknit.model.work.timetable import Timetable
from reknit.schedule.verify import rules
from reknit.schedule.verify.days import days_can_be_worked
from reknit.schedule.verify.driving import Driving
from reknit.schedule.verify.facts import Facts
from reknit.schedule.verify.journeys import journeys_can_be_made
from reknit.schedule.verify.service import check_service
from reknit.support.arrays import Floats

_RULES = (
    rules.steps_are_repairs,
    rules.the_past_stands,
    rules.one_step_at_a_time,
    rules.crews_have_the_skills,
    rules.nothing_starts_too_early,
    rules.work_takes_its_time,
    rules.repairs_are_in_reach,
)


class Verified(NamedTuple):
    served: Served  # the request's demand
    all_served: Served  # every node, or every pair if the objective is about pairs
    to_depots: Floats  # by node: when it is connected to one
    depart: Floats  # by step
    journeys: Journeys | None  # None without travel
    visits: Visits | None  # None without travel or set-up


def verify(request: Request, table: Timetable, sets_out_late: bool = False) -> Verified:
    """What a timetable in order of start achieves. Raises `ViolationError` unless crews can keep to it.

    Steps are counted, in the result and in the error, with the past's `earlier` ones among them. If
    `sets_out_late`, a crew that would wait by the road stays where it is, for as long as it safely can.
    """
    facts, demand = Facts(request, request.past.earlier.then(table)), request.demand
    for rule in _RULES:
        rule(facts)
    depart, journeys, visits = facts.table.depart, None, None
    if request.has_ends:
        driving = Driving(facts)
        first = journeys_can_be_made(facts, driving, sets_out_late)
        depart, visits = first.depart, days_can_be_worked(facts, driving, first)
        if facts.has_travel:
            journeys = Journeys(facts.origin, *first.routes.drives(np.arange(len(depart))))
    problem, objective = request.problem, request.objective
    everything = pair_demand(problem, objective.name) if objective.of_pairs else every_node(problem)
    return Verified(
        check_service(facts, demand),
        check_service(facts, everything),
        facts.to_depots,
        depart,
        journeys,
        visits,
    )
