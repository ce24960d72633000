"""Durations in days, for crews that work only part of each day."""

from dataclasses import replace
from statistics import mode

import numpy as np

from reknit.model.problem import Problem
from reknit.model.work.crews import Roster, Week
from reknit.model.work.repairs import repairs_of
from reknit.readers.messages import CONVERTED_FROM_DAYS
from reknit.support.errors import warn
from reknit.support.messages import Message, option


def in_shifts(problem: Problem, roster: Roster) -> Problem:
    """The problem with each of its days of work as long as a crew's working day."""
    days = [hours for crew in roster.members if (hours := _hours_a_day(crew.week))]
    if not days:
        return problem
    if problem.hours_per_day is None:
        if min(days) < 24 and _is_in_days(problem):
            warn(
                f"Durations are in days, and a day counts as 24 hours of work, which is {24 / min(days):.2g} "
                f"shifts. If a day means one shift, call the column 'work_days', or give the durations and "
                f"{option('rate')} in hours, with {option('unit', 'hours')}."
            )
        return problem
    usual = mode(days)
    if len(set(days)) > 1:
        warn(f"The crews' hours differ. A day of work is taken to be {usual:g} hours, as most of them work.")
    if usual == problem.hours_per_day:
        return problem
    share, edges, nodes = usual / problem.hours_per_day, problem.edges, problem.nodes
    drives = 0.0 if problem._adjusted is None else problem._adjusted.drives
    scaled = replace(
        problem,
        edges=replace(
            edges,
            duration=(edges.duration - drives) * share + drives,
            full_duration=edges.full_duration * share,
        ),
        nodes=replace(nodes, duration=nodes.duration * share, full_duration=nodes.full_duration * share),
        hours_per_day=usual,
    )
    if (known := problem._damage) is None or len(known.duration) != len(repairs_of(problem)):
        return scaled
    duration = np.where(known.duration == repairs_of(problem).duration, repairs_of(scaled).duration, np.nan)
    return replace(scaled, _damage=known._replace(duration=duration))


def _hours_a_day(week: Week | None) -> float:
    """0 for a crew that never works."""
    if week is None:
        return 24.0
    minutes = {minute % 1440 for start, end in week.shifts for minute in range(start, end)}
    return len(minutes) / 60 if week.days else 0.0


def _is_in_days(problem: Problem) -> bool:
    converted = any(Message(note).kind == CONVERTED_FROM_DAYS for note in problem.notes)
    return converted or problem.unit in ("days", "weeks")
