"""A table's coordinate system, and true distances in it."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from reknit.readers.cells.table import Table
from reknit.support.arrays import Floats
from reknit.support.coordinates import WGS84, convert, load_pyproj, misfit, transform
from reknit.support.errors import InputError
from reknit.support.messages import option
from reknit.support.text import show


def crs_name(given: Any, what: str) -> str | None:
    """A coordinate system as "EPSG:n" if it has a code, else as WKT; None if it is not on the Earth."""
    if given is None or str(given).strip().lower() == "local":
        return None
    if re.fullmatch(r"(\+init=)?(epsg:)?4326|.*CRS84", str(given).strip(), re.IGNORECASE):
        return WGS84
    pyproj = load_pyproj()
    try:
        crs = pyproj.CRS.from_user_input(re.sub(r"^\+init=", "", given) if isinstance(given, str) else given)
    except (pyproj.exceptions.CRSError, ValueError, TypeError):
        raise InputError(
            f"{what}: {show(given)} is not a known coordinate system. Give a code, such as "
            f"{option('crs', 'EPSG:32617')}."
        ) from None
    crs = crs.to_2d()
    if not (crs.is_geographic or crs.is_projected) or crs.name.startswith("Undefined"):
        return None
    code = crs.to_authority()
    return WGS84 if code == ("OGC", "CRS84") else ":".join(code) if code else str(crs.to_wkt())


def with_crs(table: Table, given: str | None) -> Table:
    """The table in the coordinate system that the user gives, or else its own."""
    if given is None:
        return replace(table, crs=crs_name(table.crs, table.name))
    return replace(table, crs=crs_name(given, option("crs")), in_metres=given.strip().lower() == "local")


def from_degrees(longitude: float, latitude: float, crs: str) -> tuple[Floats, Floats]:
    """One point of WGS 84 in a coordinate system."""
    return transform(np.array([longitude]), np.array([latitude]), WGS84, crs)


def _degrees(points: Floats, table: Table, purpose: str) -> tuple[Floats, Floats]:
    if table.crs is None:
        raise InputError(
            f"{table.name} has no coordinate system (CRS), which {purpose}. Give one, such as "
            f"{option('crs', 'EPSG:4326')}, or {option('crs', 'local')} if the coordinates are plain metres."
        )
    longitude, latitude = transform(points[:, 0], points[:, 1], table.crs, WGS84)
    if not ((np.abs(longitude) <= 360) & (np.abs(latitude) <= 90)).all():
        raise misfit(table.name, table.crs)
    return longitude, latitude


def steps_in_metres(points: Floats, table: Table) -> Floats:
    """The distance along the ellipsoid from each of a table's points to the next."""
    if table.in_metres:
        return np.hypot(np.diff(points[:, 0]), np.diff(points[:, 1]))
    longitude, latitude = _degrees(points, table, "is needed to measure its lines")
    return np.asarray(load_pyproj().Geod(ellps="WGS84").line_lengths(longitude, latitude))


def on_plane(points: Floats, table: Table) -> Floats:
    """A table's points on a plane in metres, true to 1% up to 1,200 km from their middle."""
    if table.in_metres:
        return points
    longitude, latitude = _degrees(points, table, f"{option('snap')} needs")
    return np.column_stack(convert(longitude, latitude, WGS84, _plane(longitude, latitude), table.name))


def _plane(longitude: Floats, latitude: Floats) -> str:
    middle = np.angle(np.exp(1j * np.radians(longitude)).mean(), deg=True)
    return f"+proj=stere +lat_0={latitude.mean():.6f} +lon_0={middle:.6f} +datum=WGS84"


def plane_for(points: Floats, crs: str | None) -> str | None:
    """A plane that keeps the angles around points that are in degrees; None if they are on a plane."""
    if crs is None or not len(points) or not load_pyproj().CRS.from_user_input(crs).is_geographic:
        return None
    return _plane(*transform(points[:, 0], points[:, 1], crs, WGS84))
