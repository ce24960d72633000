"""How damaged each row of a layer or table is: by its column of damage, its depth and its status."""

from contextlib import suppress
from typing import Any

import numpy as np

from reknit.readers.cells import columns
from reknit.readers.cells.damage import damage_column
from reknit.readers.cells.damage_names import likely_damage, says_sound
from reknit.readers.cells.numbers import CLEARED, MISSING, YES_NO, number_column
from reknit.readers.cells.report_names import looking_like
from reknit.readers.cells.table import Table
from reknit.readers.formats.raster import is_raster
from reknit.readers.hazards.threshold import Threshold, ValueRange, metres_in
from reknit.readers.option_values import grade_key
from reknit.readers.options import Reading
from reknit.support.arrays import Flags, Floats
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted

# They add nothing to a status such as "Road now cleared".
_FILLERS = {"road", "street", "now", "fully", "is", "already"}
_DONE = {word for word in CLEARED if word.endswith("ed")}
# A status with one of these says that work remains.
_NOT_YET = {"new", "reported", "pending", "assigned", "progress", "ongoing"}


def levels(table: Table, reading: Reading, threshold: Threshold | None, taken: dict[str, str]) -> Floats:
    """Each row's damage from 0 to 1. With a `threshold`, the rows' values must meet it."""
    role, name = _damage_column(table, reading)
    level, may_guess = np.ones(len(table)), (reading.options.damage or "").casefold() != "none"
    if threshold and (values := _value_column(table, reading, threshold, name, may_guess=may_guess)):
        taken["value"] = values
        level *= _meeting(table, values, reading, threshold)
    if name is not None and name != taken.get("value"):
        reading.unused.pop("grades", None)
        taken[role] = name
        level *= damage_column(table, name, reading, intact=role == "intact")
    if may_guess:
        is_told = bool(taken)
        for status in looking_like(table.without(*taken.values()), "status"):
            level *= ~_cleared(table, status, reading, taken)
        rest = table.without(*taken.values())
        if not is_told:
            _warn_of_likely_damage(rest)
        elif done := _saying_done(rest):
            warn(f"{table.name}: {done[0]!r} is not used. If it says that work is done, delete those rows.")
    return level


def _damage_column(table: Table, reading: Reading) -> tuple[str, str | None]:
    role = "intact" if reading.options.intact else "damage"
    wanted = getattr(reading.options, role)
    if wanted and columns.matching(table.columns, wanted):
        reading.unused.pop(role, None)
        return role, columns.named(table, wanted, role)
    return "damage", columns.find(table, "damage") or _graded_column(table, reading)


def _graded_column(table: Table, reading: Reading) -> str | None:
    """The column that has most of the words of the option `grades`."""
    words = {word for word in reading.options.grades or () if word[:1].isalpha()}
    if not words:
        return None
    has = {name: len(words & set(map(grade_key, set(cells)))) for name, cells in table.columns.items()}
    found = [name for name, count in has.items() if 0 < count == max(has.values())]
    if len(found) > 1:
        raise InputError(
            f"{table.name}: the words of {option('grades')} are in {some_of(found)}. Choose with "
            f"{option('damage')}."
        )
    return found[0] if found else None


def _value_column(
    table: Table, reading: Reading, threshold: Threshold, damage: str | None, *, may_guess: bool
) -> str | None:
    """The column of depths or classes that the threshold is for."""
    options, found = reading.options, looking_like(table, "depth")
    if not threshold.given:
        # Nobody asked for it, so it is no reason to stop.
        with suppress(InputError):
            if len(found) == 1 and damage is None and may_guess:
                number_column(table, found[0], reading, signed=True)
                return found[0]
        return None
    if damage and options.damage and (threshold.is_own or (damage in found and not options.grades)):
        return damage
    # A depth that is meant for a raster is not for the classes of these polygons.
    if not found and (threshold.is_own or not any(map(is_raster, options.damage_from))):
        found = looking_like(table, "value")
    found = [name for name in found if name != damage]
    if len(found) > 1 or (threshold.is_own and not found):
        raise InputError(
            f"{option(threshold.given)} is for rasters, or for a column of depths or classes. Name one of "
            f"{table.name} with {option('damage')}, or leave it out. {columns.listing(table)}"
        )
    return found[0] if found else None


def _meeting(table: Table, name: str, reading: Reading, threshold: Threshold) -> Flags:
    """The rows whose values meet the threshold, and those without a value."""
    metres = None if threshold.classes else metres_in(name)
    values, seen = number_column(table, name, reading, signed=True) * (metres or 1), ValueRange()
    seen.add(values)
    reading.unused.pop(threshold.given or "", None)
    said = f"{table.name}: {name!r} holds {seen}{' m' if metres else ''}, and counts where {threshold}."
    if (meets := threshold.counts(values) | np.isnan(values)).any():
        reading.notes.append(said)
        seen.warn_of_doubts(table.name, threshold, name)
    else:
        warn(f"{said} So it damages nothing; if that is not meant, give another {option(threshold.keyword)}.")
    if seen.blanks:
        warn(f"{table.where(int(np.isnan(values).argmax()))}: a blank {name!r} counts as damage. Fill it in.")
    return meets


def _cleared(table: Table, name: str, reading: Reading, taken: dict[str, str]) -> Flags:
    """The rows whose status says that they need no work, with a warning of any status that may say so."""
    cells = table.columns[name]
    phrase = {cell: " ".join(w for w in columns.words(str(cell)) if w not in _FILLERS) for cell in cells}
    gone = [cell for cell, text in phrase.items() if text in CLEARED]
    doubtful = [
        cell
        for cell, text in phrase.items()
        if text.removeprefix("not ") not in CLEARED | MISSING
        and says_sound(text) is not False
        and YES_NO.get(text) != 1
        and not _NOT_YET & set(text.split())
    ]
    # "Closed" may be said of the road, or of the call.
    doubtful += [cell for cell, text in phrase.items() if text == "closed" and doubtful]
    cleared = np.array([phrase[cell] in CLEARED for cell in cells])
    if gone:
        taken["status"] = name
        reading.notes.append(
            f"{table.name}: {counted(int(cleared.sum()), 'report')} left out, since {name!r} says "
            f"{some_of(gone)}."
        )
    if doubtful and (len(phrase) > 1 or CLEARED & set(phrase[doubtful[0]].split())):
        taken["status"] = name
        grades = option("grades", ",".join(f"{str(cell)[:40]}=..." for cell in list(phrase)[:6] if cell))
        warn(
            f"{table.name}: a report counts as damage where {name!r} says {some_of(doubtful, 8)}. If some "
            f"need no work, give {option('damage', name)} and each word's damage from 0 to 1, as in {grades}."
        )
    return cleared


def _tells_apart(name: str, cells: list[Any]) -> bool:
    """Whether a column may say that some rows are sound, and not merely what the damage is."""
    words = set(map(grade_key, set(cells)))
    sound = any(says_sound(word) or YES_NO.get(word) == 0 for word in words)
    return len(words) > 1 and (sound or says_sound(name) is not None)


def _saying_done(table: Table) -> list[str]:
    """The columns such as "Date cleared", or with a remark that says so."""
    said = {name: set(map(grade_key, filter(None, set(cells)))) for name, cells in table.columns.items()}
    return [
        name
        for name, words in said.items()
        if _DONE & words or (_DONE & set(columns.words(name)) and any(YES_NO.get(word, 1) for word in words))
    ]


def _warn_of_likely_damage(table: Table) -> None:
    likely = [name for name in likely_damage(table) if _tells_apart(name, table.columns[name])]
    likely += _saying_done(table)
    numbers = [name for name in looking_like(table, "value") if {0, "0"} & set(table.columns[name])]
    numbers += looking_like(table, "depth")
    if found := list(dict.fromkeys(likely + numbers)):
        is_sound = says_sound(found[0]) or _DONE & set(columns.words(found[0]))
        remedy = option("intact" if is_sound else "damage", found[0])
        if not likely:
            remedy += f", with {option('above')} or {option('classes')} for this file"
        warn(
            f"{table.name}: no damage column was found, so every {table.noun} counts as full damage. Likely "
            f"columns: {some_of(found, 8)}. Name one, as in {remedy}."
        )
