"""Who builds each edge and when: worked out from an order, or taken from a user and checked."""

from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Floats, Ints

# A start may be early by this share of itself, since a spreadsheet keeps only so many digits.
TOLERANCE = 1e-9


class Timetable(NamedTuple):
    """One entry a step, in order of start. Edges are positions in the problem, and crews count from 1."""

    edge: Ints
    crew: Ints
    start: Floats

    def then(self, rest: "Timetable") -> "Timetable":
        return Timetable(*(np.append(mine, more) for mine, more in zip(self, rest, strict=True)))
