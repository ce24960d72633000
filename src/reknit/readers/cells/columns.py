"""The usual names of columns, and finding the one that plays a role."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from reknit.readers.options import COLUMN_OPTIONS, LINK_COLUMNS, UNIT_WORDS, Options
from reknit.support.errors import InputError, did_you_mean, some_of
from reknit.support.messages import option

if TYPE_CHECKING:
    from reknit.readers.cells.table import Table


def _tiers(*tiers: str) -> list[list[str]]:
    return [tier.split() for tier in tiers]


# Names as `plain` leaves them. A later tier is looked at only when an earlier one has no column.
USUAL = {
    "duration": _tiers(
        "duration repairduration repairtime repair timetorepair worktime work effort buildtime "
        "constructiontime restorationtime days hours weeks minutes crewdays workdays daystorepair "
        "hourstorepair",
        "length len distance dist time cost km miles metres meters",
        "weight",
    ),
    "damage": _tiers(
        "damage damaged isdamaged damagefraction damageratio damagelevel damageshare fractiondamaged "
        "percentdamaged percentdamage broken destroyed blocked flooded"
    ),
    "edge_id": _tiers(
        "edge edgeid",
        "id",
        "linkid roadid pipeid lineid arcid segmentid",
        "link road pipe line arc segment",
        "fid objectid",
        "name",
    ),
    "node_id": _tiers(
        "id node nodeid",
        "osmid junction junctionid bus busid vertex code townid placeid siteid",
        "name nodename town place village city site settlement community location label",
    ),
    "name": _tiers(
        "name nodename placename townname label", "town place village city site settlement community"
    ),
    "weight": _tiers(
        "weight population pop people inhabitants residents customers households demand basedemand"
    ),
    "due": _tiers("due duedate duetime dueby deadline neededby"),
    "depot": _tiers("depot isdepot"),
    "x": _tiers(
        "x xcoord xcoordinate coordx easting eastings este rechtswert",
        "lon long lng longitude longitud longitudine längengrad laengengrad lengtegraad pituusaste boylam "
        "bujur долгота довгота 经度 經度 経度 경도",
    ),
    "y": _tiers(
        "y ycoord ycoordinate coordy northing northings norte hochwert",
        "lat latitude latitud latitudine breitengrad breedtegraad leveysaste enlem lintang широта 纬度 緯度 "
        "위도",
    ),
    "street": _tiers(
        "street streetname onstreet onstreetname stname roadname "
        "calle rue rua strasse strassenname straat via katu gata",
        "road ref name location",
    ),
    "status": _tiers("status"),
    "geometry": _tiers("geometry wkt geom thegeom"),
}
_END_WORDS = [
    *(("from", "to"), ("source", "target"), ("src", "dst"), ("origin", "destination")),
    *(("source", "destination"), ("start", "end"), ("upstream", "downstream"), ("tail", "head")),
]
_END_SUFFIXES = ("", "node", "id", "nodeid", "nodename", "bus", "junction", "town", "place")
ENDS = [
    [(a + suffix, b + suffix) for a, b in _END_WORDS for suffix in _END_SUFFIXES if a + suffix != "start"]
    + [("u", "v"), ("node1", "node2"), ("nodea", "nodeb"), ("anode", "bnode"), ("fnode", "tnode")]
    + [("nodefrom", "nodeto"), ("bus0", "bus1"), ("fbus", "tbus"), ("initnode", "termnode")]
    + [("startnode", "endnodena")],  # What a Shapefile's ten letters leave of start_node_name, end_node_name.
    [("start", "end"), ("a", "b"), ("i", "j")],
]
KNOWN = {name for tiers in USUAL.values() for tier in tiers for name in tier} | {
    name for tier in ENDS for pair in tier for name in pair
}
ROAD_NAMES = {"osmid", "name", "ref", "road", "roadname", "roadid", "wayid", "linkid"}
_MEASURES = {*UNIT_WORDS, "m", "km", "ft", "mi", "miles", "metres", "meters", "pct", "percent", "in"}

_TIME_UNITS = UNIT_WORDS | {
    **dict.fromkeys(("minutos", "minuten", "minuti"), "minutes"),
    **dict.fromkeys(("horas", "heures", "stunden", "uren"), "hours"),
    **dict.fromkeys(("días", "dias", "jours", "tage", "giorni", "dagen"), "days"),
}
_OF_WORK = "work|working|crew|team|gang|shift|business"

METRES = {"metres": 1.0, "km": 1000.0, "feet": 0.3048, "miles": 1609.344}
_LENGTH_UNITS = {
    word: unit
    for unit, spellings in zip(
        METRES,
        ("m metre metres meter meters", "km kms kilometres kilometers", "ft feet", "mi mile miles"),
        strict=True,
    )
    for word in spellings.split()
}
_LENGTH_WORDS = {"length", "len", "leng", "distance", "dist"}
_LENGTH_OF = {"shape", "shp", "mm", "st", "geom", "in"}
_LENGTH_OF |= {"link", "road", "line", "pipe", "edge", "segment", "seg"}
# The most that a Shapefile keeps of a column's name.
CUT = 10


def words(name: str) -> list[str]:
    """The words of a column's name, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:200]))
    return re.findall(r"[^\W_]+", spaced.casefold())


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A name without case, punctuation and unit: "Length (km)" and "length_m" are both "length"."""
    parts = words(re.sub(r"[(\[].*?[)\]]", " ", name[:200])) or words(name)
    while len(parts) > 1 and parts[-1] in _MEASURES and "".join(parts) not in KNOWN:
        parts.pop()
    return "".join(parts)


@lru_cache(maxsize=4096)
def uncut(name: str) -> str:
    """The usual name that a Shapefile has cut to this one, as repair_time to repair_tim; else itself."""
    if len(name) != CUT or not name[-1].isalpha() or plain(name) in KNOWN:
        return name
    parts = words(name)
    start, stem = "".join(parts), "".join(parts[:-1])
    endings = [known[len(start) :] for known in sorted(KNOWN) if known.startswith(start)]
    if stem in KNOWN and len(parts[-1]) > 1:
        units = (*UNIT_WORDS, *_LENGTH_UNITS, "percent")
        endings += [unit[len(parts[-1]) :] for unit in units if unit.startswith(parts[-1])]
    # Too little is left of "constructi" to say whether a time or a year followed.
    return next((name + ending for ending in endings if stem or len(ending) <= 4), name)


def length_unit(name: str) -> str | None:
    """The unit of length that a column's name gives, as one of `METRES`, if any."""
    return next((_LENGTH_UNITS[word] for word in reversed(words(uncut(name))) if word in _LENGTH_UNITS), None)


def is_length(name: str) -> bool:
    """Whether a column's name says that it holds the lengths of links."""
    parts = set(words(uncut(name)))
    others = parts - _LENGTH_WORDS - _LENGTH_UNITS.keys()
    return others <= _LENGTH_OF and bool(parts & _LENGTH_WORDS or (not others and parts - {"m"}))


def length_column(table: "Table", preferred: str | None) -> str | None:
    """The column of lengths: the `preferred` if it is one, else the first with a unit, else the first."""
    names = sorted(filter(is_length, table.columns), key=lambda name: length_unit(name) is None)
    return next(iter(matching(names, preferred or "") or names), None)


def is_unit(cell: object) -> bool:
    """Whether a cell is a unit, as in a row of them under a header."""
    return isinstance(cell, str) and (
        cell.casefold() in _MEASURES or bool(re.fullmatch(r"[-%]|[(\[]\D*[)\]]", cell))
    )


def time_unit(name: str) -> str | None:
    """The unit of time that a column's name gives, if any."""
    parts = words(uncut(name))
    if "per" in parts or (len(parts) == 1 and len(parts[0]) == 1) or parts[:1] == ["min"]:
        return None
    bare = (re.sub(f"^({_OF_WORK})(?=days|hours)", "", word) for word in reversed(parts))
    return next((_TIME_UNITS[word] for word in bare if word in _TIME_UNITS), None)


def is_work_days(name: str) -> bool:
    """Whether a column's name says that its days are days of work, as `crew_days` and "Days of work" do."""
    return time_unit(name) == "days" and bool(
        re.search(f"({_OF_WORK})days?|daysofwork", "".join(words(uncut(name))))
    )


def matching(names: Iterable[str], wanted: str) -> list[str]:
    """The names that spell `wanted` most closely: exactly, in another case or punctuation, or cut short."""
    names = list(names)
    return (
        [name for name in names if name == wanted]
        or [name for name in names if name.casefold() == wanted.strip().casefold()]
        or [name for name in names if words(name) and "".join(words(name)) == "".join(words(wanted))]
        or [name for name in names if len(name) == CUT and name.casefold() == wanted[:CUT].casefold()]
        or [name for name in names if name.casefold().startswith(f"{wanted.strip().casefold()} (")]
    )


def listing(table: "Table") -> str:
    """A sentence that lists a table's columns."""
    return f"Its columns are {some_of([name[:60] for name in table.columns], 30)}." if table.columns else ""


def named(table: "Table", wanted: str, role: str) -> str | None:
    """The column that the user named; None for the word "none"."""
    found = matching(table.columns, wanted)
    if not found and wanted.casefold() == "none":
        return None
    if not found:
        raise InputError(
            f"{table.name} has no column {wanted!r}, given as {option(role)}."
            f"{did_you_mean(wanted, table.columns)} {listing(table)}"
        )
    return only_one(found, table, role)


def candidates(table: "Table", role: str) -> list[list[str]]:
    """The columns that have one of a role's usual names, by tier."""
    tiers = (
        [name for name in table.columns if plain(name) in tier]
        or [name for name in table.columns if plain(uncut(name)) in tier]
        for tier in USUAL[role]
    )
    return [tier for tier in tiers if tier]


def find(table: "Table", role: str, wanted: str | None = None) -> str | None:
    """The column for a role: the one named, or the only one with a usual name."""
    if wanted is not None:
        return named(table, wanted, role)
    tiers = candidates(table, role)
    return only_one(tiers[0], table, role) if tiers else None


def unclaimed(table: "Table", options: Options) -> "Table":
    """The table without the columns that options name."""
    return table.without(*(name for given in options.columns for name in matching(table.columns, given)))


def find_unclaimed(table: "Table", role: str, options: Options) -> str | None:
    """Like `find`, by the role's option. A column that the user gave another role is not a candidate."""
    if (wanted := getattr(options, role)) is not None:
        return named(table, wanted, role)
    # The nodes' table and the links' may each have a column of the same name.
    others = ("node_duration", "node_damage") if role in LINK_COLUMNS else ("travel", "speed")
    claimed = [getattr(options, key) for key in COLUMN_OPTIONS if key not in others]
    names = (name for given in claimed if isinstance(given, str) for name in matching(table.columns, given))
    return find(table.without(*names), role)


def only_one(found: Sequence[str], table: "Table", role: str) -> str:
    """The one column that was found for a role; several are refused."""
    if len(found) > 1:
        remedy = f"Choose one, such as {option(role, found[0])}."
        if role not in COLUMN_OPTIONS:
            remedy = "Rename all but one."
        raise InputError(
            f"{table.name}: the columns {some_of(found)} could each be the "
            f"{role.replace('_', ' ').strip()}. {remedy}"
        )
    return found[0]


def find_ends(table: "Table", source: str | None, target: str | None) -> tuple[str, str] | None:
    """The from and to columns. They are looked for as a pair, since a lone `u` may be anything."""
    if any(
        end is not None and named(table, end, option) is None
        for end, option in ((source, "from_"), (target, "to"))
    ):
        return None
    if source is not None and target is not None:
        first, second = named(table, source, "from_"), named(table, target, "to")
        if first is not None and first == second:
            raise InputError(
                f"{option('from_')} and {option('to')} are both {first!r}. Name the column of each end."
            )
        return None if first is None or second is None else (first, second)
    source = source and named(table, source, "from_")
    target = target and named(table, target, "to")
    by_name: dict[str, list[str]] = {}
    for name in table.columns:
        by_name.setdefault(plain(name), []).append(name)
    for tier in ENDS:
        found = [(a, b) for x, y in tier for a in by_name.get(x, ()) for b in by_name.get(y, ())]
        if source or target:
            found = [(a, b) for a, b in found if a == source or b == target] or [
                (source or a, target or b) for a, b in found if source != b and target != a
            ]
        if any(not _same_ends(table, found[0], other) for other in found[1:]):
            choices = " or in ".join(f"{a!r} and {b!r}" for a, b in found[:4])
            raise InputError(
                f"{table.name}: the ends could be in {choices}. Choose with {option('from_')} and "
                f"{option('to')}."
            )
        if found:
            return found[0]
    if source or target:
        raise InputError(f"{table.name}: give both {option('from_')} and {option('to')}. {listing(table)}")
    return None


def _same_ends(table: "Table", one: tuple[str, str], other: tuple[str, str]) -> bool:
    rows = zip(*(map(str, table.columns[name]) for name in (*one, *other)), strict=True)
    return all({a, b} == {c, d} for a, b, c, d in rows)
