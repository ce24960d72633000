"""How an option is declared. The command's help imports this, so it needs nothing heavy.

`readers/options.py` declares the options of `read`, and `planning/options.py` those of `solve`. The command's
flags and the app's fields are made from them.
"""

from collections.abc import Callable
from enum import StrEnum
from typing import Any, NamedTuple

# The tables whose column an option can name. The app's page knows them by these words.
LINKS, NODES = ("network",), ("nodes", "network nodes")


class Panel(StrEnum):
    """The sections of the command's help, in the order in which a planner needs them."""

    DAMAGE = "What is damaged"
    DEMAND = "Who is waiting"
    CREWS = "Crews"
    OUTPUT = "Output"
    AGAIN = "Planning again"
    SEARCH = "Search"
    SERVICE = "What counts as served"
    NETWORK = "More about the network"
    FIELD_WORK = "Damaged nodes, travel and skills"
    AMBIGUOUS = "Input that is ambiguous"
    PAPER = "Parameters of the paper's methods"


class Field(NamedTuple):
    """An option on the app's page, which puts it in `group` once there is a file for the role it `needs`.

    `blank` says what happens without a value. `choices` are values with their labels; they come before
    any columns, and replace the option's own choices.
    """

    label: str
    group: str = "more"
    help: str = ""
    blank: str = "Automatic"
    needs: str = "network"
    choices: tuple[tuple[str, str], ...] = ()


class Option(NamedTuple):
    """One option. `placeholder` stands for its value in the help, and `type` is what the command parses.

    With `list[str]` it may be repeated. `column_of` has the tables whose column it names. A value must be
    among the `choices`, if there are any; `check` takes the keyword and the value, and returns what is used.
    """

    placeholder: str
    panel: Panel
    help: str
    field: Field | None = None
    type: Any = str
    default: Any = None
    column_of: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    check: Callable[[str, Any], Any] | None = None

    def described(self, repeatable: str) -> str:
        """Its help, then its choices, then the sentence `repeatable` if it may be repeated."""
        choices = [f"One of {', '.join(self.choices)}."] * bool(self.choices)
        return " ".join([self.help, *choices, *[repeatable] * (self.type == list[str])])
