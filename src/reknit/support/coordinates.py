"""Points in any coordinate system. x, or longitude, always comes first."""

from typing import Any

import numpy as np

from reknit.support.arrays import Floats
from reknit.support.errors import InputError, import_extra
from reknit.support.messages import option
from reknit.support.text import show

WGS84 = "EPSG:4326"
EARTH_RADIUS = 6_371_008.8


def load_pyproj() -> Any:
    return import_extra("pyproj", "gis", "A coordinate system")


def transform(x: Floats, y: Floats, source: str, target: str) -> tuple[Floats, Floats]:
    """Infinite where a point has no place in the target."""
    if source == target:
        return x, y
    pyproj = load_pyproj()
    # PROJ can be set up to download grids, which reading must not do.
    online = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        # One point more, since pyproj takes an array of one for a scalar, which NumPy deprecates.
        new = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(
            np.append(x, 0), np.append(y, 0)
        )
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"Cannot convert from {show(source)} to {show(target)}. Check {option('crs')}."
        ) from None
    finally:
        pyproj.network.set_network_enabled(online)
    return new[0][:-1], new[1][:-1]


def misfit(name: str, crs: str) -> InputError:
    return InputError(
        f"{name}: the coordinates do not fit the coordinate system {show(crs)}. "
        f"Give the right one with {option('crs')}, or set it in a GIS and save the layer again."
    )


def convert(x: Floats, y: Floats, source: str, target: str, name: str) -> tuple[Floats, Floats]:
    """Points in another coordinate system. NaN stays NaN."""
    new_x, new_y = transform(x, y, source, target)
    blank = np.isnan(x)
    if not (np.isfinite(new_x + new_y) | blank).all():
        raise misfit(name, source)
    return np.where(blank, np.nan, new_x), np.where(blank, np.nan, new_y)


def in_space(points: Floats, crs: str) -> Floats:
    """Points on a sphere the size of the Earth, where the nearest is the nearest; NaN for impossible ones."""
    longitude, latitude = transform(points[:, 0], points[:, 1], crs, WGS84)
    possible = (np.abs(longitude) <= 360) & (np.abs(latitude) <= 90)
    east, north = (np.radians(np.where(possible, angle, np.nan)) for angle in (longitude, latitude))
    ring = EARTH_RADIUS * np.cos(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), EARTH_RADIUS * np.sin(north)])
