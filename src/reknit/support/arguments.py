"""Checks of the numbers and words that users pass as arguments."""

import math
from numbers import Integral, Real

from reknit.support.errors import InputError, unknown_choice


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def number(name: str, value: object, least: float, most: float = math.inf) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        result = float(value)
        if math.isfinite(result) and least <= result <= most:
            return result
    span = f"{least:g} or more" if most == math.inf else f"from {least:g} to {most:g}"
    raise InputError(f"{name} must be a finite number, {span}, not {value!r}.")


def choose(what: str, word: object, choices: tuple[str, ...]) -> str:
    """The choice that `word` spells, in any letter case."""
    spelling = str(word).strip().lower()
    if spelling not in choices:
        raise unknown_choice(what, word, choices)
    return spelling
