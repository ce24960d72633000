"""What is left for each crew to do, with the lines of its jobs and of its journeys."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Lines, Problem
from reknit.output.content.changes import now_of
from reknit.output.content.days import legs_of
from reknit.output.content.time_format import time_format_of
from reknit.output.content.units import by_time, calendar, crew_name
from reknit.output.field.stints import Stint, stints_of
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import Job, job_list, jobs_left
from reknit.output.maps.routes import chained
from reknit.support.arrays import Floats


class JobLines(NamedTuple):
    """A line for each of some stints, in the direction of travel."""

    work: Lines  # that of a node has no length
    way: Lines  # how the crew gets to the job; empty if it is there, or does not drive on the links
    home: Lines  # likewise, how it gets from there to its base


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
        jobs: dict[int, list[Job]] = defaultdict(list)
        for one in job_list(plan, grouped, listed):
            jobs[one.crew].append(one)
        self.stints, self._legs = defaultdict(list, stints_of(plan, jobs)), legs_of(plan)

    def name(self, crew: int) -> str:
        return crew_name(self.plan, crew)

    def title(self, crews: Sequence[int]) -> str:
        return f"Jobs of {self.name(crews[0])}" if len(crews) == 1 else "Jobs of the crews"

    def remarks(self, stint: Stint) -> list[str]:
        is_under_way = stint.start < now_of(self.plan)
        remarks = {
            "Under way": is_under_way,
            "Go on with it": stint.is_resumed and not is_under_way,
            "Not finished in this shift": not stint.is_finished,
            "Not needed for the demand": not stint.job.needed,
        }
        return [remark for remark, applies in remarks.items() if applies]

    def times(self, stint: Stint) -> dict[str, float]:
        """The times, by what happens then. Setting out is left out if it reads as the start does."""
        times, text = {}, self.time_format.text
        if (
            stint.depart is not None
            and now_of(self.plan) <= stint.start
            and text(stint.depart) != text(stint.start)
        ):
            times["Set up" if details(self.plan).journeys is None else "Set out"] = stint.depart
        return times | {"Start": stint.start, "Finish" if stint.is_finished else "Stop": stint.stop}

    def about(self, stint: Stint) -> str:
        """All that is to be said of a stint but its job's name, in sentences."""
        times = self.times(stint) | ({} if stint.home is None else {"Back at base": stint.home})
        job, when = stint.job, ", ".join(f"{what.lower()} {self._when(time)}" for what, time in times.items())
        sentences = (
            job.where[:1].upper() + job.where[1:],
            f"{self.name(job.crew)}: {when}",
            *self.remarks(stint),
        )
        return " ".join(f"{sentence}." for sentence in sentences if sentence)

    def _when(self, time: float) -> str:
        if calendar(self.plan.problem, time):
            return self.time_format.text(time)
        return by_time(self.plan.problem, time, "at time") if time else "at once"

    def courses(self, stints: list[Stint], network: Problem, points: Floats) -> JobLines:
        """The lines of these stints, of the ways to them, and of the ways home.

        `network` has the links' shapes and `points` the nodes', in the coordinates that are wanted.
        """
        work, legs = details(self.plan).work, self._legs
        own, ways, homes = [], [], []
        outs = np.array([stint.visits[0] for stint in stints], np.int64)
        backs = np.array([stint.visits[-1] for stint in stints], np.int64) + len(legs.step) // 2
        for stint, out, back in zip(stints, outs.tolist(), backs.tolist(), strict=True):
            own.append([int(work.repair[legs.step[out]])])
            for visit in stint.visits[1:]:
                if legs.step[visit] != legs.step[visit - 1]:
                    own[-1] += [*legs.edges(visit), int(work.repair[legs.step[visit]])]
            ways.append([] if stint.depart is None else legs.edges(out))
            homes.append(legs.edges(back))
        return JobLines(
            chained(network, legs.goal[outs], own, points),
            chained(network, legs.origin[outs], ways, points),
            chained(network, legs.origin[backs], homes, points),
        )
