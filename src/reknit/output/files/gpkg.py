"""A plan as a GeoPackage, through pyogrio, in the network's own coordinate system."""

import shutil
import warnings
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import shapely

from reknit.model.plan import Plan, details
from reknit.output.maps.layers import Layer, connection_layer, route_layer, work_layers
from reknit.support.scratch import folder_for_gdal

_IN_UTC, _IN_NO_ZONE = 100, 0  # GDAL's flags for a time's zone


def write_plan_gpkg(plan: Plan, path: Path) -> None:
    # GDAL gets a plain name, since "!" and ".zip" in a path mean things to it.
    with folder_for_gdal() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        package = Path(folder, "plan.gpkg")
        routes = [] if details(plan).journeys is None else [route_layer(plan)]
        for layer in *work_layers(plan), connection_layer(plan), *routes:
            try:
                _write(layer, plan.problem.crs, package)
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise OSError(str(error)) from error
        shutil.copyfile(package, path)


def _write(layer: Layer, crs: str | None, path: Path) -> None:
    points, offsets = np.nan_to_num(layer.shapes.points), layer.shapes.offsets
    if layer.kind == "Point":
        shapes = shapely.points(points)
    else:
        shapes = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, points, (offsets,))
    shapes[np.logical_not(layer.known())] = None
    fields = {_text(name): _field(cells) for name, cells in layer.columns.items()}
    zones = {
        name: np.array([_IN_UTC if getattr(cell, "tzinfo", None) else _IN_NO_ZONE for cell in cells])
        for (name, field), cells in zip(fields.items(), layer.columns.values(), strict=True)
        if field.dtype.kind == "M"
    }
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        list(fields.values()),
        list(fields),
        field_mask=[np.array([cell is None for cell in cells], np.bool_) for cells in layer.columns.values()],
        layer=layer.name,
        driver="GPKG",
        geometry_type=layer.kind,
        crs=crs,
        gdal_tz_offsets=zones,
        # Older GIS programs warn at the newest version, and nothing here needs it.
        dataset_options={"VERSION": "1.2"},
    )


def _field(cells: list[Any]) -> Any:
    """A column as an array of the one type that holds all its cells."""
    given = [cell for cell in cells if cell is not None]
    kinds = set(map(type, given))
    if kinds == {bool}:
        return np.array([bool(cell) for cell in cells])
    if kinds and kinds <= {int, float} and all(abs(cell) < 2**53 for cell in given if type(cell) is int):
        return np.array([cell or 0 for cell in cells], np.int64 if kinds == {int} else np.float64)
    if kinds and kinds <= {date, datetime}:
        return np.array(list(map(_in_utc, cells)), "datetime64[ms]")
    return np.array([None if cell is None else _text(cell) for cell in cells], object)


def _in_utc(cell: date | None) -> date | None:
    """A time converted to UTC, as a GeoPackage requires. One without a zone stays as it is."""
    if isinstance(cell, datetime) and cell.tzinfo:
        return cell.astimezone(UTC).replace(tzinfo=None)
    return cell


def _text(cell: object) -> str:
    return str(cell).encode(errors="backslashreplace").decode()
