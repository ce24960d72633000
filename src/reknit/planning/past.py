"""What has really happened, as a user has marked it in an earlier plan."""

from datetime import date, timedelta

import numpy as np

from reknit.model.problem import UNITS, Problem, has_travel
from reknit.model.work.crews import Roster
from reknit.model.work.repairs import name_repair, repairs_of
from reknit.model.work.request import Past, Request
from reknit.model.work.timetable import Timetable
from reknit.model.work.working_hours import time_at
from reknit.planning.earlier_durations import problem_as_planned
from reknit.planning.given import Matched
from reknit.planning.timing import bare_simulator
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.state import EITHER
from reknit.schedule.verify import verify
from reknit.schedule.verify.facts import Facts, ViolationError
from reknit.schedule.verify.rules import had_no_way
from reknit.support.arguments import number
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError, warn
from reknit.support.messages import Message
from reknit.support.text import counted

_UNEDITED = timedelta(seconds=61)  # A spreadsheet drops the seconds of a date.
_NOTICEABLE = 0.01  # of a step's length

DONE_SOONER = "done sooner"  # the kind of a warning that the app leaves out


def past_of(problem: Problem, roster: Roster, steps: Matched, now: float, quietly: bool) -> Past:
    _refuse_lost_steps(steps, now)
    repairs, crew = repairs_of(problem), steps.crews()
    crew = np.maximum(crew, 1) if roster.count == 1 else crew
    simulator = bare_simulator(problem, roster, np.clip(crew, 1, roster.count))
    start, finish, was_retimed = _marked_times(simulator, steps, np.clip(crew, 1, roster.count))
    if len(start) and np.isnan(start).all():
        raise InputError(
            "now needs to know when the initial plan's steps started, and none has a start. "
            "Give the work list that was written, with what really happened marked in it."
        )
    for entry in np.flatnonzero((start < now) & ((crew == 0) | (crew > roster.count)))[:1]:
        fault = (
            f"there is no crew {crew[entry]} among the {roster.count}"
            if crew[entry]
            else "the step has no crew"
        )
        raise InputError(
            f"{steps.step(entry).where}: {fault}, but it started before now. Correct the step, "
            "or the roster: "
            "a crew that has left keeps its row, with 'none' as its days."
        )
    if not quietly:
        own = np.clip(crew, 1, roster.count)
        earlier = problem_as_planned(problem, roster, steps)
        needs = _finishes(bare_simulator(earlier, roster, own) if earlier else simulator, steps, own, start)
        is_short = needs - finish > _NOTICEABLE * (needs - start) + _rounding(problem)
        _ask_if_damaged_again(steps, (start < now) & is_short & ~was_retimed)
    source = np.where(steps.source == EITHER, repairs.source[steps.repair], steps.source)
    depart = np.fmin(steps.times("depart"), start) if has_travel(problem) or roster.sets_up else start
    table = Timetable(steps.repair, crew, source, depart, start, finish).select(
        np.argsort(start, kind="stable")
    )
    later = table.select(table.start >= now)
    firsts = later.select(np.unique(later.crew, return_index=True)[1])
    is_under_way = (firsts.depart < now) & (firsts.crew >= 1) & (firsts.crew <= roster.count)
    return Past(now, table.select(table.start < now), firsts.select(is_under_way))


def check_past(request: Request, steps: Matched) -> None:
    try:
        verify(request, request.past.steps)
    except ViolationError as error:
        raise InputError(
            f"{steps.where(request.past.steps.repair[error.step or 0])} started before now, "
            f"which cannot be: {error.complaint}"
        ) from None
    past = request.past.steps
    # What stood already when the given plan was made has been spoken of then.
    is_news = past.start >= number("The plan's now", steps.plan.setting("now") or 0, least=0)
    if len(cut_off := past.repair[is_news & had_no_way(Facts(request, past))]):
        warn(
            f"On the network as it is now, no open way led to {counted(len(cut_off), 'step')} that started "
            f"before now, first {name_repair(request.problem, cut_off[0])}. What has happened stands, "
            f"and the "
            "damage in the way is taken to have come later."
        )


def _ask_if_damaged_again(steps: Matched, is_suspect: Flags) -> None:
    """A plan has each repair once, so new damage where one has started would go unnoticed."""
    if len(suspects := steps.repair[is_suspect]):
        text = (
            "Some work that started before now was given less time than its damage needs: "
            f"{counted(len(suspects), 'step')}, first "
            f"{name_repair(steps.plan.problem, suspects[0])} ({steps.where(suspects[0])}). It counts as "
            "repaired at its finish. If more damage has come, put that finish later, "
            "or delete the step to have it planned afresh."
        )
        warn(Message(text, DONE_SOONER))


def _rounding(problem: Problem) -> float:
    """By how much a time may change on its way through a date."""
    return 0.0 if problem.start_date is None or problem.unit is None else _UNEDITED / UNITS[problem.unit]


def _refuse_lost_steps(steps: Matched, now: float) -> None:
    if steps.table is None:
        for row in np.setdiff1d(np.arange(len(steps.plan.steps)), steps.row):
            step = steps.plan.steps[row]
            if isinstance(start := step.cell("start"), int | float) and start < now:
                raise InputError(
                    f"{step.where}: {step} started before now, "
                    "but it is listed twice or the network has no such thing. "
                    "Keep what has been repaired in the survey, or remove the step."
                )


def _marked_times(simulator: Simulator, steps: Matched, crew: Ints) -> tuple[Floats, Floats, Flags]:
    """A work list has each time as a number and as a date, and a user corrects either.

    Where they differ, the pair that is still the repair's duration apart is the one that was left alone.
    Returns the starts, the finishes, and which steps have been corrected in this way.
    """
    start, finish = steps.times("start"), steps.times("finish")
    problem, differs = simulator.request.problem, np.zeros(len(start), np.bool_)
    if problem.start_date is not None and problem.unit is not None and steps.table is None:
        dated_start = _dates(problem, steps, "start_date")
        dated_finish = _dates(problem, steps, "finish_date")
        near = _rounding(problem)
        differs = (np.abs(start - dated_start) > near) | (np.abs(finish - dated_finish) > near)
        numbers_fit = np.abs(_finishes(simulator, steps, crew, start) - finish) <= near / 100
        dates_fit = np.abs(_finishes(simulator, steps, crew, dated_start) - dated_finish) <= 2 * near
        for entry in np.flatnonzero(differs & (numbers_fit == dates_fit))[:1]:
            raise InputError(
                f"{steps.step(entry).where}: start and finish do not agree with start_date and finish_date. "
                "Keep the two that say what happened, and clear the other two."
            )
        start, finish = (
            np.where(np.isnan(plain) | (numbers_fit & (np.abs(plain - dated) > near)), dated, plain)
            for plain, dated in ((start, dated_start), (finish, dated_finish))
        )
    start, finish = _shared_among_parts(steps, start, finish)
    return start, np.where(np.isnan(finish), _finishes(simulator, steps, crew, start), finish), differs


def _finishes(simulator: Simulator, steps: Matched, crew: Ints, start: Floats) -> Floats:
    return np.where(np.isnan(start), np.nan, simulator.finishes(steps.repair, crew, np.nan_to_num(start)))


def _dates(problem: Problem, steps: Matched, key: str) -> Floats:
    assert problem.start_date is not None
    assert problem.unit is not None
    cells = (steps.step(entry).cell(key) for entry in range(len(steps.row)))
    return np.array(
        [
            time_at(problem.start_date, problem.unit, cell) if isinstance(cell, date) else np.nan
            for cell in cells
        ]
    )


def _shared_among_parts(steps: Matched, start: Floats, finish: Floats) -> tuple[Floats, Floats]:
    """The parts of a link that has been cut since share its time by their durations."""
    start = start.copy()
    finish = finish.copy()
    duration = repairs_of(steps.plan.problem).duration[steps.repair]
    for row in np.unique(steps.row[steps.is_later_part()]):
        parts = np.flatnonzero(steps.row == row)
        work = np.append(0.0, np.cumsum(duration[parts]))
        whole = work[-1] if np.isnan(finish[parts[0]]) else finish[parts[0]] - start[parts[0]]
        times = start[parts[0]] + whole * work / (work[-1] or 1.0)
        start[parts], finish[parts] = times[:-1], times[1:]
    return start, finish
