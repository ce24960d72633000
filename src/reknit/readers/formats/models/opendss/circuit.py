"""From a script's elements to a network."""

from collections import Counter

from reknit.readers.cells.table import Tables
from reknit.readers.formats.files import File
from reknit.readers.formats.models.opendss.elements import Element
from reknit.readers.formats.models.opendss.script import Script
from reknit.readers.formats.models.opendss.words import is_yes
from reknit.readers.formats.models.utility import Link, Node, Utility
from reknit.readers.options import Options
from reknit.support.coordinates import WGS84
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted, show

# OpenDSS looks at a unit's first two letters, so "miles" and "meters" do too.
_METRES = {
    "mi": 1609.344,
    "kf": 304.8,
    "km": 1e3,
    "m": 1,
    "me": 1,
    "ft": 0.3048,
    "in": 0.0254,
    "cm": 0.01,
    "mm": 1e-3,
}
_DEVICES = {
    "transformer": "transformer",
    "autotrans": "transformer",
    "reactor": "reactor",
    "capacitor": "capacitor",
}


def read_opendss(file: File, options: Options) -> Tables:
    """Lines, switches and transformers; the loads of each bus; and the voltage sources as depots."""
    script = Script(file)
    script.read(file)
    if ("vsource", "source") not in script.elements:
        raise InputError(f"{file.name} has no 'New Circuit'. Give the model's main script, often Master.dss.")
    return _Circuit(file.name, script).model.tables(options)


class _Circuit:
    def __init__(self, name: str, script: Script) -> None:
        self.model = Utility(name, "open", "demand (kW)", notes=script.notes)
        self.model.crs = WGS84 if script.in_degrees else None
        self._script, self._spelling = script, dict[str, str]()
        self._units: list[tuple[Link, str | None]] = []
        elements, disabled = script.elements.values(), []
        for control in elements:
            if control.is_enabled and control.values.get("state", "")[:1].lower() == "o":
                target = control.values.get("switchedobj") or control.values.get("monitoredobj", "")
                kind, _, switch = target.lower().partition(".")
                if switched := script.elements.get((kind, switch)):
                    switched.is_open = True
        for element in elements:
            # Disabling a switch is a usual way of saying that it is open.
            if element.is_enabled or _is_switch(element):
                self._add(element)
            elif element.buses:
                disabled.append(_full_name(element))
        self._convert_lengths()
        if disabled:
            self.model.notes.append(f"left out as disabled: {some_of(disabled)}.")

    def _bus(self, name: str) -> str:
        """A bus as it was first spelt."""
        bus = self._spelling.setdefault(name.lower(), name)
        if bus not in self.model.nodes:
            self.model.nodes[bus] = Node(place=self._script.places.get(name.lower()))
        return bus

    def _add(self, element: Element) -> None:
        model, kind, buses = self.model, element.kind, list(map(self._bus, element.buses))
        needed = {"line": 2, "transformer": 2, "autotrans": 2, "load": 1, "vsource": 1}.get(kind, 0)
        if len(buses) < needed:
            raise InputError(f"{element.where}: {show(_full_name(element))} lacks a bus. Add it.")
        is_on, name = element.is_enabled and not element.is_open, _full_name(element)
        if kind == "vsource" and is_on:
            model.sources.append(buses[0])
        elif kind == "load":
            node = model.nodes[buses[0]]
            node.demand += max(_kilowatts(element), 0)
            if "numcust" in element.values:
                node.columns["numcust"] = node.columns.get("numcust", 0) + element.number("numcust", 0)
        elif kind == "line":
            link = Link(element.name, "switch", (buses[0], buses[1]), is_on=is_on, columns={"element": name})
            if not _is_switch(element):
                link.kind, link.length = "line", element.number("length", 1)
                link.columns["linecode"] = element.values.get("linecode")
                self._units.append((link, self._unit(element)))
            model.links.append(link)
        elif kind in _DEVICES:
            # A capacitor to earth, or the second half of a split winding, leads to no further bus.
            for count, bus in enumerate(list(dict.fromkeys(buses))[1:]):
                own = f"{name} ({bus})" if count else name
                model.links.append(
                    Link(own, _DEVICES[kind], (buses[0], bus), 0, is_on, [], {"element": name})
                )

    def _unit(self, line: Element) -> str | None:
        code = self._script.elements.get(("linecode", line.values.get("linecode", "").lower()))
        units = (owner.values.get("units", "")[:2].lower() for owner in (line, code) if owner)
        return next((unit for unit in units if unit in _METRES), None)

    def _convert_lengths(self) -> None:
        model, known = self.model, Counter(unit for _, unit in self._units if unit)
        lacking = [link.id for link, unit in self._units if not unit]
        if lacking and not known:
            model.length = "length"
            warn(
                f"{model.name} names no unit of length, so {option('rate')} counts in its own. Add units= to "
                "its lines."
            )
            return
        usual = max(known, key=known.__getitem__, default="m")
        if lacking:
            warn(
                f"{model.name}: "
                f"{counted(len(lacking), 'line')} without a unit of length ({some_of(lacking)}) "
                "taken to be in that of most others. Add units= to them."
            )
        for link, unit in self._units:
            link.length *= _METRES[unit or usual]


def _full_name(element: Element) -> str:
    return f"{element.kind.capitalize()}.{element.name}"


def _is_switch(element: Element) -> bool:
    return element.kind == "line" and is_yes(element.values.get("switch", "no"))


def _kilowatts(load: Element) -> float:
    """A load's power, however it is given, with OpenDSS's defaults."""
    size = load.values.get("size", "kw")
    if size == "kw":
        return load.number("kw", 10, signed=True)
    if size == "kwh":
        return load.number("kwh", 0) / (24 * (load.number("kwhdays", 30) or 30)) * load.number("cfactor", 4)
    share = load.number("allocationfactor", 0.5) if size == "xfkva" else 1
    return load.number(size, 0, signed=True) * share * abs(load.number("pf", 0.88, signed=True))
