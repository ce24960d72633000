"""Travel whose times do not go by the links: from a table, in straight lines, or taking no time at all."""

import math
from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import inline


class DirectTravel(NamedTuple):
    """`times` is empty unless there is a table, and `points` unless travel is in straight lines."""

    row: Ints  # by node: in `times`
    times: Floats
    points: Floats  # (nodes, 3), in units of the time that a crew takes
    curvature: float  # 1 / the Earth's diameter in those units; 0 on a plane


def no_travel() -> DirectTravel:
    return DirectTravel(np.empty(0, np.int64), np.empty((0, 0)), np.empty((0, 3)), 0.0)


@inline
def direct_time(direct: DirectTravel, a: int, b: int) -> float:
    if len(direct.times):
        return float(direct.times[direct.row[a], direct.row[b]])
    if len(direct.points) == 0:
        return 0.0
    squares = 0.0
    for axis in range(3):
        squares += (direct.points[a, axis] - direct.points[b, axis]) ** 2
    chord = math.sqrt(squares)
    return math.asin(min(1.0, chord * direct.curvature)) / direct.curvature if direct.curvature else chord
