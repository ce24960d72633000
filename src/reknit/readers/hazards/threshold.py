"""Which values of a map count as damage, and what the user is told of the values that it has."""

import re
from typing import NamedTuple

import numpy as np

from reknit.readers.cells.columns import words
from reknit.readers.options import Options
from reknit.support.arrays import Flags, Floats
from reknit.support.errors import warn
from reknit.support.messages import option

_METRES = {
    r"m|met(re|er)s?": 1.0,
    r"dm|decimet(re|er)s?": 0.1,
    r"cm|centimet(re|er)s?": 0.01,
    r"mm|millimet(re|er)s?": 0.001,
    r"ft|f(oo|ee)t|ftus": 0.3048,
    r"inch(es)?": 0.0254,
}
_OF_LEVELS = re.compile(r"(?i)level|elevation|datum|navd|ngvd|(?<![a-z])m?(a?msl|asl|aod|nap|wse)(?![a-z])")
_MOST_CLASSES = 12
# A flood has shallow edges. If no value is below this, they are hardly depths in metres.
_DEEP = 2.0


def metres_in(unit: str) -> float | None:
    """The metres in the unit of length that a text such as "cm" or "depth (ft)" names, if it names one."""
    parts = words(re.sub(r"(?i)(?<![a-z])in\W*$", "inch", unit))
    if "/" in unit or {"s", "per"} & set(parts):
        return None
    sizes = (size for word in parts[::-1] for names, size in _METRES.items() if re.fullmatch(names, word))
    return next(sizes, None)


class Threshold(NamedTuple):
    """Values count if they are among the `classes`, or else `above` a number.

    `given` is the keyword of the option that said so. It `is_own` if it was given for this file alone.
    """

    above: float = 0.0
    classes: tuple[float, ...] | None = None
    given: str | None = None
    is_own: bool = False

    @staticmethod
    def of(options: Options, source: int) -> "Threshold":
        """That of one file of damage, by its position."""
        for is_own in (True, False):
            for key, setting in (("above", options.above), ("classes", options.classes)):
                own = setting.own[source] if setting and setting.own else None
                if setting and (value := own if is_own else setting.shared) is not None:
                    found = Threshold(above=value) if key == "above" else Threshold(classes=value)
                    return found._replace(given=key, is_own=is_own or len(options.damage_from) == 1)
        return Threshold()

    @property
    def keyword(self) -> str:
        return self.given or "above"

    def counts(self, values: Floats) -> Flags:
        # A depth of 0.3 that is stored in 32 bits, or as 30 times 0.01, is a little more than 0.3.
        if self.classes is None:
            return values > self.above + 2e-7 * abs(self.above)
        return np.asarray(np.any([np.isclose(values, one, 2e-7, 0) for one in self.classes], axis=0))

    def __str__(self) -> str:
        if self.classes is None:
            return f"above {self.above:g}"
        return "equal to " + " or ".join(f"{one:g}" for one in self.classes)


class ValueRange:
    """A summary of values, among which NaN is no data."""

    def __init__(self) -> None:
        self.lowest = self.least_positive = np.inf
        self.highest = -np.inf
        self.count = self.blanks = 0
        self._are_whole, self._distinct = True, set[float]()

    def add(self, values: Floats) -> None:
        known = values[~np.isnan(values)]
        self.count, self.blanks = self.count + len(values), self.blanks + len(values) - len(known)
        self.lowest, self.highest = known.min(initial=self.lowest), known.max(initial=self.highest)
        self.least_positive = known[known > 0].min(initial=self.least_positive)
        self._are_whole = self._are_whole and bool((known == known.round()).all())
        if self._are_whole and len(self._distinct) <= _MOST_CLASSES:
            self._distinct.update(np.unique(known)[: _MOST_CLASSES + 1].tolist())

    @property
    def _are_classes(self) -> bool:
        return self._are_whole and len(self._distinct) <= _MOST_CLASSES

    def __str__(self) -> str:
        if self._are_classes or self.lowest == self.highest:
            return ", ".join(f"{value:.10g}" for value in sorted({*self._distinct, self.lowest}))
        return f"{self.lowest:.4g} to {self.highest:.4g}"

    def warn_of_doubts(self, name: str, threshold: Threshold, label: str) -> None:
        """Warn if every positive value counts, although they do not look like depths or like a mask.

        `label` is what the file calls them, such as a unit or a column's name.
        """
        least, highest = self.least_positive, self.highest
        if threshold.classes is not None or not threshold.above < least <= highest:
            return
        if self._are_whole and least == highest and least in (1, 100, 255):
            return
        said = f"{name}: its values are {self}, and all those {threshold} count as damage."
        if self._are_whole and not metres_in(label) and (self._are_classes or threshold.above > 0):
            warn(
                f"{said} If they are classes, such as water and cloud, choose some, as in "
                f"{option('classes', f'{least:.10g}')}. If they are depths, give {option('above')} in their "
                "unit; if heights of the water, subtract the ground's in a GIS."
            )
        elif least >= _DEEP or _OF_LEVELS.search(label):
            warn(
                f"{said} They may be heights of the water above the sea: if so, subtract "
                f"the ground's in a GIS. If they are depths, give {option('above')} in their unit."
            )
