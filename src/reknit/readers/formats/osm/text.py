"""OpenStreetMap as XML, or as Overpass's JSON.

osmium reads XML too, but it keeps the roads that were deleted in JOSM, and passes over Overpass's report
that a download was broken off.
"""

from array import array
from typing import NoReturn

from reknit.readers import limits
from reknit.readers.formats.content.xml import parse_xml
from reknit.readers.formats.files import File
from reknit.readers.formats.osm.ways import Ways
from reknit.readers.messages import as_format
from reknit.support.arrays import Floats
from reknit.support.errors import InputError
from reknit.support.text import show


def read_xml(file: File, ways: Ways) -> Floats:
    """Fill `ways`, and give the points of their nodes."""
    handler = _Handler(ways)
    # A large extract is as a program wrote it, and need not be held a second time as text.
    is_plain = len(file.data) > limits.SMALL_BYTES and file.data.startswith(b"<?") and file.encoding is None
    parse_xml(file.name, file.data if is_plain else file.text, handler.start, handler.end, handler.text)
    _check_remark(file.name, "".join(handler.remark))
    return ways.located(handler.ids, handler.places)


class _Handler:
    def __init__(self, ways: Ways) -> None:
        self.ids, self.places, self.remark = array("q"), array("d"), list[str]()
        self._ways, self._in_remark = ways, False
        self._way: int | None = None
        self._nodes: list[int] = []
        self._tags: dict[str, str] = {}

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "node":
            if "lat" in given and _exists(given):
                self._place(given["id"], given)
        elif tag == "way":
            self._way, self._nodes, self._tags = int(given["id"]) if _exists(given) else None, [], {}
        elif self._way is None:
            self._in_remark = tag == "remark"
        elif tag == "nd":
            self._nodes.append(int(given["ref"]))
            if "lat" in given:
                self._place(given["ref"], given)
        elif tag == "tag":
            self._tags[given["k"]] = given["v"]

    def _place(self, node: str, given: dict[str, str]) -> None:
        x, y = float(given["lon"]), float(given["lat"])
        if not (abs(x) <= 180 and abs(y) <= 90):
            _refuse_place(self._ways.name, node)
        self.ids.append(int(node))
        self.places.extend((x, y))

    def end(self, tag: str) -> None:
        if tag == "way":
            if self._way is not None and self._ways.takes(self._tags.get("highway")):
                self._ways.add(self._way, map(self._tags.get, self._ways.keys), self._nodes)
            self._way = None

    def text(self, text: str) -> None:
        if self._in_remark:
            self.remark.append(text)


def _exists(given: dict[str, str]) -> bool:
    return given.get("action") != "delete" and given.get("visible") != "false"


def read_overpass(file: File, ways: Ways) -> Floats:
    """Like `read_xml`, for JSON."""
    ids, places = array("q"), array("d")
    with as_format(file.name, "OpenStreetMap data"):
        _check_remark(file.name, str(file.json.get("remark", "")))
        for item in file.json["elements"]:
            points = [(item["id"], item)] if item["type"] == "node" else []
            tags = {key: str(value) for key, value in item.get("tags", {}).items()}
            if item["type"] == "way" and ways.takes(tags.get("highway")):
                ways.add(int(item["id"]), map(tags.get, ways.keys), item.get("nodes", []))
                points += zip(item.get("nodes", []), item.get("geometry", []), strict=False)
            for node, point in points:
                if point and "lat" in point:
                    if not (abs(point["lon"]) <= 180 and abs(point["lat"]) <= 90):
                        _refuse_place(file.name, node)
                    ids.append(node)
                    places.extend((point["lon"], point["lat"]))
    return ways.located(ids, places)


def _refuse_place(name: str, node: object) -> NoReturn:
    raise InputError(f"{name}, node {node}: its lon and lat are not degrees on the Earth. Correct them.")


def _check_remark(name: str, remark: str) -> None:
    if "error" in remark:
        raise InputError(
            f"{name} is incomplete: the server said {show(remark.strip())}. Download a smaller area."
        )
