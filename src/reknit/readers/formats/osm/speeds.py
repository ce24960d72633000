"""A speed for every road, though most have no speed limit mapped."""

import re
from collections.abc import Collection, Sequence
from statistics import median

from reknit.readers.formats.osm.tags import base_class
from reknit.support.text import counted

_KMH = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
# In km/h, for a class of which no road in the extract has a limit. What is not listed is walked.
_USUAL = {
    "motorway": 90,
    "trunk": 70,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    **dict.fromkeys(("unclassified", "residential", "road", "busway"), 30),
    "service": 20,
    "track": 15,
    "living_street": 10,
}
_WALKING = 5


def fill_speeds(
    limits: Sequence[str | None], classes: Sequence[str], chosen: Collection[str] = ()
) -> tuple[list[float], str | None]:
    """Each road's speed in km/h, and a sentence on those that were filled in, among any `chosen` classes."""
    meaning = {limit: _kmh(limit or "") for limit in set(limits)}
    known: dict[str, list[float]] = {kind: [] for kind in classes}
    for limit, kind in zip(limits, classes, strict=True):
        if speed := meaning[limit]:
            known[kind].append(speed)
    typical = {
        kind: median(found) if found else float(_USUAL.get(base_class(kind), _WALKING))
        for kind, found in known.items()
    }
    filled = [meaning[limit] or typical[kind] for limit, kind in zip(limits, classes, strict=True)]
    lacking = [kind for limit, kind in zip(limits, classes, strict=True) if not meaning[limit]]
    lacking = [kind for kind in lacking if kind in chosen or not chosen]
    if not lacking:
        return filled, None
    listed = ", ".join(f"{kind} {typical[kind]:.0f}" for kind in sorted(set(lacking)))
    return filled, f"for {counted(len(lacking), 'road')} without a speed limit, km/h go by class: {listed}."


def _kmh(limit: str) -> float | None:
    """The lowest of the limits in a tag such as "50;30 mph". Words such as "none" or "FI:urban" give none."""
    if limit.strip() == "walk":
        return _WALKING
    parts = (re.fullmatch(r"\s*(\d{1,3}(?:\.\d+)?) ?([a-z/]*)\s*", part) for part in limit.lower().split(";"))
    found = [float(part[1]) * _KMH[part[2]] for part in parts if part and part[2] in _KMH]
    return min(filter(None, found), default=None)
