"""The first jobs that are still to finish, as text for the terminal and for notebooks."""

from typing import NamedTuple

from reknit.model.plan import Plan, details
from reknit.output.content.time_format import time_format_of
from reknit.output.content.units import crew_name, shows_crews
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import Job, has_jobs, job_list, jobs_left
from reknit.output.jobs.streets import streets_of
from reknit.output.maps.globe import position_text
from reknit.support.text import counted

_SHOWN = 10


class FirstJobs(NamedTuple):
    jobs: list[Job]
    who: dict[str, list[str]]  # the columns, by heading
    where: dict[str, list[str]]
    when: dict[str, list[str]]
    rest: str  # how many are left out, if any

    @property
    def columns(self) -> dict[str, list[str]]:
        return self.who | self.where | self.when

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns.values(), strict=True))


def first_jobs(plan: Plan) -> FirstJobs:
    grouped, time_format = grouping(plan), time_format_of(plan)
    left, noun = jobs_left(plan, grouped), "job" if has_jobs(plan, grouped) else "step"
    jobs = job_list(plan, grouped, left[:_SHOWN])
    who = {noun.capitalize(): [str(job.number) for job in jobs]}
    if shows_crews(plan):
        who["Crew"] = [crew_name(plan, job.crew, "{}") for job in jobs]
    where = {
        name_heading(plan): [job.name for job in jobs],
        "From": [job.source for job in jobs],
        "To": [job.target for job in jobs],
        "Starts at": [position_text(*job.source_at) for job in jobs],
    }
    times = {"Start": [job.start for job in jobs], "Finish": [job.finish for job in jobs]}
    if details(plan).journeys is not None:
        times = {"Sets out": [job.depart for job in jobs], **times}
    more = len(left) - len(jobs)
    return FirstJobs(
        jobs,
        who,
        {heading: cells for heading, cells in where.items() if any(cells)},
        {
            time_format.heading(heading): list(map(time_format.text, column))
            for heading, column in times.items()
        },
        f"... and {counted(more, f'more {noun}')}" if more else "",
    )


def name_heading(plan: Plan) -> str:
    """The heading of a column of jobs' names. Named links may be pipes or cables as well as streets."""
    return "Repair" if plan.problem.nodes.duration.any() or streets_of(plan.problem).are_named else "Link"
