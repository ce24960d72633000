"""The time that a repair takes when the planner has only marked it as damaged."""

import numpy as np

from reknit.app.work.notices import Notice
from reknit.model.problem import Problem
from reknit.model.work.repairs import name_repair, repairs_of
from reknit.readers.assemble.travel import drives_along
from reknit.readers.messages import lacks_rate
from reknit.support.arrays import Floats
from reknit.support.messages import Message, option


def marked_durations(read: Problem) -> Floats:
    """By repair: its damage in the files; else all of it, or a typical repair, and the drive along it."""
    durations, links = repairs_of(read).duration, len(read.edges)
    full = np.append(read.edges.full_duration * (not _needs_rate(read)), read.nodes.full_duration)
    typical = float(f"{np.median(durations[durations > 0]):.2g}") if durations.any() else 1.0
    new = np.where(full > 0, full, typical)
    new[:links] += drives_along(read)
    return np.where(durations > 0, durations, new)


def doubts_of_lengths(read: Problem, given: dict[int, float | None], rate: float) -> list[Notice]:
    """Where a link's length would pass for its time. `given` has the corrected durations, by repair."""
    edges = read.edges
    for link, duration in given.items():
        if link >= len(edges) or not edges.full_duration[link]:
            continue
        name = name_repair(read, link)
        if duration is None and not edges.duration[link] and _needs_rate(read):
            text = (
                f"Only the length is known of {name}, which you marked as damaged. Give {option('rate')}, "
                "or type its repair time on its card."
            )
            return [Notice("error", Message(text), "network")]
        # Earlier releases stored the length of a link that was marked before there was a rate.
        if duration and rate != 1 and np.isclose(duration, edges.full_duration[link] * rate, 1e-9, 0):
            text = f"The repair time of {name} is its length. Mark it as clear, and then as damaged again."
            return [Notice("warning", Message(text), "network")]
    return []


def _needs_rate(read: Problem) -> bool:
    """Whether the links have only lengths, while the plan is in a unit of time."""
    return read.unit is not None and lacks_rate(read.notes)
