"""Longitude and latitude, whatever the network's own coordinate system."""

import numpy as np

from reknit.model.problem import Problem
from reknit.support.arrays import Floats
from reknit.support.coordinates import EARTH_RADIUS, WGS84, convert
from reknit.support.errors import InputError
from reknit.support.messages import option


def degrees(problem: Problem, points: Floats) -> Floats:
    """Rows of longitude and latitude. NaN stays NaN."""
    if problem.crs is None:
        raise InputError(
            "this format is in longitude and latitude, and the network has no coordinate system. "
            f"Give {option('crs')}, or write a .gpkg or .sheets.html file."
        )
    longitude, latitude = convert(points[:, 0], points[:, 1], problem.crs, WGS84, "the network")
    if (np.abs(longitude) > 360).any() or (np.abs(latitude) > 90).any():
        raise InputError(
            f"the network's coordinates are not longitude and latitude. Give the right {option('crs')}."
        )
    longitude = np.where(np.abs(longitude) > 180, longitude - np.copysign(360, longitude), longitude)
    return np.column_stack((longitude, latitude))


def degrees_if_known(problem: Problem, points: Floats) -> Floats:
    """Like `degrees`, but all NaN if the network has no place on the Earth."""
    try:
        return degrees(problem, points)
    except InputError:
        return np.full(points.shape, np.nan)


def east_and_north(origin: Floats, target: Floats) -> tuple[Floats, Floats]:
    """The metres from each point to another that is not far away."""
    east, north = np.radians(target - origin).T
    east = ((east + np.pi) % (2 * np.pi) - np.pi) * np.cos(np.radians(origin[:, 1] + target[:, 1]) / 2)
    return EARTH_RADIUS * east, EARTH_RADIUS * north


def position_text(longitude: float, latitude: float) -> str:
    """A position to about a metre, with N or S and E or W, as map programs read it."""
    if longitude != longitude or latitude != latitude:
        return ""
    longitude, latitude = round(longitude * 1e5) / 1e5, round(latitude * 1e5) / 1e5
    return f"{abs(latitude):.5f} {'NS'[latitude < 0]}, {abs(longitude):.5f} {'EW'[longitude < 0]}"
