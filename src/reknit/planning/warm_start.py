"""The timetables of an initial plan, which a search starts from and must not be worse than."""

from contextlib import suppress

from reknit.model.work.request import Feature
from reknit.model.work.timetable import Timetable
from reknit.planning.given import Matched
from reknit.planning.timing import by_lists, by_order, by_starts, still_to_do
from reknit.schedule.simulate import Simulator
from reknit.schedule.verify import verify
from reknit.schedule.verify.facts import ViolationError
from reknit.solvers.completion import meet_demand, timed
from reknit.support.errors import InputError


def earlier_timetables(simulator: Simulator, steps: Matched | None) -> list[Timetable]:
    """An initial plan's own timetable, its crews' lists and its order dealt out, where they still hold.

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
    if steps.plan.crews <= request.roster.count and not is_order_enough:
        with suppress(InputError, ViolationError):
            verify(request, table := by_starts(request, steps, quietly=True))
            tables.append(table)
        with suppress(InputError):
            tables += [] if tables else [by_lists(request, steps)]
    if request.is_plain or not tables or steps.plan.crews != request.roster.count:
        try:
            tables.append(by_order(simulator, steps))
        except InputError:
            tables += [] if request.is_plain else [timed(simulator, steps.repair)]
    return tables if request.is_plain else [meet_demand(simulator, table) for table in tables]
