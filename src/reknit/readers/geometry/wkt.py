"""Shapes written as text in a column, as a GIS exports them to CSV and OSMnx to GraphML."""

import re
from dataclasses import replace
from importlib.util import find_spec

import numpy as np

from reknit.readers.cells.table import Table, is_blank

_SHAPE = re.compile(r"(MULTI)?(POINT|LINESTRING|POLYGON)\b", re.IGNORECASE)


def with_wkt(table: Table, column: str, *, needed: bool) -> Table:
    """The table with that column as its geometry. Shapes that are not `needed` do not call for the extra."""
    cells = table.columns[column]
    first = next((cell for cell in cells if not is_blank(cell)), "")
    if not _SHAPE.match(str(first)) or not (needed or find_spec("shapely")):
        return table
    from reknit.readers.geometry.shapes import shapely

    # A collection could be nested deeply enough to overflow the parser's stack.
    texts = np.array([str(cell) if _SHAPE.match(str(cell)) else None for cell in cells], object)
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(texts, on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if not is_blank(cells[row]):
            raise table.error(row, column, "is not a point, line or polygon in WKT. Correct it.")
    return replace(table.without(column), geometry=shapes)
