"""Checks of single options of `read`. Each takes the keyword and what was given, and returns what is used."""

import codecs
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import timedelta
from numbers import Real
from typing import Any, NamedTuple

from reknit.model.names import UNITS
from reknit.readers.limits import MAGNITUDE
from reknit.support.errors import InputError
from reknit.support.messages import option
from reknit.support.text import counted, show

UNIT_WORDS = {word: unit for unit in UNITS for word in (unit, unit[:-1])} | {
    **dict.fromkeys(("min", "mins"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs"), "hours"),
    "d": "days",
}
_TIME = r"(\d+(?:\.\d*)?|\.\d+) ?([a-z]+) ?"


def number_check(
    wanted: str, least: float = 1 / MAGNITUDE, most: float = MAGNITUDE
) -> Callable[[str, Any], float]:
    """The check for a number within limits, which `wanted` puts into words."""

    def check(keyword: str, given: Any) -> float:
        if isinstance(given, bool) or not isinstance(given, Real) or not least <= given <= most:  # type: ignore[operator]
            raise InputError(f"{option(keyword)} must be a number {wanted}, not {show(given)}.")
        return float(given)

    return check


def check_speed(keyword: str, given: Any) -> float | str:
    """A number, which may be written as in "30 km/h"; or a column's name."""
    if isinstance(given, str) and (written := re.fullmatch(r"\s*([-+]?[\d.,]+)\s*(km/?h|kph)?\s*", given)):
        with suppress(ValueError):
            given = float(written[1].replace(",", "."))
    if isinstance(given, str) and given.casefold() != "none":
        return given
    return number_check("of km/h above 0, or a column of them")(keyword, given)


def check_within(keyword: str, given: Any) -> float | timedelta | str:
    """A number in the problem's unit; a time with its own, as in "30 min" or "1:30"; or a column's name."""
    if isinstance(given, str) and not re.match(r"\s*([-+]?[\d.,]|$)", given):
        return check_column(keyword, given)
    with suppress(ValueError, KeyError, OverflowError):
        if isinstance(given, str):
            text = re.sub(r"^(\d+):([0-5]\d)$", r"\1 h \2 min", given.strip().lower())
            text = re.sub(r"(?<=\d),(?=\d\d?(?!\d))", ".", text)  # A decimal comma.
            if parts := re.findall(_TIME, text) if re.fullmatch(f"({_TIME})+", text) else []:
                return sum((float(size) * UNITS[UNIT_WORDS[word]] for size, word in parts), timedelta())
            given = float(text)
    if isinstance(given, timedelta) and given >= timedelta():
        return given
    return number_check("of 0 or more, a time such as '30 min', or a column", 0)(keyword, given)


def check_column(_: str, given: object) -> str:
    """A column's name, or "none"."""
    return "none" if str(given).strip().lower() == "none" else str(given)


def check_travel(_: str, given: object) -> str:
    word = str(given).strip().lower()
    return word if word in ("straight", "none") else str(given)


def check_encoding(keyword: str, given: object) -> str:
    try:
        codecs.lookup(str(given))
        "a".encode(str(given))
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown {option(keyword)} {show(given)}. Try utf-8, cp1252, cp1251 or shift_jis."
        ) from None
    return str(given)


def check_sources(_: str, given: Any) -> tuple[Any, ...]:
    """One source or several. A list of dictionaries is one table."""
    several = isinstance(given, list | tuple) and not any(isinstance(item, Mapping) for item in given)
    return tuple(given) if several else (given,)


class PerFile(NamedTuple):
    """A value that is `shared` by the files of damage, but for those whose `own` is not None."""

    shared: Any = None
    own: tuple[Any, ...] = ()


def _per_file(given: Any, check: Callable[[Any], Any]) -> PerFile:
    """From one value for all files, or a list with one for each."""
    if not isinstance(given, PerFile):
        given = PerFile(None, tuple(given)) if isinstance(given, list | tuple) else PerFile(given)
    shared, *own = (None if one is None else check(one) for one in (given.shared, *given.own))
    return PerFile(shared, tuple(own))


def check_above(keyword: str, given: Any) -> PerFile:
    return _per_file(given, lambda one: number_check("such as 0.3", -MAGNITUDE)(keyword, one))


def check_classes(keyword: str, given: Any) -> PerFile:
    """Classes are a number, a list of numbers, or text such as "1,2"."""

    def check(one: Any) -> tuple[float, ...]:
        with suppress(ValueError, TypeError):
            listed = re.findall(r"[^\s,;]+", str(one)) if isinstance(one, str | Real) else one
            if (classes := tuple(map(float, listed))) and all(abs(each) <= MAGNITUDE for each in classes):
                return classes
        raise InputError(
            f"{option(keyword)} must list numbers, as in {option(keyword, '1,2')}, not {show(one)}. "
            f"For words, give {option('grades')}."
        )

    are_numbers = isinstance(given, list | tuple) and all(isinstance(one, Real) for one in given)
    return _per_file(PerFile(given) if are_numbers else given, check)


def check_per_file(settings: Mapping[str, PerFile], files: int) -> None:
    """Refuse lists that do not fit the files, and two settings for the same files."""
    for key, setting in settings.items():
        if setting.own and len(setting.own) != files:
            raise InputError(
                f"{option(key)} has {counted(len(setting.own), 'value')}, but {option('damage_from')} has "
                f"{counted(files, 'file')}. Give one value for all, or one for each with None for no value."
            )
    rows = zip(*((setting.shared, *setting.own) for setting in settings.values()), strict=False)
    if any(sum(value is not None for value in row) > 1 for row in rows):
        raise InputError(
            f"{' and '.join(map(option, settings))} each say which values are damage. Give a file only one."
        )


def check_where(_: str, given: object) -> dict[str, tuple[str, ...]]:
    """The values to keep in each column, from a mapping or from texts such as "highway=primary,secondary"."""
    items: list[tuple[object, Any]] = list(given.items()) if isinstance(given, Mapping) else []
    for text in () if isinstance(given, Mapping) else given if isinstance(given, list | tuple) else [given]:
        if not isinstance(text, str) or not (match := re.fullmatch(r"([^=]*[^=!<>~\s])\s*=(?!=)(.*)", text)):
            raise InputError(
                f"{option('where')} must give a column and the values to keep, as in "
                f"{option('where', 'highway=primary,secondary')}, not {show(text)}."
            )
        items.append((match[1], match[2].split(",")))
    conditions: dict[str, tuple[str, ...]] = {}
    for column, kept in items:
        listed = kept if isinstance(kept, Iterable) and not isinstance(kept, str) else [kept]
        texts = tuple("" if value is None else str(value).strip() for value in listed)
        conditions[str(column).strip()] = conditions.get(str(column).strip(), ()) + texts
    return conditions


def grade_key(cell: object) -> str:
    """A grade of damage, whatever its case and spacing, and with 2.0 as 2."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(str(cell).casefold().split()))


def check_grades(_: str, given: object) -> dict[str, float]:
    """What each word means, from a mapping or from text such as "Destroyed=1,Damaged=0.5"."""
    example = f"as in {option('grades', 'Destroyed=1,Damaged=0.5')}"
    items: list[Any] = list(given.items()) if isinstance(given, Mapping) else []
    if isinstance(given, str):
        # A word may hold commas, and so may a number.
        item = r"\s*([^=]+?)\s*=\s*([^=,;]*?(?:(?<=\d),\d+(?=\s*(?:[,;]|$)))?)\s*(?:[,;]\s*|$)"
        items = [] if re.sub(item, "", given) else re.findall(item, given)
    if not items:
        raise InputError(
            f"{option('grades')} must give the damage that each word means, {example}, not {show(given)}."
        )
    grades: dict[str, float] = {}
    for word, value in items:
        text, damage = str(int(value) if isinstance(value, bool) else value).replace(",", "."), -1.0
        with suppress(ValueError):
            damage = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if not 0 <= damage <= 1:
            raise InputError(
                f"{option('grades')}: {show(word)} needs a damage from 0 to 1, not {show(value)}."
            )
        if grades.setdefault(grade_key(word), damage) != damage:
            raise InputError(f"{option('grades')} gives {show(word)} two meanings. Keep one.")
    return grades
