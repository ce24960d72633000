"""OpenStreetMap's roads in a GIS layer, as GDAL, QGIS and Geofabrik convert them."""

import re
from dataclasses import replace
from typing import Any

from reknit.readers.cells.columns import matching
from reknit.readers.cells.table import Table, Tables, is_blank, plain_cells
from reknit.readers.formats.osm.speeds import fill_speeds
from reknit.readers.formats.osm.tags import ROAD_CLASSES, asked_tags, base_class
from reknit.readers.options import Options
from reknit.support.errors import some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted

# GDAL packs the tags that have no column into one, as "bridge"=>"yes","layer"=>"1", or as JSON.
_PACKED = ("other_tags", "all_tags")
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*+)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*+)"')
# Geofabrik's name for the tag `highway` is `fclass`.
_CLASS_COLUMNS = ("highway", "fclass")


def with_osm_conventions(table: Table, options: Options) -> Tables:
    """A table of links with its packed tags as columns, and with unknown speed limits filled in."""
    packed = [name for key in _PACKED for name in matching(table.columns, key)]
    if packed:
        table = _unpacked(table, packed[0], ["highway", "bridge", "tunnel", "maxspeed", *asked_tags(options)])
    elif table.geometry is None:
        return Tables(table)
    column = next((name for key in _CLASS_COLUMNS for name in matching(table.columns, key)), None)
    classes = [str(cell or "") for cell in table.columns[column]] if column else ["road"] * len(table)
    if column and (packed or (column == "fclass" and "osm_id" in table.columns)) and not options.where:
        _warn_of_other_lines(table.name, column, classes)
    tables = Tables(table)
    is_asked = isinstance(options.speed, str) and matching(["maxspeed"], options.speed)
    if is_asked and (found := matching(table.columns, "maxspeed")):
        cells = table.columns[found[0]]
        # A number stays as it is, so that it is read, or refused, like any other.
        tags = ["" if is_blank(cell) else str(cell) for cell in cells]
        speeds, note = fill_speeds(
            [tag.replace(",", ".") for tag in tags], [kind or "road" for kind in classes]
        )
        filled = [
            cell if re.fullmatch(r"-?[\d.,]+", tag) and tag.strip("0.,") else speed
            for cell, tag, speed in zip(cells, tags, speeds, strict=True)
        ]
        tables.edges = replace(table, columns=table.columns | {found[0]: filled})
        tables.notes += [f"{table.name}: {note}"] if note else []
    return tables


def _unpacked(table: Table, column: str, keys: list[str]) -> Table:
    """The table with a column for each of these tags that it has only in the packed column."""
    tags = [dict(_PAIR.findall(cell)) if isinstance(cell, str) else {} for cell in table.columns[column]]
    added: dict[str, list[Any]] = {}
    for key in keys:
        if not matching([*table.columns, *added], key) and any(key in row for row in tags):
            added[key] = plain_cells(
                re.sub(r"\\(.)", r"\1", row[key]) if key in row else None for row in tags
            )
    return replace(table, columns=table.columns | added)


def _warn_of_other_lines(name: str, column: str, classes: list[str]) -> None:
    """Warn of footways, rivers and the like, which such a layer holds along with the roads."""
    others = [kind for kind in classes if base_class(kind) not in ROAD_CLASSES]
    if others and (roads := sorted(set(classes) - set(others))):
        warn(
            f"{name}: {counted(len(others), 'line')} taken for roads, though their {column!r} is "
            f"{some_of([kind or 'blank' for kind in dict.fromkeys(others)])}. To keep only the roads for "
            f"vehicles, give {option('where', column + '=' + ','.join(roads))}."
        )
