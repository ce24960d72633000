"""The timetables of an initial plan, which a search starts from and must not be worse than."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from reknit.model.work.request import Feature, Request
from reknit.model.work.timetable import Timetable
from reknit.planning.carrying_on import same_lists
from reknit.planning.given import Matched
from reknit.planning.timing import by_lists, by_order, by_starts, still_to_do
from reknit.schedule.requests import can_do
from reknit.schedule.simulate import Simulator
from reknit.schedule.verify import verify
from reknit.schedule.verify.facts import ViolationError
from reknit.solvers.completion import meet_demand, timed
from reknit.solvers.timetable_run import scored
from reknit.support.arguments import number
from reknit.support.errors import InputError
from reknit.support.messages import option


def with_steadiness(request: Request, steady: float | None, steps: Matched | None) -> Request:
    """The request with the lists that its crews were told, and the share that keeping them may cost."""
    percent = float(request.past.now > 0) if steady is None else number(option("steady"), steady, least=0)
    if steps is None or not percent + request.past.now:
        return request
    steps = still_to_do(request, steps)
    crew = np.maximum(steps.crews(), steps.plan.crews == 1)
    works = [can_do(one, request.repairs).any() for one in request.roster.members]
    crew = crew * (crew <= request.roster.count) * np.array(works)[(crew - 1) % len(works)]
    told = Timetable(steps.repair, crew, steps.source, *map(steps.times, ("depart", "start", "finish")))
    return replace(request, past=replace(request.past, told=told), steady=percent / 100)


def earlier_timetables(simulator: Simulator, steps: Matched | None) -> list[Timetable]:
    """An initial plan's own timetable, its crews' lists and its order dealt out, where they still hold.

    With `now`, steady lists or pins, the first is that of carrying on with the same lists, if that can be.

    A tree cannot stand for them, as it does for one plain crew: a crew that is kept waiting, or even a
    quicker edge or one more crew, can change who takes what. What new damage needs is added at their end.
    """
    request = simulator.request
    if steps is None or (
        request.is_plain and request.roster.count == 1 and Feature.DEADLINES_FIRST not in request.features
    ):
        return []
    steps, tables = still_to_do(request, steps), []
    steps = steps.select(request.possible[steps.repair])
    # More plain crews never delay one crew's order. Others may, if they are far away, slow or late.
    is_order_enough = steps.plan.crews == 1 and (request.is_plain or request.roster.count == 1)
    is_binding = request.past.now > 0 or request.steady > 0 or len(request.pins.repair) > 0
    if is_binding or (steps.plan.crews <= request.roster.count and not is_order_enough):
        tables = _as_they_were(simulator, steps, is_binding)
    if request.is_plain or not tables or steps.plan.crews != request.roster.count:
        try:
            tables.append(by_order(simulator, steps))
        except InputError:
            tables += [] if request.is_plain else [timed(simulator, steps.repair)]
    return tables if request.is_plain else [meet_demand(simulator, table) for table in tables]


def _as_they_were(simulator: Simulator, steps: Matched, is_binding: bool) -> list[Timetable]:
    """The same lists at the same times, unless they can no longer be kept or it is better to be sooner."""
    request, tables = simulator.request, []
    if not len(request.pins.repair) and not steps.is_upset:
        with suppress(InputError, ViolationError):
            verify(request, table := by_starts(request, steps, quietly=True))
            tables.append(table)
    if not is_binding:
        with suppress(InputError):
            return tables or [by_lists(request, steps)]
        return []
    tables += filter(None, [same_lists(simulator, steps)])
    if len(tables) < 2:
        return tables
    own, sooner = (scored(request, meet_demand(simulator, table)) for table in tables)
    return [tables[sooner.beats(own)]]
