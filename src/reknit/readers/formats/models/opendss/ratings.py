"""The kW that a circuit's lines, transformers and generators are rated for, at a power factor of 1.

Only ratings that the script states count. OpenDSS's defaults, such as 400 A, say nothing of the real network.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

from reknit.model.problem import Id
from reknit.readers.formats.models.opendss.elements import CircuitElement
from reknit.readers.formats.models.opendss.vocabulary import GENERATOR_POWER
from reknit.readers.formats.models.utility import UtilityModel

RULE = "a line's stated normal amps at its voltage, a transformer's kVA, and a generator's kW"
_WOUND = ("transformer", "autotrans")


def add_ratings(model: UtilityModel, elements: Mapping[tuple[str, str], CircuitElement]) -> None:
    """Give the links their capacities, and the generators' buses their supplies."""
    named = {element.full_name: element for element in elements.values()}
    volts, buses = _voltages(model, named), {str(bus).lower(): node for bus, node in model.nodes.items()}
    for link in model.links:
        element = named[link.columns["element"]]
        if element.kind == "line" and volts.get(link.ends[0]):
            link.capacity = _stated(element, "normamps") * element.number("phases", 3) * volts[link.ends[0]]
        elif element.kind in _WOUND:
            sides = ([_stated(element, f"kva{at}") for at in _terminals(element, end)] for end in link.ends)
            link.capacity = min(map(sum, sides))
    for element in named.values():
        if element.is_enabled and (node := buses.get(element.buses.get(1, "").lower())):
            if element.kind in GENERATOR_POWER:
                node.add_supply(_stated(element, GENERATOR_POWER[element.kind]))
            elif element.kind == "vsource":
                node.add_supply(math.inf)


def _stated(element: CircuitElement, key: str) -> float:
    """A rating; infinite if the script gives none."""
    return element.number(key, 0) if element.values.get(key) else math.inf


def _terminals(element: CircuitElement, bus: Id) -> list[int]:
    return [terminal for terminal, name in element.buses.items() if name.lower() == str(bus).lower()]


def _voltages(model: UtilityModel, named: Mapping[str, CircuitElement]) -> dict[Id, float]:
    """By bus: the kV from a phase to neutral, which spreads from the sources and changes at transformers."""
    links, spelling = defaultdict(list), {str(bus).lower(): bus for bus in model.nodes}
    for link in model.links:
        for here, there in (link.ends, link.ends[::-1]):
            links[here].append((there, named[link.columns["element"]]))
    volts = {
        spelling[source.buses[1].lower()]: _to_neutral(source, source.number("basekv", 115), 1)
        for source in named.values()
        if source.kind == "vsource" and source.is_enabled
    }
    waiting = list(volts)
    for here in waiting:
        for there, element in links[here]:
            if there not in volts:
                volts[there] = volts[here]
                if element.kind in _WOUND:
                    terminal = _terminals(element, there)[0]
                    volts[there] = _to_neutral(element, element.number(f"kv{terminal}", 12.47), terminal)
                waiting.append(there)
    return volts


def _to_neutral(element: CircuitElement, kilovolts: float, terminal: int) -> float:
    """A terminal's kV are between two phases, unless it has only one."""
    conductors = set(element.values.get(f"bus{terminal}", "").split(".")[1:]) & {"1", "2", "3"}
    return kilovolts / math.sqrt(3) if element.number("phases", 3) > 1 or len(conductors) > 1 else kilovolts
