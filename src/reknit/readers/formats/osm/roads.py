"""Which ways are roads, and the table that they make: a row for each way, and a column for each tag."""

from typing import Any

import numpy as np

from reknit.readers.cells.columns import matching
from reknit.readers.cells.table import Table, Tables, plain_cells
from reknit.readers.formats.files import File
from reknit.readers.formats.osm import text
from reknit.readers.formats.osm.speeds import fill_speeds
from reknit.readers.formats.osm.tags import PATH_CLASSES, ROAD_CLASSES, asked_tags
from reknit.readers.formats.osm.ways import Runs, Ways, runs_of
from reknit.readers.option_values import grade_key
from reknit.readers.options import Options
from reknit.support.arrays import Floats
from reknit.support.coordinates import WGS84
from reknit.support.errors import InputError
from reknit.support.messages import option
from reknit.support.text import counted, show

_LAYERS = {"roads": ROAD_CLASSES, "all": ROAD_CLASSES | PATH_CLASSES}
_TAGS = (
    *("name", "ref", "highway", "maxspeed", "bridge", "tunnel", "layer", "ford"),
    *("oneway", "surface", "lanes", "access"),
)


def read_osm(file: File, layer: str | None, options: Options) -> Tables:
    """The roads of an extract, which join at the nodes that they share and nowhere else."""
    where = options.where or {}
    asked = asked_tags(options)
    keys = [*_TAGS, *dict.fromkeys(key for key in asked if not matching((*_TAGS, "id", "osm_id"), key))]
    chosen = {grade_key(kind) for key in matching(where, "highway") for kind in where[key]}
    by_class = bool(chosen)
    ways = Ways(file.name, keys, _classes(file.name, layer, by_class=by_class))
    runs, cut_short = runs_of(ways, _parse(file, ways))
    if not len(runs.node):
        raise _no_roads(ways)
    table = _table(ways, runs)
    notes = []
    if not by_class:
        kind = "for vehicles or walkers" if (layer or "").casefold() == "all" else "for vehicles"
        others = f"; {counted(ways.others, 'other way')} left out" * bool(ways.others)
        remedy = f" ({option('layer', 'all')} adds footways)" * bool(ways.others and layer is None)
        notes.append(f"{counted(len(table), 'road')} {kind}{others}{remedy}.")
    if cut_short:
        notes.append(f"{counted(cut_short, 'way')} cut short or left out at the edge of the extract.")
    if any(cell not in (None, "no") for cell in table.columns["oneway"]):
        notes.append("one-way streets are taken to be open both ways.")
    if isinstance(options.speed, str) and matching(["maxspeed"], options.speed):
        table.columns["maxspeed"], note = fill_speeds(
            table.columns["maxspeed"], table.columns["highway"], chosen
        )
        notes += [note] if note else []
    return Tables(table, join=runs.links, notes=[f"{file.name}: {note}" for note in notes])


def _classes(name: str, layer: str | None, *, by_class: bool) -> set[str] | None:
    classes = _LAYERS.get((layer or "roads").casefold())
    if classes is None:
        raise InputError(
            f"{name} has no layer {show(layer)}. Choose 'roads', which are for vehicles, or 'all', which "
            f"adds footways; or pick classes, as in {option('where', 'highway=primary,footway')}."
        )
    # Whoever names classes may name any.
    return None if by_class else classes


def _parse(file: File, ways: Ways) -> Floats:
    if file.data.startswith((b"\0\0\0", b"\xff\xe0")):
        from reknit.readers.formats.osm.binary import read_binary

        return read_binary(file, ways)
    is_xml = file.data.startswith(b"<") or not file.text.lstrip().startswith("{")
    return text.read_xml(file, ways) if is_xml else text.read_overpass(file, ways)


def _no_roads(ways: Ways) -> InputError:
    if ways.ids:
        return InputError(
            f"{ways.name} has roads, but not the nodes that say where they are. Export it with its nodes; "
            "in Overpass, end the query with 'out geom;'."
        )
    remedy = (
        f"Give {option('layer', 'all')} to use footways too."
        if ways.others
        else "Export an area that has some."
    )
    return InputError(f"{ways.name} has no roads for vehicles. {remedy}")


def _table(ways: Ways, runs: Runs) -> Table:
    # Late, so that whoever has no extras is told of `osm`, which brings `gis` too.
    from reknit.readers.geometry.shapes import shapely

    is_new = np.append(True, runs.way[1:] != runs.way[:-1])
    lines = shapely.linestrings(runs.points, indices=np.cumsum(runs.opens) - 1)
    row = np.cumsum(is_new)[runs.opens] - 1
    shapes = lines[is_new[runs.opens]]
    if (broken := np.bincount(row)[row] > 1).any():
        shapely.multilinestrings(lines[broken], indices=row[broken], out=shapes)

    ids = runs.way[is_new].tolist()
    tags = dict(zip(ways.ids, ways.tags, strict=True))
    columns: dict[str, list[Any]] = {"id": ids, "osm_id": ids}
    for key, cells in zip(ways.keys, zip(*map(tags.__getitem__, ids), strict=True), strict=True):
        distinct = set(cells)
        # A tag that an option names and no road has is then refused as an unknown column.
        if key in _TAGS or distinct != {None}:
            tidy = dict(zip(distinct, plain_cells(distinct), strict=True))
            columns[key] = list(map(tidy.__getitem__, cells))
    return Table(ways.name, columns, ids, "way", shapes, WGS84)
