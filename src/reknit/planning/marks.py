"""From a plan and a few marks, such as "done" and "two hours late", to a record of what has happened."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.model.work.crews import Roster
from reknit.planning.arguments import request_for
from reknit.planning.given import GivenOrder, GivenPlan
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError, InputWarning

Marks: TypeAlias = Mapping[int, float | None]
"""By step: None if it is done; else it is under way, and will finish this much later than planned."""


class Standing(NamedTuple):
    """Where the work stands at a moment, without its history."""

    left: dict[int, float]  # by repair that has been started: the duration that remains
    places: dict[int, int]  # by crew that has started any: the node at which it is


def marks_as_planned(plan: Plan, now: float) -> dict[int, float | None]:
    work = details(plan).work
    return {step: None if work.finish[step] <= now else 0.0 for step in _steps(work.start < now)}


def standing_marks(plan: Plan, now: float) -> dict[int, float | None]:
    """The marks of the steps that had been started when the plan was made, unless one says otherwise."""
    stood = details(plan).work.start < details(plan).request.past.now
    return {step: mark for step, mark in marks_as_planned(plan, now).items() if stood[step]}


def listed_rows(plan: Plan, order: GivenOrder) -> Ints:
    """For each step of a plan that was made from an order, the row of the order that it came from."""
    found = details(plan)
    if len(
        found.request.past.earlier.repair
    ):  # A link may then have several steps, which its id cannot tell apart.
        return np.arange(len(found.work.repair))
    steps = GivenPlan(order, plan.problem).match(strict=False, quietly=True)
    rows = np.full(len(found.request.repairs), -1)
    rows[steps.repair] = steps.row
    return rows[found.work.repair]


def marks_of_parts(plan: Plan, rows: Ints, now: float, marks: Marks) -> dict[int, float | None]:
    """Marks by row as marks by step. Of a row that is under way, the parts that were to be over are done."""
    finish, by_step = details(plan).work.finish, dict[int, float | None]()
    for row, mark in marks.items():
        if parts := _steps(rows == row):
            at = next((step for step in parts if mark is not None and finish[step] > now), parts[-1])
            by_step |= dict.fromkeys(parts[: parts.index(at)]) | {at: mark}
    return by_step


def as_it_went(plan: Plan, now: float, marks: Marks) -> dict[str, Any] | None:
    """An initial plan to go on from `now`; None if nothing has been started. What has no mark has not."""
    work, (start, finish) = details(plan).work, _times(plan, now, marks)
    is_started = ~np.isnan(start)
    if not is_started.any():
        return None
    is_behind = np.isin(work.crew, work.crew[(start != work.start) & (is_started | (work.start < now))])
    is_behind |= np.isin(work.crew, work.crew[is_started & (finish != work.finish)])
    schedule = [dict(step) for step in plan.schedule]
    for at, step in enumerate(schedule):
        if is_started[at]:
            step.update(start=float(start[at]), finish=float(finish[at]))
        elif step["start"] < now:
            del step["start"], step["finish"]
        # A crew that is off its timetable has not set out when it was to.
        if is_behind[at] and not (is_started[at] and start[at] == work.start[at]):
            step.pop("depart", None)
    return {"crews": plan.crews, "schedule": schedule}


def standing(plan: Plan, now: float, marks: Marks) -> Standing:
    found, (start, finish) = details(plan), _times(plan, now, marks)
    work, started = found.work, _steps(~np.isnan(start))
    share = np.fmax(finish - now, 0) / np.fmax(work.finish - work.start, np.finfo(float).tiny)
    left = share * found.request.repairs.duration[work.repair]
    return Standing(
        {int(work.repair[step]): float(left[step]) for step in started},
        {int(work.crew[step]): int((work.source if left[step] else work.target)[step]) for step in started},
    )


def past_can_stand(
    problem: Problem, roster: Roster, access: str | None, now: float, went: GivenOrder
) -> bool:
    """It cannot, for one, if a crew that did some of it is no longer there."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # The search will say the same.
            request_for(problem, None, roster, access, now, False, GivenPlan(went, problem))
    except InputError:
        return False
    return True


def _steps(which: Flags) -> list[int]:
    return list(np.flatnonzero(which).tolist())


def _times(plan: Plan, now: float, marks: Marks) -> tuple[Floats, Floats]:
    """Starts and finishes as planned, or NaN. A crew that is ahead has its latest work fitted in by now."""
    work, then = details(plan).work, details(plan).request.past.now
    marks = standing_marks(plan, now) | dict(marks)
    steps = np.array(sorted(marks), np.int64)
    delay = np.array([marks[step] for step in steps.tolist()], np.float64)
    start, finish = np.full((2, len(work.start)), np.nan)
    start[steps], finish[steps] = work.start[steps], work.finish[steps]
    # The moment of the plan that each step has reached.
    halfway = np.where(start[steps] < now, 0.0, (start[steps] + finish[steps]) / 2)
    reached = np.where(np.isnan(delay), finish[steps], halfway)
    for crew in np.unique(work.crew[steps[reached > now]]):
        own = steps[work.crew[steps] == crew]
        times = np.append(start[own], finish[own])
        since, until = times[times < now].max(initial=then), reached[work.crew[steps] == crew].max()
        for column in start, finish:
            fitted = np.interp(column[own], [since, until], [since, now])
            column[own] = np.where(column[own] > since, fitted, column[own])
    going = ~np.isnan(delay)
    finish[steps[going]] = np.maximum(work.finish[steps[going]], now) + delay[going]
    return start, finish
