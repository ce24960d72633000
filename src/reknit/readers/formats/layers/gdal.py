"""GeoPackage, Shapefile, FlatGeobuf, File Geodatabase and Esri JSON, through pyogrio and so GDAL."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from reknit.readers import limits
from reknit.readers.cells.table import Table, plain_cells, unique_names
from reknit.readers.formats.content import foreign
from reknit.readers.formats.files import File
from reknit.readers.formats.layers.data_sets import on_disk
from reknit.readers.formats.layers.esri_json import with_own_cells
from reknit.readers.formats.sources import choose_layer
from reknit.readers.geometry.shapes import shapely
from reknit.readers.messages import as_format
from reknit.support.errors import InputError, import_extra

pyogrio: Any = import_extra("pyogrio", "gis", "Reading a GIS layer")

_KINDS = {"edges": ("Line", "Curve"), "schedule": ("Line", "Curve"), "pairs": ("None",), "travel": ("None",)}
_KINDS["damage"] = ("",)  # Damage may have any shape, or none.
_Layers = dict[str, tuple[str, str]]
"""Each layer's file and kind of shape."""


def read_layer(file: File, layer: str | None, role: str) -> Table:
    """The layer for a role."""
    with _opened(file) as layers:
        return _table(file, layers, _choose(file, layers, layer, role))


def read_work_layers(file: File) -> list[Table]:
    """A stored plan's steps: those along links, and those at nodes."""
    with _opened(file) as layers:
        names: list[str] = [name for name in ("schedule", "repairs") if name in layers]
        if "repairs" not in names:
            names = [_choose(file, layers, None, "schedule")]
        return [_table(file, layers, name) for name in names]


@contextmanager
def _opened(file: File) -> Iterator[_Layers]:
    with as_format(file.name, "a GIS layer"), warnings.catch_warnings(), on_disk(file) as paths:
        # GDAL remarks on such things as measured lines, which make no difference here.
        warnings.simplefilter("ignore")
        layers: _Layers = {}
        try:
            for path in paths:
                listed = pyogrio.list_layers(path)
                layers |= {str(name): (path, str(kind)) for name, kind in listed if name != "layer_styles"}
        except pyogrio.errors.DataSourceError:
            foreign.refuse_raster_package(file.name, file.data)
            raise
        if not layers:
            foreign.refuse_raster_package(file.name, file.data)
        yield layers


def _choose(file: File, layers: _Layers, wanted: str | None, role: str) -> str:
    kinds = _KINDS.get(role, ("Point", "Polygon", "None"))
    likely = [name for name, (_, kind) in layers.items() if any(word in kind for word in kinds)]
    likely = likely or [name for name, (_, kind) in layers.items() if kind == "Unknown"]
    return choose_layer(file.name, list(layers), likely, role, wanted)


def _table(file: File, layers: _Layers, layer: str) -> Table:
    path, name = layers[layer][0], file.name if len(layers) == 1 else f"{file.name}, layer {layer!r}"
    info = pyogrio.read_info(path, layer=layer, force_feature_count=True)
    limits.check_table(name, info["features"], len(info["fields"]))
    about, fids, shapes, fields = pyogrio.raw.read(
        path,
        layer=layer,
        encoding=file.encoding if path.endswith(".shp") else None,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
    )
    if len(fids) < info["features"] and path.endswith((".fgb", ".gdb")):
        raise InputError(f"{name} is damaged or cut short: some of its features are missing. Save it again.")
    cells = [_cells(values, str(kind)) for values, kind in zip(fields, about["dtypes"], strict=True)]
    columns = dict(zip(unique_names(about["fields"]), cells, strict=True))
    if info["fid_column"] not in (None, "", "fid", *columns):
        columns = {info["fid_column"]: fids.tolist()} | columns
    geometry = None if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    table = Table(name, columns, fids.tolist(), "feature", geometry, about["crs"])
    if path.endswith(".json"):
        return with_own_cells(table, file)
    if path.endswith(".shp"):
        table.name_limit = 10
    elif info["fid_column"] == "fid":
        table.row_ids = {"fid": fids.tolist()}
    return table


def _cells(values: Any, declared: str) -> list[Any]:
    """A column's cells, with the whole numbers and truth values that pyogrio made floats restored."""
    cells = plain_cells(values.tolist())
    if values.dtype.kind == "f" and declared.startswith(("int", "bool")):
        restore = bool if declared == "bool" else int
        return [cell if cell is None or abs(cell) >= 2**53 else restore(cell) for cell in cells]
    if values.dtype == np.float32:
        return plain_cells(map(float, values.astype(str)))
    return cells
