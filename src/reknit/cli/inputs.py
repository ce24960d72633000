"""The argument and options that describe input, shared by the commands that read a network."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, get_args

import typer

from reknit.model.names import OBJECTIVES
from reknit.support.messages import flag

if TYPE_CHECKING:
    from reknit.model.problem import Problem

# Keyword of `reknit.read`, type, placeholder, help.
_DAMAGE: list[tuple[str, Any, str, str]] = [
    (
        "damage_from",
        list[str],
        "FILE",
        "A flood map, or points, lines or a table of damage. May be repeated.",
    ),
    ("above", float, "N", "Cells of a raster count as damage when above this; by default 0."),
    ("duration", str, "COL", "Column of repair times, or of lengths; 'geometry' measures the lines."),
    ("damage", str, "COL", "Column of damage: 0 to 1, a percentage, or yes and no."),
    (
        "rate",
        float,
        "N",
        "Work done in a unit of time, such as metres. A link takes duration x damage / rate.",
    ),
    ("unit", str, "UNIT", "The unit of durations: minutes, hours, days or weeks."),
]
_DEMAND: list[tuple[str, Any, str, str]] = [
    ("depots", list[str], "ID", "Where crews start: an id, a name, LON,LAT or a file. May be repeated."),
    ("nodes", str, "FILE", "Table or layer of places, with weights or due dates; or a raster of people."),
    ("weight", str, "COL", "Column of the nodes' weights, such as people."),
    ("due", str, "COL", "Column of due dates, as numbers or calendar dates."),
    ("pairs", str, "FILE", "Table of pairs to connect: from, to, due."),
    ("objective", str, "NAME", f"{', '.join(OBJECTIVES)}. By default the data decide."),
]
_CREWS: list[tuple[str, Any, str, str]] = [
    ("speed", str, "KMH", "The crews' speed in km/h, or a column of speeds. Durations need a unit."),
    ("start_date", str, "DATE", "When work starts, such as 2027-03-04T07:00."),
]
_NETWORK: list[tuple[str, Any, str, str]] = [
    ("where", list[str], "COL=A,B", "Keep only the links with one of these values. May be repeated."),
    ("intact", str, "COL", "Column that says what works, such as passable: the opposite of --damage."),
    ("grades", str, "WORD=N,...", "The damage that each word means, such as Destroyed=1,Damaged=0.5."),
    ("layer", str, "NAME", "The layer or sheet that holds the links."),
    ("from_", str, "COL", "Column of one end of each link."),
    ("to", str, "COL", "Column of the other end."),
    ("snap", float, "METRES", "Join ends of lines that are this near to another line."),
    ("format", str, "NAME", "The network's format, such as csv or gpkg. By default its content decides."),
]
_FIELD_WORK: list[tuple[str, Any, str, str]] = [
    ("node_duration", str, "COL", "Column of the nodes' repair times, for substations, pumps or bridges."),
    ("node_damage", str, "COL", "Column of the nodes' damage. A node takes duration x damage."),
    ("travel", str, "COL", "Column of the time to drive each link, or 'straight' with --speed."),
    ("travel_table", str, "FILE", "Travel times between sites: square, or rows of from, to and time."),
    ("skill", str, "COL", "Column of the skill that the repair of a link or node needs."),
    ("earliest", str, "COL", "Column of the time or date before which a repair cannot start."),
]
_SETTLING: list[tuple[str, Any, str, str]] = [
    ("edge_id", str, "COL", "Column of the links' ids."),
    ("node_id", str, "COL", "Column of the nodes' ids."),
    ("decimal", str, "MARK", "The decimal mark: point or comma."),
    ("date_order", str, "ORDER", "dmy or mdy, for dates such as 03/04/2027."),
    ("encoding", str, "NAME", "The encoding of text that is not UTF-8, such as cp1251."),
    ("crs", str, "CRS", "The network's coordinate system, such as EPSG:32617, or 'local' for plain metres."),
    ("bridge", str, "COL", "Column of the links that stand above a flood; 'none' floods bridges too."),
    ("damage_scale", float, "N", "The value that means full damage, such as 100."),
    ("missing_damage", float, "N", "The damage of links that have none given, from 0 to 1."),
]

AGAIN, PAPER = "Planning again", "Parameters of the paper's methods"
# The help shows its panels in this order, which is that of a planner's needs. Any others come first.
_PANELS = {
    "What is damaged": _DAMAGE,
    "Who is waiting": _DEMAND,
    "Crews": _CREWS,
    "Output": [],
    AGAIN: [],
    "Search": [],
    "More about the network": _NETWORK,
    "Damaged nodes, travel and skills": _FIELD_WORK,
    "Input that is ambiguous": _SETTLING,
    PAPER: [],
}


@dataclass(frozen=True)
class Source:
    """The input that the command line describes, not yet read."""

    network: str
    options: dict[str, Any]

    def read(self) -> "Problem":
        """Read the problem."""
        from reknit.readers import read

        return read(self.network, **self.options)

    @property
    def paths(self) -> list[Path]:
        """The files that are read, which no output may replace."""
        from reknit.readers.formats.files import files_read

        side = *map(self.options.get, ("nodes", "pairs", "travel_table")), *self.options.get("depots", ())
        return files_read([self.network, *side, *self.options.get("damage_from", ())])


class Sources(NamedTuple):
    """Files or folders of networks, and the options that describe each of them."""

    networks: list[str]
    options: dict[str, Any]


def _option(keyword: str, kind: Any, placeholder: str, text: str, panel: str) -> inspect.Parameter:
    option = typer.Option(
        flag(keyword), metavar=placeholder, help=text, rich_help_panel=panel, show_default=False
    )
    return inspect.Parameter(
        keyword, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option]
    )


def _place_in_help(parameter: inspect.Parameter) -> int:
    panel = getattr(next(iter(get_args(parameter.annotation)[1:]), None), "rich_help_panel", None)
    return list(_PANELS).index(panel) if panel in _PANELS else -1


def with_problem(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add NETWORK and the input options to a command, which gets them as a `Source`, its first parameter."""
    argument = typer.Argument(
        metavar="NETWORK",
        help="The network: OpenStreetMap, a GIS layer, a table, a utility's model, GraphML or problem JSON.",
        show_default=False,
    )
    return _with_input(command, Annotated[str, argument], Source)


def with_problems(command: Callable[..., Any]) -> Callable[..., Any]:
    """Like `with_problem`, for any number of files and folders, which the command gets as `Sources`."""
    argument = typer.Argument(
        metavar="FILE",
        help="Networks in any format that solve reads, or folders of them.",
        show_default=False,
    )
    return _with_input(command, Annotated[list[str], argument], Sources)


def _with_input(command: Callable[..., Any], argument: Any, kind: Callable[..., Any]) -> Callable[..., Any]:
    network = inspect.Parameter("network", inspect.Parameter.KEYWORD_ONLY, annotation=argument)
    options = [_option(*row, panel=panel) for panel, rows in _PANELS.items() for row in rows]
    _, *own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [network, *(each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in own), *options]
    parameters.sort(key=_place_in_help)

    @wraps(command)
    def run(**arguments: Any) -> Any:
        given = {option.name: arguments.pop(option.name) for option in options}
        given = {keyword: value for keyword, value in given.items() if value not in (None, [], ())}
        return command(kind(arguments.pop("network"), given), **arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
