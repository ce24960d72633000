"""Which of our formats a file is in. Content counts for more than the name."""

import re
from typing import TYPE_CHECKING

from reknit.readers.formats.content import foreign
from reknit.support.errors import InputError

if TYPE_CHECKING:
    from reknit.readers.formats.files import File

SQLITE_MAGIC, SHAPEFILE_MAGIC = b"SQLite format 3\0", b"\0\0\x27\x0a"
_OSM_MAGIC = rb"\0\0\0.\n\x09OSMHeader|\xff\xe0\x04o5[mc]2"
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
    return _binary_format(file) or _text_format(file, suffix)


def _binary_format(file: "File") -> str | None:
    data = file.data
    if data.startswith(b"PK\x03\x04"):
        names = file.archive.namelist()
        foreign.refuse_archive(file.name, names)
        return "xlsx" if "[Content_Types].xml" in names else "shapefile"
    if data.startswith(SQLITE_MAGIC):
        foreign.refuse_database(file.name, data)
        return "gpkg"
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
    foreign.refuse_text(file.name, head)
    if suffix in (".json", ".geojson") or (_JSON.match(head) and suffix not in _TABLE_SUFFIXES):
        foreign.refuse_json_lines(file.name, file.text)
        if isinstance(file.json, dict) and file.json.get("type") in ("FeatureCollection", "Feature"):
            return "geojson"
        if isinstance(file.json, dict) and "elements" in file.json and {"osm3s", "generator"} & {*file.json}:
            return "osm"
        foreign.refuse_json(file.name, file.json)
        return "json"
    root = _xml_root(head)
    if root in ("html", "osm"):
        return root
    if root != "graphml" and (head.startswith(("<?xml", "<!")) or suffix not in _TABLE_SUFFIXES):
        foreign.refuse_xml(file.name, root)
    if suffix == ".graphml" or root == "graphml" or head.startswith(("<?xml", "<!")):
        return "graphml"
    if suffix in _BINARY_SUFFIXES and not re.search(r"[,;\t]", head):
        raise InputError(f"{file.name} is not {_BINARY_SUFFIXES[suffix]}, despite its name. Save it again.")
    return "numbers" if suffix not in _TABLE_SUFFIXES and _NUMBERS.match(head) else "csv"


def _xml_root(head: str) -> str | None:
    """The first element's name, in lower case and without its prefix."""
    if not head.startswith("<"):
        return None
    if re.match(r"<!doctype html|<(table|meta|head|body)\b", head, re.IGNORECASE):
        return "html"
    root = re.search(r"<(?:[\w.-]+:)?([^\W\d][\w.-]*)[\s/>]", re.sub(r"(?s)<!--.*?(-->|\Z)", "", head))
    return root[1].lower() if root else None
