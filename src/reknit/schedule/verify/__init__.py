"""The verifier, which every plan passes. It shares no code with the simulator or with any search."""

from typing import NamedTuple

from reknit.model.plan import Journeys
from reknit.model.problem import has_travel
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.verify import rules
from reknit.schedule.verify.facts import Facts
from reknit.schedule.verify.journeys import journeys_can_be_made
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
    service: Floats  # by demand: when it is met; infinite for never
    to_depots: Floats  # by node: when it is connected to one
    journeys: Journeys | None


def verify(request: Request, table: Timetable) -> Verified:
    """What a timetable in order of start achieves. Raises `ViolationError` unless crews can keep to it."""
    facts, demand = Facts(request, table), request.demand
    for rule in _RULES:
        rule(facts)
    journeys = journeys_can_be_made(facts) if has_travel(request.problem) else None
    if request.objective.of_pairs:
        return Verified(facts.connected.pairs(demand.source, demand.target), facts.to_depots, journeys)
    return Verified(facts.to_depots[demand.source], facts.to_depots, journeys)
