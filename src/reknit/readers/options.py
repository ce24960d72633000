"""What the user said about the input, checked once, and what reading has found out so far."""

import codecs
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from datetime import datetime
from numbers import Real
from typing import TYPE_CHECKING, Any

from reknit.model.names import objective_name
from reknit.model.problem import UNITS
from reknit.readers import limits
from reknit.support.arguments import choose
from reknit.support.errors import InputError, did_you_mean
from reknit.support.messages import option
from reknit.support.text import show

if TYPE_CHECKING:
    from reknit.readers.assemble.origin import Origin
    from reknit.readers.cells.table import Table
    from reknit.readers.hazards.profile import Profile
    from reknit.support.arrays import Ints

FORMATS = (
    *("json", "csv", "tsv", "xlsx", "parquet", "gpkg", "shapefile", "geojson", "graphml"),
    *("xls", "ods", "kml", "flatgeobuf", "gdb", "esrijson", "sqlite"),
    *("osm", "tntp", "epanet", "opendss", "pandapower", "flowtime", "pairwise"),
)
LINK_COLUMNS = ("from_", "to", "duration", "damage", "intact", "edge_id", "travel", "speed", "bridge")
NODE_COLUMNS = ("node_id", "weight", "due", "node_duration", "node_damage")
COLUMN_OPTIONS = (*LINK_COLUMNS, *NODE_COLUMNS, "skill", "earliest")

SPELLING = ("decimal", "date_order", "encoding")
"""The options that say how files are spelt, and so hold for a roster too."""

UNIT_WORDS = {word: unit for unit in UNITS for word in (unit, unit[:-1])} | {
    **dict.fromkeys(("min", "mins"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs"), "hours"),
    "d": "days",
}
_SYNONYMS = {
    "shp": "shapefile",
    "geopackage": "gpkg",
    "excel": "xlsx",
    "pbf": "osm",
    "kmz": "kml",
    "fgb": "flatgeobuf",
    "spatialite": "sqlite",
    "inp": "epanet",
    "dss": "opendss",
    ".": "point",
    ",": "comma",
}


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
    intact: str | None = None
    grades: Mapping[str, float] | None = None
    node_duration: str | None = None
    node_damage: str | None = None
    skill: str | None = None
    earliest: str | None = None
    travel: str | None = None
    speed: float | str | None = None
    travel_table: Any = None
    damage_from: tuple[Any, ...] = ()
    above: float | None = None
    bridge: str | None = None
    where: Mapping[str, tuple[str, ...]] | None = None

    @property
    def columns(self) -> list[str]:
        """The column names that the user gave."""
        return [name for key in COLUMN_OPTIONS if isinstance(name := getattr(self, key), str) and name]

    @property
    def asks_for_travel(self) -> bool:
        """Whether an option gives a source of travel times."""
        return self.speed is not None or self.travel_table is not None or self.travel not in (None, "none")


@dataclass
class Reading:
    """The state of one reading. `places` finds the node that a town was attached to, by its name or id.

    `sites` are the names of the places that are to be depots. `in_metres` is true of coordinates without
    a coordinate system that are known to be metres. `positions` are those in the input of the rows that
    --where keeps. Once other files have damaged the network, `profile` says where along each edge. `unused`
    are the options that fit no column of the network's table, and must fit one in those files.
    """

    options: Options
    notes: list[str] = field(default_factory=list)
    unit: str | None = None
    start_date: datetime | None = None
    numbered_by_us: bool = False
    places: dict[str, set[int]] = field(default_factory=dict)
    sites: set[str] = field(default_factory=set)
    in_metres: bool = False
    origin: "Origin | None" = None
    positions: "Ints | None" = None
    duration_column: str | None = None
    profile: "Profile | None" = None
    unused: "dict[str, Table]" = field(default_factory=dict)


def check_options(given: Mapping[str, Any]) -> Options:
    """Options from keywords, refusing what is unknown or out of range."""
    values = {("from_" if key == "from" else key): value for key, value in given.items() if value is not None}
    known = [each.name for each in fields(Options)]
    for key in given:
        if key != "from" and key not in known:
            raise InputError(
                f"Unknown option {key!r}.{did_you_mean(key, [*known, 'nodes', 'pairs', 'depots'])}"
            )
    for key in values.keys() & {*COLUMN_OPTIONS, "layer", "crs", "encoding"} - {"speed"}:
        values[key] = str(values[key])
    _check_travel(values)
    _check_sources(values)
    if "where" in values:
        values["where"] = _conditions(values["where"])
    if "grades" in values:
        values["grades"] = _grades(values["grades"])
    if "intact" in values and values.get("damage", "none").casefold() != "none":
        raise InputError(f"{option('damage')} and {option('intact')} are opposites. Give only one of them.")
    for key, choices in (
        ("format", FORMATS),
        ("unit", tuple(UNITS)),
        ("date_order", ("dmy", "mdy")),
        ("decimal", ("point", "comma")),
    ):
        if key in values:
            word = str(values[key]).strip().lower()
            values[key] = choose(option(key), (_SYNONYMS | UNIT_WORDS).get(word, word), choices)
    for key, least, most, wanted in (
        ("rate", 1 / limits.MAGNITUDE, limits.MAGNITUDE, "above 0"),
        ("damage_scale", 1 / limits.MAGNITUDE, limits.MAGNITUDE, "above 0"),
        ("above", -limits.MAGNITUDE, limits.MAGNITUDE, "such as 0.3"),
        ("missing_damage", 0, 1, "from 0 to 1"),
        ("snap", 0, 1e6, "of metres from 0 to 1,000,000"),
    ):
        if key in values:
            value = values[key]
            if isinstance(value, bool) or not isinstance(value, Real) or not least <= values[key] <= most:
                raise InputError(f"{option(key)} must be a number {wanted}, not {show(value)}.")
            values[key] = float(value)
    if "objective" in values:
        values["objective"] = objective_name(values["objective"])
    if "encoding" in values:
        try:
            codecs.lookup(values["encoding"])
            "a".encode(values["encoding"])
        except (LookupError, ValueError):
            raise InputError(
                f"Unknown {option('encoding')} {show(values['encoding'])}. Try utf-8, cp1252, cp1251 or "
                "shift_jis."
            ) from None
    if "start_date" in values:
        from reknit.readers.cells.dates import one_date

        values["start_date"] = one_date(values["start_date"], values.get("date_order"), option("start_date"))
    return Options(**values)


def _check_travel(values: dict[str, Any]) -> None:
    if values.get("travel", "").strip().lower() in ("straight", "none"):
        values["travel"] = values["travel"].strip().lower()
    speed, straight = values.get("speed"), values.get("travel") == "straight"
    if isinstance(speed, str) and (written := re.fullmatch(r"\s*([-+]?[\d.,]+)\s*(km/?h|kph)?\s*", speed)):
        with suppress(ValueError):
            speed = float(written[1].replace(",", "."))
    if speed is not None and (straight or not isinstance(speed, str) or speed.casefold() == "none"):
        is_number = isinstance(speed, Real) and not isinstance(speed, bool)
        if not is_number or not 1 / limits.MAGNITUDE <= speed <= limits.MAGNITUDE:
            column = "" if straight else ", or a column of them"
            raise InputError(
                f"{option('speed')} must be a number of km/h above 0{column}, not {show(speed)}."
            )
        values["speed"] = float(speed)
    if straight and speed is None:
        raise InputError(
            f"{option('travel', 'straight')} needs a speed in km/h, such as {option('speed', 30)}."
        )
    sources = [key for key in ("travel", "speed", "travel_table") if key in values]
    if len(sources) > 1 + straight:
        raise InputError(
            f"{option(sources[0])} and {option(sources[-1])} each give the travel times. Give only one of "
            "them."
        )


def _check_sources(values: dict[str, Any]) -> None:
    given = values.get("damage_from", ())
    # A list of dictionaries is one table.
    several = isinstance(given, list | tuple) and not any(isinstance(item, Mapping) for item in given)
    values["damage_from"] = tuple(given) if several else (given,)
    for key in ("above", "bridge"):
        if key in values and not values["damage_from"]:
            raise InputError(
                f"{option(key)} has no meaning without {option('damage_from')}. Give that, or leave it out."
            )


def _conditions(given: object) -> dict[str, tuple[str, ...]]:
    """The values to keep in each column, from a mapping or from texts such as "highway=primary,secondary"."""
    items: list[tuple[object, Any]] = list(given.items()) if isinstance(given, Mapping) else []
    for text in () if isinstance(given, Mapping) else given if isinstance(given, list | tuple) else [given]:
        if not isinstance(text, str) or not (match := re.fullmatch(r"([^=]*[^=!<>~\s])\s*=(?!=)(.*)", text)):
            raise InputError(
                f"{option('where')} must give a column and the values to keep, as in "
                f"{option('where', 'highway=primary,secondary')}, not {show(text)}."
            )
        items.append((match[1], match[2].split(",")))
    conditions: dict[str, tuple[str, ...]] = {}
    for column, kept in items:
        listed = kept if isinstance(kept, Iterable) and not isinstance(kept, str) else [kept]
        texts = tuple("" if value is None else str(value).strip() for value in listed)
        conditions[str(column).strip()] = conditions.get(str(column).strip(), ()) + texts
    return conditions


def grade_key(cell: object) -> str:
    """A grade of damage, whatever its case and spacing, and with 2.0 as 2."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(str(cell).casefold().split()))


def _grades(given: object) -> dict[str, float]:
    """What each word means, from a mapping or from text such as "Destroyed=1,Damaged=0.5"."""
    example = f"as in {option('grades', 'Destroyed=1,Damaged=0.5')}"
    items: list[Any] = list(given.items()) if isinstance(given, Mapping) else []
    if isinstance(given, str):
        # A word may hold commas, and so may a number.
        item = r"\s*([^=]+?)\s*=\s*([^=,;]*?(?:(?<=\d),\d+(?=\s*(?:[,;]|$)))?)\s*(?:[,;]\s*|$)"
        items = [] if re.sub(item, "", given) else re.findall(item, given)
    if not items:
        raise InputError(
            f"{option('grades')} must give the damage that each word means, {example}, not {show(given)}."
        )
    grades: dict[str, float] = {}
    for word, value in items:
        text, damage = str(int(value) if isinstance(value, bool) else value).replace(",", "."), -1.0
        with suppress(ValueError):
            damage = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if not 0 <= damage <= 1:
            raise InputError(
                f"{option('grades')}: {show(word)} needs a damage from 0 to 1, not {show(value)}."
            )
        if grades.setdefault(grade_key(word), damage) != damage:
            raise InputError(f"{option('grades')} gives {show(word)} two meanings. Keep one.")
    return grades
