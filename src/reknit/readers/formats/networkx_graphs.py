"""Graphs as tables: the attributes of nodes and edges are their columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from reknit.model.problem import Problem
from reknit.readers.cells.ids import first_repeat
from reknit.readers.cells.table import Tables, from_records, plain_cells
from reknit.readers.geometry.crs import crs_name
from reknit.readers.options import check_options
from reknit.readers.problem_files import assemble, collector_paused
from reknit.support.errors import InputError
from reknit.support.text import show

# No attribute has these names; "source" is one of OpenStreetMap's tags.
NODE, SOURCE, TARGET = "<id>", "<source>", "<target>"


@dataclass
class Graph:
    """A dictionary for each node and edge, which starts with NODE, or with SOURCE and TARGET."""

    name: str
    nodes: list[dict[Any, Any]] = field(default_factory=list)
    edges: list[dict[Any, Any]] = field(default_factory=list)
    directed: bool = False
    crs: Any = None

    def tables(self, crs_option: str | None) -> Tables:
        """The graph as tables, in the coordinate system that the user gives or else its own."""
        if not self.edges:
            raise InputError(f"{self.name} has no edges.")
        edges = from_records(self.name, self.edges, range(1, len(self.edges) + 1), "edge")
        nodes = from_records(self.name, self.nodes, range(1, len(self.nodes) + 1), "node")
        edges.crs = nodes.crs = crs_name(crs_option or self.crs, self.name)
        return Tables(edges, nodes if self.nodes else None, ends=(SOURCE, TARGET), directed=self.directed)


def from_networkx(graph: Any, keywords: Mapping[str, Any]) -> Problem:
    """See `Problem.from_networkx`."""
    if not hasattr(graph, "is_directed") or not hasattr(graph, "adj"):
        raise InputError(f"Expected a NetworkX graph, not {type(graph).__name__}.")
    options = check_options(keywords)
    ids = plain_cells(graph.nodes)
    if repeat := first_repeat(ids):
        raise InputError(f"The graph has two nodes that are written {show(ids[repeat[0]])}. Rename one.")
    if isinstance(options.depots, tuple) and options.depots in graph:
        options = replace(options, depots=[options.depots])
    with collector_paused():
        nodes = [{NODE: node, **_with_position(data)} for node, data in graph.nodes(data=True)]
        edges = [{SOURCE: source, TARGET: target, **data} for source, target, data in graph.edges(data=True)]
        tables = Graph("The graph", nodes, edges, graph.is_directed(), graph.graph.get("crs")).tables(
            options.crs
        )
        return assemble(tables, options)


def _with_position(data: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """A node's attributes, with x and y from "pos", where NetworkX's own layouts keep them."""
    position: Any = data.get("pos")
    if "x" in data or isinstance(position, str) or not hasattr(position, "__len__") or len(position) < 2:
        return data
    return {key: value for key, value in data.items() if key != "pos"} | dict(
        zip("xy", position, strict=False)
    )
