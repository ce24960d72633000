"""The record of a recovery so far, laid over today's network. See docs/next-morning.md."""

from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple

import numpy as np

from reknit.model.damage import ANYWHERE, KINDS, DamageEvents, together
from reknit.model.problem import Problem
from reknit.model.work.repairs import repairs_of
from reknit.support.arrays import Floats

DONE, UNDER_WAY, PLANNED = "done", "under way", "planned"
NOT_STARTED, STOPPED, AGAIN = "not started", "stopped", "damaged again"


class Event(NamedTuple):
    """One event of `DamageEvents`, on ground that is known from elsewhere."""

    kind: int
    low: float
    high: float
    work: float
    size: float
    date: float | None = None


class RecordEntry(NamedTuple):
    """Some damage, which has closed its link or node `since` a time; and what has come of it."""

    events: tuple[Event, ...] = ()
    since: float = 0.0
    until: float = inf  # when it was found to have gone without a repair
    rest: float = 0.0  # the work that its step has left to a later one
    stopped: bool = False  # whether that step ended before its work was done
    firm: bool = False  # whether a mark says that there is work here, whatever the files say
    job: int = 0  # the number that crews know it by; 0 if it has none yet

    def stored(self) -> dict[str, Any]:
        """In plain values, without those that are the default."""
        plain = {
            key: value
            for key, value in zip(self._fields, self, strict=True)
            if value != self._field_defaults[key]
        }
        plain["events"] = [
            [
                KINDS[one.kind],
                *(float(f"{number:.12g}") for number in one[1:5]),
                *one[5:][: one.date is not None],
            ]
            for one in self.events
        ]
        return plain

    @staticmethod
    def read(plain: dict[str, Any]) -> "RecordEntry":
        """The inverse of `stored`."""
        events = tuple(
            Event(KINDS.index(kind), *map(float, numbers)) for kind, *numbers in plain.get("events", ())
        )
        own = {key: type(usual)(plain.get(key, usual)) for key, usual in RecordEntry._field_defaults.items()}
        return RecordEntry(**own)._replace(events=events)


@dataclass(frozen=True, eq=False)
class Record:
    """`problem` has the damage as today's files give it, while a request's has only the work that counts."""

    problem: Problem
    started: dict[tuple[int, float], RecordEntry] = field(default_factory=dict)  # by repair and start
    waiting: dict[int, RecordEntry] = field(default_factory=dict)  # by repair that is still to be started
    gone: list[tuple[int, RecordEntry]] = field(default_factory=list)  # with its repair
    unmatched: list[dict[str, Any]] = field(default_factory=list)  # steps as stored, with no place today
    last_job: int = 0
    promised: Floats | None = None  # by repair: when the last plan was to have it open


def events_of(problem: Problem) -> dict[int, tuple[Event, ...]]:
    """By damaged repair: its events, whose work comes to its duration.

    A repair of which the reader has noted none has one, anywhere along it.
    """
    duration, known, events = repairs_of(problem).duration, problem._damage, together()
    if known is not None and len(known.duration) == len(duration):
        events = known.events.only((known.duration == duration)[known.events.repair])
        share = duration[events.repair] / events.totals(len(duration))[events.repair]
        events = events._replace(work=events.work * share)
    found: dict[int, tuple[Event, ...]] = {}
    for repair, kind, low, high, work, size, date in zip(*(each.tolist() for each in events), strict=True):
        found[repair] = (
            *found.get(repair, ()),
            Event(kind, low, high, work, size, date if date == date else None),
        )
    damaged, in_days = np.flatnonzero(duration), 24 / (problem.hours_per_day or 24)
    return {
        repair: found.get(repair) or (Event(ANYWHERE, 0.0, 1.0, work, work * in_days),)
        for repair, work in zip(damaged.tolist(), duration[damaged].tolist(), strict=True)
    }


def work_of(events: tuple[Event, ...]) -> float:
    """The work of the events of one repair."""
    if len(events) < 2:
        return sum(one.work for one in events)
    kind, *numbers = np.array(events, np.float64).T
    return float(DamageEvents(np.zeros(len(events), np.int64), kind.astype(np.int64), *numbers).totals(1)[0])


def course_of(problem: Problem, repair: int) -> Floats:
    """The points of a link from its source to its target, or that of a node; none if they are not known."""
    repairs, lines = repairs_of(problem), problem.edges.geometry
    nodes = [repairs.source[repair], repairs.target[repair]][: 1 + (repair < repairs.edges)]
    ends = np.array([problem.nodes.x[nodes], problem.nodes.y[nodes]]).T
    if lines is None or repair >= repairs.edges or len(line := lines[repair]) < 2:
        return ends[:0] if np.isnan(ends).any() else ends
    is_backwards = np.nansum(np.abs(line[[-1, 0]] - ends)) < np.nansum(np.abs(line[[0, -1]] - ends))
    return line[::-1] if is_backwards else line
