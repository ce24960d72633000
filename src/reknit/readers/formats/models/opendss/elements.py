"""The elements of a circuit, and the properties that a script gives them."""

from dataclasses import dataclass, field

from reknit.readers.formats.models.opendss.words import Word, amount, in_full, is_yes, items
from reknit.support.errors import InputError
from reknit.support.text import show

_TRANSFORMER = "phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps"
_LOAD = (
    "phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu vmaxpu "
    "vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays cfactor "
    "cvrcurve numcust"
)
_PROTECTION = "monitoredobj monitoredterm switchedobj switchedterm"
# The properties in OpenDSS's own order, as far as they matter: a value without a name sets the next one.
PROPERTIES = {
    kind: (*names.split(), "...", "enabled", "like")
    for kind, names in {
        "line": "bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho "
        "geometry units",
        "linecode": "nphases r1 x1 r0 x0 c1 c0 units",
        "load": _LOAD,
        "vsource": "bus1 basekv",
        "transformer": _TRANSFORMER,
        "autotrans": _TRANSFORMER,
        "reactor": "bus1 bus2 phases",
        "capacitor": "bus1 bus2 phases",
        "swtcontrol": "switchedobj switchedterm action lock delay normal state",
        **dict.fromkeys(("fuse", "recloser", "relay"), _PROTECTION),
    }.items()
}
# A load is as large as the last of these says.
_SIZES = {
    "kw": "kw",
    "kva": "kva",
    "xfkva": "xfkva",
    "allocationfactor": "xfkva",
    "kwh": "kwh",
    "cfactor": "kwh",
}


@dataclass
class Element:
    """`values` has each property's text, and `places` where it was given. Windings are "bus1", "bus2"..."""

    kind: str
    name: str
    where: str
    values: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    is_open: bool = False

    @property
    def is_enabled(self) -> bool:
        return is_yes(self.values.get("enabled", "yes"))

    @property
    def buses(self) -> list[str]:
        """The bus of each terminal that has one, without its phases."""
        names = (self.values.get(f"bus{terminal}", "") for terminal in range(1, 10))
        return [bus for name in names if (bus := name.partition(".")[0])]

    def number(self, key: str, default: float, *, signed: bool = False) -> float:
        if key not in self.values:
            return default
        return amount(self.values[key], self.places.get(key, self.where), key, signed=signed)

    def edit(self, words: list[Word], where: str, others: dict[tuple[str, str], "Element"]) -> None:
        known, position = PROPERTIES[self.kind], -1
        for name, value in words:
            key = in_full(name, known) if name else known[min(position + 1, len(known) - 3)]
            position = known.index(key) if key in known else len(known)
            if key == "like":
                self._copy(others.get((self.kind, value.lower())), value, where)
            else:
                self._set(key, value)
                self.places[key] = where

    def _set(self, key: str, value: str) -> None:
        values = self.values
        if key == "buses":
            values |= {f"bus{terminal}": bus for terminal, bus in enumerate(items(value), 1)}
            values["wdg"] = str(len(items(value)))
        elif key == "bus":
            values[f"bus{values.get('wdg', '1')}"] = value
        else:
            values[key] = value
        if self.kind == "load" and _SIZES.get(key) in values:
            values["size"] = _SIZES[key]
        elif key in ("action", "normal") and (key == "action" or "state" not in values):
            values["state"] = value

    def _copy(self, other: "Element | None", name: str, where: str) -> None:
        if other is None:
            raise InputError(f"{where}: there is no {self.kind} {show(name)} to be like. Define it first.")
        # OpenDSS copies all but where the element is, and whether it is enabled.
        self.values |= {
            key: value for key, value in other.values.items() if not key.startswith(("bus", "enabled"))
        }
