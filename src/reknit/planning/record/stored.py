"""The record that a plan carries, as `output.content.record` writes it."""

from itertools import product
from math import nan
from typing import Any, NamedTuple

import numpy as np

from reknit.model.problem import Problem
from reknit.model.record import RecordEntry
from reknit.model.steps import GivenStep
from reknit.planning.given import GivenPlan
from reknit.support.arrays import Floats
from reknit.support.coordinates import transform
from reknit.support.errors import InputError
from reknit.support.messages import option


class Stored(NamedTuple):
    """Some damage and its ground; with the crew and the times that its step was given, if it has one."""

    plain: dict[str, Any]  # all that the plan has of it
    ground: GivenStep  # its ids, with its ends in the direction of `line`
    line: Floats  # in today's coordinate system
    entry: RecordEntry
    crew: int
    start: float
    finish: float


class LastRecord:
    """`entries` is empty for a plan without a record. If it `is_whole`, it has all the damage of its day.

    A table was written with so many `rows` at the time `now`. Both are 0 for any other plan.
    """

    def __init__(self, given: GivenPlan, problem: Problem) -> None:
        head = given.setting("record")
        self.exists = head is not None
        head = head or {}
        try:
            self.is_whole, self.last_job = bool(head.get("whole")), int(head.get("last_job", 0))
            self.rows, self.now = int(head.get("rows", 0)), float(head.get("now", 0))
            self.entries = _read(head.get("entries", ()), head.get("crs"), problem.crs)
            self.unmatched = _read(head.get("unmatched", ()), head.get("crs"), problem.crs)
            self.bases = _read(head.get("bases", ()), head.get("crs"), problem.crs)
        except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                "The plan's 'record' is not as it was written. Mark a fresh copy, or remove the record."
            ) from None
        self._head = head

    def check_calendar(self, problem: Problem) -> None:
        start = problem.start_date and f"{problem.start_date:%Y-%m-%dT%H:%M}"
        for key, own in ("start_date", start), ("unit", problem.unit):
            if own and self._head.get(key) not in (None, own):
                raise InputError(
                    f"The plan was made with {option(key, str(self._head[key]))}, and its times depend "
                    f"on that. Keep it from day to day, and say what time it is with {option('now')}."
                )

    def of_steps(self, steps: list[GivenStep]) -> tuple[list[Stored | None], list[Stored]]:
        """The entry of each step, and the entries that are left over. Ids here are all the plan's own."""
        found: list[Stored | None] = [None] * len(steps)
        names = {one.ground.edge for one in self.entries} - {None}
        left = [one for one in self.entries if one.entry.until == np.inf]
        # Of several steps on one link, those whose starts are as written go first, and then the nearest.
        for key, is_exact in product((_ids, _ends), (True, False)):
            used, by_key = set(map(id, found)), dict[object, list[Stored]]()
            for one in left:
                if id(one) not in used and (key is _ids or one.crew):
                    by_key.setdefault(key(one.ground), []).append(one)
            for row, step in enumerate(steps):
                if key is _ends and step.edge in names:
                    continue
                own, start = by_key.get(key(step), []), step.cells.get("start", nan)
                if found[row] is not None or not own:
                    continue
                start = start if isinstance(start, int | float) else nan
                gaps = [float(np.fmin(abs(one.start - start), np.inf)) for one in own]
                if not is_exact or min(gaps) <= 1e-9 * start:
                    found[row] = own.pop(gaps.index(min(gaps)))
        used = set(map(id, found))
        return found, [one for one in self.entries if id(one) not in used]


def _ids(step: GivenStep) -> object:
    return step.edge, step.node


def _ends(step: GivenStep) -> object:
    """For a step whose id a spreadsheet has changed, as from 007 to 7 or from 1-2 to a date."""
    return frozenset(step.ends or ())


def _read(entries: Any, crs: str | None, target: str | None) -> list[Stored]:
    lines = [np.array(plain.get("line", ()), np.float64).reshape(-1, 2) for plain in entries]
    if lines and crs and target and crs != target:
        x, y = np.concatenate(lines).T
        lines = np.split(np.column_stack(transform(x, y, crs, target)), np.cumsum(list(map(len, lines)))[:-1])
    found = []
    for plain, line in zip(entries, lines, strict=True):
        edge, node = (None if plain.get(key) is None else str(plain[key]) for key in ("edge", "node"))
        source, end = map(str, plain["ends"] if node is None else (node, node))
        ground = GivenStep("The plan's record", edge, (source, end), node, plain)
        times = float(plain.get("start", nan)), float(plain.get("finish", nan))
        found.append(
            Stored(dict(plain), ground, line, RecordEntry.read(plain), int(plain.get("crew", 0)), *times)
        )
    return found
