"""The options of `read`, each declared once, and what reading has found out so far.

The command's help imports this, so it needs nothing heavy.
"""

# ruff: noqa: RUF009 (`_option` makes a dataclass field)

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from reknit.model.names import OBJECTIVES, UNITS, objective_name
from reknit.readers import option_values as values
from reknit.readers.option_values import UNIT_WORDS as UNIT_WORDS
from reknit.readers.option_values import PerFile, number_check
from reknit.support.arguments import choose
from reknit.support.errors import InputError, did_you_mean
from reknit.support.messages import option
from reknit.support.options import LINKS, NODES, Field, Option, Panel

if TYPE_CHECKING:
    from reknit.readers.assemble.origin import EdgeRows
    from reknit.readers.cells.table import Table
    from reknit.readers.hazards.profile import DamageProfile
    from reknit.support.arrays import Flags, Floats, Ints

FORMATS = (
    *("json", "csv", "tsv", "xlsx", "parquet", "gpkg", "shapefile", "geojson", "graphml"),
    *("xls", "ods", "kml", "flatgeobuf", "gdb", "esrijson", "sqlite"),
    *("osm", "tntp", "epanet", "opendss", "pandapower", "flowtime", "pairwise"),
)

SPELLING = ("decimal", "date_order", "encoding")
"""The options that say how files are spelt, and so hold for a roster too."""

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
_NONE = (("none", "None"),)
_OBJECTIVES = (
    ("weighted-time", "Connect people soonest"),
    ("total-time", "Connect every junction soonest"),
    ("deadlines-first", "Meet deadlines, then connect people soonest"),
    ("lateness", "Meet deadlines, and nothing else"),
    ("pair-lateness", "Connect pairs of places by their deadlines"),
)


def _option(placeholder: str, panel: Panel, text: str, page: Field | None = None, **more: Any) -> Any:
    declared = Option(placeholder, panel, text, page, **more)
    return field(default=declared.default, metadata={"declared": declared})


def _column(of: tuple[str, ...], panel: Panel, text: str, page: Field, **more: Any) -> Any:
    return _option("COL", panel, text, page, column_of=of, **more)


@dataclass(frozen=True)
class Options:
    """The keywords of `reknit.read`, once checked. None leaves the matter to the data.

    Each is thereby also in `read`'s signature and help, a flag of the command and a field of the app.
    """

    damage_from: tuple[Any, ...] = _option(
        "FILE",
        Panel.DAMAGE,
        "A flood map, or points, lines or a table of damage.",
        type=list[str],
        default=(),
        check=values.check_sources,
    )
    above: PerFile | None = _option(
        "N",
        Panel.DAMAGE,
        "Values of a map count as damage when above this; by default 0. Each file may have its own.",
        Field("Damaged where above", "damage_from", "For a flood map, a depth.", "0", "damage_from"),
        type=float,
        check=values.check_above,
    )
    classes: PerFile | None = _option(
        "N,N",
        Panel.DAMAGE,
        "Only these values of a map count as damage, such as 1,2. Each file may have its own.",
        Field("Damaged classes", "damage_from", "For a map of classes, as in 1,2.", "", "damage_from"),
        check=values.check_classes,
    )
    duration: str | None = _column(
        LINKS,
        Panel.DAMAGE,
        "Column of repair times, or of lengths; 'geometry' measures the lines.",
        Field("Repair time or length", "network", choices=(("geometry", "Length of the line"),)),
    )
    damage: str | None = _column(
        LINKS,
        Panel.DAMAGE,
        "Column of damage: 0 to 1, a percentage, or yes and no.",
        Field("Damage column", "network", choices=(("none", "None: all is destroyed"),)),
    )
    unit: str | None = _option(
        "UNIT", Panel.DAMAGE, "The unit of durations.", Field("Unit of time", "time"), choices=tuple(UNITS)
    )
    rate: float | None = _option(
        "N",
        Panel.DAMAGE,
        "Work done in a unit of time, such as metres. A link takes duration x damage / rate.",
        Field("Rate of work", "time", "Length repaired in a unit.", "1"),
        check=number_check("above 0"),
    )

    depots: Any = _option(
        "ID|FILE",
        Panel.DEMAND,
        "Where service comes from and crews start: an id, a name, LON,LAT or a file.",
        Field("Depots by name", help="Or longitude,latitude. Put ; between.", blank=""),
        type=list[str],
    )
    nodes: Any = _option("FILE", Panel.DEMAND, "Places, with weights or due dates; or a raster of people.")
    weight: str | None = _column(
        NODES,
        Panel.DEMAND,
        "Column of the nodes' weights, such as people.",
        Field("Column of people", "nodes", needs="nodes", choices=_NONE),
    )
    due: str | None = _column(
        (*NODES, "pairs"),
        Panel.DEMAND,
        "Column of due dates, as numbers or calendar dates.",
        Field("Column of deadlines", "nodes", needs="nodes", choices=_NONE),
    )
    pairs: Any = _option("FILE", Panel.DEMAND, "Table of pairs to connect: from, to, due.")
    objective: str | None = _option(
        "NAME",
        Panel.DEMAND,
        f"{', '.join(OBJECTIVES)}. By default the data decide.",
        Field("Objective", "plan", blank="As the data suggest", choices=_OBJECTIVES),
        check=lambda _, given: objective_name(given),
    )

    within: float | timedelta | str | None = _option(
        "TIME",
        Panel.SERVICE,
        "A place is served once it is within this drive of a depot, such as '30 min'; or a column of limits.",
        Field("What counts as served", "service", blank="any drive"),
        column_of=NODES,
        check=values.check_within,
    )
    detour: float | None = _option(
        "R",
        Panel.SERVICE,
        f"Or within R times its usual drive, such as 1.25. With {option('within')}, the longer counts.",
        Field("Longest detour", "search", "Times the usual drive, such as 1.25.", "Any"),
        check=number_check("of 1 or more, such as 1.25 for a drive that is a quarter longer", 1),
    )
    supply: str | None = _column(
        NODES,
        Panel.SERVICE,
        "Column of the most that each depot gives, in the unit of the weights. A blank is unlimited.",
        Field("Supply of a depot", blank="Unlimited"),
        check=values.check_column,
    )
    capacity: str | None = _column(
        LINKS,
        Panel.SERVICE,
        "Column of the most that each link carries, in the unit of the weights. A blank is unlimited.",
        Field("Capacity of a link", blank="Unlimited"),
        check=values.check_column,
    )
    needs: Any = _option("FILE", Panel.SERVICE, "Table of nodes that work only while others do: node, needs.")

    base: Any = _option(
        "ID|FILE",
        Panel.CREWS,
        "Where crews start, in turn, if not at the depots; given as a depot is. A base serves nobody.",
        Field("Bases of the crews", help="A name or longitude,latitude. Put ; between.", blank="The depots"),
        type=list[str],
    )
    speed: float | str | None = _option(
        "KMH",
        Panel.CREWS,
        "The crews' speed in km/h, or a column of speeds. Durations need a unit.",
        Field("Driving speed", "time", "In km/h, or a column.", "No driving"),
        column_of=LINKS,
        check=values.check_speed,
    )
    start_date: datetime | None = _option(
        "DATE",
        Panel.CREWS,
        "When work starts, such as 2027-03-04T07:00.",
        Field("Work starts", "time", "Gives dates and working hours."),
    )

    where: Mapping[str, tuple[str, ...]] | None = _option(
        "COL=A,B",
        Panel.NETWORK,
        "Keep only the links with one of these values, as in highway=primary,secondary.",
        Field("Keep only", help="highway=primary,secondary", blank="All links"),
        type=list[str],
        check=values.check_where,
    )
    intact: str | None = _column(
        LINKS,
        Panel.NETWORK,
        f"Column that says what works, such as passable: the opposite of {option('damage')}.",
        Field("What is passable", help="The opposite of damage.", blank="None"),
    )
    grades: Mapping[str, float] | None = _option(
        "WORD=N,...",
        Panel.NETWORK,
        "The damage that each word means, such as Destroyed=1,Damaged=0.5.",
        Field("Grades of damage", help="Destroyed=1,Damaged=0.5", blank=""),
        check=values.check_grades,
    )
    layer: str | None = _option("NAME", Panel.NETWORK, "The layer or sheet that holds the links.")
    from_: str | None = _column(
        LINKS, Panel.NETWORK, "Column of one end of each link.", Field("One end of a link")
    )
    to: str | None = _column(LINKS, Panel.NETWORK, "Column of the other end.", Field("Its other end"))
    snap: float | None = _option(
        "METRES",
        Panel.NETWORK,
        "Join ends of lines that are within so many metres of another line.",
        Field("Join lines within", help="In metres.", blank="0"),
        check=number_check("of metres from 0 to 1,000,000", 0, 1e6),
    )
    format: str | None = _option(
        "NAME",
        Panel.NETWORK,
        "The network's format, which by default its content decides.",
        Field("Format of the network"),
        choices=FORMATS,
    )

    node_duration: str | None = _column(
        NODES,
        Panel.FIELD_WORK,
        "Column of the nodes' repair times, for substations, pumps or bridges.",
        Field("Repair time of a node", blank="None"),
    )
    node_damage: str | None = _column(
        NODES,
        Panel.FIELD_WORK,
        "Column of the nodes' damage. A node takes duration x damage.",
        Field("Damage of a node", blank="None"),
    )
    travel: str | None = _column(
        LINKS,
        Panel.FIELD_WORK,
        f"Column of the time to drive each link, or 'straight' with {option('speed')}.",
        Field("Driving time", choices=(("straight", "Straight lines"), *_NONE)),
        check=values.check_travel,
    )
    travel_table: Any = _option(
        "FILE", Panel.FIELD_WORK, "Travel times between sites: square, or rows of from, to and time."
    )
    skill: str | None = _column(
        LINKS + NODES,
        Panel.FIELD_WORK,
        "Column of the skill that the repair of a link or node needs.",
        Field("Skill needed", blank="None"),
    )
    earliest: str | None = _column(
        LINKS + NODES,
        Panel.FIELD_WORK,
        "Column of the time or date before which a repair cannot start.",
        Field("Earliest start", blank="None"),
    )

    edge_id: str | None = _column(LINKS, Panel.AMBIGUOUS, "Column of the links' ids.", Field("Id of a link"))
    node_id: str | None = _column(
        NODES, Panel.AMBIGUOUS, "Column of the nodes' ids.", Field("Id of a place", needs="nodes")
    )
    decimal: str | None = _option(
        "MARK", Panel.AMBIGUOUS, "The decimal mark.", Field("Decimal mark"), choices=("point", "comma")
    )
    date_order: str | None = _option(
        "ORDER",
        Panel.AMBIGUOUS,
        "For dates such as 03/04/2027.",
        Field("Order of dates", choices=(("dmy", "Day first"), ("mdy", "Month first"))),
        choices=("dmy", "mdy"),
    )
    encoding: str | None = _option(
        "NAME",
        Panel.AMBIGUOUS,
        "The encoding of text that is not UTF-8, such as cp1251.",
        Field("Encoding of text", help="Such as cp1251."),
        check=values.check_encoding,
    )
    crs: str | None = _option(
        "CRS",
        Panel.AMBIGUOUS,
        "The network's coordinate system, such as EPSG:32617, or 'local' for plain metres.",
        Field("Coordinate system", help="EPSG:32617, or local for metres."),
    )
    bridge: str | None = _column(
        LINKS,
        Panel.AMBIGUOUS,
        "Column of the links that stand above a flood; 'none' floods bridges too.",
        Field("Bridges", help="They stay above a flood.", needs="damage_from", choices=_NONE),
    )
    damage_scale: float | None = _option(
        "N",
        Panel.AMBIGUOUS,
        "The value that means full damage, such as 100.",
        Field("Value of full damage"),
        check=number_check("above 0"),
    )
    missing_damage: float | None = _option(
        "N",
        Panel.AMBIGUOUS,
        "The damage of links that have none given, from 0 to 1.",
        Field("Damage where blank", help="From 0 to 1.", blank=""),
        check=number_check("from 0 to 1", 0, 1),
    )

    @property
    def columns(self) -> list[str]:
        """The column names that the user gave."""
        return [name for key in COLUMN_OPTIONS if isinstance(name := getattr(self, key), str) and name]

    @property
    def service(self) -> str | None:
        """The service that the options ask for, if any."""
        if self.detour is not None or self.within not in (None, "none"):
            return "within"
        return "flow" if {self.supply, self.capacity} - {None, "none"} else None

    @property
    def asks_for_travel(self) -> bool:
        """Whether an option gives a source of travel times."""
        return self.speed is not None or self.travel_table is not None or self.travel not in (None, "none")


READ_OPTIONS: dict[str, Option] = {
    each.name: each.metadata["declared"]._replace(type=float)
    if each.type == float | None
    else each.metadata["declared"]
    for each in fields(Options)
}
COLUMN_OPTIONS = tuple(key for key, declared in READ_OPTIONS.items() if declared.column_of)
FILE_OPTIONS = tuple(key for key, declared in READ_OPTIONS.items() if "FILE" in declared.placeholder)
PER_FILE_OPTIONS = tuple(each.name for each in fields(Options) if each.type == PerFile | None)
LINK_COLUMNS = tuple(key for key in COLUMN_OPTIONS if READ_OPTIONS[key].column_of == LINKS)
# The options that take plain text, whatever was given.
_TEXTS = {each.name for each in fields(Options) if each.type == str | None}


@dataclass
class Reading:
    """The state of one reading. `places` finds the node that a town was attached to, by its name or id.

    `sites` are the names of the places that are to be depots. `in_metres` is true of coordinates without
    a coordinate system that are known to be metres. `positions` are those in the input of the rows that
    `where` keeps. Once other files have damaged the network, `profile` says where along each edge. `unused`
    are the options that fit no column of the network's table, and must fit one in those files.
    `known_ids` are those of the problem that a plan is read for.
    """

    options: Options
    notes: list[str] = field(default_factory=list)
    unit: str | None = None
    start_date: datetime | None = None
    numbered_by_us: bool = False
    places: dict[str, set[int]] = field(default_factory=dict)
    sites: set[str] = field(default_factory=set)
    in_metres: bool = False
    origin: "EdgeRows | None" = None
    positions: "Ints | None" = None
    duration_column: str | None = None
    profile: "DamageProfile | None" = None
    unused: "dict[str, Table]" = field(default_factory=dict)
    known_ids: set[str] = field(default_factory=set)
    searched: "dict[str, list[Table]]" = field(default_factory=dict)  # by option: where its column was sought
    listed: "Ints | None" = None  # the node of each row of a table of places
    converted_by: float = 1.0  # what the network's durations were multiplied by, for their column's unit
    own_duration: "Floats | None" = None  # by edge, before other files damaged it
    takes_full: "Flags | None" = None  # by edge: whether those files' damage is a share of its full duration


def files_named(keywords: Mapping[str, Any]) -> list[Any]:
    """Whatever some keywords of `read` give in the place of a file. A depot may be a mere id."""
    given = (keywords[key] for key in FILE_OPTIONS if key in keywords)
    return [name for each in given for name in (each if isinstance(each, list) else [each])]


def check_options(keywords: Mapping[str, Any]) -> Options:
    """Options from keywords, refusing what is unknown, out of range or at odds with another."""
    given = {}
    for word, value in keywords.items():
        if (key := "from_" if word == "from" else word) not in READ_OPTIONS:
            raise InputError(f"Unknown option {key!r}.{did_you_mean(key, READ_OPTIONS)}")
        if value is not None:
            if key in given:
                raise InputError(f"{option(key)} is given twice, once as 'from'. Give only one.")
            given[key] = _checked(key, value)
    _check_together(given)
    if "start_date" in given:
        from reknit.readers.cells.dates import one_date

        given["start_date"] = one_date(given["start_date"], given.get("date_order"), option("start_date"))
    return Options(**given)


def _checked(key: str, value: object) -> Any:
    declared = READ_OPTIONS[key]
    if declared.choices:
        word = str(value).strip().lower()
        return choose(option(key), (_SYNONYMS | UNIT_WORDS).get(word, word), declared.choices)
    if declared.check:
        return declared.check(key, value)
    return str(value) if key in _TEXTS else value


def _check_together(given: Mapping[str, Any]) -> None:
    """Refuse options that exclude each other, and those that lack another."""
    straight = given.get("travel") == "straight"
    if straight and not isinstance(given.get("speed"), float):
        raise InputError(
            f"{option('travel', 'straight')} needs a speed, which must be a number of km/h, such as "
            f"{option('speed', 30)}."
        )
    sources = [option(key) for key in ("travel", "speed", "travel_table") if key in given]
    if len(sources) > 1 + straight:
        raise InputError(f"{sources[0]} and {sources[-1]} each give the travel times. Give only one of them.")
    near, flow = (
        [option(key) for key in keys if given.get(key, "none") != "none"]
        for keys in (("within", "detour"), ("supply", "capacity"))
    )
    if near and flow:
        raise InputError(
            f"{near[0]} serves those who are near enough to a depot, and {flow[0]} those who can be "
            "supplied. A problem has one service, so give only one of them."
        )
    for key in (*PER_FILE_OPTIONS, "bridge"):
        if key in given and not given.get("damage_from"):
            raise InputError(
                f"{option(key)} has no meaning without {option('damage_from')}. Give that, or leave it out."
            )
    values.check_per_file(
        {key: given[key] for key in PER_FILE_OPTIONS if key in given}, len(given.get("damage_from", ()))
    )
    if "intact" in given and given.get("damage", "none").casefold() != "none":
        raise InputError(f"{option('damage')} and {option('intact')} are opposites. Give only one of them.")
