"""KML and KMZ. A placemark is a row; its columns come from its data, or the table in its description.

GDAL is not used: it leaves a description as one piece of HTML, and makes a layer of each folder, though a
GIS writes one layer as a folder for each colour. Links, styles and pictures are never followed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from reknit.readers.cells.table import Table, from_records
from reknit.readers.formats.content.text import decode
from reknit.readers.formats.content.xml import parse_xml
from reknit.readers.formats.files import File
from reknit.readers.formats.sources import choose_layer
from reknit.readers.geometry.shapes import shapely
from reknit.readers.messages import as_format
from reknit.support.coordinates import WGS84
from reknit.support.errors import InputError, some_of, warn

# The dimensions of the shapes that a role takes, if the file has any such: points, lines, polygons.
_DIMENSIONS = {"edges": {1}, "schedule": {1}, "damage": {0, 1, 2}}
_FOLDERS = ("Folder", "Document")
_TAG = re.compile(r"<(/?[a-zA-Z][a-zA-Z0-9]*+)[^<>]*>")
_PAIR = re.compile(r"([^\W\d][\w ()/%.-]{0,40}?) ?[:=](?!//)(.*)")


@dataclass
class _Placemark:
    folders: tuple[str, ...]
    cells: dict[str, Any] = field(default_factory=dict)
    data: dict[str, Any] = field(default_factory=dict)
    shapes: list[Any] = field(default_factory=list)

    @property
    def dimension(self) -> int:
        """The highest of its shapes' dimensions: beside a line, a point only places the label."""
        return int(max(map(shapely.get_dimensions, self.shapes), default=-1))

    def shape(self) -> Any:
        most = self.dimension
        parts = [shape for shape in self.shapes if shapely.get_dimensions(shape) == most]
        if len(parts) < 2:
            return parts[0] if parts else None
        return (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[most](parts)

    def record(self) -> dict[str, Any]:
        cells = dict(self.cells)
        described = _described(cells.get("description", ""), tables_only=bool(self.data))
        if described:
            del cells["description"]
        own = described | self.data
        # A GIS puts any one of the columns in the placemark's name, and its own "name" among the rest.
        cells = {key: cell for key, cell in cells.items() if key not in map(str.lower, own)}
        return cells | own | ({"folder": self.folders[-1]} if self.folders and "folder" not in own else {})


def read_kml(file: File, layer: str | None, role: str) -> Table:
    """The placemarks that can play a role: those of all folders, or of the one that `layer` names."""
    parser, members = _KmlParser(), set()
    for name, text in _documents(file):
        members.add(PurePosixPath(name).name)
        parse_xml(name, text, parser.start, parser.end, parser.text.append)
    links = [link for link in parser.links if not (file.data.startswith(b"PK") and _is_among(link, members))]
    advice = "Open it in Google Earth, and save the loaded places as KMZ."
    if not parser.marks:
        cause = "only links to other files, which Reknit does not follow" if links else "no placemarks"
        raise InputError(f"{file.name} has {cause}. {advice if links else 'Give lines, points or polygons.'}")
    if links:
        warn(
            f"{file.name} links to {some_of([link[:80] for link in links], 3)}, which is not followed. "
            f"{advice}"
        )
    numbered = list(enumerate(parser.marks, 1))
    if layer is not None:
        folders = list(dict.fromkeys(folder for mark in parser.marks for folder in mark.folders))
        if not folders:
            raise InputError(f"{file.name} has no folders, so {layer!r} cannot be chosen. Leave it out.")
        chosen = choose_layer(file.name, folders, folders, role, layer)
        numbered = [(number, mark) for number, mark in numbered if chosen in mark.folders]
    wanted = _DIMENSIONS.get(role, {0, 2})
    numbered = [(number, mark) for number, mark in numbered if mark.dimension in wanted] or numbered
    numbers, marks = zip(*numbered, strict=True)
    table = from_records(file.name, [mark.record() for mark in marks], numbers, "placemark")
    if any(mark.shapes for mark in marks):
        table.geometry, table.crs = np.array([mark.shape() for mark in marks], object), WGS84
    return table


def _is_among(link: str, members: set[str]) -> bool:
    return ":" not in link and any(name.endswith(PurePosixPath(link).name) for name in members)


def _documents(file: File) -> Iterator[tuple[str, str]]:
    if not file.data.startswith(b"PK"):
        yield file.name, file.text
        return
    names = [
        name for name in file.archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name
    ]
    for member in dict.fromkeys(names):
        name = f"{file.name}, {member}"
        with as_format(file.name, "a zip archive"):
            data = file.archive.read(member)
        yield name, decode(name, data, file.encoding)


class _KmlParser:
    def __init__(self) -> None:
        self.marks, self.links, self.text = list[_Placemark](), list[str](), list[str]()
        self._open: list[tuple[str, str]] = []
        self._folders: list[str] = []
        self._mark: _Placemark | None = None
        self._rings: list[Any] = []
        self._track: list[str] = []

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._open.append((tag, given.get("name", "")))
        self.text.clear()
        if tag in _FOLDERS:
            self._folders.append("")
        elif tag == "Placemark":
            self._mark = _Placemark(tuple(filter(None, self._folders)))
            self.marks.append(self._mark)

    def end(self, _: str) -> None:
        (tag, key), text = self._open.pop(), "".join(self.text).strip()
        self.text.clear()
        parent, parent_key = self._open[-1] if self._open else ("", "")
        if tag in _FOLDERS:
            self._folders.pop()
        elif tag == "name" and parent in _FOLDERS:
            self._folders[-1] = text
        elif tag == "href" and any(above == "NetworkLink" for above, _ in self._open):
            self.links.append(text)
        elif self._mark is None or tag == "Placemark":
            self._mark = None
        elif tag in ("name", "description") and parent == "Placemark" and text:
            self._mark.cells[tag] = text
        elif tag == "SimpleData" or (tag, parent) == ("value", "Data"):
            self._mark.data[key or parent_key] = text
        else:
            self._draw(self._mark.shapes, tag, parent, text)

    def _draw(self, shapes: list[Any], tag: str, parent: str, text: str) -> None:
        if tag == "coordinates" and text:
            points = _points(",".join(map(str.strip, text.split(","))).split())
            if parent == "Point":
                shapes.append(shapely.points(points[0]))
            elif boundary := next((name for name, _ in self._open if name.endswith("BoundaryIs")), None):
                if len(points) > 2:
                    self._rings.insert(0 if boundary == "outerBoundaryIs" else len(self._rings), points)
            elif len(points) > 1:
                shapes.append(shapely.linestrings(points))
        elif tag == "Polygon" and self._rings:
            shapes.append(shapely.Polygon(self._rings[0], self._rings[1:]))
            self._rings = []
        elif tag == "coord":
            self._track.append(",".join(text.split()))
        elif tag == "Track":
            if len(self._track) > 1:
                shapes.append(shapely.linestrings(_points(self._track)))
            self._track = []


def _points(tuples: list[str]) -> Any:
    parts = [text.rstrip(",").split(",") for text in tuples]
    # Decimal commas would make more parts.
    if not set(map(len, parts)) <= {2, 3}:
        raise ValueError
    points = np.array([part[:2] for part in parts], float)
    if not (np.abs(points) <= (360, 90)).all():
        raise ValueError
    return points


def _described(text: str, *, tables_only: bool) -> dict[str, Any]:
    """The columns in a description: a table of names and values, or else lines such as "status: closed"."""
    pieces = _TAG.split(text)
    rows, lines = list[list[str]](), [pieces[0]]
    in_cell = False
    for tag, after in zip(map(str.lower, pieces[1::2]), pieces[2::2], strict=True):
        if tag == "tr":
            rows.append([])
        if tag in ("td", "th") and rows:
            rows[-1].append("")
        if tag.lstrip("/") in ("td", "th", "tr", "table"):
            in_cell = tag in ("td", "th") and bool(rows)
        if tag.lstrip("/") in ("br", "p", "div", "li"):
            after = f"\n{after}"
        if in_cell:
            rows[-1][-1] += after
        lines.append(after)
    pairs = [row for row in rows if len(row) == 2]
    if not pairs and not tables_only:
        matches = [_PAIR.fullmatch(line.strip()) for line in "".join(lines).splitlines() if line.strip()]
        pairs = [list(match.groups()) for match in matches if match] if all(matches) else []
    tidy = ([" ".join(unescape(cell).split()) for cell in pair] for pair in pairs)
    return {key.rstrip(": "): None if cell == "<Null>" else cell for key, cell in tidy if key}
