"""Formats that planners have and Reknit does not read. A sound file is named for what it is, with a remedy.

They are told by a few marks, and never opened: several can run commands or reach the network.
"""

import re
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any, NoReturn

from reknit.support.errors import InputError
from reknit.support.messages import option

XLS_STREAM = rb"(W\0o\0r\0k\0b|B)\0o\0o\0k\0\0\0"
"""The name under which an old Office file holds a workbook."""

_GIS = "Open it in a GIS such as QGIS, and save the layer as a GeoPackage."
_LINKS = "Export its links as CSV, with the columns from, to and duration."
_TABLE = "Export the table as CSV."
_BOOK = "Save it as plain XLSX or as CSV."
_UNPACK = "Unpack it first."
_NO_NETWORK = f"Give it as {option('damage_from')}, or as {option('nodes')} if it counts people."
_RASTER = f"Save it as a GeoTIFF in a GIS. {_NO_NETWORK}"
_DATA = "Give the data behind it, as a table or a GIS layer."
_GRAPH = "Save it as GraphML, or its links as CSV."

# For each kind of evidence: a pattern, what the file then is, and the remedy.
_MAGIC = (
    (rb"II[*+]\0|MM\0[*+]", "a TIFF raster", _NO_NETWORK),
    (rb"EHFA_HEADER_TAG|GRIB|\0\0\0\x0cjP  ", "a raster", _RASTER),
    (rb"\x89HDF|CDF[\x01\x02\x05]|\x0e\x03\x13\x01", "a NetCDF or HDF file", _RASTER),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP", "a picture", _DATA),
    (rb"AC10\d\d|AutoCAD Binary DXF", "a CAD drawing", _GIS),
    (rb"\0\x01\0\0Standard (Jet|ACE) DB", "an Access database", _TABLE),
    (rb".{8}DUCK", "a DuckDB database", _TABLE),
    (rb"LASF", "a point cloud", _DATA),
    (rb"PMTiles", "a set of map tiles", _DATA),
    (rb"ARROW1|FEA1", "an Arrow or Feather table", "Save it as Parquet or CSV."),
    (rb"\x80[\x02-\x05]", "a Python pickle", _GRAPH),
    (rb"\x93NUMPY", "a NumPy array", _TABLE),
    (rb"MATLAB \d", "a MATLAB file", _TABLE),
    (rb"\$FL[23]|<stata_dta>|RD[XA][23]\n", "a file of SPSS, Stata or R", _TABLE),
    (rb"\x28\xb5\x2f\xfd|\x1f[\x8b\x9d]", "compressed with zstd or compress, or twice over", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar", "a 7z, RAR or tar archive", _UNPACK),
)
_BINARY_SUFFIXES = (
    (r"\.(dgn|dwg)", "a CAD drawing", _GIS),
    (r"\.(mxd|lyr)", "an ArcGIS project or style", _DATA),
    (r"\.(adf|bil|flt|ecw|sid|hgt)", "a raster", _RASTER),
    (r"\.(doc|ppt|msg)", "an Office document", _DATA),
)
_MEMBERS = (
    (r"xl/workbook\.bin", "a binary workbook (XLSB)", _BOOK),
    (r"content\.xml", "an OpenDocument text or drawing", _DATA),
    (r"index/document\.iwa", "a file of Apple's Numbers or Pages", _BOOK),
    (r"word/document\.xml|ppt/presentation\.xml|visio/document\.xml", "an Office document", _DATA),
    (r".*\.(tiff?|asc)", "a zipped raster", f"{_UNPACK} {_NO_NETWORK}"),
    (r".*\.qgs|gisproject\.(json|xml)", "a GIS project", _DATA),
    (r"(.*/)?stop_times\.txt", "a GTFS timetable", _LINKS),
)
_TEXT = (
    (r"\A%PDF-\d", "a PDF document", _DATA),
    (r"\A\{\\rtf", "a word processor's document", _DATA),
    (r"\Aversion https://git-lfs", "a Git LFS pointer to a file", "Fetch the file with 'git lfs pull'."),
    (r"^(function mpc ?=|mpc\.(version|bus|branch) ?=)", "a MATPOWER case", _LINKS),
    (r"\A0,.*/ *PSS(\(tm\)|\(R\)|\W)?[-/]?E", "a PSS/E case", _LINKS),
    (r"\A(999\s++.*+\s++)?0\s+SECTION\s+2\s", "a CAD drawing (DXF)", _GIS),
    (r"\AISO-10303-21;", "a building model (IFC or STEP)", _GIS),
    (r"\Ancols\s+\d+\s+nrows\s", "a raster (an ASCII grid)", _NO_NETWORK),
    (r"\A(!table\s+!version|version +\d+\s+charset )", "a MapInfo layer", _GIS),
    (r"\A\$VISION", "a Visum network", _LINKS),
    (r"\A(%.*+\s++)*\*(vertices +\d|network )", "a Pajek graph", _GRAPH),
    (r"\A((creator|version) .*+\s++)*graph\s*\[", "a graph in GML", _GRAPH),
    (r"\A(strict +)?(di)?graph( +\S+)?\s*\{", "a Graphviz drawing", _GRAPH),
    (r"\A%%MatrixMarket", "a Matrix Market file", _LINKS),
    (r"^p (sp|edge|max|min) \d+ \d+\s*$|\A33D32945 STP", "a DIMACS or SteinLib graph", _LINKS),
    (r"\ANAME ?:(?s:.*)^DIMENSION ?:", "a TSPLIB instance", _LINKS),
    (r"^(CREATE TABLE [^,\n]*\(|-- (PostgreSQL database|MySQL) dump)", "an SQL script", _TABLE),
)
_XML_ROOTS = (
    ("osmchange", "a list of changes to OpenStreetMap", "Give an extract of the map itself."),
    ("gpx", "a GPX file", _GIS),
    ("featurecollection|citymodel", "a GML layer", _GIS),
    ("landxml|opendrive", "a road design", _GIS),
    ("ogrvrtdatasource", "a virtual layer (VRT)", _GIS),
    ("vrtdataset|gdal_wms", "a virtual raster (VRT or WMS)", _RASTER),
    ("qgis|qlr", "a QGIS project or style", _DATA),
    ("gexf", "a graph in GEXF", _GRAPH),
    ("net|network", "a traffic model's network, as of SUMO or MATSim", _LINKS),
    ("rdf", "an RDF model, such as CIM", _LINKS),
    ("workbook|document", "a spreadsheet or document in XML", _BOOK),
    ("svg", "a picture", _DATA),
)
_SHAPES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")


def refuse(name: str, what: str, remedy: str) -> NoReturn:
    here = " as a network or table" if remedy is _NO_NETWORK else ""
    raise InputError(f"{name} is {what}, which Reknit does not read{here}. {remedy}")


def _refuse_if_among(name: str, word: str, known: Sequence[tuple[str, str, str]]) -> None:
    for pattern, what, remedy in known:
        if re.fullmatch(pattern, word, re.IGNORECASE):
            refuse(name, what, remedy)


def refuse_folder(path: Path) -> None:
    if any(path.glob("hdr.adf")):
        refuse(path.name, "a raster", _RASTER)


def refuse_binary(name: str, data: bytes) -> None:
    if data.startswith(b"%PDF-"):
        refuse(name, "a PDF document", _DATA)
    # A table may begin with any letters, so only what is not text is judged by them.
    if not re.search(rb"[\0-\x08]", data[:4096]) and data[:1] not in (b"\x1f", b"\x80"):
        return
    for pattern, what, remedy in _MAGIC:
        if re.match(pattern, data, re.DOTALL):
            refuse(name, what, remedy)
    _refuse_if_among(name, PurePath(name).suffix, _BINARY_SUFFIXES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        locked = "EncryptedPackage".encode("utf-16-le") in data
        if locked:
            refuse(name, "a workbook with a password", "Save it without one.")
        if not re.search(XLS_STREAM, data):
            refuse(name, "an Office document, or a damaged workbook", _BOOK)


def refuse_tiles(name: str) -> NoReturn:
    refuse(name, "a set of map tiles", _DATA)


def refuse_sewers(name: str) -> NoReturn:
    refuse(name, "a SWMM model of sewers", _LINKS)


def refuse_raster_package(name: str, data: bytes) -> None:
    """Refuse a GeoPackage in which no layer was found, if it holds a raster."""
    if b"tile_data" in data:
        refuse(name, "a GeoPackage of rasters", _RASTER)


def refuse_archive(name: str, members: Sequence[str]) -> None:
    """Refuse a zip archive that holds neither a workbook nor a layer that we read."""
    if not any(re.search(r"(\.shp|\.gpkg|^xl/workbook\.xml)$", member.lower()) for member in members):
        for member in members[:10_000]:
            _refuse_if_among(name, member, _MEMBERS)


def is_plainly_ours(suffix: str, head: str) -> bool:
    """Whether a file is plainly a table or JSON, so that other formats need not be looked for."""
    if suffix in (".csv", ".tsv"):
        return any(re.search("[,;]", line) for line in head[:1000].splitlines()[:2])
    return suffix in (".json", ".geojson") and head[:1] in "{["


def refuse_text(name: str, suffix: str, head: str) -> None:
    if is_plainly_ours(suffix, head):
        return
    for pattern, what, remedy in _TEXT:
        if re.search(pattern, head.replace("\r", "\n"), re.IGNORECASE | re.MULTILINE):
            refuse(name, what, remedy)
    if suffix in (".yaml", ".yml", ".toml"):
        refuse(name, "a YAML or TOML file", "Save it as JSON, or its links as CSV.")


def refuse_xml(name: str, root: str | None) -> None:
    _refuse_if_among(name, root or "", _XML_ROOTS)


def refuse_page(name: str) -> NoReturn:
    refuse(
        name,
        "a web page",
        "If it shows a table, save that as CSV. If it is a download, fetch the file itself. "
        "If it is a report, give the network that it was made from.",
    )


def refuse_json_lines(name: str, text: str) -> None:
    lines = [line.strip("\x1e\r ") for line in text[:1_000_000].split("\n", 2)[:2]]
    if len(lines) == 2 and all(line.startswith("{") for line in lines) and lines[0].endswith("}"):
        refuse(name, "JSON with a record on each line", "Save it as one GeoJSON collection, or as CSV.")


def refuse_json(name: str, content: Any) -> None:
    if not isinstance(content, dict) or "format" in content:
        return
    keys, edges = content.keys(), content.get("links", content.get("edges"))
    first = edges[0] if isinstance(edges, list) and edges and isinstance(edges[0], dict) else {}
    for found, what, remedy in (
        (
            str(content.get("_module")).startswith("pandap"),
            "a pandapipes model, or a part of a pandapower one",
            _LINKS,
        ),
        (content.get("type") == "Topology", "TopoJSON", _GIS),
        (content.get("type") in (*_SHAPES, "GeometryCollection"), "a GeoJSON shape without features", _GIS),
        (
            {"source", "target"} <= first.keys() and keys & {"links", "multigraph"},
            "a node-link graph",
            _GRAPH,
        ),
        ({"start_node_name", "end_node_name"} <= first.keys(), "a WNTR model", "Save it with write_inpfile."),
        ({"bus", "branch"} <= keys, "a PowerModels case", _LINKS),
        ("nbformat" in keys, "a notebook", _DATA),
    ):
        if found:
            refuse(name, what, remedy)
