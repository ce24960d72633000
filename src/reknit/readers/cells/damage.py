"""What a column of damage means: fractions, percentages or words."""

import re
from typing import Any

import numpy as np

from reknit.readers.cells import columns
from reknit.readers.cells.damage_names import says_sound
from reknit.readers.cells.failed_formulas import refuse_failed
from reknit.readers.cells.numbers import MISSING, YES_NO, number_column
from reknit.readers.cells.table import PercentCell, Table
from reknit.readers.option_values import grade_key
from reknit.readers.options import Reading
from reknit.support.arrays import Flags, Floats
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import show

# These answer the question in the column's name. The other words, such as "closed", speak for themselves.
_ANSWERS = re.compile(
    r"yes|y|true|t|x|ja|oui|si|sí|sim|wahr|vrai|no|n|false|f|none|nein|non|nee|não|falsch|faux"
)
# Grades that need not be listed once the user has said what the others mean.
_UNHARMED = ("no visible damage", "not affected", "unaffected")


def damage_column(
    table: Table, column: str, reading: Reading, *, intact: bool = False, needed: Flags | None = None
) -> Floats:
    """A column as shares from 0 (sound) to 1. If it says what is `intact`, it is turned round.

    A blank is an error, but for rows that are not `needed`.
    """
    options = reading.options
    refuse_failed(table, column)
    cells, percent = list(table.columns[column]), np.zeros(len(table), bool)
    stated, answered = _words(table, column, cells, reading, intact=intact)
    for row, cell in enumerate(cells):
        if isinstance(cell, PercentCell):
            percent[row], cells[row] = True, cell * 100
        elif isinstance(cell, str) and cell.endswith("%") and cell[:-1].strip():
            percent[row], cells[row] = True, cell[:-1].strip()
    values = number_column(table, column, reading, cells)
    scale = options.damage_scale or _damage_scale(table, column, values[~percent & (values > 0)])
    values = np.where(np.isnan(answered), values / np.where(percent, 100, scale), answered)
    if not np.isnan(values).all():
        _refuse_backwards(table, column, intact=intact)
    # Overlays in a GIS leave fractions such as 1.0000000002.
    if (wrong := values > 1 + 1e-6).any():
        raise table.error(
            int(wrong.argmax()),
            column,
            f"is more than {'wholly intact' if intact else 'full damage'}. Damage is from 0 to 1, or a "
            "percentage such as 40%. For another scale, give the value of full damage, such as "
            f"{option('damage_scale', 100)}, or of each class, such as {option('grades', '0=0,1=0.2,2=1')}.",
        )
    values = np.minimum(values, 1.0)
    values = np.where(np.isnan(stated), 1 - values if intact else values, stated)
    if needed is not None:
        values[np.isnan(values) & ~needed] = 0
    if (blank := np.isnan(values)).any():
        if options.missing_damage is None:
            raise table.error(
                int(blank.argmax()),
                column,
                f"does not say how damaged the {'edge' if needed is None else 'node'} is. "
                f"Fill it in, or give {option('missing_damage', 0)} (intact) or 1.",
            )
        values[blank] = options.missing_damage
    return values


def _words(
    table: Table, column: str, cells: list[Any], reading: Reading, *, intact: bool
) -> tuple[Floats, Floats]:
    """The damage that words state, and the answers yes and no; NaN for other rows. Both leave `cells`."""
    grades = reading.options.grades or {}
    known = YES_NO | dict.fromkeys(_UNHARMED if grades else (), 0.0)
    stated, answered = np.full(len(cells), np.nan), np.full(len(cells), np.nan)
    unknown: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if cell is None or not (grades or isinstance(cell, str | bool)):
            continue
        word = grade_key(cell) if grades else str(cell).casefold()
        if word in grades:
            stated[row] = grades[word]
        elif "*" in grades and word not in MISSING:
            stated[row] = grades["*"]
        elif word in known:
            (answered if _ANSWERS.fullmatch(word) else stated)[row] = known[word]
        elif word[:1].isalpha() and word not in MISSING:
            unknown.setdefault(str(cell), row)
        else:
            continue
        cells[row] = None
    if unknown:
        every = [cell for cell in dict.fromkeys(table.columns[column]) if isinstance(cell, str) and cell]
        example = ",".join(f"{word[:40]}=..." for word in every[:6])
        remedy = (
            f"Add {some_of(list(unknown), 10)} to {option('grades')}; *=0 stands for all the words that it "
            "leaves out."
            if grades
            else f"Write a fraction from 0 to 1, a percentage, or yes or no; or give the damage from 0 to 1 "
            f"that each word means, as in {option('grades', example)}. Its words are {some_of(every, 20)}."
        )
        what = "does not say what is intact" if intact else "is not a damage"
        raise table.error(min(unknown.values()), column, f"{what}. {remedy}")
    return stated, answered


def _refuse_backwards(table: Table, column: str, *, intact: bool) -> None:
    if says_sound(column) is not (not intact):
        return
    says, right = ("is damaged", "damage") if intact else ("works", "intact")
    grades = option("grades", f"yes={int(intact)},no={int(not intact)}")
    raise InputError(
        f"{table.name}: by its name, the column {show(column)} says what {says}, so the sound parts would be "
        f"repaired. For links, give {option(right, column)}. Otherwise say what its values mean, such as "
        f"{grades}, or rename it."
    )


def _damage_scale(table: Table, column: str, bare: Floats) -> float:
    if not len(bare):
        return 1
    if "%" in column or {"percent", "percentage", "pct"} & set(columns.words(columns.uncut(column))):
        if bare.max() <= 1:
            raise table.error(
                0,
                column,
                "is in a column named as a percentage, but no value is above 1. "
                f"Give {option('damage_scale', 1)} if they are fractions, or {option('damage_scale', 100)}.",
            )
        return 100
    # Values up to 10 may as well be classes of damage.
    if bare.min() >= 1 and 10 < bare.max() <= 100:
        warn(
            f"{table.name}: {column!r} goes up to {bare.max():g}, so it was read as percent. "
            f"For another scale, give {option('damage_scale')}."
        )
        return 100
    return 1
