"""Wording that the readers share."""

import inspect
import reprlib
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from reknit.errors import InputError, InputWarning, did_you_mean

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60
_SHORT.maxlevel = 2


def show(value: object) -> str:
    """A value for a message: quoted, on one line, and cut short if it is long."""
    try:
        return _SHORT.repr(value)
    except ValueError:  # Python refuses to print a whole number of thousands of digits.
        return "a very long number"


def count(number: int, noun: str) -> str:
    """Such as "1 edge" or "1,200 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def warn(message: str) -> None:
    """Say that the input can be used, but perhaps not as its author meant."""
    # The warning points to the caller's own line, not to one of ours.
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("reknit."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def nearest_names(word: str, known: Collection[str]) -> str:
    """Like `did_you_mean`, and quick among millions of names."""
    word = word[:200]
    if len(known) > 20_000:
        half = (len(word) + 1) // 2
        start, end = word[:half].casefold(), word[half:].casefold() or word.casefold()
        known = [name for name in known if (text := name.casefold()).startswith(start) or text.endswith(end)]
        known = sorted(known, key=lambda name: abs(len(name) - len(word)))[:20_000]
    return did_you_mean(word, known)


@contextmanager
def as_format(name: str, kind: str) -> Iterator[None]:
    """Around another library's parser, which may raise anything at a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise InputError(
            f"{name} cannot be read as {kind}: {cause}. It may be damaged or cut short; save it again."
        ) from error
