"""The elements of a circuit, and the properties that a script gives them."""

from dataclasses import dataclass, field

from reknit.readers.formats.models.opendss.loads import LOAD_NUMBERS, SIGNED_NUMBERS, LoadPower
from reknit.readers.formats.models.opendss.words import amount, is_yes, items

_SHAPE_SOURCES = ("mult", "pmult", "csvfile", "pqcsvfile", "sngfile", "dblfile")
# Setting the first of each pair sets the second too.
_ALSO_SETS = {"monitoredobj": "switchedobj", "monitoredterm": "switchedterm", "action": "state"}


@dataclass
class CircuitElement:
    """`values` has each property's text, and `places` where it was given. Windings are "bus1", "bus2"...

    `opened` has a terminal and a conductor, both counted from 1, for each that is open. `terminal` is the
    one that was last switched. A load has its `power`.
    """

    kind: str
    name: str
    where: str
    values: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    opened: set[tuple[int, int]] = field(default_factory=set)
    terminal: int = 1
    power: LoadPower = field(default_factory=LoadPower)

    @property
    def full_name(self) -> str:
        return f"{self.kind.capitalize()}.{self.name}"

    @property
    def is_enabled(self) -> bool:
        return is_yes(self.values.get("enabled", "yes"))

    @property
    def buses(self) -> dict[int, str]:
        """The bus of each terminal that has one, without its phases."""
        names = ((terminal, self.values.get(f"bus{terminal}", "")) for terminal in self._terminals)
        return {terminal: bus for terminal, name in names if (bus := name.partition(".")[0])}

    @property
    def _terminals(self) -> range:
        return range(1, 1 + self._count("windings", 1 if self.kind == "load" else 2))

    @property
    def _conductors(self) -> range:
        return range(1, 1 + self._count("phases", 1 if self.kind in ("upfc", "fault") else 3))

    def _count(self, key: str, default: int) -> int:
        """A number of windings or phases, limited so that a wrong one cannot take long."""
        return min(max(int(self.number(key, default)), 1), 100)

    def number(self, key: str, default: float) -> float:
        """A property as a number of 0 or more."""
        if key not in self.values:
            return default
        return amount(self.values[key], self.places.get(key, self.where), key)

    def conducts(self, *terminals: int) -> bool:
        """Whether some conductor is closed at all of these terminals."""
        return not self.opened or any(
            all((terminal, conductor) not in self.opened for terminal in terminals)
            for conductor in self._conductors
        )

    def switch(self, terminal: int, conductor: int, *, opens: bool) -> None:
        """Open or close a conductor, or all for 0. Terminal 0 stands for the one that was last switched."""
        self.terminal = terminal if terminal in self._terminals else self.terminal
        chosen = {(self.terminal, one) for one in self._conductors if conductor in (0, one)}
        self.opened = self.opened | chosen if opens else self.opened - chosen

    def set(self, key: str, value: str, where: str) -> None:
        """Set a property, and those that follow from it."""
        values = self.values
        values[key], self.places[key] = value, where
        if self.kind == "load" and key in LOAD_NUMBERS:
            self.power.set(key, amount(value, where, key, signed=key in SIGNED_NUMBERS))
        elif self.kind == "loadshape" and key in _SHAPE_SOURCES:
            values["source"] = key
        elif self.kind == "loadshape" and key == "action" and value[:1].lower() == "n":
            # Normalising replaces the values, which are then no longer those of their source.
            values |= {"useactual": "no", "source": ""}
        elif key == "buses":
            values |= {f"bus{terminal}": bus for terminal, bus in enumerate(items(value), 1)}
            values["wdg"] = str(len(items(value)))
        elif key == "bus":
            values[f"bus{int(self.number('wdg', 1))}"] = value
        elif key in ("kvs", "kvas"):
            values |= {f"{key[:-1]}{terminal}": text for terminal, text in enumerate(items(value), 1)}
            values["wdg"] = str(len(self._terminals))
        elif key in ("kv", "kva") and self.kind in ("transformer", "autotrans", "xfmrcode"):
            # The first winding's kVA are those of all, and of two windings, either's are.
            winding = int(self.number("wdg", 1))
            is_shared = key == "kva" and (winding == 1 or len(self._terminals) == 2)
            values |= {
                f"{key}{terminal}": value for terminal in (self._terminals if is_shared else [winding])
            }
        elif key in _ALSO_SETS:
            self.set(_ALSO_SETS[key], value, where)

    def copy_from(self, other: "CircuitElement") -> None:
        """Take all of another element's properties but where it is, and whether it is enabled."""
        keys = [key for key in other.values if not key.startswith(("bus", "wdg", "enabled"))]
        self.values |= {key: other.values[key] for key in keys}
        self.places |= {key: other.places[key] for key in keys if key in other.places}
        self.power = other.power.copied()
