"""Where nodes are, for crews that travel in straight lines."""

import numpy as np

from reknit.model.problem import UNITS, Problem
from reknit.support.arrays import Floats
from reknit.support.coordinates import WGS84, convert

_EQUATOR = 6_378_137.0  # WGS 84, in metres
_ECCENTRICITY_SQUARED = 0.00669437999014
_DIAMETER = 2 * 6_371_008.8


def timed_points(problem: Problem) -> tuple[Floats, float]:
    """Each node as (x, y, z), in units of a crew's time; and 1 / the Earth's diameter, 0 on a plane.

    With c the distance between two points and k that curvature, the way along the ground takes asin(c k) / k.
    """
    assert problem.straight_speed is not None
    assert problem.unit is not None
    metres = problem.straight_speed * UNITS[problem.unit].total_seconds() / 3.6
    x, y = problem.nodes.x, problem.nodes.y
    if problem.crs is None:
        return np.column_stack((x, y, np.zeros_like(x))) / metres, 0.0
    east, north = np.radians(convert(x, y, problem.crs, WGS84, "The network"))
    normal = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(north) ** 2)
    ring, height = normal * np.cos(north), normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(north)
    return np.column_stack((ring * np.cos(east), ring * np.sin(east), height)) / metres, metres / _DIAMETER
