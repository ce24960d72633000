"""Today's work on each piece of ground: today's damage, less what the record has done there."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from math import inf, nan

import numpy as np

from reknit.model.damage import ANYWHERE, AREA, PAST, REST
from reknit.model.problem import Problem
from reknit.model.record import AGAIN, STOPPED, Event, RecordEntry, events_of, work_of
from reknit.model.work.crews import Member
from reknit.model.work.repairs import has_skill, repairs_of
from reknit.planning.record.events import less
from reknit.planning.record.ground import Cover, Ground
from reknit.planning.record.rows import Row
from reknit.planning.record.stored import LastRecord
from reknit.support.errors import InputError

_NEAR = 0.01  # of a link's length


@dataclass(eq=False)
class Part:
    """As much of a row as lies on one of today's repairs. It has been started if it starts before now."""

    row: Row
    cover: Cover
    source: int
    entry: RecordEntry
    start: float = nan
    finish: float = nan
    crew: Member = field(default_factory=Member)
    opens: bool = False  # whether its finish opens the repair for good


class Ledger:
    """Tell it of the damage that the last plan `knew`, `enter` that plan's rows, and then `close` it.

    `promised` says, by repair, when the last plan was to have it open.
    """

    def __init__(self, problem: Problem, ground: Ground, now: float, stored: LastRecord) -> None:
        self._problem, self._ground, self._now, self._knew_all = problem, ground, now, stored.is_whole
        self._duration, self._has_record = repairs_of(problem).duration.copy(), stored.exists
        self._open: dict[int, list[RecordEntry]] = defaultdict(list)
        self._made: dict[int, list[Part]] = defaultdict(list)
        self.events = events_of(problem)
        self.waiting: dict[int, RecordEntry] = {}
        self.gone: list[tuple[int, RecordEntry]] = []
        self.promised = np.where((self._duration > 0) & (not stored.exists), inf, 0.0)

    def knew(self, repair: int, entry: RecordEntry, promised: float = nan) -> None:
        """Note damage on which no work had been started."""
        if entry.until < inf:
            self.gone.append((repair, entry))
        else:
            self._open[repair].append(entry)
            self.promised[repair] = np.fmax(promised, self.promised[repair])

    def enter(self, row: Row, parts: list[Part], crew: Member) -> None:
        """Share a row's time among its parts by their work, and note each."""
        if row.start < self._now and not row.crew:
            named = row.step.cell("crew")
            fault = f"there is no crew {named}" if named else "the step has no crew"
            raise InputError(
                f"{row.step.where}: {fault}, but it started before now. Correct it, or the roster."
            )
        work = [work_of(part.entry.events) for part in parts]
        start, worked = row.start, row.clock.worked(row.start, row.finish)
        for part, own in zip(parts, work, strict=True):
            repair, share = part.cover.repair, own / sum(work) if any(work) else 1 / len(parts)
            finish = (
                row.clock.after(start, worked * share) if worked else start + (row.finish - row.start) * share
            )
            part.start, part.finish, part.crew = start, row.finish if part is parts[-1] else finish, crew
            start, promised = part.finish, self.promised[repair]
            # With a record, a repair that is never to be open has damage that the last plan left alone.
            promised = promised if promised < inf or self._has_record else 0.0
            self.promised[repair] = max(np.nan_to_num(row.planned.finish, nan=inf), promised)
            # Without a record, nothing says that what is intact today was ever closed.
            was_closed = row.stored is not None or repair in self.events
            if part.start < self._now:
                # Two links of an earlier release, such as a road's two directions, may now be one.
                others = {one.row.step.edge for one in self._made[repair] if one.cover == part.cover}
                is_spare = row.stored is None and bool(others - {row.step.edge})
                if is_spare and repair in self.events:
                    part.finish = min(part.finish, self._now)
                if (is_spare or not was_closed) and row.mark is None:
                    part.entry = part.entry._replace(since=min(part.finish, self._now))
                self._made[repair].append(self._marked(part, share))
            elif was_closed:
                self.knew(repair, part.entry)

    def _marked(self, part: Part, share: float) -> Part:
        row, entry, repair = part.row, part.entry, part.cover.repair
        if row.mark is not None:
            rest = work_of(entry.events) if row.left is None else row.left * part.crew.pace * share
            is_firm = row.mark == AGAIN or (
                row.step.cell("left") is not None and rest > self._duration[repair]
            )
            if row.mark == STOPPED:
                self.knew(repair, entry)
            rest *= row.mark in (STOPPED, AGAIN)
            part.entry = entry._replace(
                rest=rest, stopped=row.mark == STOPPED, firm=entry.firm or bool(is_firm)
            )
        return part

    def close(self) -> Problem:
        """Fill in `waiting` and `gone`. Returns the problem with the work that counts as its durations."""
        had_gone = {repair for repair, _ in self.gone}
        for repair in sorted({*self.events, *self._open, *self._made}):
            events, firm = self.events.get(repair, ()), False
            if parts := sorted(self._made.get(repair, ()), key=lambda part: (part.start, part.finish)):
                events, firm = self._left_after(repair, parts)
            known = self._open.get(repair, [])
            first = min(known, key=lambda entry: entry.since, default=None)
            if events:
                since = first.since if first else self._since(events, bool(parts) or repair in had_gone)
                job = min((entry.job for entry in known if entry.job), default=0)
                self.waiting[repair] = RecordEntry(events, since, firm=firm, job=job)
            elif first and (
                last := next((one for one in parts if one.opens and one.finish > self._now), None)
            ):
                last.entry = last.entry._replace(since=min(last.entry.since, first.since))
            elif first:
                self.gone += [(repair, RecordEntry(one.events, one.since, self._now)) for one in known]
        if np.array_equal(self._duration, repairs_of(self._problem).duration):
            return self._problem
        edges, nodes = self._problem.edges, self._problem.nodes
        of_edges, of_nodes = np.split(self._duration, [len(edges)])
        return replace(
            self._problem, edges=replace(edges, duration=of_edges), nodes=replace(nodes, duration=of_nodes)
        )

    def _since(self, events: tuple[Event, ...], was_open: bool) -> float:
        """When new damage came. With nothing to say that it came later, it has only now been found.

        Water that a plan with all the damage of its day did not know of has risen since.
        """
        is_risen = self._knew_all and any(one.kind == AREA for one in events)
        undated = self._now if was_open or is_risen else 0.0
        return min(undated if one.date is None else min(max(one.date, 0.0), self._now) for one in events)

    def _left_after(self, repair: int, parts: list[Part]) -> tuple[tuple[Event, ...], bool]:
        """The events that these steps leave, and whether a mark insists on them. Sets the duration."""
        events, duration = self.events.get(repair, ()), float(self._duration[repair])
        for part in parts:
            _update(part, events, duration)
        done = [(event, part.finish) for part in parts for event in part.entry.events]
        new = less(events, done, self._ground.slack(repair))
        going = [part for part in parts if part.finish > self._now]
        owing = [part for part in parts if part.entry.rest and not _is_taken_up(part, parts)]
        owing = [part for part in owing if duration or part.entry.firm]

        drive = self._drive(repair)
        work = (duration - drive) * work_of(new) / duration if new else 0.0
        if new and not owing and len(going) == 1 and self._can_take_on(part := going[0]):
            part.finish = part.row.clock.after(part.finish, work / part.crew.pace)
            part.entry, new, work = part.entry._replace(events=part.entry.events + new), (), 0.0
        if new or owing or len(going) > 1 or not (duration or all(part.entry.firm for part in going)):
            for part in going:
                self._stop(part)
            owing += [part for part in going if duration or part.entry.firm]
        rests = [one.entry.rest if one.entry.firm else min(one.entry.rest, duration) for one in owing]
        work += sum(rests) + drive * bool(new)

        last = max(parts, key=lambda part: (part.entry.since < part.finish, part.finish))
        last.opens = not work and not (last.entry.stopped and not duration)
        if last.opens and not duration and last.entry.since < last.finish:
            self._duration[repair] = max(work_of(last.entry.events), last.finish - last.start)
        elif work:
            self._duration[repair] = work
        owed = tuple(
            Event(REST, *_span(one.entry), rest, rest) for one, rest in zip(owing, rests, strict=True) if rest
        )
        return new + owed, any(part.entry.firm for part in owing)

    def _drive(self, repair: int) -> float:
        """The part of a repair's duration that is for getting along its link, however little work it has."""
        adjusted = self._problem._adjusted
        return float(adjusted.drives[repair]) if adjusted and repair < len(adjusted.drives) else 0.0

    def _can_take_on(self, part: Part) -> bool:
        """Whether the crew that is at work on a repair can go on to do more of it."""
        repairs, repair = repairs_of(self._problem), part.cover.repair
        is_able = has_skill(part.crew.skills, repairs.skills[repairs.skill[repair]])
        return is_able and bool(repairs.earliest[repair] <= part.finish)

    def _stop(self, part: Part) -> None:
        rest = part.row.clock.worked(self._now, part.finish) * part.crew.pace
        self.knew(part.cover.repair, part.entry)
        part.entry, part.finish = part.entry._replace(rest=rest, stopped=True), self._now


def _update(part: Part, events: tuple[Event, ...], duration: float) -> None:
    """Bring what a step has done up to date with today's files."""
    entry = part.entry
    if not duration:
        # What a survey lists after dropping it is new, but the same flood map may well come back.
        kept = tuple(one if one.kind in (AREA, REST) else one._replace(kind=PAST) for one in entry.events)
        is_owed = entry.firm or any(one.kind == AREA for one in kept)
        part.entry = entry._replace(events=kept, rest=entry.rest * is_owed)
    elif (
        all(one.kind == ANYWHERE for one in (*events, *entry.events))
        and part.finish > part.row.planned.finish
    ):
        # The survey may have been put right along with the step's finish.
        worked = part.row.clock.worked(part.start, part.finish) * part.crew.pace
        if work_of(entry.events) < duration <= worked * (1 + 1e-9):
            part.entry = entry._replace(events=events)


def _span(entry: RecordEntry) -> tuple[float, float]:
    return min((one.low for one in entry.events), default=0.0), max(
        (one.high for one in entry.events), default=1.0
    )


def _is_taken_up(part: Part, parts: list[Part]) -> bool:
    """Whether a later step has been started on the rest of this one."""
    middle, later = sum(_span(part.entry)) / 2, (one for one in parts if one.start > part.start)
    rests = (event for one in later for event in one.entry.events if event.kind == REST)
    return any(one.low - _NEAR <= middle <= one.high + _NEAR for one in rests)
