"""What the links' durations stand for once all is read: lengths or times, days of work, and the drive."""

from dataclasses import replace

import numpy as np

from reknit.model.problem import Adjusted, Problem, has_travel
from reknit.readers.assemble.travel import drives_along
from reknit.readers.cells import columns
from reknit.readers.messages import ColumnsNote, lacks_rate
from reknit.readers.options import Reading
from reknit.support.arrays import Flags, Floats
from reknit.support.errors import some_of, warn
from reknit.support.figures import lasting
from reknit.support.messages import option
from reknit.support.text import counted


def with_sound_durations(problem: Problem, reading: Reading) -> Problem:
    """Add the drive to durations from other files of damage, mark days of work, and warn of the doubtful."""
    edges = problem.edges
    own = edges.duration if reading.own_duration is None else reading.own_duration
    is_found = edges.duration > own * (1 + 1e-9)
    # The links whose durations come from the network's own column or lines, and not from a report's.
    by_network = (edges.duration > 0) & (~is_found | (reading.takes_full is not None and reading.takes_full))
    _warn_of_lengths(problem, by_network, reading)
    if _is_in_work_days(bool(by_network.any()), reading):
        problem = replace(problem, hours_per_day=24.0)
    drives = np.zeros(len(edges))
    if has_travel(problem) and (is_found.any() or reading.options.asks_for_travel):
        along = drives_along(problem)
        drives[is_found] = along[is_found]
        # A table's way between two ends need not be along their link, and a length is no time to compare.
        if problem.travel_table is None and not lacks_rate(reading.notes):
            _warn_of_outrunning(problem, (edges.duration > 0) & ~is_found & (edges.duration < along), along)
    if drives.any():
        reading.notes.append(
            f"Repairs from {option('damage_from')} include the drive along their links, "
            f"{lasting(float(drives.sum()), problem.unit)} in all."
        )
    elif reading.converted_by == 1 and problem.hours_per_day is None:
        return problem
    before, duration = edges.duration / np.where(by_network, reading.converted_by, 1), edges.duration + drives
    edges = replace(edges, duration=duration, full_duration=np.maximum(edges.full_duration, duration))
    return replace(problem, edges=edges, _adjusted=Adjusted(before, drives))


def _warn_of_lengths(problem: Problem, by_network: Flags, reading: Reading) -> None:
    """Lengths alone give the right order of work, but not once they meet a time."""
    if not lacks_rate(reading.notes) or not by_network.any():
        return
    # The papers call a duration a length, so a column of that bare name may well hold times.
    is_measured = reading.duration_column is None or columns.length_unit(reading.duration_column)
    has_times = problem.edges.duration[~by_network].any() or problem.nodes.duration.any()
    if problem.unit or (is_measured and has_times):
        longest = float(problem.edges.duration[by_network].max())
        warn(
            f"Lengths are taken for repair times, so a link of length {longest:,.4g} takes "
            f"{longest:,.4g} {problem.unit or 'units of time'}. Give {option('rate')}, the length that a "
            f"crew repairs in one {(problem.unit or 'units').removesuffix('s')}."
        )


def _is_in_work_days(uses_network: bool, reading: Reading) -> bool:
    """Whether every column that gives durations says that they are days of work."""
    assert reading.origin is not None
    notes = [note for note in reading.notes if isinstance(note, ColumnsNote)]
    own = next((note for note in notes if note.table == reading.origin.table.name), None)
    names = [note.taken["duration"] for note in notes if note is not own and "duration" in note.taken]
    if uses_network:
        if reading.options.rate and reading.unit != "days":
            return False
        names.append(reading.duration_column or "")
    return bool(names) and all(map(columns.is_work_days, names))


def _warn_of_outrunning(problem: Problem, is_quicker: Flags, along: Floats) -> None:
    if links := np.flatnonzero(is_quicker).tolist():
        worst = max(links, key=(along - problem.edges.duration).__getitem__)
        warn(
            f"{counted(len(links), 'link')} would be repaired in less time than it takes to drive along: "
            f"{some_of([problem.edges.ids[link] for link in links])}. A crew would gain up to "
            f"{lasting(float(along[worst] - problem.edges.duration[worst]), problem.unit)} by that. Include "
            "the drive in the durations, and check their unit."
        )
