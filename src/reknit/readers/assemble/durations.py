"""The work on each row of a table of edges."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from reknit.readers import limits
from reknit.readers.assemble.links import Links
from reknit.readers.cells import columns
from reknit.readers.cells.damage import damage_column
from reknit.readers.cells.damage_names import likely_damage, says_sound
from reknit.readers.cells.dates import time_column
from reknit.readers.cells.table import Table
from reknit.readers.cells.times import converted
from reknit.readers.consistency.kept_times import kept_by_pieces
from reknit.readers.consistency.lengths import checked_lengths
from reknit.readers.hazards.own_damage import is_survey, network_options
from reknit.readers.messages import ALL_DESTROYED
from reknit.readers.options import Reading
from reknit.support.arrays import Floats
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import Message, option
from reknit.support.text import counted

if TYPE_CHECKING:
    from reknit.readers.geometry.shapes import LineParts


def work(
    table: Table, links: Links, parts: "LineParts | None", reading: Reading, taken: dict[str, str]
) -> tuple[Floats, Floats]:
    """For each row, the time that it would take if fully damaged, and its damage."""
    options = network_options(table, reading)
    damage = np.ones(len(table))
    role = "intact" if options.intact else "damage"
    damage_name = columns.find_unclaimed(table, role, options)
    if damage_name is not None:
        damage = damage_column(table, damage_name, replace(reading, options=options), intact=role == "intact")
    elif options.grades and not options.node_damage:
        raise InputError(
            f"{option('grades')} needs a column of damage. Name it with {option('damage')}. "
            f"{columns.listing(table)}"
        )
    by_length = options.duration == "geometry" and parts is not None
    name = None if by_length else columns.find_unclaimed(table, "duration", options)
    if name is not None:
        taken["duration"] = reading.duration_column = name
        full = _from_column(table, name, links, damage, reading)
    elif parts is not None:
        from reknit.readers.geometry.shapes import lengths

        full = lengths(table, parts)
    elif options.damage_from:
        full = np.zeros(len(table))  # The damage may bring its own durations.
    else:
        raise InputError(
            f"{table.name} has no column of durations. Call it 'duration' in a header row, "
            f"or name it with {option('duration')}. {columns.listing(table)}"
        )
    if damage_name is not None:
        taken[role] = damage_name
    elif options.damage_from:
        if name is None or columns.is_length(name) or not is_survey(table.name, full, reading):
            damage = np.zeros(len(table))
    elif options.damage is None:
        _say_all_is_destroyed(table.without(name), full, reading)
    if reading.start_date and not reading.unit:
        reading.unit = "days"
        reading.notes.append(f"Durations are taken to be days; {option('unit')} gives another unit.")
    return (_in_unit(full, table, name, reading) if name and reading.unit else full), damage


def _in_unit(full: Floats, table: Table, name: str, reading: Reading) -> Floats:
    """Convert from the unit in the column's name, unless a rate says how much of it is done in a unit."""
    if rate := reading.options.rate:
        if (unit := columns.time_unit(name)) not in (None, reading.unit):
            warn(
                f"{table.name}: {name!r} is in {unit}, and with {option('rate')} a crew does {rate:g} of "
                f"them in one {str(reading.unit).removesuffix('s')}. If not, give {option('unit', unit)}."
            )
        return full
    times = converted(full, table, name, reading)
    if len(changed := np.flatnonzero(times != full)):
        reading.converted_by = float(times[changed[0]] / full[changed[0]])
    return times


def _from_column(table: Table, name: str, links: Links, damage: Floats, reading: Reading) -> Floats:
    if not reading.options.rate:
        reading.unit = reading.unit or columns.time_unit(name)
    full = time_column(table, name, reading)
    if (blank := np.isnan(full) & (damage > 0)).any():
        raise table.error(
            int(blank.argmax()), name, "where a duration is needed. Fill it in; 0 means intact."
        )
    full = np.nan_to_num(full)
    if table.is_model:
        return full
    if columns.is_length(name) and (table.crs or table.in_metres):
        return checked_lengths(full, name, links, table, damage > 0)
    if (stale := kept_by_pieces(full, links, table, damage) & (damage > 0)).any():
        warn(
            f"{table.where(int(stale.argmax()))}: every piece of this road has the same {name!r}, which may "
            f"be the whole road's. Each of {counted(int(stale.sum()), 'such damaged piece')} is given all of "
            f"it. If that is too much, share it out by length, or give {option('duration', 'geometry')} with "
            f"{option('rate')}."
        )
    return full


def _say_all_is_destroyed(table: Table, full: Floats, reading: Reading) -> None:
    which = "every link" if full.all() else "every link with a duration above 0"
    message = f"{table.name}: no damage column was found, so {which} is taken as destroyed."
    if likely := likely_damage(columns.unclaimed(table, reading.options)):
        remedy = option("intact" if says_sound(likely[0]) else "damage", likely[0])
        warn(
            f"{message} Likely columns: {some_of(likely, 8)}. Name one, as in "
            f"{remedy}, or give {option('damage', 'none')}."
        )
    elif full.all() or table.is_model:
        reading.notes.append(Message(message, ALL_DESTROYED))


def check_durations(duration: Floats, name: str) -> Floats:
    """Refuse durations that the rate has made too large."""
    if (duration > limits.MAGNITUDE).any():
        raise InputError(
            f"{name}: with this {option('rate')}, durations are above {limits.MAGNITUDE:g}, the limit."
        )
    return duration
