"""The rows of an earlier plan, each with its marks and with its parts on today's network."""

from math import isnan
from typing import NamedTuple

from reknit.model.problem import Problem
from reknit.model.record import AGAIN, Event, RecordEntry, work_of
from reknit.model.steps import GivenStep
from reknit.model.work.crews import Roster
from reknit.model.work.repairs import name_repair, repairs_of
from reknit.planning.earlier_durations import problem_as_planned
from reknit.planning.given import GivenPlan, StepFinder
from reknit.planning.pinning import pin_of
from reknit.planning.record.crews import CrewMatch, WorkClock
from reknit.planning.record.events import laid_on
from reknit.planning.record.ground import Cover, Ground
from reknit.planning.record.ledger import Part
from reknit.planning.record.rows import (
    Row,
    has_states,
    is_corrected,
    read_mark,
    rounding,
    time_in,
    time_left,
    times_of,
)
from reknit.planning.record.stored import Stored
from reknit.support.arrays import Floats
from reknit.support.errors import InputError, warn
from reknit.support.messages import Message
from reknit.support.text import counted

_NOTICEABLE = 0.01  # of a step's length

DONE_SOONER = "done sooner"  # the kind of a warning that the app leaves out


class _Found(NamedTuple):
    cover: Cover
    source: int
    entry: RecordEntry


class RowReader(NamedTuple):
    """`events` are today's, by repair. The plan was made at the time `then`."""

    problem: Problem
    ground: Ground
    crews: CrewMatch
    events: dict[int, tuple[Event, ...]]
    then: float

    def read(
        self, steps: list[GivenStep], entries: list[Stored | None], has_ends: bool
    ) -> dict[Row, list[Part]]:
        """A row whose ground is not found has no parts."""
        ends = {} if all(entries) else self.ground.ends_of(steps)
        finder = None if all(entries) else StepFinder(self.problem, steps, False, has_ends)
        with_states, by_row = has_states(steps), {}
        for at, (step, stored) in enumerate(zip(steps, entries, strict=True)):
            found = self._by_record(step, stored) if stored else self._by_ids(step, ends.get(at), finder)
            row = self._row(step, stored, sum(work_of(one.entry.events) for one in found))
            read_mark(row, self.then, with_states or stored is not None, self._left(row))
            by_row[row] = [Part(row, *each) for each in found]
        if by_row and all(isnan(row.start) and row.mark is None and not row.stored for row in by_row):
            raise InputError(
                "now needs to know when the initial plan's steps started, and none has a start. "
                "Give the work list that was written, with what really happened marked in it."
            )
        return by_row

    def _by_record(self, step: GivenStep, stored: Stored) -> list[_Found]:
        repairs, covers, entry = repairs_of(self.problem), self.ground.covers(stored), stored.entry
        is_turned = step.ends is not None and step.ends[::-1] == stored.ground.ends != step.ends
        found = []
        for cover, events in zip(covers, laid_on(entry.events, covers), strict=True):
            end = repairs.source if (cover.begin < cover.end) != is_turned else repairs.target
            if events or not entry.events:
                share = work_of(events) / work_of(entry.events) if events else 1 / len(covers)
                own = entry._replace(
                    events=events or self.events.get(cover.repair, ()), rest=entry.rest * share
                )
                found.append(_Found(cover, int(end[cover.repair]), own))
        return found[::-1] if is_turned else found

    def _by_ids(self, step: GivenStep, ends: Floats | None, finder: StepFinder | None) -> list[_Found]:
        """Without a record, a step is taken to repair whatever damage its ground has today."""
        assert finder is not None
        placed, repairs = (
            step if ends is None else self.ground.with_todays_ends(step, ends),
            repairs_of(self.problem),
        )
        covers = [(Cover(repair), source) for repair, source in finder.find(placed, on_ground=True)]
        if not covers and ends is not None:
            covers = [
                (one, int((repairs.source if one.begin < one.end else repairs.target)[one.repair]))
                for one in self.ground.between(step, ends)
            ]
        job, found = str(step.cell("job") or "").removesuffix(".0"), []
        for cover, source in covers:
            events = laid_on(
                self.events.get(cover.repair, ()), [cover._replace(begin=cover.low, end=cover.high)]
            )
            entry = RecordEntry(events[0], job=int(job) if job.isdecimal() and len(job) < 10 else 0)
            found.append(_Found(cover, source, entry))
        return found

    def _row(self, step: GivenStep, stored: Stored | None, work: float) -> Row:
        written = stored.crew if stored else 0
        crew = self.crews.of_step(step, written)
        member = self.crews.was(crew or 1)
        clock = WorkClock(self.problem, member)
        planned, (start, finish) = times_of(self.problem, step, stored, clock, work / member.pace)
        row = Row(step, stored, crew, planned, start, finish, time_in(step, "depart"), clock)
        row.is_reassigned = bool(written) and crew != self.crews.of_number(written)
        row.pin = pin_of(step, crew, self.crews.find)
        return row

    def _left(self, row: Row) -> float | None:
        if row.step.cell("left") is None:
            return None
        return time_left(self.problem, row.step, self.crews.member(row.crew or 1).week is not None)

    def ask_if_damaged_again(self, started: dict[Row, list[Part]], roster: Roster, given: GivenPlan) -> None:
        """A list without a record does not say what was repaired, so new damage would go unnoticed."""
        problem, suspects = self.problem, []
        duration = repairs_of(problem_as_planned(problem, roster, given) or problem).duration
        for row, parts in started.items():
            work = (
                sum(duration[one.cover.repair] * (one.cover.high - one.cover.low) for one in parts)
                / self.crews.was(row.crew or 1).pace
            )
            is_short = row.clock.worked(row.start, row.finish) < (1 - _NOTICEABLE) * work - rounding(problem)
            if is_short and not row.mark and not is_corrected(problem, row.step):
                suspects.append(f"{name_repair(problem, parts[0].cover.repair)} ({row.step.where})")
        if suspects:
            text = (
                "Some work that started before now was given less time than its damage needs: "
                f"{counted(len(suspects), 'step')}, first {suspects[0]}. It counts as repaired at its "
                f"finish. If more damage has come, give it the state {AGAIN!r} and put the work in 'left', "
                "or delete the step to have it planned afresh."
            )
            warn(Message(text, DONE_SOONER))
