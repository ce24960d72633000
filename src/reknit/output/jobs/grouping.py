"""Which steps make one job: those that a crew does one after another along one road, without waiting."""

from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.output.content.changes import now_of
from reknit.output.content.crew_time import time_on_duty
from reknit.output.jobs.streets import NO_STREET, streets_of
from reknit.support.arrays import Flags, Ints

_NOISE = 1e-9


class Grouping(NamedTuple):
    """Jobs are in order of start. Job j has `steps[offsets[j] : offsets[j + 1]]`. Both count from 0."""

    steps: Ints
    offsets: Ints
    job: Ints  # by step
    number: Ints  # by job: what crews know it by, for life. The pieces of one that has been divided share it

    @property
    def first(self) -> Ints:
        return self.steps[self.offsets[:-1]]

    @property
    def last(self) -> Ints:
        return self.steps[self.offsets[1:] - 1]


def grouping(plan: Plan) -> Grouping:
    count, road, (known, last) = len(details(plan).work.repair), _roads(plan.problem), _known_numbers(plan)
    steps, offsets, job = np.arange(count), np.arange(count + 1), np.arange(count)
    if count and (road.any() or details(plan).request.roster.sets_up):
        by_crew = np.argsort(details(plan).work.crew, kind="stable")
        before, after = by_crew[:-1], by_crew[1:]
        opens = np.append(True, ~_continues_job(plan, road, before, after) | (known[before] != known[after]))
        job[by_crew] = np.argsort(np.argsort(by_crew[opens]))[np.cumsum(opens) - 1]
        steps, offsets = np.argsort(job, kind="stable"), np.append(0, np.cumsum(np.bincount(job)))
    number = known[steps[offsets[:-1]]]
    return Grouping(steps, offsets, job, np.where(number > 0, number, last + np.cumsum(number == 0)))


def _known_numbers(plan: Plan) -> tuple[Ints, int]:
    """By step: the number that its job has had, or 0. And the highest that any job has had."""
    work, record = details(plan).work, details(plan).request.past.record
    if record is None:
        return np.zeros(len(work.repair), np.int64), 0
    keys = zip(work.repair.tolist(), work.start.tolist(), strict=True)
    entries = (record.started.get(key) or record.waiting.get(key[0]) for key in keys)
    return np.array([entry.job if entry else 0 for entry in entries], np.int64), record.last_job


def _roads(problem: Problem) -> Ints:
    """By repair: a number for its street, or else for the link that it was cut out of; or else none."""
    streets, wholes = streets_of(problem), problem.edges.part_of
    if wholes.count(None) == len(wholes):
        return streets.street
    numbers: dict[object, int] = {None: NO_STREET}
    whole = np.zeros(len(streets.street), np.int64)
    whole[: len(wholes)] = [numbers.setdefault(link, -len(numbers)) for link in wholes]
    return np.where(streets.street == NO_STREET, whole, streets.street)


def _continues_job(plan: Plan, road: Ints, before: Ints, after: Ints) -> Flags:
    """Whether each step `after` belongs to the job of the step `before`."""
    work, journeys, now = details(plan).work, details(plan).journeys, now_of(plan)
    own = road[work.repair]
    same: Flags = (own[after] != NO_STREET) & (own[before] == own[after])
    follows = work.target[before] == work.source[after]
    if details(plan).request.roster.sets_up:  # Then a crew stays on from one nameless link to the next.
        is_nameless = (streets_of(plan.problem).street[work.repair] == NO_STREET) & (
            work.repair < len(plan.problem.edges)
        )
        same |= follows & is_nameless[before] & is_nameless[after]
    # What is done, what is under way and what is to come are never mixed, nor is work that is not needed.
    for trait in work.crew, work.needed, work.start < now, work.finish <= now:
        same &= trait[before] == trait[after]
    between = time_on_duty(plan, after, work.finish[before], work.start[after])
    if (visits := details(plan).visits) is not None:
        between -= visits.setup[np.minimum(np.searchsorted(visits.step, after), len(visits.step) - 1)]
    if journeys is not None:
        between -= journeys.driving[after]
        follows |= _drives_ahead(plan, road, before, after)
    same &= follows & (between <= _NOISE * work.start[after])
    return same


def _drives_ahead(plan: Plan, road: Ints, before: Ints, after: Ints) -> Flags:
    """Whether the journey between two steps only passes intact parts of their road."""
    work, journeys = details(plan).work, details(plan).journeys
    assert journeys is not None
    links, counts = journeys.edges, np.diff(journeys.offsets)
    step = np.repeat(np.arange(len(counts)), counts)
    strays = (road[links] != road[work.repair[step]]) | (plan.problem.edges.duration[links] > 0)
    is_direct: Flags = (counts > 0) & (np.bincount(step[strays], minlength=len(counts)) == 0)
    is_direct[after] &= work.target[after] != work.source[before]
    return is_direct[after]
