"""Each day as it is worked: the crews' visits to repairs, and their journeys out and home."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Drives, Plan, Visits, details
from reknit.model.problem import UNITS
from reknit.model.work.working_hours import time_at
from reknit.output.content.crew_time import by_week, last_finish
from reknit.output.content.units import calendar
from reknit.support.arrays import Floats, Ints

_MOST_DAYS = 1000


class Legs(NamedTuple):
    """The journey out to each visit, and then the journey home from each. One that is not made stays put."""

    step: Ints
    origin: Ints
    goal: Ints
    depart: Floats
    arrive: Floats
    drives: Drives

    def edges(self, leg: int) -> list[int]:
        return list(self.drives.edges[self.drives.offsets[leg] : self.drives.offsets[leg + 1]].tolist())


class Days(NamedTuple):
    """Day d lasts from `bounds[d]` to `bounds[d + 1]`."""

    names: list[str]
    bounds: Floats
    length: float  # of 24 hours


def visits_of(plan: Plan) -> Visits:
    """The plan's visits, or else one for each step. The way to a step that stood already is not known."""
    work, visits = details(plan).work, details(plan).visits
    if visits is None:
        count, start = len(work.start), work.start
        none = Drives(np.zeros(count), np.empty(0, np.int64), np.zeros(count + 1, np.int64))
        home = np.full(count, np.nan)
        return Visits(
            np.arange(count), work.source, start, start, none.time, start, work.finish, home, none, none
        )
    stood = (work.start < details(plan).request.past.now)[visits.step] & (
        np.diff(visits.step, prepend=-1) > 0
    )
    return visits._replace(
        origin=np.where(stood, work.source[visits.step], visits.origin),
        depart=np.where(stood, visits.begin, visits.depart),
        arrive=np.where(stood, visits.begin, visits.arrive),
    )


def setup_starts(plan: Plan, visits: Visits) -> Floats:
    """By visit: when its crew has done any waiting, and starts to set up."""
    starts = visits.begin.copy()
    for duty, steps, _ in by_week(plan):
        own = steps[visits.step] & (visits.setup > 0)
        starts[own] = duty.reaches(duty.worked(visits.begin[own]) - visits.setup[own])
    return np.where(
        np.isclose(starts, visits.arrive, 1e-9, 0), visits.arrive, np.maximum(starts, visits.arrive)
    )


def legs_of(plan: Plan) -> Legs:
    work, visits = details(plan).work, visits_of(plan)
    step, out, back, stays = visits.step, visits.out, visits.back, np.isnan(visits.home)
    is_last = np.diff(step, append=len(work.start)) > 0
    site = np.where(is_last, work.target[step], work.source[step])
    return Legs(
        np.tile(step, 2),
        np.append(visits.origin, site),
        np.append(work.source[step], np.where(stays, site, details(plan).request.bases(work.crew[step]))),
        np.append(visits.depart, visits.stop),
        np.append(visits.arrive, np.where(stays, visits.stop, visits.home)),
        Drives(
            np.append(out.time, back.time),
            np.append(out.edges, back.edges),
            np.append(out.offsets, back.offsets[1:] + len(out.edges)),
        ),
    )


def days_of(plan: Plan) -> Days | None:
    """The calendar's days, or else those from the start. None without a unit, or for a plan of years."""
    problem, end = plan.problem, last_finish(plan)
    if problem.unit is None or end > _MOST_DAYS * (length := UNITS["days"] / UNITS[problem.unit]):
        return None
    count = int(end / length) + 3  # The first may be short, and a way home may end on the day after the last.
    if problem.start_date is None or calendar(problem, (count + 1) * length) is None:
        return Days(
            [f"Day {day + 1}" for day in range(count)],
            np.arange(count + 1, dtype=np.float64) * length,
            length,
        )
    dates = [problem.start_date.date() + timedelta(days=day) for day in range(count + 1)]
    return Days(
        [f"{date:%a} {date.day} {date:%b}{f' {date.year}' * (count > 365)}" for date in dates[:-1]],
        np.array([time_at(problem.start_date, problem.unit, date) for date in dates]),
        length,
    )
