"""What the rules share: facts about a timetable, their tolerance, and their way to refuse it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from reknit.model.problem import has_travel
from reknit.model.work.repairs import name_repair
from reknit.model.work.request import Request
from reknit.model.work.timetable import Timetable
from reknit.schedule.verify.connected import ConnectionChecker
from reknit.schedule.verify.hours import Hours
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.figures import digits_apart, figure
from reknit.support.messages import Message

RETIME = "or leave out every start to have the times worked out"

# A spreadsheet keeps only so many digits, so a time with a fraction may be off by this share, up to this
# much.
SHARE, _MOST, _LAST_DIGITS = 1e-9, 1e-3, 1e-13


class ViolationError(Exception):
    """A timetable breaks a rule at this step; at None, as a whole.

    If it is `of_times` that could be worked out afresh, the message adds that remedy to the `complaint`.
    """

    def __init__(self, step: int | None, complaint: str, of_times: bool = False) -> None:
        super().__init__(Message(f"{complaint}, {RETIME}." if of_times else complaint))
        self.step, self.complaint = step, f"{complaint}." if of_times else complaint


class Facts:
    """What several rules need to know of a timetable that is in order of start."""

    def __init__(self, request: Request, table: Timetable) -> None:
        self.request, self.problem, self.table = request, request.problem, table
        repairs = request.repairs
        self.is_past = table.start < request.past.now
        self.is_link = table.repair < repairs.edges
        self.target = repairs.other_end(table.repair, table.source)
        earlier = request.past.earlier
        self.is_earlier = np.isin(table.repair + 1j * table.start, earlier.repair + 1j * earlier.start)
        self.target[self.is_earlier] = request.past.stops
        self.member = (table.crew - 1) % len(request.roster.members)
        # Connections are found by the steps' ranks in order of finish, which name a step as well as a time.
        self.by_finish = np.argsort(table.finish, kind="stable")
        ranks = np.full(len(repairs), np.inf)
        opening = np.flatnonzero(~self.is_earlier[self.by_finish])
        ranks[table.repair[self.by_finish[opening]]] = opening + 1
        ranks[repairs.duration == 0] = 0
        self.link_opens, self.node_opens = np.split(self.time_of(ranks), [repairs.edges])
        link_ranks, node_ranks = np.split(ranks, [repairs.edges])
        self.connections = ConnectionChecker(self.problem, link_ranks, node_ranks, self.problem.depots)
        self.depot_ranks = self.connections.to_roots()
        self.to_depots = self.time_of(self.depot_ranks)
        # By step: the same crew's step before it, or -1.
        by_crew = np.argsort(table.crew, kind="stable")
        self.before = np.full(len(table.crew), -1)
        self.before[by_crew[1:]] = np.where(np.diff(table.crew[by_crew]) == 0, by_crew[:-1], -1)
        self.free = np.append(table.finish, 0.0)[self.before]
        self.has_travel, members = has_travel(self.problem), request.roster.members
        self.work = repairs.duration[table.repair] / np.array([one.pace for one in members])[self.member]
        self.setup = np.array([one.setup for one in members], np.float64)[self.member]

    @cached_property
    def hours(self) -> list[tuple[Hours, Flags]]:
        """The hours of each kind of week, and which steps are of its crews."""
        weeks, until = [one.week for one in self.request.roster.members], self.table.finish.max(initial=0.0)
        return [
            (Hours(self.problem, week, until), np.array([one == week for one in weeks])[self.member])
            for week in dict.fromkeys(weeks)
        ]

    @cached_property
    def weeks(self) -> list[tuple[Hours, Ints]]:
        """The same hours, with the steps that are to keep them."""
        return [(hours, np.flatnonzero(is_theirs & ~self.is_past)) for hours, is_theirs in self.hours]

    @cached_property
    def returns(self) -> Flags:
        """By step: whether its crew goes home between shifts."""
        members = self.request.roster.members
        returns: Flags = np.array([one.returns for one in members])[self.member] & self.request.goes_home
        for hours, is_theirs in self.hours:
            returns[is_theirs] &= len(hours.knots) > 0
        return returns

    @cached_property
    def shift_range(self) -> tuple[Ints, Ints]:
        """By step of a crew that goes home: the first and the last of its periods of work. Otherwise 0."""
        first, last = np.zeros((2, len(self.member)), np.int64)
        for hours, is_theirs in self.hours:
            own = is_theirs & self.returns
            first[own] = np.searchsorted(hours.knots[1::2], self.table.start[own] * (1 - SHARE))
            last[own] = np.searchsorted(hours.knots[::2], self.table.finish[own]) - 1
        return first, np.maximum(first, last)

    @property
    def spans_shifts(self) -> Flags:
        """By step: whether its crew goes home before it is finished."""
        return self.shift_range[0] < self.shift_range[1]

    @cached_property
    def shift_begins(self) -> Floats:
        """By step of a crew that goes home: when the shift of its start begins. Otherwise minus infinity."""
        begins = np.full(len(self.member), -np.inf)
        for hours, is_theirs in self.hours:
            own = is_theirs & self.returns
            begins[own] = hours.knots[2 * self.shift_range[0][own]]
        return begins

    @cached_property
    def is_from_home(self) -> Flags:
        """By step: whether it is the first of a shift, for a crew that goes home."""
        is_first: Flags = self.free <= self.shift_begins
        return is_first

    @cached_property
    def origin(self) -> Ints:
        """By step: the node from which its crew comes."""
        return np.where(
            (self.before < 0) | self.is_from_home,
            self.request.bases(self.table.crew),
            self.target[self.before],
        )

    def index_of(self, ranks: Floats) -> Ints:
        """Ranks as whole numbers, with one more than the last for never."""
        return np.minimum(ranks, len(self.by_finish) + 1).astype(np.int64)

    def time_of(self, ranks: Floats) -> Floats:
        return np.concatenate(([0.0], self.table.finish[self.by_finish], [np.inf]))[self.index_of(ranks)]

    def name(self, step: int) -> str:
        return name_repair(self.problem, self.table.repair[step])

    def node(self, node: int) -> str:
        return repr(self.problem.nodes.ids[node])

    def cannot_start(self, step: int, *beside: float) -> str:
        start = shown(self.table.start[step], *beside)
        return f"crew {self.table.crew[step]} cannot start {self.name(step)} at {start}"


def shown(time: float, *beside: float) -> str:
    """A time in a complaint, with as many digits as tell it from the others that it speaks of."""
    return figure(time, digits_apart((time, *beside), least=5))


def slack(time: Floats, other: Floats) -> Floats:
    """By how much `time` may fall short of `other`. Between whole numbers, not at all."""
    with np.errstate(invalid="ignore"):
        is_whole = (time == np.floor(time)) & (other == np.floor(other)) & (time < 2.0**53)
    return np.where(is_whole, 0.0, rounding_error(time))


def rounding_error(time: Floats) -> Floats:
    """By how much a time may be off if fractions went into it."""
    return np.maximum(np.minimum(SHARE * time, _MOST), _LAST_DIGITS * time)


def is_before(time: Floats, other: Floats) -> Flags:
    return time + slack(time, other) < other


def refuse(is_wrong: Flags, complaint: Callable[[int], str], *, of_times: bool = False) -> None:
    if is_wrong.any():
        step = int(is_wrong.argmax())
        raise ViolationError(step, complaint(step), of_times)
