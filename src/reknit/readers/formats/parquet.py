"""Parquet and GeoParquet, through PyArrow."""

import json
from typing import Any

import numpy as np

from reknit.readers import limits
from reknit.readers.cells.table import Table, plain_cells, unique_names
from reknit.readers.formats.files import File
from reknit.readers.messages import as_format
from reknit.support.errors import import_extra


def read_parquet(file: File) -> Table:
    """The file's one table."""
    arrow: Any = import_extra("pyarrow", "parquet", "Reading Parquet")
    parquet: Any = import_extra("pyarrow.parquet", "parquet", "Reading Parquet")
    with as_format(file.name, "Parquet"):
        source = parquet.ParquetFile(arrow.BufferReader(file.data))
        about = source.metadata
        limits.check_table(file.name, about.num_rows, about.num_columns)
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_unpacked(file.name, len(file.data), unpacked)
        data = source.read(use_threads=False)
        geo = json.loads((data.schema.metadata or {}).get(b"geo", "{}"))
        shapes = geo.get("columns", {})
        boxes = [each["covering"]["bbox"]["xmin"][0] for each in shapes.values() if "covering" in each]
        table = Table(file.name, {}, range(1, data.num_rows + 1))
        for name, column in zip(unique_names(data.column_names), data.columns, strict=True):
            if name == geo.get("primary_column"):
                _add_shapes(table, column.to_pylist(), shapes[name])
            elif name not in shapes and name not in boxes:
                # As 64 bits, a 32-bit 0.1 would be 0.10000000149.
                short = column.type == arrow.float32()
                table.columns[name] = plain_cells(column.to_numpy() if short else column.to_pylist())
        _add_index(table, json.loads((data.schema.metadata or {}).get(b"pandas", "{}")))
    return table


def _add_index(table: Table, about: dict[str, Any]) -> None:
    """Take pandas's index for the rows' ids. It is stored in columns, or in the notes if it is a range."""
    for index in about.get("index_columns", []):
        if isinstance(index, str):
            if index in table.columns:
                table.row_ids[index] = table.columns[index]
        elif index.get("kind") == "range":
            ids = range(index["start"], index["stop"], index["step"])
            if len(ids) == len(table) and (index.get("name") or ids != range(len(table))):
                table.row_ids[unique_names([index.get("name") or "index"])[0]] = list(ids)


def _add_shapes(table: Table, cells: list[Any], about: dict[str, Any]) -> None:
    from reknit.readers.geometry.shapes import shapely

    kind = about.get("encoding", "WKB")
    if kind == "WKB":
        table.geometry = shapely.from_wkb(np.array(cells, object))
    else:
        shapes = [cell and shapely.geometry.shape({"type": kind, "coordinates": _xy(cell)}) for cell in cells]
        table.geometry = np.array([shape or None for shape in shapes], object)
    crs = about.get("crs", "OGC:CRS84")
    table.crs = json.dumps(crs) if isinstance(crs, dict) else crs


def _xy(nested: Any) -> Any:
    """GeoArrow's coordinates as GeoJSON has them."""
    return (nested["x"], nested["y"]) if isinstance(nested, dict) else [_xy(part) for part in nested]
