"""The start of a schedule as text, for the terminal and for notebooks."""

from typing import NamedTuple

from reknit.model.plan import Plan, details
from reknit.output.content.units import date_text, moment, place, with_unit
from reknit.support.text import counted

_SHOWN = 10


class FirstSteps(NamedTuple):
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]
    rest: str  # how many are left out, if any


def first_steps(plan: Plan) -> FirstSteps:
    problem, work = plan.problem, details(plan).work
    times = (name if problem.start_date else with_unit(problem, name) for name in ("Start", "Finish"))
    crew = ["Crew"] if plan.crews > 1 else []
    rows = [
        (
            str(step + 1),
            *(str(work.crew[step]) for _ in crew),
            *(date_text(problem, time) or moment(time) for time in (work.start[step], work.finish[step])),
            str(problem.edges.ids[work.repair[step]]),
            place(problem, work.source[step]),
            place(problem, work.target[step]),
        )
        for step in range(min(_SHOWN, len(work.repair)))
    ]
    left = len(work.repair) - len(rows)
    rest = f"... and {counted(left, 'more step')}" if left else ""
    return FirstSteps(("Step", *crew, *times, "Link", "From", "To"), rows, rest)
