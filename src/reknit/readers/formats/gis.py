"""GeoPackage and Shapefile, zipped or not, through pyogrio.

GDAL is handed only files that begin as these formats do, since others can point it to the network.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from reknit.readers import limits
from reknit.readers.cells.table import Table, plain_cells, unique_names
from reknit.readers.formats.content import foreign
from reknit.readers.formats.content.detect import SHAPEFILE_MAGIC, SHAPEFILE_PARTS, SQLITE_MAGIC
from reknit.readers.formats.files import File
from reknit.readers.formats.sources import choose_layer
from reknit.readers.geometry.shapes import shapely
from reknit.readers.messages import as_format
from reknit.support.errors import InputError, import_extra

pyogrio: Any = import_extra("pyogrio", "gis", "Reading a GeoPackage or Shapefile")

_KINDS = {"edges": ("Line", "Curve"), "schedule": ("Line", "Curve"), "pairs": ("None",), "travel": ("None",)}
_KINDS["damage"] = ("",)  # Damage may have any shape, or none.
_Layers = dict[str, tuple[Path, str]]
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
    with as_format(file.name, "a GIS layer"), warnings.catch_warnings(), _on_disk(file) as paths:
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


@contextmanager
def _on_disk(file: File) -> Iterator[list[Path]]:
    """The data sets in a file, copied to plain names: "!", ".zip" and more in a path mean things to GDAL."""
    with TemporaryDirectory(prefix="reknit-") as folder:
        paths = []
        for number, (stem, parts) in enumerate(_data_sets(file)):
            home = Path(folder, str(number))
            home.mkdir()
            if sys.getfilesystemencoding() != "utf-8":  # GDAL takes every path for UTF-8.
                stem = stem.encode("ascii", "replace").decode()
            stem = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in stem)
            for suffix, data in parts.items():
                (home / f"{stem}{suffix}").write_bytes(data)
            paths.append(home / f"{stem}{next(iter(parts))}")
        yield paths


def _data_sets(file: File) -> Iterator[tuple[str, dict[str, bytes]]]:
    """Each data set's name and its files by suffix, the main one first."""
    if file.data.startswith(SQLITE_MAGIC):
        foreign.refuse_database(file.name, file.data)
        # A GIS that has the file open keeps the latest saved edits beside it.
        log = file.path.with_name(f"{file.path.name}-wal")
        yield file.path.stem, {".gpkg": file.data} | ({".gpkg-wal": File(log).data} if log.is_file() else {})
    elif file.data.startswith(SHAPEFILE_MAGIC):
        beside = {
            path.suffix.lower(): path for path in file.path.parent.iterdir() if path.stem == file.path.stem
        }
        parts = {suffix: File(beside[suffix]).data for suffix in SHAPEFILE_PARTS if suffix in beside}
        yield file.path.stem, _shapefile(file.name, {".shp": file.data} | parts)
    elif file.data.startswith(b"PK"):
        yield from _zipped(file)
    else:
        raise InputError(f"{file.name} is neither a GeoPackage nor a Shapefile. Leave out --format.")


def _zipped(file: File) -> Iterator[tuple[str, dict[str, bytes]]]:
    members = {name.lower(): name for name in file.archive.namelist() if "__MACOSX" not in name}
    mains = [name for name in members if name.endswith((".shp", ".gpkg"))]
    stems = [PurePosixPath(members[name].replace("\\", "/")).stem for name in mains]
    if not mains:
        raise InputError(f"{file.name} holds no Shapefile or GeoPackage. Unpack it, and name a file in it.")
    if len(set(stems)) < len(stems):
        raise InputError(f"{file.name} holds several layers of one name. Unpack it, and name a file in it.")
    for main, stem in zip(mains, stems, strict=True):
        data = file.archive.read(members[main])
        if data.startswith(SQLITE_MAGIC):
            foreign.refuse_database(f"{file.name}, {members[main]}", data)
            yield stem, {".gpkg": data}
        else:
            names = {suffix: members.get(main[:-4] + suffix) for suffix in SHAPEFILE_PARTS}
            parts = {suffix: file.archive.read(name) for suffix, name in names.items() if name}
            yield stem, _shapefile(f"{file.name}, {members[main]}", {".shp": data} | parts)


def _shapefile(name: str, parts: dict[str, bytes]) -> dict[str, bytes]:
    """Refuse what GDAL would read in part without a word."""
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(
            f"{name} lacks its {' and '.join(missing)}. Keep all of a Shapefile's files together."
        )
    shapes, table = parts[".shp"], parts[".dbf"]
    records, head, width = (int.from_bytes(table[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    if (
        not shapes.startswith(SHAPEFILE_MAGIC)
        or len(shapes) < 2 * int.from_bytes(shapes[24:28], "big")
        or len(table) < head + records * width
        or records != (len(parts[".shx"]) - 100) // 8
    ):
        raise InputError(
            f"{name} is damaged or cut short, or its parts do not belong together. Save it again."
        )
    if ".cpg" not in parts and table[head:].decode(errors="ignore").encode() == table[head:]:
        parts[".cpg"] = b"UTF-8"
    return parts


def _table(file: File, layers: _Layers, layer: str) -> Table:
    path, name = layers[layer][0], file.name if len(layers) == 1 else f"{file.name}, layer {layer!r}"
    info = pyogrio.read_info(path, layer=layer, force_feature_count=True)
    limits.check_table(name, info["features"], len(info["fields"]))
    about, fids, shapes, fields = pyogrio.raw.read(
        path,
        layer=layer,
        encoding=file.encoding if path.suffix == ".shp" else None,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
    )
    cells = [_cells(values, str(kind)) for values, kind in zip(fields, about["dtypes"], strict=True)]
    columns = dict(zip(unique_names(about["fields"]), cells, strict=True))
    if info["fid_column"] not in (None, "", "fid"):
        columns = {info["fid_column"]: fids.tolist()} | columns
    geometry = None if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    table = Table(name, columns, fids.tolist(), "feature", geometry, about["crs"])
    if path.suffix == ".shp":
        table.name_limit = 10
    elif info["fid_column"] == "fid":
        table.row_ids = {"fid": fids.tolist()}
    return table


def _cells(values: Any, declared: str) -> list[Any]:
    """pyogrio turns whole numbers and truth values into floats when some are missing."""
    cells = plain_cells(values.tolist())
    if values.dtype.kind == "f" and declared.startswith(("int", "bool")):
        restore = bool if declared == "bool" else int
        return [cell if cell is None or abs(cell) >= 2**53 else restore(cell) for cell in cells]
    if values.dtype == np.float32:
        return plain_cells(map(float, values.astype(str)))
    return cells
