"""The options that the page offers, in a planner's words, and which of them settles a message."""

from collections.abc import Collection
from typing import Any, Literal, NamedTuple

from reknit.app.work.notices import Notice
from reknit.model.names import METHODS
from reknit.model.problem import UNITS, Problem
from reknit.readers.messages import ALL_DESTROYED, DURATION_IS_LENGTH
from reknit.support.errors import InputError
from reknit.support.messages import Mention, Message, Wording, as_flag, worded

Kind = Literal["column", "number", "whole", "text", "list", "choice", "date", "switch"]


class Control(NamedTuple):
    """`group` is where the page puts it. It is shown once it is set, or there is a file for the role it
    `needs`.

    A column is one of those of the files for the roles in `of`. `choices` are values with their labels, and
    come before any columns. `blank` says what happens without a value.
    """

    key: str
    label: str
    kind: Kind
    group: str
    help: str = ""
    needs: str = "network"
    of: tuple[str, ...] = ("network",)
    choices: tuple[tuple[str, str], ...] = ()
    blank: str = "Automatic"

    def parse(self, text: str) -> Any:
        if not (text := text.strip()):
            return None
        if self.kind == "list":
            return [part.strip() for part in text.split(";") if part.strip()] or None
        if self.kind not in ("number", "whole"):
            return self.kind == "switch" or text
        try:
            number = float(text) if self.kind == "number" else int(text)
        except ValueError:
            number = float("nan")
        if not abs(number) < 1e100 or (number < 0 and self.key != "above"):
            raise InputError(f"{self.label} must be a {'whole ' * (self.kind == 'whole')}number, 0 or more.")
        return number


def _same(*words: str) -> tuple[tuple[str, str], ...]:
    return tuple((word, word) for word in words)


_OBJECTIVES = (
    ("weighted-time", "Connect people soonest"),
    ("total-time", "Connect places soonest, all alike"),
    ("deadlines-first", "Meet deadlines, then connect people soonest"),
    ("lateness", "Meet deadlines, and nothing else"),
    ("pair-lateness", "Connect pairs of places by their deadlines"),
)
_ACCESS = (
    ("connected", "Only where crews can get to (roads)"),
    ("anywhere", "Anywhere (power lines, pipes)"),
)
_NONE, _NODES, _BOTH = (("none", "None"),), ("nodes", "network nodes"), ("network", "nodes", "network nodes")

CONTROLS = (
    Control(
        "duration",
        "Repair time or length",
        "column",
        "network",
        choices=(("geometry", "Length of the line"),),
    ),
    Control(
        "nothing_damaged", "Start with all intact, and mark damage by hand", "switch", "damage_from", needs=""
    ),
    Control("damage", "Damage column", "column", "network", choices=(("none", "None: all is destroyed"),)),
    Control(
        "above",
        "Damaged where above",
        "number",
        "damage_from",
        "For a flood map, a depth.",
        "damage_from",
        blank="0",
    ),
    Control("weight", "Column of people", "column", "nodes", needs="nodes", of=_NODES, choices=_NONE),
    Control(
        "due", "Column of deadlines", "column", "nodes", needs="nodes", of=(*_NODES, "pairs"), choices=_NONE
    ),
    Control("unit", "Unit of time", "choice", "time", choices=_same(*UNITS)),
    Control("rate", "Rate of work", "number", "time", "Length repaired in a unit.", blank="1"),
    Control("speed", "Driving speed", "text", "time", "In km/h, or a column.", blank="No driving"),
    Control("start_date", "Work starts", "date", "time", "Gives dates and working hours."),
    Control("from_", "One end of a link", "column", "more"),
    Control("to", "Its other end", "column", "more"),
    Control("edge_id", "Id of a link", "column", "more"),
    Control("node_id", "Id of a place", "column", "more", needs="nodes", of=_NODES),
    Control("intact", "What is passable", "column", "more", "The opposite of damage.", blank="None"),
    Control("grades", "Grades of damage", "text", "more", "Destroyed=1,Damaged=0.5", blank=""),
    Control("damage_scale", "Value of full damage", "number", "more"),
    Control("missing_damage", "Damage where blank", "number", "more", "From 0 to 1.", blank=""),
    Control("bridge", "Bridges", "column", "more", "They stay above a flood.", "damage_from", choices=_NONE),
    Control("where", "Keep only", "list", "more", "highway=primary,secondary", blank="All links"),
    Control("snap", "Join lines within", "number", "more", "In metres.", blank="0"),
    Control("crs", "Coordinate system", "text", "more", "EPSG:32617, or local for metres."),
    Control("depots", "Depots by name", "list", "more", "Or longitude,latitude. Put ; between.", blank=""),
    Control("travel", "Driving time", "column", "more", choices=(("straight", "Straight lines"), *_NONE)),
    Control("node_duration", "Repair time of a node", "column", "more", of=_NODES, blank="None"),
    Control("node_damage", "Damage of a node", "column", "more", of=_NODES, blank="None"),
    Control("skill", "Skill needed", "column", "more", of=_BOTH, blank="None"),
    Control("earliest", "Earliest start", "column", "more", of=_BOTH, blank="None"),
    Control("decimal", "Decimal mark", "choice", "more", choices=_same("point", "comma")),
    Control(
        "date_order",
        "Order of dates",
        "choice",
        "more",
        choices=(("dmy", "Day first"), ("mdy", "Month first")),
    ),
    Control("encoding", "Encoding of text", "text", "more", "Such as cp1251."),
    Control("format", "Format of the network", "text", "more", "Such as csv or gpkg."),
    Control("hours", "Usual hours", "text", "crews", "Such as 07:00-19:00.", blank="All day"),
    Control("days", "Usual days", "text", "crews", "Such as Mon-Sat.", blank="Every day"),
    Control("objective", "Objective", "choice", "plan", choices=_OBJECTIVES, blank="As the data suggest"),
    Control("access", "Where work can start", "choice", "search", choices=_ACCESS),
    Control("repair_all", "Also repair what no connection needs", "switch", "search"),
    Control("time_limit", "Seconds to search", "number", "search", blank="Until it stalls"),
    Control("method", "Method", "choice", "search", choices=_same(*METHODS)),
    Control("iterations", "Iterations", "whole", "search", "Makes a search repeatable.", blank="No limit"),
    Control("seed", "Seed", "whole", "search", blank="0"),
)

FILE_LABELS = {
    "network": "Network",
    "damage_from": "Damage",
    "nodes": "People",
    "roster": "Roster",
    "depots": "Depots",
    "pairs": "Pairs to connect",
    "travel_table": "Travel times",
}
# By keyword: where the page has the option, and its label there.
_FIELDS = {role: (f"file:{role}", f"{label} file") for role, label in FILE_LABELS.items()}
_FIELDS |= {control.key: (control.key, control.label) for control in CONTROLS}
_FIELDS |= {"layer": ("file:network", "Layer"), "crews": ("crews", "Crews"), "now": ("plan", "Time now")}
_CHOICES = {control.key: dict(control.choices) for control in CONTROLS}


def as_label(named: Mention) -> str:
    """An option as the page shows it. One that only the command has keeps its flag."""
    if named.key not in _FIELDS:
        return as_flag(named)
    label, value = f"“{_FIELDS[named.key][1]}”", str(named.value)
    return label if named.value is None else f"“{_CHOICES.get(named.key, {}).get(value, value)}” for {label}"


def reminders(problem: Problem, options: Collection[str]) -> list[Notice]:
    """Warnings about what the readers only note, but would spoil a plan if it were not meant."""
    found, kinds = [], {Message(note).kind for note in problem.notes}
    if ALL_DESTROYED in kinds and "nothing_damaged" not in options:
        text = (
            "Nothing says what is damaged, so every link counts as destroyed. "
            "Choose a column of damage, add a flood map or reports, or mark the damage by hand."
        )
        found.append(Notice("warning", text, "nothing_damaged"))
    if DURATION_IS_LENGTH in kinds and "rate" not in options:
        text = "Repair times are lengths so far. Say what length a crew repairs in one unit of time."
        found.append(Notice("warning", text, "rate"))
    return found


def placed(notice: Notice, files: dict[str, str], given: set[str], edges: Wording | None) -> dict[str, str]:
    """A notice in the page's words, and the control that settles it. `files` has each file name's role."""
    message, given = Message(notice.text), given | {f"file:{role}" for role in files.values()}
    # A message often names the option that led to it, and then the one that is lacking.
    keys = sorted((_FIELDS[key][0] for key in message.mentioned() if key in _FIELDS), key=given.__contains__)
    keys += [key for key in message.mentioned("unnamed option") if key in given]
    if notice.about != "crews":
        keys += [f"file:{role}" for name, role in files.items() if name in message]
    about = "file:network" if notice.about == "network" else notice.about
    return {"level": notice.level, "text": worded(message, as_label, edges), "at": keys[0] if keys else about}
