"""Numbers as people write them: decimal commas, thousands separators, percentages, yes and no."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from reknit.readers import limits
from reknit.readers.cells.failed_formulas import refuse_failed
from reknit.readers.cells.table import PercentCell, Table
from reknit.readers.options import Reading
from reknit.support.arrays import Floats
from reknit.support.messages import option

MISSING = {"", "-", "\u2013", "\u2014", "na", "n/a", "null", "none"}
_YES = "yes y true t x damaged destroyed broken blocked closed flooded failed ja oui si sí sim wahr vrai"
CLEARED = {
    *("cleared", "clear", "reopened", "re opened", "repaired", "fixed", "restored", "resolved"),
    *("done", "completed", "finished", "passable", "despejado", "reabierto", "reparado"),
    *("dégagé", "rouvert", "réparé", "geräumt", "behoben", "erledigt", "reaberto", "riaperto"),
}
"""What the status of a report says once it needs no work."""
_NO = "no n false f intact undamaged ok open passable none nein non nee não falsch faux"
YES_NO = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(
    [*_NO.split(), "cleared", "reopened", "repaired", "not damaged", "no damage"], 0.0
)


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(?P<gap>[{group} '])(\d{{2,3}}(?P=gap))*\d{{3}})"
    return re.compile(rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?")


_SPELLINGS = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_SIGNS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}  # Full-width digits and signs.
_ACCOUNTING_MINUS = re.compile(r"^\(([\d., ]+)\)$|^([\d., ]+)-$")
_TO_PYTHON = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


def number_column(
    table: Table, column: str, reading: Reading, cells: list[Any] | None = None, *, signed: bool = False
) -> Floats:
    """A column, or `cells` in its place, as finite numbers, with NaN for blanks."""
    cells = table.columns[column] if cells is None else cells
    values = _plain_numbers(cells, reading.options.decimal)
    if values is None:
        refuse_failed(table, column)
        values = _spelt_numbers(table, column, cells, reading)
    if (wrong := np.abs(values) > limits.MAGNITUDE).any():
        raise table.error(
            int(wrong.argmax()), column, f"is not a finite number of at most {limits.MAGNITUDE:g}."
        )
    if not signed and (wrong := values < 0).any():
        raise table.error(int(wrong.argmax()), column, "is negative. It must be 0 or more.")
    return values + 0.0


def _plain_numbers(cells: list[Any], decimal: str | None) -> Floats | None:
    """The quick way, for a full column that can be read in only one way."""
    kinds = set(map(type, cells))
    if not (kinds <= {int, float} or (kinds == {str} and decimal != "comma")):
        return None
    with suppress(ValueError, OverflowError):
        values = np.fromiter(map(float, cells), np.float64, len(cells))
        if kinds != {str}:
            return values
        dotted = (cell for cell in cells if "." in cell)
        first = next(dotted, "")
        doubtful = _MAYBE_THOUSANDS.fullmatch(first) and all(map(_MAYBE_THOUSANDS.fullmatch, dotted))
        if np.isfinite(values).all() and not doubtful and "_" not in "".join(cells):
            return values
    return None


def _spelt_numbers(table: Table, column: str, cells: list[Any], reading: Reading) -> Floats:
    texts = {
        cell: _ACCOUNTING_MINUS.sub(r"-\1\2", cell.translate(_SIGNS))
        for cell in cells
        if isinstance(cell, str)
    }
    texts = {cell: text for cell, text in texts.items() if text.casefold() not in MISSING}
    decimal = reading.options.decimal or _decimal_mark(table, column, cells, texts, reading)
    fits, to_python = _SPELLINGS[decimal].fullmatch, _TO_PYTHON[decimal]
    known = {cell: float(text.translate(to_python)) for cell, text in texts.items() if fits(text)}
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if type(cell) in (int, float, PercentCell):
            values[row] = max(-1e308, min(cell, 1e308))
        elif cell in known:
            values[row] = known[cell]
        elif cell in texts and _marks(texts[cell]):
            raise table.error(
                row,
                column,
                f"does not fit numbers with a decimal {decimal}. Write all alike, or give "
                f"{option('decimal')}.",
            )
        elif isinstance(cell, str) and cell.startswith("="):
            raise table.error(
                row, column, "is a formula without a result. Open and save it in a spreadsheet."
            )
        elif isinstance(cell, date):
            raise table.error(
                row, column, "is a date, perhaps a number that a spreadsheet changed. Format it as a number."
            )
        elif cell in texts or not (cell is None or isinstance(cell, str)):
            raise table.error(row, column, "is not a finite number. Write a plain number, without a unit.")
    return values


def _marks(text: str) -> list[str]:
    """The decimal marks with which a text is a number."""
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]


def _unambiguous_marks(texts: Iterable[str]) -> Iterable[str]:
    """The decimal mark of each text that is a number with only one of them."""
    return (marks[0] for text in texts if ("." in text or "," in text) and len(marks := _marks(text)) == 1)


def _decimal_mark(
    table: Table, column: str, cells: list[Any], texts: dict[str, str], reading: Reading
) -> str:
    """The mark that the column shows; failing that, the one that the rest of the table shows."""
    if mark := next(iter(_unambiguous_marks(texts.values())), None):
        return mark
    doubtful = [cell for cell, text in texts.items() if ("." in text or "," in text) and _marks(text)]
    if not doubtful:
        return "point"
    shown: set[str] = set()
    for other in (*table.columns.values(), *table.set_aside):
        sample = [cell.translate(_SIGNS) for cell in other[:1000] if isinstance(cell, str) and cell]
        if all(map(_marks, sample)):
            shown.update(_unambiguous_marks(sample))
    commas = [cell for cell in doubtful if "," in cell]
    if not commas and (shown == {"point"} or ("comma" not in shown and table.separator != ";")):
        return "point"
    cell = (commas or doubtful)[0]
    if len(shown) == 1:
        mark = shown.pop()
        value = float(texts[cell].translate(_TO_PYTHON[mark]))
        reading.notes.append(
            f"{table.name}: {cell} is read as {value:g}, as other columns have a decimal {mark}."
        )
        return mark
    point, comma = (float(texts[cell].translate(_TO_PYTHON[mark])) for mark in ("point", "comma"))
    raise table.error(
        cells.index(cell),
        column,
        f"is ambiguous. Give {option('decimal', 'point')} for {point:g}, or {option('decimal', 'comma')} "
        f"for {comma:g}.",
    )
