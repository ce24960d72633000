"""From the marks on each crew's rows to times that the crew can have kept."""

from math import inf, isnan, nan

import numpy as np

from reknit.model.problem import Problem
from reknit.model.record import AGAIN, DONE, NOT_STARTED, STOPPED, UNDER_WAY
from reknit.planning.record.crews import CrewMatch, WorkClock, works
from reknit.planning.record.rows import Row
from reknit.support.errors import InputError


def settle_times(problem: Problem, rows: list[Row], crews: CrewMatch, then: float, now: float) -> None:
    """Give each row the times that its marks imply. The list was written at `then`.

    Afterwards a row has been started if it starts before `now`, and is under way if it also ends after it.
    """
    lists: dict[int, list[Row]] = {}
    for row in rows:
        if row.mark is None and row.is_reassigned and row.start < row.finish <= now:
            row.mark = DONE  # Another crew did it, so it must not be pushed out of that crew's day.
        if row.mark == NOT_STARTED:
            row.start = nan
        elif row.mark or row.start < now:
            _hand_over(row, crews, then, now)
            lists.setdefault(row.crew, []).append(row)
    for crew, own in lists.items():
        own = _in_turn(_in_order(own, then, now), then, now)
        if not own:
            continue
        last, was, member = own[-1], crews.was(crew), crews.member(crew)
        for row in own:
            # A crew is on one step at most, and has walked away from any other that is not finished.
            if _is_going(row, now) and row is not last and (row.mark or row.start < then or last.mark):
                row.mark = STOPPED
        if _is_going(last, now) and (not works(member) or member.available > max(now, was.available)):
            _stop_now(last, now)
        for row in own:
            if row.mark in (STOPPED, UNDER_WAY) and row.left is None:
                row.left = _left_by_times(row, now)
        if _is_going(last, now) and last.left is None and (was.week, was.pace) != (member.week, member.pace):
            last.left = _left_by_times(last, now) * was.pace / member.pace
        _fit_in_by_now(own, then, now)
        if last.left is not None and last.mark in (None, UNDER_WAY):
            last.clock = WorkClock(problem, member)
            last.finish = last.clock.after(now, last.left)


def _is_going(row: Row, now: float) -> bool:
    return row.mark == UNDER_WAY or (row.mark is None and row.finish > now)


def _hand_over(row: Row, crews: CrewMatch, then: float, now: float) -> None:
    """Stop a step that is under way if another crew is to finish it."""
    if not _is_going(row, now) and row.mark != STOPPED:
        return
    if row.is_reassigned and row.stored and row.planned.start < then:
        row.heir, row.crew, row.is_reassigned = row.crew, crews.of_number(row.stored.crew), False
        row.pin = row.pin or (row.heir, False)
    if row.pin and row.pin[0] not in (0, row.crew):
        row.heir = row.pin[0]
        _stop_now(row, now)


def _stop_now(row: Row, now: float) -> None:
    """A step that is marked as under way has gone on until now, whatever its times say."""
    row.finish, row.mark = max(row.finish, now * (row.mark == UNDER_WAY)), STOPPED


def _in_order(rows: list[Row], then: float, now: float) -> list[Row]:
    """One crew's rows as it did them. It has not got to the unmarked ones after one that is still going."""

    def start_of(row: Row) -> float:
        return inf if isnan(row.start) else max(row.start, then * row.is_reassigned)

    held_up = min((start_of(row) for row in rows if row.mark == UNDER_WAY), default=inf)
    for row in rows:
        if row.mark is None and row.start > held_up and row.start >= then:
            row.start = nan
    has_marks = any(row.mark for row in rows)
    return sorted(
        (row for row in rows if row.mark or not isnan(row.start)),
        key=lambda row: (has_marks and _is_going(row, now) and start_of(row) >= then, start_of(row)),
    )


def _in_turn(rows: list[Row], then: float, now: float) -> list[Row]:
    """Shift each row that an overrun or a mark has put out of its place. Returns those that have started."""
    free, is_upset, started = 0.0, False, []
    for row in rows:
        is_upset |= bool(row.mark) or row.is_reassigned
        is_unedited = row.start == row.planned.start
        is_crowded = row.start < free or (is_unedited and row.depart < free and row.start >= then)
        if row.mark and not row.start < now:
            _move(row, max(free, then))
        elif is_upset and is_crowded and (is_unedited or row.mark or row.is_reassigned):
            drive = row.clock.worked(row.depart, row.start) if row.depart < row.start else 0.0
            _move(row, row.clock.after(free, drive))
        if row.mark is None and row.start >= now:
            row.start = nan
            continue
        free, is_upset = row.finish, is_upset or row.finish > row.planned.finish
        started.append(row)
    return started


def _move(row: Row, start: float) -> None:
    is_kept = row.finish != row.planned.finish and row.finish > start  # The user has said when it ends.
    length = row.clock.worked(*row.planned) if not isnan(row.planned.start) else 0.0
    row.start, row.depart = start, nan
    row.finish = row.finish if is_kept else row.clock.after(start, length)


def _left_by_times(row: Row, now: float) -> float:
    left = row.clock.worked(max(row.start, now), row.finish)
    if not left > 0:
        raise InputError(
            f"{row.step.where}: {row.step} is {row.mark or UNDER_WAY}, but by its times no work remains. "
            "Put the working time that remains in the column 'left'."
        )
    return left


def _fit_in_by_now(rows: list[Row], then: float, now: float) -> None:
    """Shorten the latest work of a crew that is ahead, so that what is marked is so by now."""
    reached = [row.finish for row in rows if row.mark in (DONE, STOPPED, AGAIN)]
    reached += [row.start + max(row.finish - row.start, now) / 1e3 for row in rows if row.start >= now]
    if (until := max(reached, default=now)) > now:
        times = [time for row in rows for time in (row.start, row.finish)]
        since = max(time for time in (0.0, then, *times) if time < now)
        for row in rows:
            row.start, row.finish = (
                float(np.interp(time, [since, until], [since, now])) if since < time <= until else time
                for time in (row.start, row.finish)
            )
            row.depart = row.depart if row.depart <= since else nan
