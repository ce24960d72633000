"""The small text files beside a raster that say where it lies. We read them, so that GDAL opens none."""

import re
from html import unescape
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reknit.readers.formats.files import File, is_file
from reknit.readers.geometry.crs import crs_name
from reknit.readers.messages import as_format
from reknit.support.arrays import Floats
from reknit.support.errors import InputError
from reknit.support.messages import Message

_WORLD = (".tfw", ".tifw", ".tiffw", ".wld")


class SidecarValues(NamedTuple):
    """What the files beside a raster say. None where they say nothing."""

    crs: str | None = None
    placing: Floats | None = None
    no_data: float | None = None
    scale: float | None = None
    offset: float | None = None
    unit: str = ""


def _find(stem: Path, *suffixes: str) -> Path | None:
    paths = (stem.with_name(stem.name + text) for suffix in suffixes for text in (suffix, suffix.upper()))
    return next(filter(is_file, paths), None)


def sidecars(path: Path) -> list[Path]:
    """The files that may be read along with a raster."""
    stem = path.with_suffix("")
    return [found for found in (_find(stem, ".prj"), _find(stem, *_WORLD), _find(path, ".aux.xml")) if found]


def projection(path: Path) -> str | None:
    """The coordinate system in the raster's .prj file."""
    if (found := _find(path.with_suffix(""), ".prj")) is None:
        return None
    text = File(found).text.strip()
    # ArcInfo writes a keyword and a value on each line.
    if text.upper().startswith("PROJECTION"):
        said = dict(re.findall(r"(?m)^(\w+)[ \t]+(\S+)", text.upper()))
        if said.get("DATUM") == "WGS84" and said.get("PROJECTION") == "GEOGRAPHIC":
            text = "EPSG:4326"
        elif said.get("DATUM") == "WGS84" and said.get("PROJECTION") == "UTM":
            south = said.get("ZONE", "").startswith("-") or said.get("YSHIFT", "").startswith("10000000")
            text = f"EPSG:32{7 if south else 6}{said.get('ZONE', '').lstrip('-'):0>2}"
    return stated_crs(text, found.name)


def stated_crs(text: str | None, name: str) -> str | None:
    """Like `crs_name`, with a remedy that fits: the option `crs` is the network's."""
    try:
        return crs_name(text or None, name)
    except InputError as error:
        if "crs" not in Message(error).mentioned():
            raise
        raise InputError(
            f"{name} gives a coordinate system that is not known. Set it in a GIS, and save a GeoTIFF."
        ) from None


def world_file(path: Path) -> Floats | None:
    """The placing in the raster's world file, which speaks of the middle of the first cell."""
    if (found := _find(path.with_suffix(""), *_WORLD)) is None:
        return None
    with as_format(found.name, "a world file of six numbers"):
        a, d, b, e, x, y = map(float, File(found).text.replace(",", ".").split())
    return np.array([[a, b, x - (a + b) / 2], [d, e, y - (d + e) / 2]])


def amendments(path: Path, band: int) -> SidecarValues:
    """What a GIS has changed without rewriting the raster, and keeps in its .aux.xml file."""
    if (found := _find(path, ".aux.xml")) is None:
        return SidecarValues()
    text = File(found).text
    own = text.partition(f'<PAMRasterBand band="{band}"')[2].partition("</PAMRasterBand>")[0]

    def element(tag: str, within: str) -> str | None:
        match = re.search(rf"<{tag}\b[^<>]*>([^<]+)</{tag}>", within)
        return unescape(match[1]).strip() if match else None

    with as_format(found.name, "a raster's settings"):
        placing = None
        if numbers := element("GeoTransform", text):
            x, a, b, y, d, e = map(float, numbers.split(","))
            placing = np.array([[a, b, x], [d, e, y]])
        said = (element(tag, own) for tag in ("NoDataValue", "Scale", "Offset"))
        no_data, scale, offset = (float(number) if number else None for number in said)
    crs = stated_crs(element("SRS", text), found.name)
    return SidecarValues(crs, placing, no_data, scale, offset, element("UnitType", own) or "")
