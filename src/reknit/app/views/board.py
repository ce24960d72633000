"""Each crew's jobs that are still to finish, with how they stand."""

from collections import Counter
from typing import Any

import numpy as np

from reknit.app.work.marked import Standing
from reknit.model.plan import Plan, details
from reknit.model.record import DONE, NOT_STARTED, STOPPED, UNDER_WAY
from reknit.output.content.changes import changes, now_of
from reknit.output.content.measures import service
from reknit.output.content.time_format import time_format_of
from reknit.output.content.units import crew_name, span
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import Job, job_list, jobs_left
from reknit.support.text import counted, printable

_MOST_SHOWN = 600  # jobs in all the lists, until more are asked for
USUAL_JOBS = 40


def board_part(plan: Plan, standing: Standing | None, most: int) -> dict[str, Any]:
    """Each crew's list: up to `most` jobs, and always those that were to start by now.

    A job's `id` is its position in this plan, from 1, and its `number` is what crews know it by.
    """
    grouped, work, clock = grouping(plan), details(plan).work, time_format_of(plan)
    now, left, news = standing.now if standing else now_of(plan), jobs_left(plan, grouped), _news(plan)
    crews, starts = work.crew[grouped.first[left]], work.start[grouped.first[left]]
    most = most if most > USUAL_JOBS else max(3, min(most, _MOST_SHOWN // plan.crews))
    pins = details(plan).request.pins
    pinned = dict(zip(pins.repair.tolist(), pins.is_first.tolist(), strict=True))

    def card(job: Job) -> dict[str, Any]:
        is_started, repairs = job.start < now_of(plan), work.repair[job.steps].tolist()
        own = [pinned[repair] for repair in repairs if repair in pinned]
        return {
            "id": job.position + 1,
            "number": job.number,
            "title": printable(job.title),
            "where": printable(job.where),
            "start": clock.text(job.start),
            "finish": clock.text(job.finish),
            "length": span(plan.problem, job.finish - job.start),
            "steps": job.steps,
            "isNeeded": job.needed,
            "isStarted": is_started,
            "pin": own and ("First" if any(own) else "Pinned"),
            "news": next((news[repair] for repair in repairs if repair in news), None),
            "state": UNDER_WAY if is_started else NOT_STARTED,
        } | (_as_marked(standing, job) if standing else {})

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
    return {
        "lanes": lanes,
        "done": [step for step in standing.rows if standing.state(step) == DONE] if standing else [],
        "tally": standing and _tally(plan, standing),
        "serves": service(plan).serves,
    }


def _news(plan: Plan) -> dict[int, str]:
    """By repair: how it differs from the lists that the crews were last told."""
    found, earlier = changes(plan), details(plan).earlier
    if found is None or earlier is None:
        return {}
    told = dict(zip(earlier.repair.tolist(), earlier.crew.tolist(), strict=True))
    news = dict.fromkeys(found.added.tolist(), "New") | dict.fromkeys(found.reordered.tolist(), "Reordered")
    return news | {
        repair: "From " + printable(crew_name(plan, told[repair], "crew {}"))
        if told[repair] <= plan.crews
        else "Taken over"
        for repair in found.moved.tolist()
    }


def _as_marked(standing: Standing, job: Job) -> dict[str, Any]:
    marks = [mark for step in job.steps if (mark := standing.marks.get(standing.marking.keys[step]))]
    others = [one.heir or one.crew for one in map(standing.rows.get, job.steps) if one and any(marks)]
    return {
        "state": standing.job_state(job.steps),
        "left": float(f"{sum(map(standing.left, job.steps)):.3g}"),
        "by": others[0] if any(mark.crew for mark in marks) and others else job.crew,
        "isMarked": bool(marks),
        "isDue": job.start < standing.now,
    }


def _tally(plan: Plan, standing: Standing) -> str:
    grouped, work, counts = grouping(plan), details(plan).work, Counter[str]()
    for job in np.intersect1d(jobs_left(plan, grouped), grouped.job[list(standing.rows)]).tolist():
        steps = grouped.steps[grouped.offsets[job] : grouped.offsets[job + 1]].tolist()
        state = standing.job_state(steps)
        counts[state] += state != NOT_STARTED or bool(work.start[steps[0]] < standing.now)
    words = {DONE: DONE, UNDER_WAY: UNDER_WAY, STOPPED: STOPPED, NOT_STARTED: "due, but not started"}
    found = [f"{counts[state]:,} {text}" for state, text in words.items() if counts[state]]
    return ", ".join(found) or "No job was due"
