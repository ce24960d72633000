"""The words of a script's lines, and the numbers and lists that they spell."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from reknit.readers.formats.models.utility import number

Word = tuple[str, str]
"""A property's name in lower case, or "" if only its position tells; and its value without quotes."""

_WORD = re.compile(
    r"""(?P<comment>!|//)|(?:(?P<key>[^\s,="'(\[{!]++)\s*+=\s*+)?"""
    r"""(?:"([^"]*)"?|'([^']*)'?|\(([^)]*)\)?|\[([^\]]*)\]?|\{([^}]*)\}?|((?:(?!//)[^\s,=!])++))"""
)
_BINARY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
}
_UNARY: dict[str, Callable[[float], float]] = {
    "sqr": lambda x: x * x,
    "sqrt": math.sqrt,
    "inv": lambda x: 1 / x,
    "ln": math.log,
    "log10": math.log10,
    "exp": math.exp,
    "sin": lambda x: math.sin(math.radians(x)),
    "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)),
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    "atan": lambda x: math.degrees(math.atan(x)),
}


def statements(text: str) -> Iterator[tuple[int, list[Word]]]:
    """Each line that is not a comment, with its number."""
    in_block = False
    for at, line in enumerate(map(str.strip, re.split(r"\r\n|\r|\n", text)), 1):
        if in_block or line.startswith("/*"):
            in_block = "*/" not in line
            continue
        words: list[Word] = []
        for word in _WORD.finditer(f"~ {line[1:]}" if line.startswith("~") else line):
            if word["comment"]:
                break
            words.append(((word["key"] or "").lower(), word[word.lastindex or 0].strip()))
        if words:
            yield at, words


@lru_cache(maxsize=4096)
def in_full(word: str, known: Sequence[str]) -> str:
    """The first of the `known` names that begins with a word; the word itself if none does."""
    return word if word in known else next((name for name in known if word and name.startswith(word)), word)


def items(value: str) -> list[str]:
    """The items of a list, which spaces or commas separate."""
    return re.findall(r"""[^\s,"']+""", value)


def is_yes(value: str) -> bool:
    return value[:1].lower() in ("y", "t")


def amount(value: str, where: str, what: str, *, signed: bool = False) -> float:
    """A number, or a sum in reverse Polish notation, such as "5280 2 /"."""
    stack: list[float] = []
    if len(parts := value.lower().replace("pi", str(math.pi)).replace(",", " ").split()) > 1:
        with suppress(ValueError, IndexError, ArithmeticError):
            for part in parts:
                if part in _BINARY:
                    stack.append(_BINARY[part](stack.pop(-2), stack.pop()))
                else:
                    stack.append(_UNARY[part](stack.pop()) if part in _UNARY else float(part))
            if len(stack) == 1:
                value = str(stack[0])
    return number(value, where, what, signed=signed)
