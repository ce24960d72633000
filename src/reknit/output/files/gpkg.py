"""A plan as a GeoPackage, through pyogrio, in the network's own coordinate system."""

import shutil
import warnings
from datetime import date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyogrio.raw
import shapely

from reknit.model.plan import Plan
from reknit.output.content.layers import Layer, connection_layer, work_layer


def write_plan_gpkg(plan: Plan, path: Path) -> None:
    # GDAL gets a plain name, since "!" and ".zip" in a path mean things to it.
    with TemporaryDirectory(prefix="reknit-") as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        package = Path(folder, "plan.gpkg")
        for layer in work_layer(plan), connection_layer(plan):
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
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        [_field(cells) for cells in layer.columns.values()],
        list(map(_text, layer.columns)),
        field_mask=[np.array([cell is None for cell in cells], np.bool_) for cells in layer.columns.values()],
        layer=layer.name,
        driver="GPKG",
        geometry_type=layer.kind,
        crs=crs,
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
        local = [cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell for cell in cells]
        return np.array(local, "datetime64[ms]")
    return np.array([None if cell is None else _text(cell) for cell in cells], object)


def _text(cell: object) -> str:
    return str(cell).encode(errors="backslashreplace").decode()
