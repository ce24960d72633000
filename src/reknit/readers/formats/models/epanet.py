"""EPANET's input files. Only the sections that make the network are looked at.

EPANET's own toolkit writes scratch files and opens those that a model names. WNTR takes seconds to import,
and refuses a file that is not UTF-8 or has a section of a later EPANET.
"""

import re
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from reknit.model.problem import Id
from reknit.readers.cells.columns import METRES, matching
from reknit.readers.cells.table import Tables
from reknit.readers.formats.content.foreign import refuse_sewers
from reknit.readers.formats.files import File
from reknit.readers.formats.models.utility import Link, Node, Point, Utility, number
from reknit.readers.options import Options
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted, show

# The unit of flow decides the unit of length.
_US, _METRIC = ("CFS", "GPM", "MGD", "IMGD", "AFD"), ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")
_WORD = re.compile(r'"([^"]*)"|([^\s"]+)')


class _Row(NamedTuple):
    where: str
    words: list[str]

    def word(self, at: int, what: str) -> str:
        if at >= len(self.words):
            raise InputError(f"{self.where}: the {what} is missing. The file may be cut short.")
        return self.words[at]

    def number(self, at: int, what: str, *, signed: bool = False) -> float:
        return number(self.word(at, what), self.where, what, signed=signed)

    def point(self) -> Point:
        return self.number(1, "x", signed=True), self.number(2, "y", signed=True)


_Sections = defaultdict[str, list[_Row]]


def read_epanet(file: File, options: Options) -> Tables:
    """Pipes, pumps and valves; the mean demand of each junction; and the reservoirs as depots."""
    sections = _sections(file)
    if "CONDUITS" in sections or "OUTFALLS" in sections:
        refuse_sewers(file.name)
    settings = {row.words[0].upper(): row for row in sections["OPTIONS"]}
    flow = _flow_unit(file.name, settings.get("UNITS", settings.get("UNIT")))
    model = Utility(file.name, "closed", f"demand ({flow})" if flow else "demand")
    _add_nodes(model, sections)
    _add_links(model, sections, in_feet=flow in _US)
    base = _add_demands(model, sections, settings)
    if options.weight and matching(["base_demand"], options.weight):
        for name, node in model.nodes.items():
            node.columns["base_demand"] = max(base.get(name, 0.0), 0.0)
    _add_sources(model)
    if flow in _US:
        model.notes.append("lengths are converted from feet to metres.")
    return model.tables(options)


def _sections(file: File) -> _Sections:
    sections: _Sections = defaultdict(list)
    rows: list[_Row] = []
    for at, line in enumerate(re.split(r"\r\n|\r|\n", file.text), 1):
        text = line.partition(";")[0].strip()
        if title := text.startswith("[") and re.match(r"\[\s*(\w+)\s*\]", text):
            if title[1].upper() == "END":
                break
            rows = sections[title[1].upper()]
        elif words := [a or b for a, b in _WORD.findall(text)] if '"' in text else text.split():
            rows.append(_Row(f"{file.name}, line {at}", words))
    return sections


def _flow_unit(name: str, row: _Row | None) -> str | None:
    if row is None:
        warn(
            f"{name} names no units, so its lengths are taken as metres, though EPANET would assume feet. "
            "Under [OPTIONS], add 'Units LPS' for metres or 'Units GPM' for feet."
        )
        return None
    unit = row.word(1, "unit").upper()
    if unit not in (*_US, *_METRIC):
        raise InputError(f"{row.where}: {show(unit)} is not a unit of flow. Give one such as LPS or GPM.")
    return "LPS" if unit == "SI" else unit


def _add_nodes(model: Utility, sections: _Sections) -> None:
    for kind in ("junction", "reservoir", "tank"):
        for row in sections[f"{kind.upper()}S"]:
            if row.words[0] in model.nodes:
                raise InputError(f"{row.where}: there is another node {show(row.words[0])}. Rename one.")
            # To EPANET, a tank with nothing but a level and a pattern is a reservoir.
            is_reservoir = kind == "tank" and len(row.words) <= 3
            model.nodes[row.words[0]] = Node(columns={"kind": "reservoir" if is_reservoir else kind})
    for row in sections["COORDINATES"]:
        if node := model.nodes.get(row.words[0]):
            node.place = row.point()


def _add_links(model: Utility, sections: _Sections, *, in_feet: bool) -> None:
    links: dict[str, Link] = {}
    for kind in ("pipe", "pump", "valve"):
        for row in sections[f"{kind.upper()}S"]:
            name, ends = row.words[0], (row.word(1, "first node"), row.word(2, "second node"))
            if name in links:
                raise InputError(f"{row.where}: there is another link {show(name)}. Rename one.")
            for end in ends:
                _node(model, row, end)
            link = links[name] = Link(name, kind, ends)
            if kind == "pipe":
                link.length = row.number(3, "length") * (METRES["feet"] if in_feet else 1)
                link.is_on = "CLOSED" not in map(str.upper, row.words[6:8])
            if kind != "pump" and len(row.words) > (at := 4 if kind == "pipe" else 3):
                link.columns["diameter_mm"] = round(row.number(at, "diameter") * (25.4 if in_feet else 1), 6)
    for row in sections["STATUS"]:
        for link in _named(links, row):
            # A pump's status may be its speed.
            stopped = link.kind == "pump" and not row.words[-1].strip("0.")
            link.is_on = row.words[-1].upper() != "CLOSED" and not stopped
    for row in sections["VERTICES"]:
        if row.words[0] in links:
            links[row.words[0]].bends.append(row.point())
    for row in sections["TAGS"]:
        owners = links if row.words[0].upper() == "LINK" else model.nodes
        if len(row.words) > 2 and row.words[1] in owners:
            owners[row.words[1]].columns["tag"] = " ".join(row.words[2:])
    model.links = list(links.values())


def _named(links: dict[str, Link], row: _Row) -> list[Link]:
    """The link whose status a row gives, or the range of numbered ones."""
    row.word(1, "status")
    if len(row.words) > 2 and all(re.fullmatch(r"\d{1,18}", word) for word in row.words[:2]):
        among = range(int(row.words[0]), int(row.words[1]) + 1)
        return [
            link for name, link in links.items() if re.fullmatch(r"\d{1,18}", name) and int(name) in among
        ]
    if row.words[0] not in links:
        raise InputError(f"{row.where}: there is no link {show(row.words[0])}. Correct it.")
    return [links[row.words[0]]]


def _node(model: Utility, row: _Row, name: str) -> Node:
    if name not in model.nodes:
        raise InputError(f"{row.where}: {show(name)} is not a junction, reservoir or tank. Correct it.")
    return model.nodes[name]


def _add_demands(model: Utility, sections: _Sections, settings: dict[str, _Row]) -> dict[Id, float]:
    """Give each node its mean demand, and return the base demands.

    A base demand alone can mislead: a factory's is often 1, with the true flows in its pattern.
    """
    factors = defaultdict[str, list[float]](list)
    for row in sections["PATTERNS"]:
        factors[row.words[0]] += (row.number(at, "factor", signed=True) for at in range(1, len(row.words)))
    mean = {name: fmean(values) for name, values in factors.items() if values}
    usual = settings["PATTERN"].words[-1] if "PATTERN" in settings else "1"
    listed = [row for row in sections["DEMANDS"] if not row.words[0].upper().startswith("MULTIPLY")]
    # What [DEMANDS] says of a junction replaces what [JUNCTIONS] does.
    replaced = {row.words[0] for row in listed}
    own = [row for row in sections["JUNCTIONS"] if len(row.words) > 2 and row.words[0] not in replaced]
    base = defaultdict[Id, float](float)
    for rows, at in ((own, 2), (listed, 1)):
        for row in rows:
            amount, pattern = row.number(at, "demand", signed=True), [*row.words, usual][at + 1]
            _node(model, row, row.words[0]).demand += amount * mean.get(pattern, 1.0)
            base[row.words[0]] += amount
    if mean:
        model.notes.append("a demand is the base demand times the mean of its pattern.")
    return base


def _add_sources(model: Utility) -> None:
    reservoirs, tanks = (
        [name for name, node in model.nodes.items() if node.columns["kind"] == kind]
        for kind in ("reservoir", "tank")
    )
    wells = [name for name, node in model.nodes.items() if node.demand < 0]
    model.sources = reservoirs + wells or tanks
    if wells:
        model.notes.append(f"junctions with a demand below 0 are sources: {some_of(wells)}.")
    if tanks and model.sources is tanks:
        model.notes.append("it has no reservoir, so its tanks are the sources.")
    elif tanks:
        model.notes.append(
            f"reservoirs are sources. Tanks run dry, so {counted(len(tanks), 'tank')} ({some_of(tanks)}) "
            f"count only if {option('depots')} names them."
        )
