"""From a file or frame to tables: the one place that knows which module reads which format."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from reknit.readers.cells.columns import candidates, matching, plain
from reknit.readers.cells.table import HeaderFinder, Table, Tables, find_header, from_records
from reknit.readers.formats.content import foreign
from reknit.readers.formats.delimited import read_delimited
from reknit.readers.formats.files import File, split_layer
from reknit.readers.options import Options
from reknit.support.errors import InputError, did_you_mean, some_of
from reknit.support.messages import option

LAYER_NAMES = {
    "edges": ("edges", "links", "roads", "arcs", "pipes", "lines", "network"),
    "nodes": ("nodes", "towns", "places", "junctions", "villages", "sites"),
    "pairs": ("pairs",),
    "depots": ("depots",),
    "needs": ("needs", "dependencies"),
    "schedule": ("schedule", "plan", "steps", "worklist"),
    "roster": ("roster", "crews", "teams"),
    "damage": ("damage", "damages", "hazard", "flood", "floods", "reports", "blockages"),
    "travel": ("travel", "traveltimes", "traveltable", "times"),
}
_WORKBOOKS = ("xlsx", "xls", "ods")
_OF_GDAL = ("gpkg", "shapefile", "flatgeobuf", "gdb", "esrijson")
_MODELS = ("tntp", "epanet", "opendss", "pandapower")
_UNNAMED_INDEX = "__index_level_0__"


class NoSuchLayerError(InputError):
    """`names` are the layers or sheets that the file does have."""

    names: Sequence[str] = ()


def choose_layer(
    file: str, names: Sequence[str], likely: Sequence[str], role: str, wanted: str | None
) -> str:
    """The layer or sheet for a role: the one named, or the only one among those `likely` by their content."""
    if wanted is not None:
        if found := matching(names, wanted):
            return found[0]
        error = NoSuchLayerError(
            f"{file} has no layer or sheet {wanted!r}.{did_you_mean(wanted, names)} "
            f"It has {some_of(names, 20)}."
        )
        error.names = names
        raise error
    if not names:
        raise InputError(f"{file} is empty.")
    likely = likely or names
    usual = [name for name in likely if plain(name) in LAYER_NAMES[role]]
    # Pipes and roads in one file are two networks, and their names do not say which is meant.
    for fitting in (likely, matching(likely, role), [] if role == "edges" else usual):
        if len(fitting) == 1:
            return fitting[0]
    remedy = option("layer", likely[0]) if role == "edges" else f'"{file}:{likely[0]}"'
    raise InputError(f"{file}: the {role} could be in {some_of(likely, 20)}. Choose one, such as {remedy}.")


def network_tables(file: File, form: str, layer: str | None, options: Options) -> Tables:
    """The edges in a file, and whatever else it holds."""
    if options.format:
        foreign.refuse_binary(file.name, file.data)
    finder = partial(find_header, wanted=options.columns)
    if form in _WORKBOOKS:
        from reknit.readers.formats.workbook import Workbook

        return Workbook(file, form, options, finder).tables(layer)
    if form == "graphml":
        from reknit.readers.formats.graphml import read_graphml

        return read_graphml(file, options.crs)
    if form == "osm":
        from reknit.readers.formats.osm import read_osm

        return read_osm(file, layer, options)
    if form in _MODELS:
        _refuse_layer(file, layer)
        return _model_tables(file, form, options)
    from reknit.readers.formats.osm.converted import with_osm_conventions

    table = _with_asked_ids(_one_table(file, form, layer, "edges", options, finder), "edges", options)
    return with_osm_conventions(table, options)


def _model_tables(file: File, form: str, options: Options) -> Tables:
    if form == "tntp":
        from reknit.readers.formats.models.tntp import read_tntp

        return read_tntp(file)
    if form == "epanet":
        from reknit.readers.formats.models.epanet import read_epanet

        return read_epanet(file, options)
    if form == "opendss":
        from reknit.readers.formats.models.opendss import read_opendss

        return read_opendss(file, options)
    from reknit.readers.formats.models.pandapower import read_pandapower

    return read_pandapower(file, options)


def _refuse_layer(file: File, layer: str | None) -> None:
    if layer is not None:
        raise InputError(f"{file.name} has no layers or sheets, so {layer!r} cannot be chosen. Leave it out.")


def side_table(source: Any, role: str, options: Options, finder: HeaderFinder | None = None) -> Table:
    """The table for one of the roles of `LAYER_NAMES` in a file, a frame or a list of dictionaries."""
    if isinstance(source, list | tuple) or hasattr(source, "columns"):
        from reknit.readers.formats.frames import frame_table

        return frame_table(source, role)
    path, layer = split_layer(source)
    file = File(path, options.encoding)
    form = file.format()
    if form == "json":
        rows = file.json.get(role) if isinstance(file.json, dict) else file.json
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise InputError(f"{file.name} holds no list of {role}, each an object.")
        return from_records(file.name, rows, range(1, len(rows) + 1), "item")
    if form == "graphml":
        raise InputError(f"{file.name} is XML. The {role} must be a table or a GIS layer.")
    finder = finder or partial(find_header, wanted=options.columns)
    return _with_asked_ids(_one_table(file, form, layer, role, options, finder), role, options)


def _with_asked_ids(table: Table, role: str, options: Options) -> Table:
    """The rows' own ids become a column if an option names them, or if they are the ids of places.

    Edges do not take them unasked, since stored plans know edges by their positions.
    """
    wanted = options.edge_id if role == "edges" else options.node_id
    if wanted and matching(table.row_ids, wanted) and not matching(table.columns, wanted):
        return table.with_row_ids()
    if role in ("nodes", "depots") and table.geometry is None and not candidates(table, "node_id"):
        # Row numbers are not ids, but an index of text can only be that.
        labels = table.row_ids.get(_UNNAMED_INDEX, [None])
        if all(isinstance(label, str) for label in labels):
            table = table.without(_UNNAMED_INDEX)
            return replace(table, columns={"id": labels} | table.columns)
        return table.with_row_ids()
    return table


def _one_table(
    file: File, form: str, layer: str | None, role: str, options: Options, finder: HeaderFinder
) -> Table:
    if form == "html":
        foreign.refuse_page(file.name)
    if form in _WORKBOOKS:
        from reknit.readers.formats.workbook import Workbook

        return Workbook(file, form, options, finder).table(role, layer)
    if form in _OF_GDAL:
        from reknit.readers.formats.layers.gdal import read_layer

        return read_layer(file, layer, role)
    if form == "kml":
        from reknit.readers.formats.layers.kml import read_kml

        return read_kml(file, layer, role)
    if form == "sqlite":
        from reknit.readers.formats.layers.sqlite import read_sqlite

        return read_sqlite(file, layer, role)
    _refuse_layer(file, layer)
    if form == "tntp" and role == "nodes":
        from reknit.readers.formats.models.tntp import read_trips

        return read_trips(file)
    if form in ("osm", *_MODELS):
        raise InputError(f"{file.name} is a whole network. The {role} must be a table or a GIS layer.")
    if form == "geojson":
        from reknit.readers.formats.layers.geojson import read_geojson

        return read_geojson(file)
    if form == "parquet":
        from reknit.readers.formats.parquet import read_parquet

        return read_parquet(file)
    return read_delimited(file, finder=finder)
