"""The options that the page offers, in a planner's words, and which of them settles a message."""

from collections.abc import Collection
from typing import Any, Literal, NamedTuple

from reknit.app.work.notices import Notice
from reknit.model.problem import Problem
from reknit.planning.options import SOLVE_OPTIONS
from reknit.readers.messages import ALL_DESTROYED, lacks_rate
from reknit.readers.options import READ_OPTIONS
from reknit.support.errors import InputError
from reknit.support.messages import Mention, Message, Wording, as_flag, worded
from reknit.support.options import Field, Option

Kind = Literal["column", "number", "whole", "text", "list", "choice", "date", "switch"]
# By an option's type, or else its placeholder.
_KINDS: dict[object, Kind] = {bool: "switch", list[str]: "list", int: "whole", float: "number"}
_KINDS |= {"COL": "column", "DATE": "date"}
_IN_MINUTES = ("setup", "within")  # A bare number is in minutes, whatever the unit of the plan.


class Control(NamedTuple):
    """An option as the page is told of it. The other fields are those of `Field`, and `of` is `column_of`."""

    key: str
    kind: Kind
    of: tuple[str, ...]
    label: str
    group: str
    help: str
    blank: str
    needs: str
    choices: tuple[tuple[str, str], ...]

    def parse(self, text: str) -> Any:
        if not (text := text.strip()):
            return None
        if self.kind == "list":
            return [part.strip() for part in text.split(";") if part.strip()] or None
        if self.key in _IN_MINUTES and text.replace(".", "", 1).isdecimal():
            return f"{text} min"
        if self.kind not in ("number", "whole"):
            return self.kind == "switch" or text
        try:
            number = float(text) if self.kind == "number" else int(text)
        except ValueError:
            number = float("nan")
        if not abs(number) < 1e100 or (number < 0 and self.key != "above"):
            raise InputError(f"{self.label} must be a {'whole ' * (self.kind == 'whole')}number, 0 or more.")
        return number


def _control(key: str, declared: Option, field: Field) -> Control:
    choices = field.choices or tuple((word, word) for word in declared.choices)
    kind = _KINDS.get(declared.type) or _KINDS.get(declared.placeholder) or ("choice" if choices else "text")
    return Control(key, kind, declared.column_of, *field._replace(choices=choices))


_BY_HAND = Field("Start with all intact, and mark damage by hand", "damage_from", needs="")
_SPREAD = Field("Spread of repair times", "forecast", blank="1", needs="")
CONTROLS = (
    Control("spread", "number", (), *_SPREAD),
    Control("nothing_damaged", "switch", (), *_BY_HAND),
    *(_control(key, each, each.field) for key, each in (READ_OPTIONS | SOLVE_OPTIONS).items() if each.field),
)


class FileKind(NamedTuple):
    """How the page speaks of the files of a role: `short` is for a list, and `hint` for under a heading."""

    label: str
    short: str
    hint: str
    is_rare: bool = False


FILE_KINDS = {
    "network": FileKind(
        "Network", "roads, pipes or lines", "OpenStreetMap, a GIS layer, a table or a model."
    ),
    "damage_from": FileKind("Damage", "a flood map, or reports", "A flood map, or a list of breaks."),
    "nodes": FileKind("People", "who is waiting", "Places with their people, or a population grid."),
    "depots": FileKind(
        "Depots",
        "where service comes from",
        "Where does service come from? Clinics or sources, which you can also place on the map.",
    ),
    "base": FileKind(
        "Bases", "where crews start", "Where do crews start, if not at the depots? A base serves nobody."
    ),
    "roster": FileKind("Roster", "the crews", "A table with a row for each crew."),
    "pairs": FileKind("Pairs to connect", "from, to and due", "A table of from, to and due.", is_rare=True),
    "travel_table": FileKind("Travel times", "between sites", "Times between sites.", is_rare=True),
    "needs": FileKind("Needs", "what needs what", "A table of node and needs.", is_rare=True),
}
# By keyword: where the page has the option, and its label there.
_FIELDS = {role: (f"file:{role}", f"{kind.label} file") for role, kind in FILE_KINDS.items()}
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
    if lacks_rate(problem.notes):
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
