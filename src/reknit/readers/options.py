"""What the user said about the input, checked once, and what reading has found out so far."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from numbers import Real
from typing import Any

from reknit.model.names import objective_name
from reknit.model.problem import UNITS
from reknit.readers import limits
from reknit.support.arguments import choose
from reknit.support.errors import InputError, did_you_mean
from reknit.support.text import show

FORMATS = (
    *("json", "csv", "tsv", "xlsx", "parquet", "gpkg", "shapefile", "geojson", "graphml"),
    *("flowtime", "pairwise"),
)
COLUMN_OPTIONS = ("from_", "to", "duration", "damage", "edge_id", "node_id", "weight", "due")

UNIT_WORDS = {word: unit for unit in UNITS for word in (unit, unit[:-1])} | {
    **dict.fromkeys(("min", "mins"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs"), "hours"),
    "d": "days",
}
_SYNONYMS = {"shp": "shapefile", "geopackage": "gpkg", "excel": "xlsx", ".": "point", ",": "comma"}


@dataclass(frozen=True)
class Options:
    """The keywords of `reknit.read` that describe input. None leaves the matter to the data."""

    objective: str | None = None
    format: str | None = None
    layer: str | None = None
    from_: str | None = None
    to: str | None = None
    duration: str | None = None
    damage: str | None = None
    edge_id: str | None = None
    node_id: str | None = None
    weight: str | None = None
    due: str | None = None
    rate: float | None = None
    damage_scale: float | None = None
    missing_damage: float | None = None
    snap: float | None = None
    crs: str | None = None
    start_date: datetime | None = None
    unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    @property
    def columns(self) -> list[str]:
        """The column names that the user gave."""
        return [name for option in COLUMN_OPTIONS if (name := getattr(self, option))]


@dataclass
class Reading:
    """The state of one reading. `places` finds the node that a town was attached to, by the town's name."""

    options: Options
    notes: list[str] = field(default_factory=list)
    unit: str | None = None
    start_date: datetime | None = None
    numbered_by_us: bool = False
    places: dict[str, set[int]] = field(default_factory=dict)


def flag(option: str) -> str:
    """An option as the command line spells it."""
    return "--" + option.rstrip("_").replace("_", "-")


def check_options(given: Mapping[str, Any]) -> Options:
    """Options from keywords, refusing what is unknown or out of range."""
    values = {("from_" if key == "from" else key): value for key, value in given.items() if value is not None}
    known = [option.name for option in fields(Options)]
    for key in given:
        if key != "from" and key not in known:
            raise InputError(
                f"Unknown option {key!r}.{did_you_mean(key, [*known, 'nodes', 'pairs', 'depots'])}"
            )
    for key in values.keys() & {*COLUMN_OPTIONS, "layer", "crs", "encoding"}:
        values[key] = str(values[key])
    for key, choices in (
        ("format", FORMATS),
        ("unit", tuple(UNITS)),
        ("date_order", ("dmy", "mdy")),
        ("decimal", ("point", "comma")),
    ):
        if key in values:
            word = str(values[key]).strip().lower()
            values[key] = choose(flag(key), (_SYNONYMS | UNIT_WORDS).get(word, word), choices)
    for key, least, most, wanted in (
        ("rate", 1 / limits.MAGNITUDE, limits.MAGNITUDE, "above 0"),
        ("damage_scale", 1 / limits.MAGNITUDE, limits.MAGNITUDE, "above 0"),
        ("missing_damage", 0, 1, "from 0 to 1"),
        ("snap", 0, 1e6, "of metres from 0 to 1,000,000"),
    ):
        if key in values:
            value = values[key]
            if isinstance(value, bool) or not isinstance(value, Real) or not least <= values[key] <= most:
                raise InputError(f"{flag(key)} must be a number {wanted}, not {show(value)}.")
            values[key] = float(value)
    if "objective" in values:
        values["objective"] = objective_name(values["objective"])
    if "encoding" in values:
        try:
            codecs.lookup(values["encoding"])
            "a".encode(values["encoding"])
        except (LookupError, ValueError):
            raise InputError(
                f"Unknown --encoding {show(values['encoding'])}. Try utf-8, cp1252, cp1251 or shift_jis."
            ) from None
    if "start_date" in values:
        from reknit.readers.cells.dates import one_date

        values["start_date"] = one_date(values["start_date"], values.get("date_order"), "--start-date")
    return Options(**values)
