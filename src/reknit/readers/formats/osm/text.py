"""OpenStreetMap as XML, or as Overpass's JSON.

osmium reads XML too, but it keeps the roads that were deleted in JOSM, and passes over Overpass's report
that a download was broken off.
"""

from array import array
from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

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
    handler = _OsmXmlHandler(ways)
    # A large extract is as a program wrote it, and need not be held a second time as text.
    is_plain = len(file.data) > limits.SMALL_BYTES and file.data.startswith(b"<?") and file.encoding is None
    parse_xml(file.name, file.data if is_plain else file.text, handler.start, handler.end, handler.text)
    _check_report(file.name, {tag: "".join(parts) for tag, parts in handler.reports.items()})
    return handler.versions.latest()


class _OsmVersions:
    """Collects nodes and ways. A history, or merged extracts, can have several versions of each."""

    def __init__(self, ways: Ways) -> None:
        self._ways = ways
        self._nodes, self._node_versions, self._places = array("q"), array("q"), array("d")
        # The id and version of every way, and the version of each that was taken as a road.
        self._all_ways, self._road_versions = array("q"), array("q")

    def add_node(self, node: int, given: Mapping[str, Any]) -> None:
        """Add a node if it has a place, or has been deleted."""
        if not _exists(given):
            x = y = np.nan
        elif "lat" in given:
            x, y = float(given["lon"]), float(given["lat"])
            if not (abs(x) <= 180 and abs(y) <= 90):
                _refuse_place(self._ways.name, node)
        else:
            return
        self._nodes.append(node)
        self._node_versions.append(int(given.get("version") or 0))
        self._places.extend((x, y))

    def add_way(self, given: Mapping[str, Any], tags: Mapping[str, str], nodes: list[int]) -> None:
        """Note a way's version, and add the way if it is a road."""
        way, version = int(given["id"]), int(given.get("version") or 0)
        self._all_ways.extend((way, version))
        if _exists(given) and self._ways.takes(tags.get("highway")):
            self._ways.add(way, map(tags.get, self._ways.keys), nodes)
            self._road_versions.append(version)

    def latest(self) -> Floats:
        """Drop the roads that have a later version, and give the latest points of the others' nodes."""
        ids, versions = np.asarray(self._all_ways).reshape(-1, 2).T
        order = np.lexsort((versions, ids))
        newest = versions[order[np.searchsorted(ids[order], self._ways.ids, side="right") - 1]]
        if not (is_current := np.asarray(self._road_versions) == newest).all():
            self._ways.keep_only(is_current)
        order = np.argsort(self._node_versions, kind="stable")
        return self._ways.located(np.asarray(self._nodes)[order], np.reshape(self._places, (-1, 2))[order])


class _OsmXmlHandler:
    """Passes nodes and ways to `versions`, and keeps the text of the server's `reports` by their tags."""

    def __init__(self, ways: Ways) -> None:
        self.versions, self.reports = _OsmVersions(ways), dict[str, list[str]]()
        self._report: list[str] | None = None
        self._way: dict[str, str] | None = None
        self._nodes: list[int] = []
        self._tags: dict[str, str] = {}

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "node":
            self.versions.add_node(int(given["id"]), given)
        elif tag == "way":
            self._way, self._nodes, self._tags = given, [], {}
        elif tag in ("remark", "error"):
            self._report = self.reports.setdefault(tag, [])
        elif self._way is not None and tag == "nd":
            self._nodes.append(int(given["ref"]))
            if "lat" in given:
                self.versions.add_node(self._nodes[-1], given)
        elif self._way is not None and tag == "tag":
            self._tags[given["k"]] = given["v"]

    def end(self, tag: str) -> None:
        self._report = None
        if tag == "way" and self._way is not None:
            self.versions.add_way(self._way, self._tags, self._nodes)
            self._way = None

    def text(self, text: str) -> None:
        if self._report is not None:
            self._report.append(text)


def _exists(given: Mapping[str, Any]) -> bool:
    return given.get("action") != "delete" and given.get("visible") not in ("false", False)


def read_overpass(file: File, ways: Ways) -> Floats:
    """Like `read_xml`, for JSON."""
    versions = _OsmVersions(ways)
    with as_format(file.name, "OpenStreetMap data"):
        _check_report(file.name, file.json)
        for item in file.json["elements"]:
            _check_report(file.name, item)
            if item["type"] == "node":
                versions.add_node(item["id"], item)
            elif item["type"] == "way":
                tags = {key: str(value) for key, value in item.get("tags", {}).items()}
                versions.add_way(item, tags, item.get("nodes", []))
                for node, point in zip(item.get("nodes", []), item.get("geometry", []), strict=False):
                    versions.add_node(node, point or {})
    return versions.latest()


def _refuse_place(name: str, node: object) -> NoReturn:
    raise InputError(f"{name}, node {node}: its lon and lat are not degrees on the Earth. Correct them.")


def _check_report(name: str, said: Mapping[str, Any]) -> None:
    """Refuse a download that was broken off. The map's own server says "error", and Overpass a "remark"."""
    if "error" in said or "error" in str(said.get("remark")):
        words = str(said.get("error", said.get("remark"))).strip()
        raise InputError(f"{name} is incomplete: the server said {show(words)}. Download a smaller area.")
