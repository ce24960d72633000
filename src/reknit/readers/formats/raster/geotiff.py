"""GeoTIFF, through Rasterio, a window at a time.

GDAL gets only its GeoTIFF driver, and is told that the folder is empty: it would open a mask or overviews
beside the file with any driver, and some of those reach the network. Windows are read at full resolution,
since a TIFF can itself name a file of overviews.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from reknit.readers.formats.files import is_file
from reknit.readers.formats.raster.grid import Cells, Raster, Window
from reknit.readers.formats.raster.sidecars import amendments, projection, stated_crs, world_file
from reknit.readers.messages import as_format
from reknit.support.arrays import Floats
from reknit.support.errors import InputError, import_extra, warn
from reknit.support.text import show

rasterio: Any = import_extra("rasterio", "raster", "Reading a GeoTIFF")

BLOCK_BYTES = 2**28
"""A block is unpacked whole, however little of it is needed."""
_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_CACHEMAX": 2**26,
}
_KIND = "a GeoTIFF"


@contextmanager
def open_geotiff(path: Path, band: str | None) -> Iterator[Raster]:
    """One band of the file."""
    with ExitStack() as stack:
        with as_format(path.name, _KIND), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            stack.enter_context(rasterio.Env(**_SETTINGS))
            # Some beginnings of a relative path, such as GTIFF_DIR:, are instructions to GDAL.
            dataset = stack.enter_context(rasterio.open(path.resolve(), driver="GTiff", sharing=False))
            raster = _raster(path, dataset, _band(path.name, dataset, band))
        if is_file(f"{path}.msk"):
            warn(f"{path.name}.msk is not read, so the cells that it hides count. Give them a no-data value.")
        yield raster


def _band(name: str, dataset: Any, wanted: str | None) -> int:
    kinds = [kind.name for kind in dataset.colorinterp]
    bands = [band for band, kind in enumerate(kinds, 1) if kind != "alpha"] or [1]
    if wanted is None and len(bands) == 1:
        return bands[0]
    called = dataset.descriptions
    for band in bands:
        if wanted is not None and wanted.casefold() in (str(band), (called[band - 1] or "").casefold()):
            return band
    if wanted is None and kinds[:3] == ["red", "green", "blue"]:
        raise InputError(
            f"{name} is a picture in red, green and blue, not a grid of values. Give the data behind it; "
            f'or, if its bands do hold values, choose one, such as "{name}:1".'
        )
    listed = ", ".join(
        f"{band} {show(called[band - 1])}" if called[band - 1] else str(band) for band in bands[:12]
    )
    cause = "has several bands" if wanted is None else f"has no band {show(wanted)}"
    raise InputError(f'{name} {cause}. Choose one of {listed}, such as "{name}:{bands[0]}".')


def _placing(path: Path, dataset: Any) -> Floats:
    if not dataset.transform.is_identity:
        return np.array(dataset.transform[:6], float).reshape(2, 3)
    if (placing := world_file(path)) is None:
        raise InputError(
            f"{path.name} does not say where on the Earth it lies. Georeference or warp it in a GIS, "
            "or put its world file (.tfw) beside it."
        )
    return placing


def _raster(path: Path, dataset: Any, band: int) -> Raster:
    name, at, beside = path.name, band - 1, amendments(path, band)
    if dataset.dtypes[at].startswith("complex"):
        raise InputError(f"{name} holds complex numbers, as raw radar does. Give the map made from it.")
    down, across = dataset.block_shapes[at]
    if down * across * np.dtype(dataset.dtypes[at]).itemsize * dataset.count > BLOCK_BYTES:
        raise InputError(
            f"{name} is stored in blocks of more than {BLOCK_BYTES // 2**20} MB, the limit. "
            "Save it again with tiles."
        )
    scale = dataset.scales[at] if beside.scale is None else beside.scale
    offset = dataset.offsets[at] if beside.offset is None else beside.offset
    masked = rasterio.enums.MaskFlags.all_valid not in dataset.mask_flag_enums[at]

    def read(window: Window) -> Cells:
        part = (window.top, window.bottom), (window.left, window.right)
        try:
            stored = dataset.read(band, window=part)
            known = dataset.read_masks(band, window=part) > 0 if masked else None
        except (rasterio.errors.RasterioError, OSError):
            raise InputError(
                f"{name} is damaged or cut short: its cells from row {window.top + 1:,} cannot be read. "
                "Fetch or save it again."
            ) from None
        if beside.no_data is not None:
            with np.errstate(over="ignore"):
                known = (stored != beside.no_data) & (True if known is None else known)
        return Cells(stored, known, scale, offset)

    placing = _placing(path, dataset) if beside.placing is None else beside.placing
    crs = beside.crs or stated_crs(dataset.crs and dataset.crs.to_wkt(), name) or projection(path)
    unit = beside.unit or _unit(dataset, band)
    return Raster(name, dataset.width, dataset.height, placing, crs, read, (across, down), unit)


def _unit(dataset: Any, band: int) -> str:
    """The band's unit: its own, or in a tag, or in brackets after its name."""
    tags = (*dataset.tags(band).items(), *dataset.tags().items())
    said = (
        dataset.units[band - 1],
        *(value for key, value in tags if key.casefold() in ("unit", "units")),
        *re.findall(r"[(\[]([^()\[\]]+)[)\]]\s*$", dataset.descriptions[band - 1] or ""),
    )
    return str(next(filter(None, said), "")).strip()[:40]
