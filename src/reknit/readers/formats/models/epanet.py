"""EPANET's input files. Only the sections that make the network are looked at.

EPANET's own toolkit writes scratch files and opens those that a model names. WNTR takes seconds to import,
and refuses a file that is not UTF-8 or has a section of a later EPANET.
"""

import math
import re
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from reknit.model.problem import Id
from reknit.readers.cells.columns import METRES, matching
from reknit.readers.cells.table import Tables
from reknit.readers.formats.content.foreign import refuse_sewers
from reknit.readers.formats.files import File
from reknit.readers.formats.models.utility import (
    ModelLink,
    ModelNode,
    Point,
    UtilityModel,
    number,
    warn_unfollowed,
)
from reknit.readers.options import Options
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted, show

# Each unit of flow in litres a second. It decides the unit of length.
_US = {"CFS": 28.316847, "GPM": 0.06309020, "MGD": 43.812636, "IMGD": 52.616782, "AFD": 14.276410}
_METRIC = {
    "LPS": 1,
    "LPM": 1 / 60,
    "MLD": 1e6 / 86_400,
    "CMH": 1 / 3.6,
    "CMD": 1 / 86.4,
    "CMS": 1000,
    "SI": 1,
}
_TOP_SPEED = 3.0  # In m/s: about the most that mains are designed for.
_READ = (
    *("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "PATTERNS", "STATUS"),
    *("OPTIONS", "COORDINATES", "VERTICES", "TAGS"),
)
_HARMLESS = (
    *("TITLE", "CURVES", "ENERGY", "QUALITY", "SOURCES", "REACTIONS", "MIXING", "ROUGHNESS", "TIMES"),
    *("REPORT", "LABELS", "BACKDROP"),
)
# These open and close links as time passes; and these draw water according to the pressure.
_SWITCHING, _OUTFLOWS = ("CONTROLS", "RULES"), ("EMITTERS", "LEAKAGE")
_WORD = re.compile(r'"([^"]*)"|([^\s"]+)')


class _InputRow(NamedTuple):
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


_Sections = defaultdict[str, list[_InputRow]]


def read_epanet(file: File, options: Options) -> Tables:
    """Pipes, pumps and valves; the mean demand of each junction; and the reservoirs as depots."""
    sections = _sections(file)
    if "CONDUITS" in sections or "OUTFALLS" in sections:
        refuse_sewers(file.name)
    # EPANET 2.0 knows an option by its first four letters.
    settings = {row.words[0][:4].upper(): row for row in sections["OPTIONS"] if len(row.words) > 1}
    flow = _flow_unit(file.name, settings.get("UNIT"))
    model = UtilityModel(file.name, "closed", f"demand ({flow})")
    _add_nodes(model, sections)
    _add_links(model, sections, in_feet=flow in _US)
    base = _add_demands(model, sections, settings.get("PATT"))
    if options.weight and matching(["base_demand"], options.weight):
        for name, node in model.nodes.items():
            node.columns["base_demand"] = max(base.get(name, 0.0), 0.0)
    _add_sources(model)
    rule = f"a well's inflow, a pipe's or valve's flow at {_TOP_SPEED:g} m/s, and the most on a pump's curve"
    with model.rating(rule, options):
        _add_ratings(model, sections, (_US | _METRIC)[flow])
    if flow in _US:
        model.notes.append("lengths are converted from feet to metres.")
    _report_unfollowed(model, sections, options)
    return model.tables(options)


def _sections(file: File) -> _Sections:
    """The rows of each section. A title may be cut short, down to four letters, as in EPANET 2.0."""
    sections: _Sections = defaultdict(list)
    rows: list[_InputRow] = []
    for at, line in enumerate(re.split(r"\r\n|\r|\n", file.text), 1):
        text = line.partition(";")[0].strip()
        if text.startswith("["):
            if (title := text[1:].partition("]")[0].strip().upper()) == "END":
                break
            known = (name for name in (*_READ, *_HARMLESS, *_SWITCHING, *_OUTFLOWS) if name.startswith(title))
            rows = sections[next(known, title) if len(title) >= 4 else title]
        elif words := [a or b for a, b in _WORD.findall(text)] if '"' in text else text.split():
            rows.append(_InputRow(f"{file.name}, line {at}", words))
    return sections


def _report_unfollowed(model: UtilityModel, sections: _Sections, options: Options) -> None:
    """Warn of the sections that are not read and are not known to be harmless."""
    unread = {title: rows for title, rows in sections.items() if title not in (*_READ, *_HARMLESS)}
    for title in _OUTFLOWS:
        unread[title] = [row for row in unread.get(title, ()) if "".join(row.words[1:]).strip("0.")]
    if not matching(options.where or (), "switched"):
        # Then closed links are usable anyway.
        switching = [unread.pop(title, None) for title in _SWITCHING]
        if any(switching):
            model.notes.append("its controls, which open and close links, are not followed.")
    if unread := {f"[{title}]": rows for title, rows in unread.items() if rows}:
        remedy = "Check the spelling, and put what should count under [DEMANDS] or [STATUS]."
        warn_unfollowed(next(iter(unread.values()))[0].where, list(unread), remedy)


def _flow_unit(name: str, row: _InputRow | None) -> str:
    if row is None:
        warn(
            f"{name} names no units, so its lengths are taken to be in feet, as in EPANET. "
            "Under [OPTIONS], add 'Units LPS' for metres or 'Units GPM' for feet."
        )
        return "GPM"
    unit = row.word(1, "unit").upper()
    if unit not in (*_US, *_METRIC):
        raise InputError(f"{row.where}: {show(unit)} is not a unit of flow. Give one such as LPS or GPM.")
    return "LPS" if unit == "SI" else unit


def _add_nodes(model: UtilityModel, sections: _Sections) -> None:
    for kind in ("junction", "reservoir", "tank"):
        for row in sections[f"{kind.upper()}S"]:
            if row.words[0] in model.nodes:
                raise InputError(f"{row.where}: there is another node {show(row.words[0])}. Rename one.")
            model.nodes[row.words[0]] = ModelNode(
                columns={"kind": kind if kind == "junction" else _tank_or_reservoir(row)}
            )
    for row in sections["COORDINATES"]:
        if node := model.nodes.get(row.words[0]):
            node.place = row.point()


def _tank_or_reservoir(row: _InputRow) -> str:
    """Either "tank", if the row has a diameter above 0, or "reservoir". EPANET does not go by the section."""
    return "tank" if len(row.words) > 5 and row.number(5, "diameter") else "reservoir"


def _add_links(model: UtilityModel, sections: _Sections, *, in_feet: bool) -> None:
    links: dict[str, ModelLink] = {}
    for kind in ("pipe", "pump", "valve"):
        for row in sections[f"{kind.upper()}S"]:
            name, ends = row.words[0], (row.word(1, "first node"), row.word(2, "second node"))
            if name in links:
                raise InputError(f"{row.where}: there is another link {show(name)}. Rename one.")
            for end in ends:
                _node(model, row, end)
            link = links[name] = ModelLink(name, kind, ends)
            if kind == "pipe":
                link.length = row.number(3, "length") * (METRES["feet"] if in_feet else 1)
                link.is_on = not any(word.upper().startswith("CLOSED") for word in row.words[6:8])
            if kind != "pump" and len(row.words) > (at := 4 if kind == "pipe" else 3):
                link.columns["diameter_mm"] = round(row.number(at, "diameter") * (25.4 if in_feet else 1), 6)
    for row in sections["STATUS"]:
        for link in _named(links, row):
            _set_status(link, row)
    for row in sections["VERTICES"]:
        if row.words[0] in links:
            links[row.words[0]].bends.append(row.point())
    for row in sections["TAGS"]:
        owners = links if row.words[0].upper() == "LINK" else model.nodes
        if len(row.words) > 2 and row.words[1] in owners:
            owners[row.words[1]].columns["tag"] = " ".join(row.words[2:])
    model.links = list(links.values())


def _set_status(link: ModelLink, row: _InputRow) -> None:
    """Apply a row of [STATUS]. A number is a pump's speed or a valve's setting; a pipe ignores it."""
    if (status := row.words[-1].upper()).startswith(("OPEN", "CLOSED", "ACTIVE")):
        link.is_on = not status.startswith("CLOSED")
    else:
        setting = row.number(len(row.words) - 1, "status, unless it is Open or Closed,", signed=True)
        link.is_on = {"pump": setting > 0, "valve": True}.get(link.kind, link.is_on)


def _named(links: dict[str, ModelLink], row: _InputRow) -> list[ModelLink]:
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


def _node(model: UtilityModel, row: _InputRow, name: str) -> ModelNode:
    if name not in model.nodes:
        raise InputError(f"{row.where}: {show(name)} is not a junction, reservoir or tank. Correct it.")
    return model.nodes[name]


def _add_demands(model: UtilityModel, sections: _Sections, default: _InputRow | None) -> dict[Id, float]:
    """Give each node its mean demand, and return the base demands.

    A base demand alone can mislead: a factory's is often 1, with the true flows in its pattern.
    """
    factors = defaultdict[str, list[float]](list)
    for row in sections["PATTERNS"]:
        factors[row.words[0]] += (row.number(at, "factor", signed=True) for at in range(1, len(row.words)))
    mean = {name: fmean(values) for name, values in factors.items() if values}
    usual = default.words[1] if default else "1"
    multiplier = _multiplier(sections)
    listed = [row for row in sections["DEMANDS"] if not row.words[0].upper().startswith("MULTIPLY")]
    # What [DEMANDS] says of a junction replaces what [JUNCTIONS] does.
    replaced = {row.words[0] for row in listed}
    own = [row for row in sections["JUNCTIONS"] if len(row.words) > 2 and row.words[0] not in replaced]
    base, unknown = defaultdict[Id, float](float), dict[str, str]()
    for rows, at in ((own, 2), (listed, 1)):
        for row in rows:
            if (node := _node(model, row, row.words[0])).columns["kind"] != "junction":
                continue
            amount, own_pattern = row.number(at, "demand", signed=True), row.words[at + 1 : at + 2]
            if own_pattern and own_pattern[0] not in factors:
                unknown.setdefault(own_pattern[0], row.where)
            node.demand += amount * mean.get([*own_pattern, usual][0], 1.0) * multiplier
            base[row.words[0]] += amount
    if unknown:
        warn(
            f"{next(iter(unknown.values()))}: there is no pattern {some_of(list(unknown))}, so the base "
            "demand counts as it stands. Add it under [PATTERNS]."
        )
    if mean:
        model.notes.append("a demand is the base demand times the mean of its pattern.")
    if multiplier != 1:
        model.notes.append(f"demands are multiplied by {multiplier:g}, as the model says.")
    return base


def _multiplier(sections: _Sections) -> float:
    """The factor on all demands: the option Demand Multiplier, or in old files a row of [DEMANDS]."""
    rows = [row for row in sections["DEMANDS"] if row.words[0].upper().startswith("MULTIPLY")]
    rows += (row for row in sections["OPTIONS"] if re.match(r"(?i)DEMA\S* (?!MODE)", " ".join(row.words)))
    return rows[-1].number(len(rows[-1].words) - 1, "demand multiplier") if rows else 1.0


def _add_ratings(model: UtilityModel, sections: _Sections, litres: float) -> None:
    """`litres` a second are one of the model's units of flow."""
    for node in model.nodes.values():
        node.supply = -node.demand if node.demand < 0 else None
    for link in model.links:
        if diameter := link.columns.get("diameter_mm"):
            link.capacity = math.pi * diameter * diameter / 4 * _TOP_SPEED / 1000 / litres
    links, curves = {link.id: link for link in model.links}, defaultdict[str, list[_InputRow]](list)
    for row in sections["CURVES"]:
        curves[row.words[0]].append(row)
    for row in sections["PUMPS"]:
        settings = dict(zip((word.upper() for word in row.words[3::2]), row.words[4::2], strict=False))
        if flows := [point.number(1, "flow") for point in curves[settings.get("HEAD", "")]]:
            # EPANET extends a curve of one point to twice its flow.
            links[row.words[0]].capacity = max(flows) * (2 if len(flows) == 1 else 1)


def _add_sources(model: UtilityModel) -> None:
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
