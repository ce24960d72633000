"""What is left for each crew to do, with the lines of its jobs and of the ways to them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Lines, Problem
from reknit.output.content.changes import now_of
from reknit.output.content.time_format import time_format_of
from reknit.output.content.units import by_time, calendar, crew_name
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import Job, job_list, jobs_left
from reknit.output.maps.routes import chained
from reknit.support.arrays import Floats


class JobLines(NamedTuple):
    """A line for each of some jobs, in the direction of travel."""

    work: Lines  # that of a node has no length
    way: Lines  # how the crew gets to the job; empty if it is there, or does not drive on the links


class CrewWork:
    def __init__(self, plan: Plan, most: int | None = None) -> None:
        """With `most`, only each crew's first jobs are listed."""
        self.plan, self.time_format, grouped = plan, time_format_of(plan), grouping(plan)
        left = jobs_left(plan, grouped)
        own: dict[int, list[int]] = defaultdict(list)
        for job, crew in zip(
            left.tolist(), details(plan).work.crew[grouped.first[left]].tolist(), strict=True
        ):
            own[crew].append(job)
        self.counts = {crew: len(own[crew]) for crew in sorted(own)}
        listed = np.array([job for crew in self.counts for job in own[crew][:most]], np.int64)
        self.jobs: dict[int, list[Job]] = defaultdict(list)
        for one in job_list(plan, grouped, listed):
            self.jobs[one.crew].append(one)

    def name(self, crew: int) -> str:
        return crew_name(self.plan, crew)

    def remark(self, job: Job) -> str:
        if job.start < now_of(self.plan):
            return "Under way"
        return "" if job.needed else "Not needed for the demand"

    def times(self, job: Job) -> dict[str, float]:
        """The job's times, by what happens then. Setting out is left out if it reads as the start does."""
        sets_out = now_of(self.plan) <= job.start and self.time_format.text(
            job.depart
        ) != self.time_format.text(job.start)
        travels = sets_out and details(self.plan).journeys is not None
        return ({"Set out": job.depart} if travels else {}) | {"Start": job.start, "Finish": job.finish}

    def about(self, job: Job) -> str:
        """All that is to be said of a job but its name, in sentences."""
        times = ", ".join(f"{what.lower()} {self._when(time)}" for what, time in self.times(job).items())
        sentences = job.where[:1].upper() + job.where[1:], f"{self.name(job.crew)}: {times}", self.remark(job)
        return " ".join(f"{sentence}." for sentence in sentences if sentence)

    def _when(self, time: float) -> str:
        if calendar(self.plan.problem, time):
            return self.time_format.text(time)
        return by_time(self.plan.problem, time, "at time") if time else "at once"

    def courses(self, jobs: list[Job], network: Problem, points: Floats) -> JobLines:
        """The lines of these jobs and of the ways to them.

        `network` has the links' shapes and `points` the nodes', in the coordinates that are wanted.
        """
        work, journeys = details(self.plan).work, details(self.plan).journeys

        def driven(step: int) -> list[int]:
            if journeys is None:
                return []
            return list(journeys.edges[journeys.offsets[step] : journeys.offsets[step + 1]].tolist())

        own, ways = [], []
        for first, *others in (job.steps for job in jobs):
            own.append([int(work.repair[first])])
            for step in others:
                own[-1] += [*driven(step), int(work.repair[step])]
            ways.append(driven(first))
        firsts = np.array([job.steps[0] for job in jobs], np.int64)
        origins = work.source if journeys is None else journeys.origin
        return JobLines(
            chained(network, work.source[firsts], own, points),
            chained(network, origins[firsts], ways, points),
        )
