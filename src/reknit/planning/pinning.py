"""The pins in a work list: jobs that a planner has given to a crew, or wants done first."""

import re
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from reknit.model.steps import GivenStep
from reknit.model.work.repairs import name_repair
from reknit.model.work.request import Pins, Request
from reknit.planning.given import Matched
from reknit.schedule.requests import can_do
from reknit.support.errors import InputError, warn
from reknit.support.text import show

_FIRST = re.compile(r"^first\b[\s,;]*|[\s,;]*\bfirst$", re.IGNORECASE)
_OWN_CREW = ("crew", "yes", "true", "x")
_UNPINNED = ("no", "false")

Pin: TypeAlias = tuple[int, bool]
"""The crew that has to do a step, or 0 for any; and whether the step is to be first."""


def pin_of(step: GivenStep, own: int, find: Callable[[object], int]) -> Pin | None:
    """`own` is the step's crew, and `find` gives the number of the crew that a text names, or 0."""
    cell = step.cell("pin")
    text = "" if cell is None else str(cell).strip()
    if not text or text.casefold() in _UNPINNED:
        return None
    if crew := find(text):
        return crew, False
    name = _FIRST.sub("", text)
    crew = find(name) or (own if name.casefold() in _OWN_CREW else 0)
    if name and not crew:
        raise InputError(
            f"{step.where}: the pin {show(cell)} names no crew. Give a crew's name or number, or 'first', or "
            "both; or clear the cell."
        )
    return crew, name != text


def pins_of(request: Request, steps: Matched, by_row: list[Pin | None]) -> Pins:
    """The pins of the steps that are still to do. One on any row of a job holds for the rest of that job."""
    if not any(by_row):
        return request.pins
    jobs = [step.cell("job") for step in steps.plan.steps]
    of_job = {job: pin for job, pin in zip(jobs, by_row, strict=True) if pin and job}
    found, repairs, left, roster = [], request.repairs, request.work_left(), request.roster
    for row, repair in zip(steps.row.tolist(), steps.repair.tolist(), strict=True):
        if (pin := by_row[row] or of_job.get(jobs[row])) is None or left[repair] == 0:
            continue
        crew = pin[0]
        is_able = not crew or (
            crew <= roster.count and can_do(roster[crew - 1], repairs)[repairs.skill[repair]]
        )
        if is_able and left[repair] < np.inf:
            found.append((repair, *pin))
        else:
            why = "no crew can do it" if is_able else "that crew has left, or lacks the skill"
            name = name_repair(request.problem, repair)
            warn(f"{steps.plan.steps[row].where}: the pin on {name} is dropped, as {why}.")
    pinned, crews, is_first = np.array(found, np.int64).reshape(-1, 3).T.copy()
    return Pins(pinned, crews, is_first > 0)
