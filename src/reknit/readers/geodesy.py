"""Coordinate systems, and true distances in any of them. x, or longitude, always comes first."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from reknit.arrays import Floats
from reknit.errors import InputError, import_extra
from reknit.readers.messages import show
from reknit.readers.table import Table

WGS84 = "EPSG:4326"
_EARTH_RADIUS = 6_371_008.8


def _pyproj() -> Any:
    return import_extra("pyproj", "gis", "A coordinate system")


def crs_name(given: Any, what: str) -> str | None:
    """A coordinate system as "EPSG:n" if it has a code, else as WKT; None if it is not on the Earth."""
    if given is None or str(given).strip().lower() == "local":
        return None
    if re.fullmatch(r"(\+init=)?(epsg:)?4326|.*CRS84", str(given).strip(), re.IGNORECASE):
        return WGS84
    pyproj = _pyproj()
    try:
        crs = pyproj.CRS.from_user_input(re.sub(r"^\+init=", "", given) if isinstance(given, str) else given)
    except (pyproj.exceptions.CRSError, ValueError, TypeError):
        raise InputError(
            f"{what}: {show(given)} is not a known coordinate system. Give --crs a code such as EPSG:32617."
        ) from None
    crs = crs.to_2d()
    if not (crs.is_geographic or crs.is_projected) or crs.name.startswith("Undefined"):
        return None
    code = crs.to_authority()
    return WGS84 if code == ("OGC", "CRS84") else ":".join(code) if code else str(crs.to_wkt())


def with_crs(table: Table, option: str | None) -> Table:
    """The table in the coordinate system that the user gives, or else its own."""
    if option is None:
        return replace(table, crs=crs_name(table.crs, table.name))
    return replace(table, crs=crs_name(option, "--crs"), in_metres=option.strip().lower() == "local")


def _transform(x: Floats, y: Floats, source: str, target: str) -> tuple[Floats, Floats]:
    """Infinite where a point has no place in the target."""
    if source == target:
        return x, y
    pyproj = _pyproj()
    # PROJ can be set up to download grids, which reading must not do.
    online = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        # One point more, since pyproj takes an array of one for a scalar, which NumPy deprecates.
        new = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(
            np.append(x, 0), np.append(y, 0)
        )
    except pyproj.exceptions.ProjError:
        raise InputError(f"Cannot convert from {show(source)} to {show(target)}. Check --crs.") from None
    finally:
        pyproj.network.set_network_enabled(online)
    return new[0][:-1], new[1][:-1]


def _misfit(name: str, crs: str) -> InputError:
    return InputError(
        f"{name}: the coordinates do not fit the coordinate system {show(crs)}. "
        "Give the right one with --crs, or set it in a GIS and save the layer again."
    )


def convert(x: Floats, y: Floats, source: str, target: str, name: str) -> tuple[Floats, Floats]:
    """Points in another coordinate system. NaN stays NaN."""
    new_x, new_y = _transform(x, y, source, target)
    blank = np.isnan(x)
    if not (np.isfinite(new_x + new_y) | blank).all():
        raise _misfit(name, source)
    return np.where(blank, np.nan, new_x), np.where(blank, np.nan, new_y)


def from_degrees(longitude: float, latitude: float, crs: str) -> tuple[Floats, Floats]:
    """One point of WGS 84 in a coordinate system."""
    return _transform(np.array([longitude]), np.array([latitude]), WGS84, crs)


def _degrees(points: Floats, table: Table, purpose: str) -> tuple[Floats, Floats]:
    if table.crs is None:
        raise InputError(
            f"{table.name} has no coordinate system (CRS), which {purpose}. "
            "Give --crs, such as --crs EPSG:4326, or --crs local if the coordinates are plain metres."
        )
    longitude, latitude = _transform(points[:, 0], points[:, 1], table.crs, WGS84)
    if not ((np.abs(longitude) <= 360) & (np.abs(latitude) <= 90)).all():
        raise _misfit(table.name, table.crs)
    return longitude, latitude


def steps_in_metres(points: Floats, table: Table) -> Floats:
    """The distance along the ellipsoid from each of a table's points to the next."""
    if table.in_metres:
        return np.hypot(np.diff(points[:, 0]), np.diff(points[:, 1]))
    longitude, latitude = _degrees(points, table, "is needed to measure its lines")
    return np.asarray(_pyproj().Geod(ellps="WGS84").line_lengths(longitude, latitude))


def on_plane(points: Floats, table: Table) -> Floats:
    """A table's points on a plane in metres, true to 1% up to 1,200 km from their middle."""
    if table.in_metres:
        return points
    longitude, latitude = _degrees(points, table, "--snap needs")
    middle = np.angle(np.exp(1j * np.radians(longitude)).mean(), deg=True)
    plane = f"+proj=stere +lat_0={latitude.mean():.6f} +lon_0={middle:.6f} +datum=WGS84"
    return np.column_stack(convert(longitude, latitude, WGS84, plane, table.name))


def in_space(points: Floats, crs: str) -> Floats:
    """Points on a sphere the size of the Earth, where the nearest is the nearest; NaN for impossible ones."""
    longitude, latitude = _transform(points[:, 0], points[:, 1], crs, WGS84)
    possible = (np.abs(longitude) <= 360) & (np.abs(latitude) <= 90)
    east, north = (np.radians(np.where(possible, angle, np.nan)) for angle in (longitude, latitude))
    ring = _EARTH_RADIUS * np.cos(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), _EARTH_RADIUS * np.sin(north)])
