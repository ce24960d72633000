"""Any name, value or count as text. The command's help imports this, so it needs nothing heavy."""

import re
import reprlib

# Control characters, line separators, overrides of the writing direction, and halves of surrogate pairs.
_ACTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text with the characters that cannot be drawn spelt out."""
    return _ACTIVE.sub(lambda match: ascii(match[0])[1:-1], text)


_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60
_SHORT.maxlevel = 2


def show(value: object) -> str:
    """A value for a message: quoted, on one line, and cut short if it is long."""
    try:
        return _SHORT.repr(value)
    except ValueError:  # Python refuses to print a whole number of thousands of digits.
        return "a very long number"


def counted(count: int, noun: str) -> str:
    """Such as "1 edge" or "1,200 edges"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
