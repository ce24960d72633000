"""From a script's elements to a network."""

from collections import Counter

from reknit.readers.cells.table import Tables
from reknit.readers.formats.files import File
from reknit.readers.formats.models.opendss import ratings
from reknit.readers.formats.models.opendss.elements import CircuitElement
from reknit.readers.formats.models.opendss.script import Script
from reknit.readers.formats.models.opendss.vocabulary import GENERATOR_POWER
from reknit.readers.formats.models.opendss.words import is_yes
from reknit.readers.formats.models.utility import ModelLink, ModelNode, UtilityModel, warn_unfollowed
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
# What an element between two buses is called, where that is not its class.
_DEVICES = {"autotrans": "transformer", "vsource": "series source", "upfc": "UPFC", "gicline": "GIC line"}
_BUSES_NEEDED = {"line": 2, "transformer": 2, "autotrans": 2, "load": 1, "vsource": 1}


def read_opendss(file: File, options: Options) -> Tables:
    """Lines, switches and transformers; the loads of each bus; and the voltage sources as depots."""
    script = Script(file)
    script.read(file)
    if ("vsource", "source") not in script.defined.elements:
        raise InputError(f"{file.name} has no 'New Circuit'. Give the model's main script, often Master.dss.")
    if unfollowed := script.defined.unfollowed:
        warn_unfollowed(
            next(iter(unfollowed.values())),
            list(unfollowed),
            "Check the spelling; or use OpenDSS's 'Save Circuit', and give the Master.dss that it writes.",
        )
    model = _CircuitBuilder(file.name, script).model
    with model.rating(ratings.RULE, options):
        ratings.add_ratings(model, script.defined.elements)
    return model.tables(options)


class _CircuitBuilder:
    """Makes the `model` of a script that has been read."""

    def __init__(self, name: str, script: Script) -> None:
        self.model = UtilityModel(name, "open", "demand (kW)", notes=script.notes)
        self.model.crs = WGS84 if script.in_degrees else None
        self._script, self._spelling = script, dict[str, str]()
        self._units: list[tuple[ModelLink, str | None]] = []
        disabled, partly_open = [], []
        for element in script.defined.elements.values():
            if element.kind in GENERATOR_POWER:
                continue
            is_in_use = element.is_enabled and (element.kind != "load" or element.conducts(1))
            # Disabling a switch is a usual way of saying that it is open.
            if is_in_use or _is_switch(element):
                self._add(element)
                if is_in_use and element.opened and element.conducts(*element.buses):
                    partly_open.append(element.full_name)
            elif element.buses:
                disabled.append(element.full_name)
        self._convert_lengths()
        for names, what in (
            (disabled, "left out as disabled"),
            (partly_open, "taken as switched on, since only some of their phases are open"),
            (script.defined.generators, f"generators count only if {option('depots')} names their buses"),
        ):
            if names:
                self.model.notes.append(f"{what}: {some_of(names)}.")

    def _bus(self, name: str) -> str:
        """Add a bus if it is new, and return its name as it was first spelt."""
        bus = self._spelling.setdefault(name.lower(), name)
        if bus not in self.model.nodes:
            self.model.nodes[bus] = ModelNode(place=self._script.places.get(name.lower()))
        return bus

    def _add(self, element: CircuitElement) -> None:
        model, kind, name = self.model, element.kind, element.full_name
        buses = {terminal: self._bus(bus) for terminal, bus in element.buses.items()}
        if len(buses) < _BUSES_NEEDED.get(kind, 0) or (kind == "vsource" and 1 not in buses):
            raise InputError(f"{element.where}: {show(name)} lacks a bus. Add it.")
        if kind == "load":
            node, numbers = model.nodes[buses[1]], element.power.numbers
            node.demand += max(numbers["kw"], 0)
            node.columns["numcust"] = node.columns.get("numcust", 0) + numbers["numcust"]
        elif kind == "line":
            is_on = element.is_enabled and element.conducts(1, 2)
            link = ModelLink(element.name, "switch", (buses[1], buses[2]), 0, is_on, [], {"element": name})
            if not _is_switch(element):
                link.kind, link.length = "line", element.number("length", 1)
                link.columns["linecode"] = element.values.get("linecode")
                self._units.append((link, self._unit(element)))
            model.links.append(link)
        elif buses:
            self._add_device(element, buses)
            if kind == "vsource" and element.conducts(1):
                model.sources.append(buses[1])

    def _add_device(self, element: CircuitElement, buses: dict[int, str]) -> None:
        """Add a link from the device's first bus to each of its others."""
        # A capacitor to earth, or the second half of a split winding, leads to no further bus.
        terminals: dict[str, list[int]] = {}
        for terminal, bus in buses.items():
            terminals.setdefault(bus, []).append(terminal)
        first, *others = terminals
        if len(others) > 1 and not element.conducts(terminals[first][0]):
            # The other windings still feed each other.
            first, *others = sorted(terminals, key=lambda bus: not element.conducts(terminals[bus][0]))
        kind, name = _DEVICES.get(element.kind, element.kind), element.full_name
        for count, bus in enumerate(others):
            is_on = any(element.conducts(one, other) for one in terminals[first] for other in terminals[bus])
            own = f"{name} ({bus})" if count else name
            self.model.links.append(ModelLink(own, kind, (first, bus), 0, is_on, [], {"element": name}))

    def _unit(self, line: CircuitElement) -> str | None:
        code = self._script.defined.elements.get(("linecode", line.values.get("linecode", "").lower()))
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


def _is_switch(element: CircuitElement) -> bool:
    return element.kind == "line" and is_yes(element.values.get("switch", "no"))
