"""A plan with some steps moved by hand, timed and verified as `evaluate` does a list for each crew."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import has_travel
from reknit.model.steps import GivenStep
from reknit.planning.given import GivenPlan, Matched
from reknit.planning.plans import make_plan
from reknit.planning.timing import by_lists
from reknit.schedule.simulate.board import EITHER
from reknit.support.arrays import Ints
from reknit.support.errors import InputError


def moved(
    plan: Plan, steps: Sequence[int], crew: int, before: int | None, name: Callable[[int], str]
) -> Plan:
    """The plan in which `crew` does these steps just before that one, or else last.

    Steps are positions in the schedule, and `name` words one for a message. Raises `InputError`, with the
    reason, if crews could not keep to the result.
    """
    work, request = details(plan).work, details(plan).request
    for step in (*steps, *(() if before is None else (before,))):
        if work.start[step] < request.past.now:
            raise InputError(f"{name(step)} has been started, so it keeps its place. Move later work.")
    staying = np.setdiff1d(np.flatnonzero(work.start >= request.past.now), steps)
    place = len(staying) if before is None else int(np.searchsorted(staying, before))
    crews = work.crew.copy()
    crews[list(steps)] = crew
    given = GivenPlan([], plan.problem)
    given.steps = [
        GivenStep(name(step), None, None, cells={"crew": own}) for step, own in enumerate(crews.tolist())
    ]
    found: list[Plan] = []
    complaints = []
    for order, source in _ways(plan, staying, place, np.array(steps, np.int64)):
        lists = Matched(given, work.repair[order], source[order], order)
        try:
            found.append(make_plan(request, by_lists(request, lists), lists.where))
        except InputError as error:
            complaints.append(error)
    if not found:
        raise complaints[-1]
    return min(found, key=lambda each: (each.overdue or 0.0, each.value))


def _ways(plan: Plan, staying: Ints, place: int, steps: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Orders, with the end at which each step starts. A crew may now come to a road from its other end."""
    planned = details(plan).work.source
    free = np.full(len(planned), EITHER)
    others_kept = planned.copy()
    others_kept[steps] = EITHER
    for run in (steps[::-1], steps) if len(steps) > 1 else (steps,):
        for source in (planned, others_kept, free) if has_travel(plan.problem) else (free,):
            yield np.insert(staying, place, run), source
