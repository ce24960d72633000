"""Esri's ASCII grid. GDAL is not used for it: it reads a word as 0, and does not notice too many cells."""

import re
from pathlib import Path

import numpy as np

from reknit.readers.formats.files import File
from reknit.readers.formats.raster.grid import Cells, Raster, Window
from reknit.readers.formats.raster.sidecars import amendments, projection
from reknit.support.arrays import Floats
from reknit.support.errors import InputError
from reknit.support.text import show

MOST_CELLS, MOST_BYTES = 50_000_000, 2**29
"""Text cannot be read by windows, so all of it is in memory."""
_KEYS = "ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|dx|dy|nodata_value"
_HEADER = re.compile(rf"\s*({_KEYS})[ \t]+(\S+)", re.IGNORECASE)
_SPACE, _CHUNK = re.compile(r"\s"), 2**22


def read_ascii_grid(path: Path, band: str | None) -> Raster:
    """The grid in a file, in the coordinate system of its .prj file."""
    name = path.name
    if band not in (None, "1"):
        raise InputError(f"{name} has only one band, so {show(band)} cannot be chosen. Leave it out.")
    if path.stat().st_size > MOST_BYTES:
        raise _too_large(name)
    text, start, header = File(path).text, 0, dict[str, float]()
    while line := _HEADER.match(text, start):
        try:
            header[line[1].lower()] = float(line[2].replace(",", "."))
        except ValueError:
            raise InputError(f"{name}: {line[1]} must be a number, not {show(line[2])}.") from None
        start = line.end()

    def given(*keys: str) -> float:
        for key in keys:
            if key in header:
                return header[key]
        raise InputError(f"{name} lacks {keys[0]} in its header. Add it, or save the grid again.")

    columns, rows, dx, dy = given("ncols"), given("nrows"), given("cellsize", "dx"), given("cellsize", "dy")
    if not (columns.is_integer() and rows.is_integer() and min(columns, rows) >= 1 and dx > 0 and dy > 0):
        raise InputError(f"{name}: ncols and nrows must be whole numbers, and they and cellsize above 0.")
    if columns * rows > MOST_CELLS:
        raise _too_large(name)
    west = given("xllcorner", "xllcenter") - dx / 2 * ("xllcorner" not in header)
    south = given("yllcorner", "yllcenter") - dy / 2 * ("yllcorner" not in header)
    values, beside = _cells(name, text, start, int(rows), int(columns)), amendments(path, 1)
    for no_data in (header.get("nodata_value", -9999.0), beside.no_data):
        if no_data is not None:
            # Header and cells may round the same number differently.
            values[np.isclose(values, no_data, rtol=1e-5 if abs(no_data) > 1e30 else 0, atol=0)] = np.nan

    def read(window: Window) -> Cells:
        stored = values[window.top : window.bottom, window.left : window.right]
        return Cells(stored, None, beside.scale or 1.0, beside.offset or 0.0)

    placing = np.array([[dx, 0, west], [0, -dy, south + rows * dy]])
    return Raster(
        name, int(columns), int(rows), placing, projection(path) or beside.crs, read, unit=beside.unit
    )


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} has more than {MOST_CELLS:,} cells or {MOST_BYTES // 2**20} MB, the limit for an ASCII "
        "grid. Save it as a GeoTIFF."
    )


def _cells(name: str, text: str, start: int, rows: int, columns: int) -> Floats:
    values, count = np.empty(rows * columns), 0
    while start < len(text):
        gap = _SPACE.search(text, start + _CHUNK)
        stop = gap.start() if gap else len(text)
        words = text[start:stop].replace(",", ".").replace("\x1a", " ").split()
        for at, word in enumerate(words[: max(len(values) - count, 0)], count):
            try:
                values[at] = float(word)
            except ValueError:
                raise InputError(
                    f"{name}, row {at // columns + 1:,} of the grid, column {at % columns + 1:,}: "
                    f"{show(word)} is not a number. Correct it."
                ) from None
        # Some programs write remarks after the cells.
        left = max(len(values) - count, 0)
        if words[left : left + 1] and words[left][0].isalpha():
            return values.reshape(rows, columns)
        start, count = stop, count + len(words)
    if count != len(values):
        raise InputError(
            f"{name} has {count:,} cells, but its header promises {rows:,} rows of {columns:,}. "
            "It may be damaged or cut short; save it again."
        )
    return values.reshape(rows, columns)
