"""Cutting lines at 180 degrees of longitude, which a map would otherwise draw right round the Earth."""

from itertools import pairwise
from math import copysign


def cut(line: list[list[float]]) -> list[list[list[float]]]:
    """The parts of a line of [longitude, latitude] that lie on either side, as RFC 7946 asks."""
    parts = [[line[0]]]
    for (x, y), point in pairwise(line):
        if abs(point[0] - x) > 180:
            side = copysign(180.0, x)
            width = point[0] + 2 * side - x
            latitude = y + (point[1] - y) * (side - x) / width if width else y
            _extend(parts[-1], [side, latitude])
            parts.append([[-side, latitude]])
        _extend(parts[-1], point)
    return [part for part in parts if len(part) > 1] or [[line[0], line[0]]]


def _extend(part: list[list[float]], point: list[float]) -> None:
    if point != part[-1]:
        part.append(point)
