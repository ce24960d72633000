"""What Reknit raises and warns with, and the wording that its messages share."""

import inspect
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from importlib import import_module
from types import ModuleType

from reknit.support.messages import Message


class InputError(ValueError):
    """A file, option or argument cannot be used. The message gives the place, the cause and the remedy."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(Message(each) if isinstance(each, str) else each for each in args))


class InputWarning(UserWarning):
    """The input can be used, but perhaps does not say what its author meant."""


def warn(message: str) -> None:
    """Say that the input can be used, but perhaps not as its author meant."""
    # The warning points to the caller's own line, not to one of ours.
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("reknit."):
        frame, level = frame.f_back, level + 1
    warnings.warn(InputWarning(Message(message)), stacklevel=level)


_DEFERRED: ContextVar[list[InputError] | None] = ContextVar("deferred", default=None)


def refuse_unlikely(message: str) -> None:
    """Refuse input that could be used, but can hardly be meant."""
    if (deferred := _DEFERRED.get()) is None:
        raise InputError(message)
    deferred.append(InputError(message))


@contextmanager
def refusals_deferred() -> Iterator[None]:
    """Within the block, `refuse_unlikely` lets the work go on. Its first error is raised at the end."""
    deferred: list[InputError] = []
    token = _DEFERRED.set(deferred)
    try:
        yield
    finally:
        _DEFERRED.reset(token)
        if deferred:
            raise deferred[0]


def did_you_mean(word: object, known: Iterable[object]) -> str:
    """A sentence, with a leading space, that names the nearest of `known`; empty if none is near."""
    spelling = {str(name).casefold(): str(name) for name in known}
    nearest = get_close_matches(str(word).casefold(), spelling, n=3)
    return f" Did you mean {' or '.join(repr(spelling[name]) for name in nearest)}?" if nearest else ""


def unknown_choice(what: str, word: object, choices: Sequence[str]) -> InputError:
    """The error for a word that is not one of a few fixed choices."""
    return InputError(
        f"Unknown {what} {word!r}.{did_you_mean(word, choices)} Choose from: {', '.join(choices)}."
    )


def some_of(items: Sequence[object], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(map(repr, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def refuse_newer_format(name: object, found: object, known: str) -> None:
    """Raise if `found` is a later version of the `known` format, such as "reknit-plan/2"."""
    kind, _, version = known.partition("/")
    later = str(found).removeprefix(f"{kind}/")
    if isinstance(found, str) and found != later and later.isdecimal() and float(later) > int(version):
        raise InputError(
            f"{name} was written by a newer Reknit, in the format {found}; this one reads {known}. "
            "Upgrade Reknit to open it."
        )


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'{purpose} needs {module}, which is not installed. Run: pip install "reknit[{extra}]"'
        ) from error
