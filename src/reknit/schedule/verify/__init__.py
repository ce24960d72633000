"""The verifier, which every plan passes. It shares no code with the simulator or with any search."""

from typing import NamedTuple

from reknit.model.objectives import every_node, pair_demand
from reknit.model.plan import Journeys
from reknit.model.problem import has_travel
from reknit.model.work.request import Request
from reknit.model.work.service import Served
from reknit.model.work.timetable import Timetable
from reknit.schedule.verify import rules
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
    journeys: Journeys | None


def verify(request: Request, table: Timetable) -> Verified:
    """What a timetable in order of start achieves. Raises `ViolationError` unless crews can keep to it.

    Steps are counted, in the result and in the error, with the past's `earlier` ones among them.
    """
    facts, demand = Facts(request, request.past.earlier.then(table)), request.demand
    for rule in _RULES:
        rule(facts)
    journeys = journeys_can_be_made(facts) if has_travel(request.problem) else None
    problem, objective = request.problem, request.objective
    everything = pair_demand(problem, objective.name) if objective.of_pairs else every_node(problem)
    return Verified(check_service(facts, demand), check_service(facts, everything), facts.to_depots, journeys)
