"""The values that a new project starts with, where its files leave them open.

They are options like any other, which the page labels as assumed until the user confirms or changes them.
"""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from reknit.app.project.folder import Folder
from reknit.app.project.records import Inputs, State
from reknit.app.work.cache import ProjectCache
from reknit.app.work.prepared import PreparedInputs, Row
from reknit.app.work.reading import READER_LOCK, sources_of
from reknit.model.names import UNITS
from reknit.model.problem import Problem, has_travel
from reknit.readers.cells import columns
from reknit.readers.geometry.measures import drawn_lengths
from reknit.readers.messages import ColumnsNote
from reknit.readers.roles import holds_depths, is_utility_model
from reknit.support.confinement import confined_to

_METRES_AN_HOUR = 100
_DEPTH = 0.3  # metres, at which most cars stop
_SPEED = 25.0  # km/h
_SETUP = "15 min"
_SHORTEST_IN_METRES = 50  # With no more to go by, a median length below this is taken to be in km.

# The project's copies never change.
_holds_depths, _is_utility_model = lru_cache(holds_depths), lru_cache(is_utility_model)


def with_starting_values(cache: ProjectCache, old: State, new: State) -> State:
    """The `new` state with the starting values that are relevant now, and no others."""
    is_same = new.inputs == old.inputs and (new.assumed is None) == (old.assumed is None)
    is_restored = new.inputs != old.inputs and new.plan is not None and new.plan.inputs == new.inputs
    if new.assumed is None or is_same or is_restored:
        return new
    folder = cache.folder
    new = _proposing(folder, new, _before_reading(folder, folder.inputs(new.inputs), new))
    if not (prepared := cache.prepared(new.inputs)).is_read:
        return new
    proposed = _proposing(folder, new, _after_reading(prepared, new))
    new = proposed if cache.prepared(proposed.inputs).is_read else new
    return _proposing(folder, new, _working_day(cache.prepared(new.inputs)))


def _proposing(folder: Folder, state: State, values: dict[str, Any]) -> State:
    """The state with these values, but for the options that are the user's. None takes a value back."""
    inputs, assumed = folder.inputs(state.inputs), dict(state.assumed or {})
    values = {key: value for key, value in values.items() if assumed.get(key, key not in inputs.given)}
    assumed = {key: is_open for key, is_open in assumed.items() if key not in values}
    assumed |= {key: True for key, value in values.items() if value is not None}
    return state.but(inputs=folder.add_inputs(inputs.with_values(values)), assumed=assumed)


def _before_reading(folder: Folder, inputs: Inputs, state: State) -> dict[str, Any]:
    """What the kinds of file decide, and the values that would keep the files from being read."""
    with READER_LOCK, confined_to(folder.path):
        has_depths = any(_holds_depths(folder.at(each.path)) for each in sources_of(inputs, "damage_from"))
        is_utility = any(_is_utility_model(folder.at(each.path)) for each in sources_of(inputs, "network"))
    values: dict[str, Any] = {
        "above": _DEPTH if has_depths and "classes" not in inputs.options else None,
        "access": "anywhere" if is_utility else None,
    }
    if not (morning := _first_morning(inputs)) or "start_date" not in inputs.options:
        values["start_date"] = morning
    is_unit_cleared = (state.assumed or {}).get("unit") is False and "unit" not in inputs.options
    if _has_other_travel(inputs) or is_unit_cleared:
        values["speed"] = None
    return values


def _after_reading(prepared: PreparedInputs, state: State) -> dict[str, Any]:
    problem, inputs, assumed = prepared.as_read, prepared.inputs, state.assumed or {}
    column, length = duration_column(prepared), length_unit(prepared)
    own_unit = columns.time_unit(column or "")
    values: dict[str, Any] = {}
    if column is not None and (problem.unit is None or assumed.get("unit")):
        values["unit"] = None if own_unit else "hours"
    unit = (own_unit or "hours") if values and assumed.get("unit", True) else problem.unit
    hours = UNITS[unit] / UNITS["hours"] if unit else None
    values["rate"] = None
    if length and hours:
        values["rate"] = float(f"{_METRES_AN_HOUR * hours / columns.METRES[length]:.2g}")
    lengths = filter(columns.is_length, problem.edges.attributes)
    has_distances = problem.crs is not None or any(map(columns.length_unit, lengths))
    if not _has_other_travel(inputs) and (assumed.get("speed") or not has_travel(problem)):
        values["speed"] = _SPEED if hours and has_distances else None
    return values


def _working_day(prepared: PreparedInputs) -> dict[str, Any]:
    drives = has_travel(prepared.problem)
    has_shifts = any(member.week for member in prepared.roster.members)
    return {
        "setup": _SETUP if drives and prepared.problem.unit else None,
        "return_to_base": (drives and has_shifts) or None,
    }


def _first_morning(inputs: Inputs) -> str | None:
    """Tomorrow, when the first shift starts; None if no crew has shifts, so that no date is needed."""
    rows: list[Row] = [{"hours": inputs.rules.hours or "", "days": inputs.rules.days or ""}, *inputs.crews]
    if not any(row.get("hours") or row.get("days") for row in rows):
        return None
    starts = (re.match(r"([01]?\d|2[0-3])(?::([0-5]\d))?", row.get("hours", "")) for row in rows)
    hour, minute = min(((int(one[1]), int(one[2] or 0)) for one in starts if one), default=(0, 0))
    return f"{date.today() + timedelta(days=1)}T{hour:02}:{minute:02}"


def _has_other_travel(inputs: Inputs) -> bool:
    return "travel" in inputs.options or bool(sources_of(inputs, "travel_table"))


def duration_column(prepared: PreparedInputs) -> str | None:
    """The network's column of durations: "" if it has none, and None if the network is not a table."""
    names = tuple(source.name for source in sources_of(prepared.inputs, "network"))
    for note in prepared.problem.notes:
        if isinstance(note, ColumnsNote) and note.table.startswith(names):
            return note.taken.get("duration", "")
    return None


def length_unit(prepared: PreparedInputs) -> str | None:
    """The unit of the network's lengths, if it gives those in place of times."""
    problem, column = prepared.as_read, duration_column(prepared)
    if not column:
        return "metres" if column == "" and problem.edges.geometry is not None else None
    if not columns.is_length(column):
        return None
    rate = prepared.inputs.options.get("rate")
    return columns.length_unit(column) or _likeliest_unit(problem, rate if isinstance(rate, float) else 1)


@lru_cache(maxsize=1)
def _likeliest_unit(problem: Problem, rate: float) -> str:
    given = problem.edges.full_duration * rate
    drawn = drawn_lengths(problem) if problem.crs else np.zeros(len(given))
    if (known := (given > 0) & (drawn > 0)).any():
        metres = np.median(drawn[known] / given[known])
        return min(columns.METRES, key=lambda unit: abs(np.log(columns.METRES[unit] / metres)))
    return "metres" if np.median(given) >= _SHORTEST_IN_METRES else "km"
