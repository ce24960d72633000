"""A problem file's lists of objects. For speed, each key is checked in all rows at once."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from reknit.model.problem import Attributes
from reknit.readers import limits
from reknit.support.arrays import Floats
from reknit.support.errors import InputError, did_you_mean
from reknit.support.text import show


@dataclass
class Rows:
    """One of the lists of objects, and the keys that any of them has."""

    place: str
    rows: Sequence[Mapping[str, Any]]
    keys: set[str]

    def error(self, row: int, complaint: str) -> InputError:
        return InputError(f"{self.place}[{row}]: {complaint}")

    def values(self, key: str) -> list[Any]:
        return [row.get(key) for row in self.rows] if key in self.keys else [None] * len(self.rows)

    def _values_and_kinds(self, key: str, required: bool) -> tuple[list[Any], set[type]]:
        values = self.values(key)
        kinds = set(map(type, values))
        if required and type(None) in kinds:
            raise self.error(
                next(at for at, v in enumerate(values) if v is None), f"{key!r} is missing. Add it."
            )
        return values, kinds

    def ids(self, key: str, required: bool = True) -> list[Any]:
        values, kinds = self._values_and_kinds(key, required)
        if kinds <= {int, type(None)} or (kinds == {str} and all(values) and is_text("".join(values))):
            return values
        for row, value in enumerate(values):
            if value is not None:
                values[row] = as_id(value)
                if values[row] is None:
                    raise self.error(row, f"{key!r} must be text or a whole number, not {show(value)}.")
        return values

    def numbers(self, key: str, *, required: bool = False, signed: bool = False) -> Floats:
        if key not in self.keys and not required:
            return np.full(len(self.rows), np.nan)
        values, kinds = self._values_and_kinds(key, required)
        least = -limits.MAGNITUDE if signed else 0
        if kinds <= {int, float, type(None)}:
            with suppress(OverflowError):
                array = np.array(values, np.float64)
                blanks = values.count(None) if type(None) in kinds else 0
                if ((array >= least) & (array <= limits.MAGNITUDE)).sum() == len(values) - blanks:
                    return array + 0.0
        for row, value in enumerate(values):
            if value is None:
                continue
            if isinstance(value, bool) or not isinstance(value, Real) or value != value:
                raise self.error(row, f"{key!r} must be a number, not {show(value)}.")
            if abs(int(value) if isinstance(value, Integral) else float(value)) > limits.MAGNITUDE:
                raise self.error(
                    row, f"{key!r} must be finite and at most {limits.MAGNITUDE:g}, not {show(value)}."
                )
            if value < least:
                raise self.error(row, f"{key!r} is negative ({show(value)}). It must be 0 or more.")
        return np.array(values, np.float64)

    def texts(self, key: str) -> tuple[str | None, ...]:
        values = self.values(key)
        for row, value in enumerate(values if key in self.keys else ()):
            if value is not None and not is_text(value):
                raise self.error(row, f"{key!r} must be text, not {show(value)}.")
        return tuple(values)

    def points(self, row: int, key: str, given: Any) -> Floats:
        """A list of [x, y] that a row has under a key."""
        line = np.empty((0, 2) if given is None else 0)
        if given is not None:
            with suppress(TypeError, ValueError, OverflowError):
                line = np.array(given, np.float64)
        if line.ndim != 2 or line.shape[1] != 2 or not np.isfinite(line).all():
            raise self.error(row, f"{key!r} must be a list of [x, y], not {show(given)}.")
        return line

    def skills(self) -> tuple[str | None, ...]:
        texts = self.texts("skill")
        return tuple((text or "").strip() or None for text in texts) if "skill" in self.keys else texts

    def attributes(self, size: int) -> Attributes:
        columns: Attributes = {}
        for row, given in enumerate(self.values("attributes") if "attributes" in self.keys else ()):
            if given is not None and not isinstance(given, Mapping):
                raise self.error(row, f"'attributes' must be an object, not {show(given)}.")
            for name, value in (given or {}).items():
                if not is_text(name) or not (
                    value is None or isinstance(value, int | float) or is_text(value)
                ):
                    raise self.error(
                        row, f"the attribute {show(name)} must be text, a number, true or false."
                    )
                if name not in columns:
                    limits.check_table(self.place, size, len(columns) + 1)
                    columns[name] = [None] * size
                columns[name][row] = value
        return columns


def is_text(value: object) -> bool:
    """Whether a value is text with no half characters, which JSON can spell but nothing can print."""
    return isinstance(value, str) and (value.isascii() or value.encode(errors="replace").decode() == value)


def as_id(value: Any) -> str | int | None:
    """A value from JSON or Python as an id, or None if it cannot be one."""
    if type(value) is int:
        return value
    if isinstance(value, str):
        return str(value) if value and is_text(value) else None
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if whole or (isinstance(value, Integral) and not isinstance(value, bool)) else None


def unknown_key(key: object, known: Sequence[str]) -> str:
    return f"unknown key {show(key)}.{did_you_mean(str(key)[:100], known)} The keys are: {', '.join(known)}."


def rows_of(data: Mapping[str, Any], key: str, known: Sequence[str], name: str) -> Rows:
    """The list under a key, whose objects may have the `known` keys."""
    given = [] if data.get(key) is None else data[key]
    if not isinstance(given, list | tuple):
        raise InputError(f"{name}: {key!r} must be a list, not {show(given)}.")
    limits.check_table(name, len(given), 1)
    rows = Rows(f"{name}, {key}", given, set())
    if set(map(type, given)) - {dict}:
        for at, row in enumerate(given):
            if not isinstance(row, Mapping):
                raise rows.error(at, f"expected an object with keys such as {known[:3]}, not {show(row)}.")
    rows.keys = set().union(*given)
    if rows.keys - set(known):
        at, wrong = next((at, word) for at, row in enumerate(given) for word in row if word not in known)
        raise rows.error(at, unknown_key(wrong, known))
    return rows
