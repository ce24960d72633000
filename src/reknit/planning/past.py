"""What has really happened, from an earlier plan as a user has marked it, and what that leaves to do."""

from dataclasses import replace
from math import inf, isnan, nan

import numpy as np

from reknit.model.problem import Problem, has_travel
from reknit.model.record import AGAIN, NOT_STARTED, STOPPED, UNDER_WAY, Record
from reknit.model.work.crews import Roster
from reknit.model.work.repairs import name_repair, repairs_of
from reknit.model.work.request import Past, Request
from reknit.model.work.timetable import Timetable
from reknit.planning.given import GivenPlan, Matched, refuse_if_repeated
from reknit.planning.record.crews import CrewMatch
from reknit.planning.record.events import laid_on
from reknit.planning.record.ground import Ground
from reknit.planning.record.ledger import Ledger, Part
from reknit.planning.record.reading import DONE_SOONER as DONE_SOONER
from reknit.planning.record.reading import RowReader
from reknit.planning.record.rows import Row
from reknit.planning.record.slips import refuse_copies, warn_of_lost_work
from reknit.planning.record.stored import LastRecord
from reknit.planning.record.timeline import settle_times
from reknit.planning.record.unmatched import as_stored, tell_of_unmatched
from reknit.schedule.simulate import Simulator
from reknit.schedule.simulate.state import EITHER
from reknit.schedule.verify import verify
from reknit.schedule.verify.facts import Facts, ViolationError
from reknit.schedule.verify.rules import had_no_way
from reknit.support.arguments import number
from reknit.support.errors import InputError, warn
from reknit.support.text import counted


class Morning:
    """An earlier plan, laid over today's problem and crews at the time `now`.

    `problem` has the work that counts as its durations, and `roster` also has the crews that have left.
    `steps` are those that are still to start, and `pins` go by their rows. `strict` is as in `match`.
    `rows` are the plan's steps as they went, and `started` their parts that began before `now`, in order.
    """

    def __init__(self, problem: Problem, roster: Roster, given: GivenPlan, now: float, strict: bool) -> None:
        self._now, self._repairs, self._today = now, repairs_of(problem), roster.count
        self._has_ends = has_travel(problem) or roster.sets_up
        stored, crews = LastRecord(given, problem), CrewMatch(given, roster)
        self._then = then = number("The plan's now", stored.now or given.setting("now") or 0, least=0)
        stored.check_calendar(problem)
        warn_of_lost_work(stored, len(given.steps), then, now)
        ground = Ground(problem, stored.entries)
        ledger = Ledger(problem, ground, now, stored)

        entries, others = stored.of_steps(given.steps)
        for old in others:
            covers = ground.covers(old)
            for cover, events in zip(covers, laid_on(old.entry.events, covers), strict=True):
                if events:
                    ledger.knew(cover.repair, old.entry._replace(events=events), inf)
        reader, steps = RowReader(problem, ground, crews, ledger.events, then), given.steps
        steps = [*steps, *(old.ground for old in stored.unmatched)]
        by_row = reader.read(steps, [*entries, *stored.unmatched], self._has_ends)
        self.rows = rows = list(by_row)
        refuse_copies(rows, now)
        settle_times(problem, rows, crews, then, now)
        lost = [row for row in rows if not by_row[row]]
        tell_of_unmatched(lost, len(rows), now, strict)
        if not strict and not stored.exists:
            reader.ask_if_damaged_again({row: by_row[row] for row in rows if row.start < now}, roster, given)
        for row in rows:
            ledger.enter(row, by_row[row], crews.member(row.crew or 1))
        self.problem = ledger.close()

        self._parts = [part for parts in by_row.values() for part in parts]
        self.started = sorted(
            (one for one in self._parts if one.start < now), key=lambda one: (one.start, one.finish)
        )
        self.roster, self._numbers = crews.with_leavers({row.crew for row in rows if row.start < now})
        given.steps = steps
        self.steps = self._still_to_start(given, set(ledger.waiting), strict)
        self.pins = [row.pin and (self._number(row.pin[0]), row.pin[1]) for row in rows]
        record = Record(
            problem,
            {(part.cover.repair, part.start): part.entry for part in self.started},
            ledger.waiting,
            ledger.gone,
            [
                as_stored(row, self._number(row.crew), crews.member(row.crew).name)
                for row in lost
                if row.start < now
            ],
            max([stored.last_job, *(part.entry.job for part in self._parts)]),
            ledger.promised,
        )
        self.past = self._past(record)

    def with_journeys_home(self, request: Request) -> Request:
        """Where crews go home, what is `left` of a step ends later than their hours alone would say."""
        steps, standing = request.past.steps, [part for part in self.started if part.opens]
        is_timed = np.array(
            [one.row.mark == UNDER_WAY and one.finish > self._now for one in standing], np.bool_
        )
        if not (request.goes_home and is_timed.any()):
            return request
        work = np.array([part.row.clock.worked(self._now, part.finish) for part in standing])
        is_timed &= [part.row.step.cell("left") is not None for part in standing]
        simulator = Simulator(replace(request, past=Past(self._now)), steps.crew)
        table = steps._replace(finish=np.where(is_timed, nan, steps.finish))
        steps = steps._replace(finish=simulator.finishes_of(table, work, self._now))
        return replace(request, past=replace(request.past, steps=steps))

    def check(self, request: Request) -> None:
        """Refuse a past that cannot be, and warn of one that is surprising."""
        past = request.past
        try:
            verify(request, past.steps)
        except ViolationError as error:
            table, step = past.earlier.then(past.steps), error.step or 0
            row = next(
                one.row
                for one in self.started
                if (one.cover.repair, one.start) == (table.repair[step], table.start[step])
            )
            raise InputError(
                f"{row.step.where} started before now, which cannot be: {error.complaint}"
            ) from None
        assert past.record is not None
        entries = (*past.record.waiting.values(), *past.record.started.values())
        if len(past.earlier.repair) or any(entry.since for entry in entries):
            return  # Damage is known to have come later.
        # What stood already when the given plan was made has been spoken of then.
        is_news = past.steps.start >= self._then
        if len(cut_off := past.steps.repair[is_news & had_no_way(Facts(request, past.steps))]):
            warn(
                f"On the network as it is now, no open way led to {counted(len(cut_off), 'step')} that "
                f"started before now, first {name_repair(request.problem, cut_off[0])}. What has happened "
                "stands, and the damage in the way is taken to have come later. If the work was held up "
                f"instead, give it the state {NOT_STARTED!r}."
            )

    def _number(self, crew: int) -> int:
        """A crew's number in `roster`; one beyond that if it has left without having worked."""
        return crew if crew <= self._today else self._numbers.get(crew, self.roster.count + 1)

    def _still_to_start(self, given: GivenPlan, waiting: set[int], strict: bool) -> Matched:
        """First the rest of each step that has just been stopped, and then the others in their order."""
        now, rows = self._now, self.rows
        # Without a search to plan it, what is damaged again goes on with its row, unless it has another.
        listed = {part.cover.repair for part in self._parts if not part.start < now}
        stopped = [
            part
            for part in self.started
            if part.cover.repair in waiting
            and (
                part.row.mark == STOPPED
                or part.row.finish > part.finish == now
                or (strict and part.row.mark == AGAIN and part.cover.repair not in listed)
            )
        ]
        parts: dict[int, Part] = {}
        for part in (*stopped, *(part for part in self._parts if not part.start < now)):
            first = parts.setdefault(part.cover.repair, part)
            if strict and first is not part and first not in stopped and part.row.stored is None:
                refuse_if_repeated(part.row.step, first.row.step, given.problem)
        standing, place = (
            {one.cover.repair for one in self.started if one.opens},
            {row: at for at, row in enumerate(rows)},
        )
        kept = [
            (repair, part.source if self._has_ends else EITHER, place[part.row])
            for repair, part in parts.items()
            if repair not in standing
        ]
        crew = np.array([self._number(row.heir or row.crew) for row in rows], np.int64)
        times = np.array([self._as_told(row) for row in rows], np.float64).reshape(-1, 3).T
        is_upset = bool(stopped) or any(
            row.mark or isnan(row.start) or row.finish > row.planned.finish for row in rows
        )
        repair, source, row = np.array(kept, np.int64).reshape(-1, 3).T.copy()
        is_upset |= bool((times[1][row] < now).any()) or any(
            one.finish > one.row.finish for one in self.started
        )
        return Matched(given, repair, source, row, Timetable(0 * crew, crew, 0 * crew, *times), is_upset)

    def _as_told(self, row: Row) -> tuple[float, float, float]:
        """The departure, start and finish of what remains of a row."""
        if isnan(row.start):
            return nan, *row.planned
        return (row.depart, row.start, row.finish) if row.start >= self._now else (nan, row.start, row.finish)

    def _table(self, parts: list[Part]) -> Timetable:
        rows = []
        for part in parts:
            repair, row = part.cover.repair, part.row
            source = self._repairs.source[repair] if part.source == EITHER else part.source
            depart = row.depart if self._has_ends and row.depart < part.start == row.start else part.start
            rows.append((repair, self._number(row.crew), source, depart, part.start, part.finish))
        columns = np.array(rows, np.float64).reshape(-1, 6).T.copy()
        return Timetable(*columns[:3].astype(np.int64), *columns[3:])

    def _past(self, record: Record) -> Past:
        now, earlier = self._now, [part for part in self.started if not part.opens]
        before = self._table(earlier)
        ends = self._repairs.other_end(before.repair, before.source)
        stops = np.where([part.entry.stopped for part in earlier], before.source, ends).astype(np.int64)
        # A crew that is off its timetable has not set out when it was to.
        behind = {row.crew for row in self.rows if row.mark} | {
            one.row.crew for one in earlier if one.finish == now
        }
        later = [one for one in self._parts if one.start >= now and 0 < one.row.crew <= self._today]
        table = self._table(
            sorted((one for one in later if one.row.crew not in behind), key=lambda one: one.start)
        )
        firsts = table.select(np.unique(table.crew, return_index=True)[1])
        steps = self._table([part for part in self.started if part.opens])
        return Past(
            now, steps, firsts.select(firsts.depart < now), earlier=before, stops=stops, record=record
        )
