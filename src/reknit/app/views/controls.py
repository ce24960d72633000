"""The options that the page offers, in a planner's words, and which of them settles a message."""

import re
from collections.abc import Collection
from typing import Any, Literal, NamedTuple

from reknit.app.work.notices import Notice
from reknit.model.names import METHODS
from reknit.model.problem import UNITS, Problem
from reknit.readers.cells.columns import is_length
from reknit.readers.contents import columns_taken
from reknit.readers.options import flag
from reknit.support.errors import InputError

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
_FLAGS = {flag(control.key): (control.key, control.label) for control in CONTROLS}
_FLAGS |= {flag(role): (f"file:{role}", f"{label} file") for role, label in FILE_LABELS.items()}
_FLAGS |= {"--depot": ("depots", "Depots by name"), "--layer": ("file:network", "Layer")}
_FLAGS |= {"--crews": ("crews", "Crews"), "--now": ("plan", "Time now")}
_FLAG = re.compile(r"(?<![\w'\"-])--[a-z-]*[a-z]")


def in_page_words(text: str) -> str:
    """The library's messages name the command's flags. The page's name its own controls."""
    text = text.replace("use access 'anywhere'", "set --access to anywhere").replace(
        " (in Python, depots=[...])", ""
    )
    text = re.sub(r"(such as|as in) --[a-z-]+[ =]", r"\1 ", text)
    text = re.sub(r"\bgive (--[a-z-]+) (none|geometry|straight|local)\b", r"set \1 to \2", text)
    return _FLAG.sub(lambda match: f"“{_FLAGS[match[0]][1]}”" if match[0] in _FLAGS else match[0], text)


def reminders(problem: Problem, options: Collection[str]) -> list[Notice]:
    """What the readers only mention, but would spoil a plan if it were not meant."""
    found = []
    if "nothing_damaged" not in options and any("taken as destroyed" in note for note in problem.notes):
        text = (
            "Nothing says what is damaged, so every link counts as destroyed. "
            "Choose a column of damage, add a flood map or reports, or mark the damage by hand."
        )
        found.append(Notice("warning", text, "nothing_damaged"))
    by_length = any("duration = length" in note for note in problem.notes) or any(
        is_length(column) for role, column in columns_taken(problem, "").items() if role == "duration"
    )
    if by_length and "rate" not in options:
        text = "Repair times are lengths so far. Say what length a crew repairs in one unit of time."
        found.append(Notice("warning", text, "rate"))
    return found


def placed(notice: Notice, files: dict[str, str], given: set[str]) -> dict[str, str]:
    """A notice, beside the control that settles it. `files` has the role of each file's name."""
    named = [_FLAGS[word][0] for word in _FLAG.findall(notice.text) if word in _FLAGS]
    # A message often names the option that led to it, and then the one that is lacking.
    remedy = [_FLAGS[word][0] for word in _FLAG.findall(notice.text.rpartition(". ")[2]) if word in _FLAGS]
    given = given | {f"file:{role}" for role in files.values()}
    keys = [key for key in remedy if key not in given] + named
    keys += ["depots"] * (notice.text.startswith("The depot") and "depots" in given)
    if notice.about != "crews":
        keys += [f"file:{role}" for name, role in files.items() if name in notice.text]
    about = "file:network" if notice.about == "network" else notice.about
    return {"level": notice.level, "text": in_page_words(notice.text), "at": keys[0] if keys else about}
