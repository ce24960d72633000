"""Jobs cut into the parts that are done in one shift each, and the days on which those fall."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.output.content.changes import now_of
from reknit.output.content.crew_time import Duty, last_finish
from reknit.output.content.days import Days, days_of, visits_of
from reknit.output.jobs.listing import Job
from reknit.support.arrays import Floats

_NOISE = 1e-9


class Stint(NamedTuple):
    """What a crew does of one job in one shift. Where days are not told apart, that is the whole job."""

    job: Job
    day: str  # on which the shift begins; or nothing
    visits: list[int]
    depart: float | None  # None if the crew has stayed there since its last shift
    start: float
    stop: float
    is_resumed: bool
    is_finished: bool
    home: float | None  # when the crew is back at its base, if it goes there next


def working_days(plan: Plan) -> Days | None:
    """The plan's days, if crews have hours, or else do several steps a day for more than one."""
    days, work = days_of(plan), details(plan).work
    if days is None or not len(work.start):
        return None
    has_hours = any(one.week for one in details(plan).request.roster.members)
    is_brisk = np.median(work.finish - work.start) < days.length / 2 and last_finish(plan) > days.length
    return days if has_hours or is_brisk else None


def stints_of(plan: Plan, jobs: dict[int, list[Job]]) -> dict[int, list[Stint]]:
    """By crew: what is left of these jobs from `now` on."""
    visits, days, now = visits_of(plan), working_days(plan), now_of(plan)
    offsets = np.searchsorted(visits.step, np.arange(len(details(plan).work.start) + 1)).tolist()

    def cut(job: Job, begins: Floats, ends: Floats, names: list[str]) -> Iterator[Stint]:
        stays = []
        for visit in (visit for step in job.steps for visit in range(offsets[step], offsets[step + 1])):
            begin, stop = visits.begin[visit], visits.stop[visit]
            if begin >= now or stop > now:
                first = min(int(np.searchsorted(ends, max(begin, now) * (1 + _NOISE))), len(ends) - 1)
                last = min(int(np.searchsorted(ends, stop * (1 - _NOISE))), len(ends) - 1)
                stays += [(shift, visit) for shift in range(first, max(first, last) + 1)]
        for shift, group in groupby(stays, lambda stay: stay[0]):
            own = [visit for _, visit in group]
            begin, stop, home = visits.begin[own[0]], visits.stop[own[-1]], visits.home[own[-1]]
            has_stayed = begin < begins[shift] * (1 - _NOISE)
            yield Stint(
                job,
                names[shift],
                own,
                None if has_stayed else float(visits.depart[own[0]]),
                float(max(begin, begins[shift])),
                float(min(stop, ends[shift])),
                bool(has_stayed or own[0] != offsets[job.steps[0]]),
                shift == stays[-1][0],
                None if np.isnan(home) else float(home),
            )

    found = {}
    for crew, own in jobs.items():
        shifts = _shifts(plan, crew, days)
        found[crew] = [stint for job in own for stint in cut(job, *shifts)]
    return found


def _shifts(plan: Plan, crew: int, days: Days | None) -> tuple[Floats, Floats, list[str]]:
    """Their begins, ends and days. Duty that lasts over 24 hours is cut where days end."""
    if days is None:
        return np.zeros(1), np.full(1, np.inf), [""]
    duty, cuts = Duty(plan, details(plan).request.roster[crew - 1].week), days.bounds[1:-1]
    period = np.searchsorted(duty.begins, cuts) - 1
    is_long = duty.ends - duty.begins > days.length * (1 + _NOISE)
    cuts = cuts[(period >= 0) & is_long[period] & (cuts < duty.ends[period])]
    begins, ends = np.sort(np.append(duty.begins, cuts)), np.sort(np.append(duty.ends, cuts))
    day = np.searchsorted(days.bounds[1:-1], begins * (1 + _NOISE), "right")
    return begins, ends, [days.names[each] for each in day.tolist()]
