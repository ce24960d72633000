"""What each row of a marked work list says: its crew, its times, its `state` and what is `left`."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from math import isnan, nan
from typing import NamedTuple

from reknit.model.problem import UNITS, Problem
from reknit.model.record import AGAIN, DONE, NOT_STARTED, PLANNED, STOPPED, UNDER_WAY
from reknit.model.steps import GivenStep
from reknit.model.work.working_hours import time_at
from reknit.planning.record.crews import WorkClock
from reknit.planning.record.stored import Stored
from reknit.support.arguments import number
from reknit.support.errors import InputError, warn
from reknit.support.messages import option
from reknit.support.text import show

_UNEDITED = timedelta(seconds=61)  # A spreadsheet drops the seconds of a date.
_WORDS = {
    DONE: ("finished", "complete", "completed"),
    UNDER_WAY: ("underway", "in progress", "started", "ongoing"),
    NOT_STARTED: ("not begun", "missed"),
    STOPPED: (),
    AGAIN: (),
    PLANNED: (),
}
_STATES = {word: state for state, others in _WORDS.items() for word in (state, *others)}


class Times(NamedTuple):
    """NaN for a blank."""

    start: float
    finish: float


@dataclass(eq=False)
class Row:
    """A step as it went. Its `start` is NaN if it has not been started."""

    step: GivenStep
    stored: Stored | None
    crew: int  # by today's numbers; 0 for a blank
    planned: Times
    start: float
    finish: float
    depart: float
    clock: WorkClock
    mark: str | None = None  # its state, if that has been changed
    left: float | None = None  # the working time that remains
    is_reassigned: bool = False  # whether its crew has been changed
    pin: tuple[int, bool] | None = None
    heir: int = 0  # the crew that takes over the rest, if it is stopped


def rounding(problem: Problem) -> float:
    """By how much a time may change on its way through a date."""
    return 0.0 if problem.start_date is None or problem.unit is None else _UNEDITED / UNITS[problem.unit]


def time_in(step: GivenStep, key: str) -> float:
    cell = step.cell(key)
    return nan if cell is None else number(f"{step.where}: the {key}", cell, least=0)


def _numbers_and_dates(problem: Problem, step: GivenStep) -> tuple[Times, Times]:
    plain = Times(time_in(step, "start"), time_in(step, "finish"))
    if problem.start_date is None or problem.unit is None:
        return plain, Times(nan, nan)
    cells, origin = [step.cell("start_date"), step.cell("finish_date")], (problem.start_date, problem.unit)
    dated = Times(*(time_at(*origin, cell) if isinstance(cell, date) else nan for cell in cells))
    # A spreadsheet that shows only the days saves only those, and they say no more than the numbers do.
    day, near = timedelta(days=1) / UNITS[problem.unit], rounding(problem)
    if all(map(_is_midnight, cells)) and all(
        -near <= time - midnight < day for time, midnight in zip(plain, dated, strict=True)
    ):
        return plain, plain
    return plain, dated


def _is_midnight(cell: object) -> bool:
    return isinstance(cell, date) and not any(cell.timetuple()[3:6])


def is_corrected(problem: Problem, step: GivenStep) -> bool:
    """Whether a step's numbers and dates differ, which shows that one or the other has been corrected."""
    return any(
        abs(a - b) > rounding(problem) for a, b in zip(*_numbers_and_dates(problem, step), strict=True)
    )


def times_of(
    problem: Problem, step: GivenStep, stored: Stored | None, clock: WorkClock, work: float
) -> tuple[Times, Times]:
    """A step's times as they were planned, and as they are marked. `work` is the time that it should take.

    A work list has each time as a number and as a date, and a user corrects or clears either. Without a
    record, the pair that is still `work` apart is the one that was left alone.
    """
    near, (plain, dated) = rounding(problem), _numbers_and_dates(problem, step)
    if stored is not None and not isnan(stored.start):
        planned = Times(stored.start, stored.finish)
    else:
        pairs = (plain, near / 100), (dated, 2 * near)
        fitting = [one for one, slack in pairs if abs(clock.after(one.start, work) - one.finish) <= slack]
        if len(fitting) == 2 and abs(plain.start - dated.start) > near:
            raise _disagreement(step, f", or check that {option('start_date')} is that of the first plan")
        # A date is rounded, so a number that agrees with it says the same more exactly.
        pair = fitting[0] if fitting else Times(nan, nan)
        planned = Times(
            *(own if abs(own - time) <= near else time for own, time in zip(plain, pair, strict=True))
        )

    marked = []
    for was, as_number, as_date in zip(planned, plain, dated, strict=True):
        given = [
            (time, slack) for time, slack in ((as_number, near / 100), (as_date, near)) if not isnan(time)
        ]
        edited = [time for time, slack in given if not abs(time - was) <= slack + 1e-9 * was]
        if edited and max(edited) - min(edited) > near:
            raise _disagreement(step, "")
        marked.append(edited[0] if edited else was if given else nan)
    start, finish = marked
    if start < -near or finish < -near:
        raise InputError(
            f"{step.where}: its dates begin before the start date. Correct them, with their times of day, "
            f"or check that {option('start_date')} is that of the first plan."
        )
    if start == planned.start and any(isnan(one.start) and not isnan(one.finish) for one in (plain, dated)):
        start = nan
    if isnan(planned.start):
        planned = Times(start, clock.after(start, work))
    elif isnan(finish) or (finish == planned.finish and start >= finish > planned.start):
        finish = clock.after(start, clock.worked(*planned))
    return planned, Times(start, planned.finish if isnan(finish) else finish)


def _disagreement(step: GivenStep, more: str) -> InputError:
    return InputError(
        f"{step.where}: start and finish do not agree with start_date and finish_date. "
        f"Keep the two that say what happened, and clear the other two{more}."
    )


def has_states(steps: list[GivenStep]) -> bool:
    """Whether the column 'state' is ours. An author's may hold provinces, or grades of damage."""
    return any(_word(step) in _STATES for step in steps)


def _word(step: GivenStep) -> str:
    return " ".join(str(step.cell("state") or "").casefold().replace("_", " ").replace("-", " ").split())


def read_mark(row: Row, then: float, with_states: bool, left: float | None) -> None:
    """Fill in `mark` and `left`. `then` is the `now` with which the list was written."""
    step, (start, finish) = row.step, row.planned
    word = _word(step) if with_states else ""
    if word and word not in _STATES:
        raise InputError(
            f"{step.where}: the state {show(step.cell('state'))} is not known. Write {DONE!r}, "
            f"{UNDER_WAY!r}, {NOT_STARTED!r}, {STOPPED!r} or {AGAIN!r}, or leave it blank."
        )
    written = PLANNED if not start < then else DONE if finish <= then else UNDER_WAY
    written = STOPPED if row.stored and row.stored.entry.stopped else written
    state = _STATES.get(word, written)
    row.mark = None if state == written else NOT_STARTED if state == PLANNED else state
    if left is None:
        return
    if row.mark not in (DONE, NOT_STARTED):
        row.left = left
        row.mark = DONE if left == 0 else state if state in (STOPPED, AGAIN) else UNDER_WAY
    elif left:
        warn(
            f"{step.where}: {step} is {row.mark}, so its 'left' is not used. If it has been begun and work "
            f"remains, give it the state {UNDER_WAY!r} or {STOPPED!r}."
        )


def time_left(problem: Problem, step: GivenStep, has_hours: bool) -> float:
    """A number in the problem's unit, or a time with its own, such as "2 h" or 1:30."""
    cell, what = step.cell("left"), f"{step.where}: 'left'"
    if isinstance(cell, str):
        from reknit.readers.option_values import check_within

        if has_hours and re.search(r"\d\s*[dw]", cell, re.IGNORECASE):
            raise InputError(f"{what} is in days, which may be whole days or shifts. Write it in hours.")
        with suppress(InputError):
            # A spreadsheet adds seconds to 1:30.
            cell = check_within("left", re.sub(r"(?<=:\d\d):00$", "", cell.strip()))
    if isinstance(cell, str):
        raise InputError(f"{what} must be a number, or a time such as '2 h' or 1:30, not {show(cell)}.")
    if isinstance(cell, timedelta):
        if problem.unit is None:
            raise InputError(
                f"{what} has a unit, but that of the durations is not known. Give {option('unit')}, or "
                "write a bare number."
            )
        cell = cell / UNITS[problem.unit]
    return number(what, cell, least=0)
