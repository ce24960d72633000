"""Which of our formats a file is in. Content counts for more than the name."""

import re
from typing import TYPE_CHECKING, Any

from reknit.readers.formats.content import foreign
from reknit.readers.messages import as_format
from reknit.support.errors import InputError

if TYPE_CHECKING:
    from reknit.readers.formats.files import File

SQLITE_MAGIC, SHAPEFILE_MAGIC = b"SQLite format 3\0", b"\0\0\x27\x0a"
_OSM_MAGIC = rb"\0\0\0.\n\x09OSMHeader|\xff\xe0\x04o5[mc]2"
_MODELS = {
    "tntp": r"\A(~.*+\s++)*<(NUMBER OF \w+|END OF METADATA)>",
    "epanet": r"\A(;.*+\s++)*\[(TITLE|OPTIONS|JUNCTIONS|RESERVOIRS|TANKS|PIPES)\][ \t]*(;|$)",
    "opendss": r"^[ \t]*(new[ \t]+\"?(object=)?(circuit|line|linecode|load|transformer)\.\w"
    r"|(redirect|compile)[ \t]+\S+\.dss\b)",
}
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_BINARY_SUFFIXES = {".xlsx": "an Excel workbook", ".gpkg": "a GeoPackage", ".shp": "a Shapefile"}
_JSON = re.compile(r'\{|\[\s*([-\d"{\[\]]|true|false|null|\Z)')
_NUMBERS = re.compile(r"[-+]?\d+(\s+[-+.\d]+){0,2}\s*([\r\n]|\Z)|(\d+\s+){6}")


def detect_format(file: "File") -> str:
    """See `File.format`. A format that we know and do not read is refused under its own name."""
    suffix = file.suffix
    if suffix in (*SHAPEFILE_PARTS, ".sbn", ".sbx", ".qix"):
        alone = " If there is none, save it as CSV." if suffix == ".dbf" else ""
        raise InputError(f"{file.name} is one part of a Shapefile. Name the .shp file.{alone}")
    if file.is_geodatabase:
        return "gdb"
    if suffix.startswith(".gdb") and suffix != ".gdb":
        raise InputError(
            f"{file.name} is one part of a File Geodatabase. Name its folder, which ends in .gdb."
        )
    return _binary_format(file) or _text_format(file, suffix)


def is_geopackage(database: bytes) -> bool:
    """Whether an SQLite database is marked as a GeoPackage, or has the table that one needs."""
    return database[68:70] == b"GP" or bool(re.search(rb"(?i)CREATE TABLE \W?gpkg_contents", database))


def is_flatgeobuf(data: bytes) -> bool:
    """Whether it starts as FlatGeobuf does, with a zero byte that stops GDAL from trying other formats."""
    return data[:3] == data[4:7] == b"fgb" and data[11:12] == b"\0"


def _archive_format(file: "File") -> str:
    names = file.archive.namelist()
    suffixes = {name.lower().rpartition(".")[2] for name in names if "__MACOSX" not in name}
    if "[Content_Types].xml" not in names and not suffixes & {"shp", "gpkg"}:
        if "gdbtable" in suffixes:
            return "gdb"
        if "kml" in suffixes:
            return "kml"
        with as_format(file.name, "a zip archive"):
            if "mimetype" in names and b"opendocument.spreadsheet" in file.archive.read("mimetype"):
                return "ods"
    foreign.refuse_archive(file.name, names)
    return "xlsx" if "[Content_Types].xml" in names else "shapefile"


def _binary_format(file: "File") -> str | None:
    data = file.data
    if data.startswith(b"PK\x03\x04"):
        return _archive_format(file)
    if data.startswith(SQLITE_MAGIC):
        return "gpkg" if is_geopackage(data) else "sqlite"
    if is_flatgeobuf(data):
        return "flatgeobuf"
    if data.startswith(b"\xd0\xcf\x11\xe0") and re.search(foreign.XLS_STREAM, data):
        return "xls"
    if data.startswith(SHAPEFILE_MAGIC):
        return "shapefile"
    if data.startswith(b"PAR1") and b"\0" in data[:10_000]:
        return "parquet"
    if data.startswith((b"\0\0\0", b"\xff\xe0")) and re.match(_OSM_MAGIC, data, re.DOTALL):
        return "osm"
    # Its first lines tell, and it may be too large to decode for nothing.
    if data.startswith(b"<") and _xml_root(data[:10_000].decode("latin-1")) == "osm":
        return "osm"
    foreign.refuse_binary(file.name, data)
    return None


def _text_format(file: "File", suffix: str) -> str:
    head = file.text[:10_000].lstrip()
    if model := _model_format(head, suffix):
        return model
    foreign.refuse_text(file.name, suffix, head)
    if suffix in (".json", ".geojson") or (_JSON.match(head) and suffix not in _TABLE_SUFFIXES):
        foreign.refuse_json_lines(file.name, file.text)
        return _json_format(file.name, file.json)
    root = _xml_root(head)
    if root in ("html", "osm", "kml"):
        return root
    if root != "graphml" and (head.startswith(("<?xml", "<!")) or suffix not in _TABLE_SUFFIXES):
        foreign.refuse_xml(file.name, root)
    if suffix == ".graphml" or root == "graphml" or head.startswith(("<?xml", "<!")):
        return "graphml"
    if suffix in _BINARY_SUFFIXES and not re.search(r"[,;\t]", head):
        raise InputError(f"{file.name} is not {_BINARY_SUFFIXES[suffix]}, despite its name. Save it again.")
    return "numbers" if suffix not in _TABLE_SUFFIXES and _NUMBERS.match(head) else "csv"


def _model_format(head: str, suffix: str) -> str | None:
    if foreign.is_plainly_ours(suffix, head):
        return None
    if not head.startswith(("{", "<?")):
        for form, pattern in _MODELS.items():
            if re.search(pattern, head.replace("\r", "\n"), re.IGNORECASE | re.MULTILINE):
                return form
    if suffix == ".inp" and re.search(r"\[\w+\]", head):
        return "epanet"
    return "opendss" if suffix == ".dss" else None


def _json_format(name: str, content: Any) -> str:
    keys = content.keys() if isinstance(content, dict) else set()
    if keys and content.get("type") in ("FeatureCollection", "Feature"):
        return "geojson"
    if keys and "format" not in keys:
        if "elements" in keys and keys & {"osm3s", "generator"}:
            return "osm"
        if "features" in keys and keys & {"geometryType", "spatialReference", "fields"}:
            return "esrijson"
        if content.get("_class") == "pandapowerNet" or {"bus", "line", "ext_grid"} <= keys:
            return "pandapower"
    foreign.refuse_json(name, content)
    return "json"


def _xml_root(head: str) -> str | None:
    """The first element's name, in lower case and without its prefix."""
    if not head.startswith("<"):
        return None
    if re.match(r"<!doctype html|<(table|meta|head|body)\b", head, re.IGNORECASE):
        return "html"
    root = re.search(r"<(?:[\w.-]+:)?([^\W\d][\w.-]*)[\s/>]", re.sub(r"(?s)<!--.*?(-->|\Z)", "", head))
    return root[1].lower() if root else None
