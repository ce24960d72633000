"""The record of a recovery so far, laid over today's network. docs/next-morning.md says what it is for."""

from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple

import numpy as np

from reknit.model.damage import ANYWHERE, KINDS, Damage, together
from reknit.model.problem import Problem
from reknit.model.work.repairs import repairs_of
from reknit.support.arrays import Floats, Ints


class Event(NamedTuple):
    """One event of `Damage`, on a stretch of ground that is known from elsewhere."""

    kind: int
    low: float
    high: float
    work: float
    size: float
    date: float | None = None

    def stored(self) -> list[Any]:
        numbers = [float(f"{number:.7g}") for number in (self.low, self.high, self.work, self.size)]
        return [KINDS[self.kind], *numbers, *([] if self.date is None else [self.date])]


class Entry(NamedTuple):
    """Some damage, which has closed its link or node `since` a time; and what has come of it."""

    events: tuple[Event, ...] = ()
    since: float = 0.0
    until: float = inf  # when it was found to have gone without repair
    rest: float = 0.0  # the work that its step has left to a later one
    is_again: bool = False  # whether that is because it was marked as damaged again
    job: int = 0  # the number that crews know it by; 0 if it has none yet


@dataclass(frozen=True, eq=False)
class Record:
    """`problem` has the damage as today's files give it, while a request's has only the work that counts."""

    problem: Problem
    started: dict[tuple[int, float], Entry] = field(default_factory=dict)  # by a step's repair and start
    waiting: dict[int, Entry] = field(default_factory=dict)  # by repair that is still to be started
    gone: list[tuple[int, Entry]] = field(default_factory=list)  # with its repair
    unmatched: list[dict[str, Any]] = field(default_factory=list)  # steps as stored, with no place today
    last_job: int = 0
    promised: Floats | None = None  # by repair: when the last plan was to have it open


def damage_of(problem: Problem) -> Damage:
    """The problem's events. A repair of which the reader has noted none has one, anywhere along it."""
    duration, known = repairs_of(problem).duration, problem._damage
    events = together()
    if known is not None and len(known.duration) == len(duration):
        events = known.events.only((known.duration == duration)[known.events.repair])
    is_bare = duration > 0
    is_bare[events.repair] = False
    bare = np.flatnonzero(is_bare)
    ones, work = np.ones(len(bare)), duration[bare]
    size = work * 24 / (problem.hours_per_day or 24)
    return together(
        events, Damage(bare, np.full(len(bare), ANYWHERE), 0 * ones, ones, work, size, np.nan * ones)
    )


def by_repair(damage: Damage) -> dict[int, tuple[Event, ...]]:
    found: dict[int, tuple[Event, ...]] = {}
    for repair, kind, low, high, work, size, date in zip(*(each.tolist() for each in damage), strict=True):
        found[repair] = (
            *found.get(repair, ()),
            Event(kind, low, high, work, size, date if date == date else None),
        )
    return found


def as_damage(events: dict[int, tuple[Event, ...]]) -> Damage:
    """The inverse of `by_repair`."""
    rows = [(repair, *event) for repair, own in events.items() for event in own]
    repair, kind, *rest = np.array(rows, np.float64).reshape(-1, 7).T
    numbers: tuple[Ints, Ints] = repair.astype(np.int64), kind.astype(np.int64)
    return Damage(*numbers, *rest)
