"""What the models of water and power have in common, and the tables that they make."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reknit.model.problem import Id, Lines
from reknit.readers import limits
from reknit.readers.assemble.links import Links
from reknit.readers.cells.ids import bare_nodes, number_nodes
from reknit.readers.cells.table import Table, Tables, from_records
from reknit.readers.geometry.crs import crs_name
from reknit.readers.options import Options
from reknit.support.coordinates import WGS84
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted, show

Point = tuple[float, float]

_METRES_IN_A_DEGREE = 111_200


@dataclass
class ModelLink:
    """A pipe or line; or, with no `length`, a device such as a pump. `bends` lie between its ends."""

    id: Id
    kind: str
    ends: tuple[Id, Id]
    length: float = 0.0
    is_on: bool = True
    bends: list[Point] = field(default_factory=list)
    columns: dict[str, Any] = field(default_factory=dict)
    capacity: float = math.inf


@dataclass
class ModelNode:
    """Its `supply` is None if nothing there gives. That, and a link's capacity, are in the demand's unit."""

    demand: float = 0.0
    place: Point | None = None
    columns: dict[str, Any] = field(default_factory=dict)
    supply: float | None = None

    def add_supply(self, amount: float) -> None:
        self.supply = (self.supply or 0.0) + amount


@dataclass
class UtilityModel:
    """A model's network. `off` is its word for a link that is switched off: valves close, and switches open.

    `demand` and `length` are the names of those columns, with their units.
    """

    name: str
    off: str
    demand: str
    length: str = "length_m"
    nodes: dict[Id, ModelNode] = field(default_factory=dict)
    links: list[ModelLink] = field(default_factory=list)
    sources: list[Id] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    crs: str | None = None

    @contextmanager
    def rating(self, rule: str, options: Options) -> Iterator[None]:
        """The block sets supplies and capacities by a rule. A fault counts only if they are used."""
        try:
            yield
        except InputError:
            if options.service == "flow":
                raise
        self.notes.append(f"the columns 'supply' and 'capacity' have {rule}. The rest is unlimited.")

    def _rated(self, column: str, amount: float | None) -> dict[str, float | None]:
        is_limited = amount is not None and amount <= limits.MAGNITUDE
        return {self.demand.replace("demand", column): amount if is_limited else None}

    def tables(self, options: Options) -> Tables:
        """The tables of links, nodes and sources, with notes on how the model was read."""
        if not self.links:
            raise InputError(f"{self.name} has no pipes or lines. Give the model's main file.")
        limits.check_table(self.name, len(self.links), 1)
        records = [
            {
                "id": link.id,
                "from": link.ends[0],
                "to": link.ends[1],
                "kind": link.kind,
                self.length: link.length,
            }
            | {"switched": "on" if link.is_on else "off", **link.columns}
            | self._rated("capacity", link.capacity)
            for link in self.links
        ]
        edges = from_records(self.name, records, [link.id for link in self.links], "link")
        nodes = self._nodes()
        edges.is_model = nodes.is_model = True
        if options.crs:
            edges.in_metres = options.crs.strip().lower() == "local"
            edges.crs = nodes.crs = crs_name(options.crs, option("crs"))
        elif self.crs or self._is_in_degrees():
            edges.crs = nodes.crs = self.crs or WGS84
        elif "x" in nodes.columns:
            self.notes.append(
                f"its coordinates have no coordinate system. To put it on a map, give {option('crs')}."
            )
        sources = list(dict.fromkeys(self.sources))
        depots = Table(self.name, {"id": sources}, sources, "source", is_model=True) if sources else None
        notes = [f"{self.name}: {note}" for note in (*self._notes_on_links(), *self.notes)]
        return Tables(edges, nodes, depots=depots, ends=("from", "to"), notes=notes, join=self._join)

    def _nodes(self) -> Table:
        has_demand = any(node.demand > 0 for node in self.nodes.values())
        if not has_demand:
            self.notes.append("it has no demands.")
        records = [
            {"id": name, **node.columns}
            | ({self.demand: max(node.demand, 0.0)} if has_demand else {})
            | self._rated("supply", node.supply)
            | dict(zip("xy", node.place or (), strict=False))
            for name, node in self.nodes.items()
        ]
        return from_records(self.name, records, list(self.nodes), "node")

    def _join(self, table: Table) -> Links:
        by_id: dict[object, ModelLink] = {link.id: link for link in self.links}
        links = [by_id[number] for number in table.numbers]
        ids, source, target = number_nodes((), *([link.ends[side] for link in links] for side in (0, 1)))
        lines = None
        if any(link.bends for link in links):
            courses = list(map(self._course, links))
            points = np.array([point for course in courses for point in course], float).reshape(-1, 2)
            lines = Lines(points, np.append(0, np.cumsum(list(map(len, courses)))))
        return Links(bare_nodes(ids), source, target, np.arange(len(links)), np.ones(len(links)), lines)

    def _course(self, link: ModelLink) -> list[Point]:
        start, end = (self.nodes[node].place for node in link.ends)
        return [start, *link.bends, end] if start and end else []

    def _is_in_degrees(self) -> bool:
        """Whether the coordinates, read as degrees, give about the links' lengths. A diagram's do not."""
        places = [node.place for node in self.nodes.values() if node.place]
        if self.length != "length_m" or any(abs(x) > 180 or abs(y) > 90 for x, y in places):
            return False
        ratios = []
        for link in self.links[:: 1 + len(self.links) // 1000]:
            if link.length and (course := self._course(link)):
                steps = np.diff(course, axis=0) * [math.cos(math.radians(course[0][1])), 1]
                ratios.append(np.hypot(*steps.T).sum() * _METRES_IN_A_DEGREE / link.length)
        return bool(ratios) and 0.5 <= float(np.median(ratios)) <= 1.5

    def _notes_on_links(self) -> list[str]:
        kinds = Counter(link.kind for link in self.links)
        notes = [f"{_listed(kinds)}. Pressure, voltage and the direction of flow are not checked."]
        if devices := Counter(link.kind for link in self.links if not link.length):
            notes.append(
                f"links without a length ({_listed(devices)}) are intact, unless their damage is given "
                "with a duration."
            )
        if off := [link.id for link in self.links if not link.is_on]:
            notes.append(
                f"links that are {self.off} in the model ({len(off):,}: {some_of(off)}) are taken as usable, "
                "since an operator can switch them on. To leave them out, give "
                f"{option('where', 'switched=on')}."
            )
        return notes


def _listed(kinds: Counter[str]) -> str:
    return ", ".join(
        counted(count, kind) if kind != "switch" else f"{count:,} switch{'es' * (count > 1)}"
        for kind, count in kinds.items()
    )


def warn_unfollowed(where: str, names: list[str], remedy: str) -> None:
    """Warn of the parts of a model that are not read, and are not known to be harmless."""
    verb = "is" if len(names) == 1 else "are"
    warn(f"{where}: {some_of(names, 10)} {verb} not followed, and may change demands or links. {remedy}")


def number(text: object, where: str, what: str, *, signed: bool = False) -> float:
    """A value as a number, or an error that names its place. Models never have a decimal comma."""
    try:
        value = float(text)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not abs(value) <= limits.MAGNITUDE or (value < 0 and not signed):
        kind = "a number" if signed else "a number of 0 or more"
        raise InputError(f"{where}: the {what} must be {kind}, not {show(text)}. Correct it.")
    return value
