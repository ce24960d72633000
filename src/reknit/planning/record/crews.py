"""Which of today's crews each of an earlier plan's is, and how their working time passes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reknit.model.problem import Problem
from reknit.model.steps import GivenStep, crew_number
from reknit.model.work.crews import Member, Roster, Week
from reknit.model.work.working_hours import parse_week, working_periods
from reknit.planning.given import GivenPlan
from reknit.support.errors import InputError
from reknit.support.text import show

_NEVER = Week(((0, 1440),), frozenset())


class CrewMatch:
    """Crews are matched by name, and those without one by number.

    A crew that is not in today's roster gets a number beyond it. `with_leavers` makes a roster that has it.
    """

    def __init__(self, given: GivenPlan, today: Roster) -> None:
        self._today, self._count = today, given.crews
        rows = [row for row in given.roster or () if isinstance(row, Mapping)]
        self._old = [_member(row) for row in rows]
        self._names = {crew: one.name for crew, one in enumerate(self._old, 1) if one.name}
        self._has_record = bool(rows) or given.has_record
        self._by_name = {_key(one.name): crew for crew, one in enumerate(today.members, 1) if one.name}
        self._is_twice = len(self._by_name) < sum(bool(one.name) for one in today.members)
        self._leavers: dict[int, int] = {}  # by old number

    def of_number(self, old: int) -> int:
        """Today's number for one of the plan's."""
        name, today = self._names.get(old), self._today
        own = today[old - 1].name if old <= today.count else None
        if name and self._by_name and not (self._is_twice and own == name):
            crew = self._by_name.get(_key(name), 0)
        else:
            # A number is not that of a crew which is known by its name under another.
            is_taken = own and not name and _key(own) in map(_key, self._names.values())
            crew = 0 if old > today.count or (is_taken and old <= self._count) else old
        if not crew and old <= self._count:
            return self._leavers.setdefault(old, today.count + len(self._leavers) + 1)
        return crew

    def find(self, cell: object) -> int:
        """Today's number of the crew that a cell names, in words or by the plan's number; 0 for none."""
        key = _key(cell)
        old = next((crew for crew, name in self._names.items() if _key(name) == key), 0)
        digits = key.removeprefix("crew ").removesuffix(".0")
        if not old and key not in self._by_name and digits.isdecimal():
            old = int(digits)
        return self.of_number(old) if old else self._by_name.get(key, 0)

    def of_step(self, step: GivenStep, written: int) -> int:
        """The crew of a step, whose number or name may have been changed from that `written`; 0 for none."""
        cell, name = step.cell("crew"), step.cell("crew_name")
        if isinstance(cell, str) and any(map(str.isalpha, cell)):
            cell, name = None, cell
        # The reader leaves out a column of crews in which all are the first.
        is_first = name is None and (self._count == 1 or (written > 0 and "crew" not in step.cells))
        old = crew_number(cell, f"{step.where}: the crew") or int(is_first)
        is_renamed = name is not None and _key(name) not in map(_key, map(self._names.get, (old, written)))
        if name is not None and (not old or (is_renamed and (self._names or self._by_name))):
            if crew := self.find(name):
                return crew
            if self._names or not old:
                raise InputError(
                    f"{step.where}: there is no crew {show(name)}. Correct it, or add it to the roster."
                )
        return old and self.of_number(old)

    def member(self, crew: int) -> Member:
        """A crew as it is today."""
        return self._today[crew - 1] if crew <= self._today.count else replace(self.was(crew), week=_NEVER)

    def was(self, crew: int) -> Member:
        """A crew as it was when the plan was made."""
        olds = [old for old in range(1, min(self._count, 1000) + 1) if self.of_number(old) == crew]
        if olds and self._has_record:
            return self._old[(olds[0] - 1) % len(self._old)] if self._old else Member()
        return self._today[crew - 1] if crew <= self._today.count else Member()

    def with_leavers(self, seen: set[int]) -> tuple[Roster, dict[int, int]]:
        """The roster with a row that never works for each of these crews that has left; and their numbers."""
        today = self._today
        if not (leavers := sorted(crew for crew in seen if crew > today.count)):
            return today, {}
        members = (*(today[crew] for crew in range(today.count)), *map(self.member, leavers))
        return Roster(len(members), members), {crew: at for at, crew in enumerate(leavers, today.count + 1)}


def _key(name: object) -> str:
    return " ".join(str(name).casefold().split())


def _member(row: Mapping[str, object]) -> Member:
    name, hours, days = (None if row.get(key) is None else str(row[key]) for key in ("name", "hours", "days"))
    pace = row.get("pace")
    week = parse_week(hours, days, "The plan's roster")
    return Member(name, pace=pace if isinstance(pace, int | float) and pace > 0 else 1.0, week=week)


def works(crew: Member) -> bool:
    return crew.week is None or bool(crew.week.days and crew.week.shifts)


class WorkClock:
    """Working time in one kind of week. One without work counts as round the clock, for the past's sake."""

    def __init__(self, problem: Problem, crew: Member) -> None:
        self._problem, self._week = problem, crew.week if works(crew) and problem.start_date else None
        self._begin = self._end = self._total = np.zeros(1)

    def worked(self, start: float, finish: float) -> float:
        if self._week is None or not start < finish:
            return max(finish - start, 0.0)
        self._reach(finish)
        return float(np.maximum(np.minimum(self._end, finish) - np.maximum(self._begin, start), 0).sum())

    def after(self, start: float, work: float) -> float:
        """When so much work ends that begins at this time."""
        if self._week is None or not work > 0 or start != start:
            return start + work
        work += self.worked(0.0, start)
        while self._total[-1] < work:
            self._reach(2 * (self._end[-1] + work))
        period = int(np.searchsorted(self._total, work * (1 - 1e-12)))
        return float(self._end[period] - (self._total[period] - work))

    def _reach(self, time: float) -> None:
        if time > self._end[-1]:
            start, unit = self._problem.start_date, self._problem.unit
            assert self._week and start and unit  # noqa: PT018
            self._begin, self._end = working_periods(self._week, start, unit, 2 * time)
            self._total = np.cumsum(self._end - self._begin)
