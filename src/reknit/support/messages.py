"""Messages as data: the options that they name are kept apart from their text, for each front end to word.

    raise InputError(f"{table.name} has no unit. Give {option('unit')}, such as {option('unit', 'hours')}.")

`option` returns a placeholder, which `Message` takes out again. Errors and warnings make a `Message` of
their text; any other text with a placeholder must be made one before it is shown or leaves the process.
"""

import json
import os
import re
from collections.abc import Callable
from typing import Literal, NamedTuple, Self

# It encloses each placeholder. It is random, so that no name or cell in a user's file can pass for one.
_MARK = f"<{os.urandom(8).hex()}>"
_UNUSUAL_FLAGS = {"depots": "--depot", "improve": "--no-improve", "initial_solution": "--initial"}


class Mention(NamedTuple):
    """An option, by its Python keyword and perhaps with a value; or an edge, by its id."""

    of: Literal["option", "unnamed option", "edge"]
    key: str
    value: str | float | None = None

    @property
    def placeholder(self) -> str:
        return _MARK + json.dumps(self) + _MARK


Wording = Callable[[Mention], str]


def option(keyword: str, value: str | float | None = None) -> str:
    """The placeholder for an option, with the value to give it if there is one."""
    return Mention("option", keyword, value).placeholder


def concerning(keyword: str) -> str:
    """A placeholder that shows as nothing, for a message that is about an option but does not name it."""
    return Mention("unnamed option", keyword).placeholder


def edge_named(edge: object) -> str:
    """The placeholder for an edge, which a front end may call by its street in place of its id."""
    return Mention("edge", str(edge), f"edge {edge!r}").placeholder


def flag(keyword: str) -> str:
    """The command's flag for a keyword."""
    return _UNUSUAL_FLAGS.get(keyword) or "--" + keyword.rstrip("_").replace("_", "-")


def as_keyword(named: Mention) -> str:
    """An option as a Python user writes it: rate=, or unit='hours'."""
    return f"{named.key}={'' if named.value is None else repr(named.value)}"


def as_flag(named: Mention) -> str:
    """An option as it is typed in a shell: --rate, or --unit hours."""
    if named.value is None:
        return flag(named.key)
    is_plain = re.fullmatch(r"\w[\w.,:=+/-]*", str(named.value))
    return f"{flag(named.key)} {named.value}" if is_plain else f'{flag(named.key)} "{named.value}"'


class Message(str):
    """A text that is worded for Python users, and keeps its `parts` so that it can be worded for others.

    `kind` is given only to those messages that a front end acts on.
    """

    parts: tuple[str | Mention, ...]
    kind: str | None

    def __new__(cls, source: object, kind: str | None = None) -> Self:
        """`source` is a text with placeholders, another message, or an error or warning."""
        if isinstance(source, Exception) and len(source.args) == 1 and isinstance(source.args[0], Message):
            source = source.args[0]
        if isinstance(source, Message):
            parts, kind = source.parts, kind or source.kind
        else:
            pieces = enumerate(str(source).split(_MARK))
            parts = tuple(Mention(*json.loads(piece)) if at % 2 else piece for at, piece in pieces)
        message = super().__new__(cls, "".join(_word(part, as_keyword) for part in parts))
        message.parts, message.kind = parts, kind
        return message

    def mentioned(self, of: str = "option") -> list[str]:
        """The keywords of the options that it names, in order; or the keys of another sort of mention."""
        return list({part.key: 0 for part in self.parts if isinstance(part, Mention) and part.of == of})


def worded(source: object, options: Wording, edges: Wording | None = None) -> str:
    """A message, error or warning in the words of one front end."""
    return "".join(_word(part, options, edges) for part in Message(source).parts)


def quoted(source: object) -> str:
    """A message, error or warning with its placeholders put back, to be made part of another message."""
    return "".join(part if isinstance(part, str) else part.placeholder for part in Message(source).parts)


def _word(part: str | Mention, options: Wording, edges: Wording | None = None) -> str:
    if isinstance(part, str):
        return part
    if part.of == "edge":
        return edges(part) if edges else str(part.value)
    return options(part) if part.of == "option" else ""
