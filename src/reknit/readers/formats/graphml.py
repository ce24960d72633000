"""GraphML, as OSMnx, NetworkX and Gephi write it. It is streamed through expat, with entities refused."""

from contextlib import suppress
from typing import Any

from reknit.readers import limits
from reknit.readers.cells.table import Tables
from reknit.readers.formats.content.xml import Xml
from reknit.readers.formats.files import File
from reknit.readers.formats.networkx_graphs import NODE, SOURCE, TARGET, Graph
from reknit.support.text import show

# OSMnx declares everything as text.
_OSMNX_FRACTIONS = {"x", "y", "lon", "lat", "length", "travel_time", "speed_kph"}


def read_graphml(file: File, crs_option: str | None) -> Tables:
    """The graph in a file. Fractions that it declares as such are numbers, and other values stay text."""
    parser = _GraphmlParser(file.name)
    parser.xml.parse(file.text)
    graph = parser.graph
    for record in (*graph.nodes, *graph.edges) if parser.by_osmnx else ():
        for key in _OSMNX_FRACTIONS & record.keys():
            record[key] = _fraction(record[key])
    # In a multigraph an edge's id only tells it from those parallel to it.
    ids = parser.edge_ids
    if None not in ids and len(set(ids)) == len(ids) and not any("id" in edge for edge in graph.edges):
        for edge, name in zip(graph.edges, ids, strict=True):
            edge["id"] = name
    return graph.tables(crs_option)


def _fraction(text: Any) -> Any:
    """Text as a float; but digits alone stay text, since they may be a long id."""
    with suppress(ValueError):
        if isinstance(text, str) and not text.isdecimal():
            return float(text)
    return text


class _GraphmlParser:
    def __init__(self, name: str) -> None:
        self.graph = Graph(name)
        self.edge_ids: list[str | None] = []
        self.by_osmnx = False
        self._fractions: set[str] = set()
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}, "all": {}}
        self._open: list[tuple[str, dict[str, str], dict[str, Any]]] = []
        self._text: list[str] = []
        self._graphs = 0
        self.xml = Xml(name)
        self.xml.expat.StartElementHandler = self._start
        self.xml.expat.EndElementHandler = self._end
        self.xml.expat.CharacterDataHandler = self._text.append

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self._open and tag != "graphml":
            raise self.xml.error(
                f"this is {show(tag)} XML, not GraphML. Save the network as GraphML, GeoPackage or CSV."
            )
        if len(self._open) >= limits.XML_DEPTH:
            raise self.xml.too_deep()
        record: dict[str, Any] = {}
        parent = self._open[-1][0] if self._open else None
        if tag in ("node", "edge") and parent == "graph":
            record = self._record(tag, given)
        elif tag == "key" and "id" in given:
            self._names[given["id"]] = given.get("attr.name", given["id"])
            if given.get("attr.type") in ("float", "double"):
                self._fractions.add(given["id"])
        elif tag == "graph":
            self.graph.directed |= given.get("edgedefault") == "directed"
            self._graphs += parent == "graphml"
            if self._graphs > 1:
                raise self.xml.error("a second graph starts here. Keep one graph in a file.")
        elif tag == "hyperedge":
            raise self.xml.error("a hyperedge cannot be read. Give edges of two ends.")
        self._open.append((tag, given, record))
        self._text.clear()

    def _record(self, tag: str, given: dict[str, str]) -> dict[str, Any]:
        keys = {NODE: "id"} if tag == "node" else {SOURCE: "source", TARGET: "target"}
        if missing := [word for word in keys.values() if word not in given]:
            raise self.xml.error(f"this {tag} has no {missing[0]!r}. Add it.")
        record = (
            {key: given[word] for key, word in keys.items()} | self._defaults["all"] | self._defaults[tag]
        )
        (self.graph.nodes if tag == "node" else self.graph.edges).append(record)
        if tag == "edge":
            self.edge_ids.append(given.get("id"))
        return record

    def _end(self, _: str) -> None:
        tag, given, _record = self._open.pop()
        if tag not in ("data", "default"):
            return
        owner, about, record = self._open[-1]
        text = "".join(self._text).strip()
        # This is how OSMnx writes a value that is missing.
        value: Any = None if text == "nan" else text
        if (about.get("id") if tag == "default" else given.get("key")) in self._fractions:
            value = _fraction(value)
        if tag == "default":
            name = self._names.get(about.get("id", ""), "")
            self._defaults.get(about.get("for", "all"), {})[name] = value
            return
        name = self._names.get(given.get("key", ""), given.get("key", ""))
        if owner == "graph" and name == "crs":
            self.graph.crs = value or None
        elif owner == "graph" and name == "created_with":
            self.by_osmnx = text.startswith("OSMnx")
        elif name not in (NODE, SOURCE, TARGET):
            record[name] = value
