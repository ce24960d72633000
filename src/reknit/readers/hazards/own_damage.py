"""The damage that a network has of its own, when more is to come from other files."""

from dataclasses import replace
from typing import Any

import numpy as np

from reknit.model.problem import Problem
from reknit.readers.cells import columns
from reknit.readers.cells.table import Table
from reknit.readers.options import Options, Reading
from reknit.support.arrays import Floats
from reknit.support.errors import warn
from reknit.support.messages import option
from reknit.support.text import counted


def network_options(table: Table, reading: Reading) -> Options:
    """The options that speak of the network. Those that name a column which it lacks are for the damage."""
    options = reading.options
    if not options.damage_from:
        return options
    for keyword in ("damage", "intact", "duration"):
        wanted = getattr(options, keyword)
        if (
            wanted
            and wanted.casefold() not in ("none", "geometry")
            and not columns.matching(table.columns, wanted)
        ):
            reading.unused[keyword] = table
            options = replace(options, **dict[str, Any]({keyword: None}))
    lacks_column = not options.intact and columns.find_unclaimed(table, "damage", options) is None
    if options.grades and not options.node_damage and (lacks_column or reading.unused.keys() - {"duration"}):
        reading.unused["grades"] = table
        options = replace(options, grades=None)
    return options


def is_survey(name: str, durations: Floats, reading: Reading) -> bool:
    """Whether durations, with no column of damage, say what is damaged: they do if some are 0."""
    intact = int(np.count_nonzero(durations == 0))
    if (reading.options.damage or "").casefold() == "none" or not 0 < intact < len(durations):
        return False
    message = (
        f"{name} gives {counted(intact, 'link')} a duration of 0, "
        f"so the other {len(durations) - intact:,} are "
        f"taken as damaged already. To start from an intact network, give {option('damage', 'none')}."
    )
    if 10 * intact < len(durations):
        warn(message)
    else:
        reading.notes.append(message)
    return True


def before_damage(problem: Problem, name: str, reading: Reading) -> Problem:
    """A problem that a file gives whole, with the damage that it has of its own."""
    edges, own = problem.edges, Table(name, {}, ())
    network_options(own, reading)
    reading.duration_column = "duration"
    stated = (edges.full_duration > edges.duration).any() and (
        reading.options.damage or ""
    ).casefold() != "none"
    if stated or is_survey(name, edges.duration, reading):
        return problem
    return replace(problem, edges=replace(edges, duration=np.zeros(len(edges))), hazards=())
