"""A plan with some steps moved by hand, timed and verified as `evaluate` does a list for each crew."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.steps import GivenStep
from reknit.planning.given import GivenPlan, Matched
from reknit.planning.plans import make_plan
from reknit.planning.timing import by_lists
from reknit.schedule.simulate.state import EITHER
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
    given, table = GivenPlan([], plan.problem), work.timetable()._replace(crew=crews)
    given.steps = [GivenStep(name(step), None, None) for step in range(len(crews))]
    found: list[Plan] = []
    complaints = []
    runs = [list(steps[::-1]), list(steps)] if len(steps) > 1 else [list(steps)]
    for source in _ends(plan, steps):
        for order in (np.insert(staying, place, run) for run in runs):
            lists = Matched(given, work.repair[order], source[order], order, table)
            try:
                found.append(make_plan(request, by_lists(request, lists), lists.where))
            except InputError as error:
                complaints.append(error)
        if found:
            best = min(found, key=lambda each: (each.overdue or 0.0, each.value))
            # The request is the same, and so is its bound, unless that depends on how deadlines are kept.
            bound = plan.lower_bound if plan.overdue is None else None
            return replace(best, lower_bound=bound and min(bound, best.value))
    raise complaints[-1]


def _ends(plan: Plan, steps: Sequence[int]) -> Iterator[Ints]:
    """The end at which each step starts. A crew may now come to a road from its other end.

    The steps that stay keep theirs, unless the move then cannot be done.
    """
    ends = details(plan).work.source.copy()
    if details(plan).request.has_ends:
        ends[list(steps)] = EITHER
        yield ends
    yield np.full(len(ends), EITHER)
