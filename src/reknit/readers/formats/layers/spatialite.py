"""The shapes in a database: SpatiaLite's own encoding, or the WKB or WKT that GDAL writes to plain SQLite."""

import struct
from typing import Any

import numpy as np

from reknit.readers.cells.table import Table
from reknit.readers.geometry.shapes import shapely
from reknit.readers.geometry.wkt import with_wkt
from reknit.support.errors import InputError

_POINT, _LINE, _POLYGON = 1, 2, 3
# A shape's kind is 1 to 7, plus 1,000 with heights, 2,000 with measures, and this if it is compressed.
_COMPRESSED = 1_000_000
# After a mark, the byte order, the coordinate system and the bounding box.
_BODY = 39


def decoded(table: Table, cells: list[Any]) -> Any:
    """An array of the shapes in a column."""
    if str in map(type, cells):
        return with_wkt(Table(table.name, {"shape": cells}, table.numbers), "shape", needed=True).geometry
    shapes = np.empty(len(cells), object)
    for row, cell in enumerate(cells):
        try:
            with np.errstate(all="ignore"):
                shapes[row] = None if cell is None else _shape(cell)
        except (ValueError, TypeError, LookupError, struct.error, shapely.errors.GEOSException):
            raise InputError(f"{table.where(row)}: its shape is damaged. Draw it again.") from None
    return shapes


def _shape(data: bytes) -> Any:
    if data[0] == 0 and data[1] in (0x80, 0x81):  # The short form of a point.
        return shapely.points(struct.unpack_from("<2d" if data[1] & 1 else ">2d", data, 7))
    if data[0] == 0 and data[_BODY - 1 : _BODY] == b"\x7c" and data[-1] == 0xFE:
        return _SpatialiteBlob(data).shape(may_have_parts=True)
    # Collections could be nested deeply enough to overflow the parser's stack.
    if data.count(b"\x07\0\0\0") + data.count(b"\0\0\0\x07") > 1000:
        raise ValueError
    return shapely.force_2d(shapely.from_wkb(data))


class _SpatialiteBlob:
    def __init__(self, data: bytes) -> None:
        self._data, self._order, self._at = data, "<" if data[1] else ">", _BODY

    def _take(self, *fields: tuple[str, str, int], count: int = 1) -> Any:
        layout = np.dtype([(name, self._order + kind, (size,)) for name, kind, size in fields])
        values = np.frombuffer(self._data, layout, count, self._at)
        self._at += count * layout.itemsize
        return values[fields[0][0]]

    def _count(self) -> int:
        self._at += 4
        return int(struct.unpack_from(f"{self._order}I", self._data, self._at - 4)[0])

    def shape(self, *, may_have_parts: bool) -> Any:
        code = self._count()
        kind = code % 1000
        if kind == _POINT:
            return shapely.points(self._points(code, 1)[0])
        if kind == _LINE:
            return shapely.linestrings(self._points(code, self._count()))
        if kind == _POLYGON:
            rings = [self._points(code, self._count()) for _ in range(self._count())]
            return shapely.Polygon(rings[0], rings[1:])
        if not may_have_parts:
            raise ValueError
        parts = []
        for _ in range(self._count()):
            self._at += 1
            parts.append(self.shape(may_have_parts=False))
        makers = {4: shapely.multipoints, 5: shapely.multilinestrings, 6: shapely.multipolygons}
        return makers.get(kind, shapely.geometrycollections)(parts) if parts else None

    def _points(self, code: int, count: int) -> Any:
        measures, heights = divmod(code % _COMPRESSED // 1000, 2)
        whole = ("point", "f8", 2 + heights + measures)
        if code < _COMPRESSED or count < 3:
            return self._take(whole, count=count)[:, :2].astype(float)
        # Between the first point and the last are the steps from each to the next, in half the bytes.
        first = self._take(whole)[:, :2]
        steps = self._take(("step", "f4", 2 + heights), ("measure", "f8", measures), count=count - 2)[:, :2]
        return np.vstack([np.cumsum(np.vstack([first, steps]), axis=0), self._take(whole)[:, :2]])
