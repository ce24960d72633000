"""The pins in a work list: jobs that a planner has given to a crew, or wants done first."""

import re
from collections.abc import Callable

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

CrewFinder = Callable[[object], int]
"""Today's number of the crew that a cell names; 0 if there is none."""


def pin_of(step: GivenStep, own: int, find: CrewFinder) -> tuple[int, bool] | None:
    """The crew that a step's pin names, or 0 for any, and whether the step is to be first."""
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


def pins_of(request: Request, steps: Matched, find: CrewFinder) -> Pins:
    """The pins of steps that are still to do. One on any step of a job holds for the rest of that job."""
    if not any("pin" in step.cells for step in steps.plan.steps):
        return request.pins
    rows = [steps.step(entry) for entry in range(len(steps.row))]
    crews = np.maximum(steps.crews(), request.roster.count == 1).tolist()
    own = [pin_of(step, crew, find) for step, crew in zip(rows, crews, strict=True)]
    of_job = {step.cell("job"): pin for step, pin in zip(rows, own, strict=True) if pin and step.cell("job")}
    found, repairs, left = [], request.repairs, request.work_left()
    for step, repair, pin in zip(rows, steps.repair.tolist(), own, strict=True):
        if (pin := pin or of_job.get(step.cell("job"))) is None or left[repair] == 0:
            continue
        is_able = not pin[0] or can_do(request.roster[pin[0] - 1], repairs)[repairs.skill[repair]]
        if is_able and left[repair] < np.inf:
            found.append((repair, *pin))
        else:
            why = "no crew can do it" if is_able else "that crew has left, or lacks the skill"
            warn(f"{step.where}: the pin on {name_repair(request.problem, repair)} is dropped, as {why}.")
    repair, crew, is_first = np.array(found, np.int64).reshape(-1, 3).T.copy()
    return Pins(repair, crew, is_first > 0)
