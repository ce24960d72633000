"""Parquet and GeoParquet, through PyArrow."""

import json
from typing import Any

import numpy as np

from reknit.errors import import_extra
from reknit.readers import limits
from reknit.readers.files import File
from reknit.readers.messages import as_format
from reknit.readers.table import Table, plain_cells, unique_names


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
        table = Table(file.name, {}, range(1, data.num_rows + 1))
        for name, column in zip(unique_names(data.column_names), data.columns, strict=True):
            if name == geo.get("primary_column"):
                _add_shapes(table, column.to_pylist(), geo["columns"][name])
            elif name not in geo.get("columns", ()):
                table.columns[name] = plain_cells(column.to_pylist())
    return table


def _add_shapes(table: Table, cells: list[bytes | None], about: dict[str, Any]) -> None:
    from reknit.readers.shapes import shapely

    table.geometry = shapely.from_wkb(np.array(cells, object))
    crs = about.get("crs", "OGC:CRS84")
    table.crs = json.dumps(crs) if isinstance(crs, dict) else crs
