"""How the crews spend their time: at work, driving, setting up, waiting or off duty."""

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.work.crews import Week
from reknit.model.work.working_hours import time_at, working_periods
from reknit.output.content.units import calendar
from reknit.support.arrays import Flags, Floats, Ints

_MOST_DAYS_MARKED = 12


class Shares(NamedTuple):
    """Of the time that the crews are on duty, from `now` until the last demand is met."""

    at_work: float
    driving: float  # home as well as out
    setting_up: float


class Duty:
    """The periods of a week's work. Without a week, one period has no end."""

    def __init__(self, plan: Plan, week: Week | None) -> None:
        start, unit = plan.problem.start_date, plan.problem.unit
        self.begins, self.ends = np.zeros(1), np.full(1, np.inf)
        if week is not None and start is not None and unit is not None:
            self.begins, self.ends = working_periods(week, start, unit, last_finish(plan))
        self._before = np.append(0.0, np.cumsum(self.ends - self.begins))

    def worked(self, time: Floats) -> Floats:
        """The time on duty up to each time."""
        if not len(self.begins):
            return np.zeros(len(time))
        period = np.maximum(np.searchsorted(self.begins, time, "right") - 1, 0)
        begin = self.begins[period]
        worked: Floats = self._before[period] + np.clip(time, begin, self.ends[period]) - begin
        return worked

    def reaches(self, worked: Floats) -> Floats:
        """The first time by which the crew has been on duty for so long."""
        if not len(self.begins):
            return np.zeros(len(worked))
        period = np.clip(np.searchsorted(self._before, worked) - 1, 0, len(self.begins) - 1)
        time: Floats = self.begins[period] + (worked - self._before[period])
        return time


def last_finish(plan: Plan) -> float:
    return float(details(plan).work.finish.max(initial=0.0))


def has_time_off(plan: Plan) -> bool:
    return any(one.week or one.available > 0 for one in details(plan).request.roster.members)


def arrivals(plan: Plan) -> Floats:
    """By step: when its crew would first be there if it drove first and did any waiting afterwards."""
    work, visits = details(plan).work, details(plan).visits
    if visits is None:
        return work.start
    first = np.searchsorted(visits.step, np.arange(len(work.start)))
    return np.where(work.start < details(plan).request.past.now, work.depart, visits.arrive[first])


def time_on_duty(plan: Plan, steps: Ints, begin: Floats, end: Floats) -> Floats:
    """For how long the crew of each step is on duty between two times."""
    length = np.empty(len(steps))
    for duty, theirs, _ in by_week(plan):
        own = theirs[steps]
        length[own] = duty.worked(end[own]) - duty.worked(begin[own])
    return length


def shares(plan: Plan) -> Shares:
    found = details(plan)
    roster, visits, now = found.request.roster, found.visits, found.request.past.now
    end, available = (
        max(now, found.served.last),
        np.array([one.available for one in roster.members], np.float64),
    )
    spent, on_duty = np.zeros(len(Shares._fields)), 0.0
    for duty, steps, members in by_week(plan):
        if visits is None:
            spans = [(duty.worked(found.work.start[steps]), duty.worked(found.work.finish[steps]))]
        else:
            own = steps[visits.step]
            depart, begin, stop = (
                duty.worked(time[own]) for time in (visits.depart, visits.begin, visits.stop)
            )
            # Two journeys for each visit. One that is not made takes no time.
            leaves = np.append(depart, stop)
            driving = np.append(visits.out.time[own], visits.back.time[own])
            spans = [(begin, stop), (leaves, leaves + driving), (begin - visits.setup[own], begin)]
        window = duty.worked(np.array([now, end]))
        for share, (since, until) in enumerate(spans):
            spent[share] += (np.clip(until, *window) - np.clip(since, *window)).sum()
        on_duty += (window[1] - np.clip(duty.worked(available[members]), *window)).sum()
    alike = roster.count // len(roster.members)
    return Shares(*(spent / (on_duty * alike or 1.0)).tolist())


def time_off(plan: Plan, crews: list[int]) -> list[Floats]:
    """For each of these crews, rows of (from, to): when it is off duty or not yet there, up to the end."""
    end, roster = last_finish(plan), details(plan).request.roster
    kinds = [(roster[crew - 1].week, roster[crew - 1].available) for crew in crews]
    found = {}
    for week, available in set(kinds):
        duty = Duty(plan, week)
        counts = duty.ends > available
        on = np.column_stack((np.maximum(duty.begins[counts], available), duty.ends[counts]))
        off = np.minimum(np.concatenate(([0.0], on.ravel(), [end])), end).reshape(-1, 2)
        found[week, available] = off[off[:, 0] < off[:, 1]]
    return [found[kind] for kind in kinds]


def pauses(plan: Plan, crew: int, off: Floats) -> tuple[Ints, Floats]:
    """The periods of a crew's time `off` that interrupt a repair, and the step that each interrupts."""
    work = details(plan).work
    own = np.flatnonzero(work.crew == crew)
    step = own[np.maximum(np.searchsorted(work.start[own], off[:, 0], "right") - 1, 0)]
    interrupts = (work.start[step] <= off[:, 0]) & (work.finish[step] > off[:, 1])
    return step[interrupts], off[interrupts]


def day_marks(plan: Plan) -> dict[str, float]:
    """For an axis: the times of some midnights, by their days' names. Empty if there would be only one."""
    start, unit, last = plan.problem.start_date, plan.problem.unit, calendar(plan.problem, last_finish(plan))
    if start is None or unit is None or last is None:
        return {}
    count = (last.date() - start.date()).days + 1
    days = (start.date() + timedelta(days=day) for day in range(0, count, -(-count // _MOST_DAYS_MARKED)))
    marks = {
        f"{day:%a} {day.day} {day:%b}{f' {day.year}' * (count > 365)}": time_at(start, unit, day)
        for day in days
    }
    marks = {name: time for name, time in marks.items() if time >= 0}
    return marks if len(marks) > 1 else {}


def by_week(plan: Plan) -> Iterator[tuple[Duty, Flags, Flags]]:
    """Each week that is worked, with masks of its crews' steps and of its members of the roster."""
    members = details(plan).request.roster.members
    for week in dict.fromkeys(one.week for one in members):
        theirs = np.array([one.week == week for one in members])
        yield Duty(plan, week), theirs[(details(plan).work.crew - 1) % len(members)], theirs
