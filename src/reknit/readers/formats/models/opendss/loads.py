"""The power of a load. OpenDSS works it out as each property is set, so their order counts."""

import math
from dataclasses import dataclass, field, replace

_DEFAULTS = {
    "kw": 10.0,
    "kvar": 5.0,
    "kva": 10 / 0.88,
    "pf": 0.88,
    "numcust": 1.0,
    "xfkva": 0.0,
    "allocationfactor": 0.5,
    "kwh": 0.0,
    "kwhdays": 30.0,
    "cfactor": 4.0,
}
LOAD_NUMBERS = frozenset(_DEFAULTS)
SIGNED_NUMBERS = ("kw", "kvar", "kva", "pf")
_BILLING = ("kwh", "kwhdays", "cfactor")


@dataclass
class LoadPower:
    """A load's `numbers` by property, and the property that its size was last `given_by`."""

    numbers: dict[str, float] = field(default_factory=_DEFAULTS.copy)
    given_by: str = "kw"
    has_power_factor: bool = False

    def set(self, key: str, value: float) -> None:
        """Set one of `LOAD_NUMBERS`, and the kW if they follow from it at once."""
        numbers = self.numbers
        numbers[key] = value
        if key in ("xfkva", "allocationfactor") and numbers["xfkva"]:
            numbers["kw"] = numbers["xfkva"] * numbers["allocationfactor"] * abs(numbers["pf"])
        elif key in _BILLING:
            numbers["kw"] = numbers["kwh"] / (24 * (numbers["kwhdays"] or 30)) * numbers["cfactor"]
        if key in ("pf", "kvar"):
            self.has_power_factor = key == "pf"
        if key not in ("pf", "numcust"):
            self.given_by = key

    def set_peak(self, kilowatts: float) -> None:
        """Take the power from a load shape of actual values."""
        self.numbers |= {"kw": kilowatts, "kvar": 0.0}
        self.given_by = "kw" if self.has_power_factor else "kvar"

    def end_edit(self) -> None:
        """Work out what OpenDSS does at the end of a line: the kW from kVA, or the power factor from kvar."""
        numbers = self.numbers
        if self.given_by == "kva":
            numbers["kw"] = numbers["kva"] * abs(numbers["pf"])
        elif self.given_by == "kvar" and (apparent := math.hypot(numbers["kw"], numbers["kvar"])):
            numbers["pf"] = numbers["kw"] / apparent

    def copied(self) -> "LoadPower":
        """The power of a load that is made like this one. OpenDSS does not copy the billing."""
        numbers = self.numbers | {key: _DEFAULTS[key] for key in _BILLING}
        return replace(self, numbers=numbers, has_power_factor=False)
