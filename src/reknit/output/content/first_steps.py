"""The first steps that are still to finish, as text for the terminal and for notebooks."""

from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.output.content.changes import now_of
from reknit.output.content.units import (
    calendar,
    crew_name,
    date_text,
    figure,
    moment,
    place,
    repair_name,
    shows_crews,
    time_heading,
)
from reknit.support.text import counted

_SHOWN = 10


class FirstSteps(NamedTuple):
    columns: dict[str, list[str]]  # by heading
    needed: list[bool]
    rest: str  # how many are left out, if any

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns.values(), strict=True))


def first_steps(plan: Plan) -> FirstSteps:
    problem, work, now = plan.problem, details(plan).work, now_of(plan)
    left = np.flatnonzero((work.finish > now) | (work.start >= now))
    steps = left[:_SHOWN]
    columns = {"Step": [str(step + 1) for step in steps]}
    if shows_crews(plan):
        columns["Crew"] = [crew_name(plan, crew, "{}") for crew in work.crew[steps].tolist()]
    times = {"Start": work.start, "Finish": work.finish}
    if details(plan).journeys is not None:
        times = {"Sets out": work.depart, **times}
    for heading, column in times.items():
        columns[time_heading(problem, heading)] = [_time(plan, time) for time in column[steps]]
    at_node = work.repair[steps] >= len(problem.edges)
    columns["Repair" if problem.nodes.duration.any() else "Link"] = [
        repair_name(problem, repair) for repair in work.repair[steps].tolist()
    ]
    if not at_node.all():
        for heading, ends in ("From", work.source), ("To", work.target):
            columns[heading] = [
                "" if is_node else place(problem, end)
                for end, is_node in zip(ends[steps], at_node, strict=True)
            ]
    more = len(left) - len(steps)
    return FirstSteps(
        columns, work.needed[steps].tolist(), f"... and {counted(more, 'more step')}" if more else ""
    )


def _time(plan: Plan, time: float) -> str:
    """With travel there are three times in a row, which must be shorter to fit a terminal."""
    if details(plan).journeys is None:
        return date_text(plan.problem, time) or moment(time)
    date = calendar(plan.problem, time)
    return figure(time, 4) if date is None else f"{date.day} {date:%b %H:%M}"
