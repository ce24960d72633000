"""Rasters: GeoTIFF and Esri ASCII grids. Other kinds are not opened, since many can name further files."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reknit.readers.formats.files import is_file, split_layer
from reknit.support.confinement import may_read

if TYPE_CHECKING:
    from reknit.readers.formats.raster.grid import Raster

_TIFF = re.compile(rb"II[*+]\0|MM\0[*+]")
_ASCII = re.compile(rb"(?i)[\s\xef\xbb\xbf\xff\xfe]*(ncols|nrows|[xy]llc(orner|enter)|cellsize)\s+[-+.\d]")


def _kind(path: Path) -> str | None:
    # A pipe can be read only once, so it is not looked at.
    if is_file(path) and may_read(path):
        with suppress(OSError), path.open("rb") as stream:
            head = stream.read(200)
            return (
                "tiff" if _TIFF.match(head) else "ascii" if _ASCII.match(head.replace(b"\0", b"")) else None
            )
    return None


def _file_and_band(source: Any) -> tuple[Path, str | None]:
    path, band = split_layer(os.path.expanduser(os.fsdecode(source)))  # noqa: PTH111
    return Path(path), band


def is_raster(source: Any) -> bool:
    """Whether this names a raster that we read, perhaps with its band, as in "depths.tif:2"."""
    return isinstance(source, str | os.PathLike) and _kind(_file_and_band(source)[0]) is not None


@contextmanager
def open_raster(source: Any) -> "Iterator[Raster]":
    """The raster that `source` names, of which `is_raster` is true."""
    path, band = _file_and_band(source)
    if _kind(path) == "tiff":
        from reknit.readers.formats.raster.geotiff import open_geotiff

        with open_geotiff(path, band) as raster:
            yield raster
    else:
        from reknit.readers.formats.raster.ascii_grid import read_ascii_grid

        yield read_ascii_grid(path, band)
