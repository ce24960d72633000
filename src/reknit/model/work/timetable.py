"""Who does each repair, and when."""

from typing import Any, NamedTuple

import numpy as np

from reknit.support.arrays import Flags, Floats, Ints


class Timetable(NamedTuple):
    """One entry a step. Repairs are numbered as in `Repairs`, and crews count from 1."""

    repair: Ints
    crew: Ints
    source: Ints  # the node at which the crew starts it
    depart: Floats  # when the crew sets out for it; without travel, its start
    start: Floats
    finish: Floats

    def select(self, which: Any) -> "Timetable":
        return Timetable(*(field[which] for field in self))

    def is_needed(self, last: float) -> Flags:
        """By step, if the last demand is met at this time. One may be too short to show beside its start."""
        return (self.start < last) | ((self.finish <= last) & (last > 0))

    def then(self, rest: "Timetable") -> "Timetable":
        """Both, in order of start."""
        both = Timetable(*(np.append(mine, more) for mine, more in zip(self, rest, strict=True)))
        return both.select(np.argsort(both.start, kind="stable")) if (np.diff(both.start) < 0).any() else both


def new_timetable(steps: int = 0) -> Timetable:
    return Timetable(*np.zeros((3, steps), np.int64), *np.zeros((3, steps)))
