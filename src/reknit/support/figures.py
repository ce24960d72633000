"""Numbers and lengths of time as a person would write them. Files never use these."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from math import isfinite
from typing import Literal, TypeAlias

Way: TypeAlias = Literal["nearest", "up", "down"]
"""A claim stays true if a gap or a delay is rounded up, and a bound, a saving or a margin down."""

_ROUNDINGS = {"nearest": ROUND_HALF_UP, "up": ROUND_CEILING, "down": ROUND_FLOOR}
_TRUSTED_DIGITS = 12  # The rest of a sum or a difference of floats is noise.
_LARGEST_IN_FULL = 1e15
_MOST_HOURS_WITH_MINUTES = 100
_SMALLER = {"weeks": ("days", 7), "days": ("hours", 24), "minutes": ("s", 60)}


def rounded(number: float, digits: int = 3, way: Way = "nearest") -> float:
    """To so many significant digits, or to a whole number if that has more."""
    if not isfinite(number):
        return number
    whole = len(str(int(abs(number)))) if abs(number) < _LARGEST_IN_FULL else 0
    trusted = f"{number:.{max(_TRUSTED_DIGITS, whole + 2, digits)}g}"
    return float(Context(max(digits, whole), _ROUNDINGS[way]).create_decimal(trusted)) + 0.0


def figure(number: float, digits: int = 3, way: Way = "nearest") -> str:
    """Such as "5,604", "47.2" or "0.0269". Only zero is written as 0."""
    number = rounded(number, digits, way)
    return f"{number:,.15g}" if abs(number) < _LARGEST_IN_FULL else f"{number:.{digits}g}"


def digits_apart(numbers: Iterable[float], least: int = 3) -> int:
    """The fewest digits with which numbers that differ are written differently."""
    distinct = {rounded(number, _TRUSTED_DIGITS) for number in numbers}
    for digits in range(least, _TRUSTED_DIGITS):
        if len({rounded(number, digits) for number in distinct}) == len(distinct):
            return digits
    return _TRUSTED_DIGITS


def percent(share: float, way: Way = "nearest") -> str:
    """Such as "28%", "3.4%" or "99.7%". Only none is 0%, and only all is 100%."""
    digits = 2
    while way == "nearest" and rounded(100 * share, digits) == 100 != rounded(100 * share, 9):
        digits += 1
    return f"{figure(100 * share, digits, way)}%"


def lasting(time: float, unit: str | None, way: Way = "nearest") -> str:
    """A length of time, such as "1 h 32 min", "3 hours" or "2.54 days"; without a unit, a number."""
    if unit is None:
        return figure(time, 4, way)
    if unit in _SMALLER and abs(time) < 1 and rounded(time, _TRUSTED_DIGITS) != round(time, 2):
        return lasting(time * _SMALLER[unit][1], _SMALLER[unit][0], way)
    if unit == "s" or (unit == "hours" and 0 < abs(rounded(60 * time, _TRUSTED_DIGITS)) < 1):
        return f"{figure(time if unit == 's' else 3600 * time, 2, way)} s"
    if unit == "hours" and abs(time) < _MOST_HOURS_WITH_MINUTES:
        total = int(Decimal(f"{60 * time:.{_TRUSTED_DIGITS}g}").to_integral_value(_ROUNDINGS[way]))
        hours, minutes = divmod(abs(total), 60)
        if minutes:
            return f"{'-' * (total < 0)}{f'{hours} h ' * (hours > 0)}{minutes} min"
        time = total / 60
    text = figure(time, 3, way)
    return f"{text} {unit.removesuffix('s') if text in ('1', '-1') else unit}"


def distance(metres: float) -> str:
    """Such as "8 m", "350 m" or "1.2 km"."""
    metres = float(f"{metres:.2g}")
    return f"{max(1, metres):.0f} m" if metres < 1000 else f"{figure(metres / 1000, 2)} km"
