"""The files that GDAL is given: checked copies, under plain names, of the formats that we ask it to read.

Left to itself GDAL takes a file for whatever its content suggests, and its virtual formats can name any other
file or address. No path of the user's reaches it either: "!", ".zip" and more in one mean things to GDAL.
"""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from reknit.readers.formats.content.detect import (
    SHAPEFILE_MAGIC,
    SHAPEFILE_PARTS,
    SQLITE_MAGIC,
    is_flatgeobuf,
    is_geopackage,
)
from reknit.readers.formats.files import GEODATABASE_PART, File, geodatabase_parts, shapefile_parts
from reknit.readers.formats.layers import esri_json
from reknit.readers.formats.layers.sqlite import database_parts, drop_virtual_tables
from reknit.support.errors import InputError
from reknit.support.messages import option
from reknit.support.scratch import folder_for_gdal

_DataSet = tuple[str, dict[str, bytes]]
"""A name, and files by what follows it: a suffix, or a folder's suffix and a name in it.

The main file is first.
"""


@contextmanager
def on_disk(file: File) -> Iterator[list[str]]:
    """What to call each data set in a file, for as long as the copies last."""
    with folder_for_gdal() as folder:
        sources = []
        for number, (stem, parts) in enumerate(_data_sets(file)):
            if sys.getfilesystemencoding() != "utf-8":  # GDAL takes every path for UTF-8.
                stem = stem.encode("ascii", "replace").decode()
            stem = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in stem) or "_"
            for suffix, data in parts.items():
                path = Path(folder, str(number), f"{stem}{suffix}")
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(data)
            main = Path(folder, str(number), stem + next(iter(parts)).partition("/")[0])
            if main.suffix == ".gpkg":
                drop_virtual_tables(main)
            # Text could pass for a virtual format too, so its driver is named.
            sources.append(f"ESRIJSON:{main}" if main.suffix == ".json" else str(main))
        yield sources


def _data_sets(file: File) -> Iterator[_DataSet]:
    stem = file.path.stem
    if file.is_geodatabase:
        yield stem, {f".gdb/{path.name.lower()}": File(path).data for path in geodatabase_parts(file.path)}
    elif file.data.startswith(SQLITE_MAGIC):
        yield stem, database_parts(file, ".gpkg")
    elif file.data.startswith(SHAPEFILE_MAGIC):
        parts = {path.suffix.lower(): File(path).data for path in shapefile_parts(file.path)}
        yield stem, _shapefile(file.name, {".shp": file.data} | parts)
    elif is_flatgeobuf(file.data):
        yield stem, {".fgb": file.data}
    elif file.data.startswith(b"PK"):
        yield from _zipped(file)
    elif re.match(r"\s*\{", file.text):
        yield stem, {".json": esri_json.checked(file)}
    else:
        raise InputError(f"{file.name} is not in the format that {option('format')} names. Leave that out.")


def _zipped(file: File) -> Iterator[_DataSet]:
    """The data sets in a zip archive. A member's name never becomes a path."""
    names = (name for name in file.archive.namelist() if "__MACOSX" not in name)
    members = {name.lower().replace("\\", "/"): name for name in names}
    mains = [name for name in members if name.endswith((".shp", ".gpkg"))]
    stems = [PurePosixPath(members[name].replace("\\", "/")).stem for name in mains]
    if len(set(stems)) < len(stems):
        raise InputError(f"{file.name} holds several layers of one name. Unpack it, and name a file in it.")
    if not mains:
        yield _zipped_geodatabase(file, members)
    for main, stem in zip(mains, stems, strict=True):
        data = file.archive.read(members[main])
        if data.startswith(SQLITE_MAGIC) and is_geopackage(data):
            yield stem, {".gpkg": data}
        else:
            beside = {suffix: members.get(main[:-4] + suffix) for suffix in SHAPEFILE_PARTS}
            parts = {suffix: file.archive.read(name) for suffix, name in beside.items() if name}
            yield stem, _shapefile(f"{file.name}, {members[main]}", {".shp": data} | parts)


def _zipped_geodatabase(file: File, members: dict[str, str]) -> _DataSet:
    paths = [PurePosixPath(name) for name in members]
    parts = {
        path: name
        for path, name in zip(paths, members.values(), strict=True)
        if re.fullmatch(GEODATABASE_PART, path.name)
    }
    if len({path.parent for path in parts}) != 1:
        held = "several File Geodatabases" if parts else "no Shapefile, GeoPackage or File Geodatabase"
        raise InputError(f"{file.name} holds {held}. Unpack it, and name a file in it.")
    return "data", {f".gdb/{path.name}": file.archive.read(name) for path, name in parts.items()}


def _shapefile(name: str, parts: dict[str, bytes]) -> dict[str, bytes]:
    """The parts of a Shapefile, refused if any is missing or cut short, since GDAL would not say so."""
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
