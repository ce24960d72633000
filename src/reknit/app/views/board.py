"""Each crew's jobs that are still to finish, with what has been marked."""

from collections import Counter
from typing import Any

import numpy as np

from reknit.app.project.records import MarkedProgress
from reknit.model.plan import Plan, details
from reknit.output.content.changes import now_of
from reknit.output.content.measures import service
from reknit.output.content.time_format import time_format_of
from reknit.output.content.units import crew_name, span
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import Job, job_list, jobs_left
from reknit.planning.marks import Marks, standing_marks
from reknit.support.text import counted, printable

_MOST_SHOWN = 600  # jobs in all the lists, until more are asked for
USUAL_JOBS = 40


def board_part(plan: Plan, progress: MarkedProgress | None, most: int) -> dict[str, Any]:
    """Each crew's list: up to `most` jobs, and always those that were to start by now."""
    grouped, work, clock = grouping(plan), details(plan).work, time_format_of(plan)
    now = progress.now if progress else now_of(plan)
    marks = standing_marks(plan, now) | (progress.marks if progress else {})
    left = jobs_left(plan, grouped)
    crews, starts = work.crew[grouped.first[left]], work.start[grouped.first[left]]
    most = most if most > USUAL_JOBS else max(3, min(most, _MOST_SHOWN // plan.crews))

    def card(job: Job) -> dict[str, Any]:
        status, delay = _status(job.steps, marks)
        is_started = job.start < now_of(plan)
        choices = ["not started"] * (not is_started) + ["under way"] * (job.finish > now) + ["done", "late"]
        return {
            "number": job.position + 1,
            "title": printable(job.title),
            "where": printable(job.where),
            "start": clock.text(job.start),
            "finish": clock.text(job.finish),
            "length": span(plan.problem, job.finish - job.start),
            "steps": job.steps,
            "isNeeded": job.needed,
            "isStarted": is_started,
            "status": status,
            "choices": choices,
            "delay": delay,
            "usualDelay": float(f"{(job.finish - job.start) / 2:.1g}"),
        }

    lanes = []
    for crew in range(1, plan.crews + 1):
        own = left[crews == crew]
        shown = most + min(_MOST_SHOWN, int(np.count_nonzero(starts[crews == crew] < now)))
        done = int(np.count_nonzero(work.crew[grouped.first] == crew)) - len(own)
        lanes.append(
            {
                "crew": crew,
                "name": printable(crew_name(plan, crew)),
                "summary": counted(len(own), "job") + (f" left, {done:,} done" if done else ""),
                "jobs": list(map(card, job_list(plan, grouped, own[:shown]))),
                "more": max(0, len(own) - shown),
                "next": int(own[shown]) + 1 if len(own) > shown else None,
            }
        )
    finished = sorted(
        step for step, mark in marks.items() if mark is None and work.finish[step] > now_of(plan)
    )
    tally = _tally(plan, marks, now) if progress else ""
    return {"lanes": lanes, "done": finished, "tally": tally, "serves": service(plan).serves}


def _status(steps: list[int], marks: Marks) -> tuple[str, float]:
    own = [marks[step] for step in steps if step in marks]
    if not own:
        return "not started", 0.0
    if own.count(None) == len(steps):
        return "done", 0.0
    delay = max(each or 0.0 for each in own)
    return "late" if delay else "under way", delay


def _tally(plan: Plan, marks: Marks, now: float) -> str:
    grouped, work, counts = grouping(plan), details(plan).work, Counter[str]()
    for job in jobs_left(plan, grouped).tolist():
        steps = grouped.steps[grouped.offsets[job] : grouped.offsets[job + 1]].tolist()
        status = _status(steps, marks)[0]
        counts[status] += status != "not started" or bool(work.start[steps[0]] < now)
    words = {"done": "done", "under way": "under way", "late": "late", "not started": "due, but not started"}
    return (
        ", ".join(f"{counts[status]:,} {text}" for status, text in words.items() if counts[status])
        or "No marks yet"
    )
