"""Plans that an earlier release made from the same files, in which it read other durations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reknit.model.problem import Problem
from reknit.model.work.crews import Roster
from reknit.planning.given import GivenPlan
from reknit.planning.timing import bare_simulator

OUTDATED = (
    "The plan was made by an earlier version of Reknit, whose durations left out the drive along a link, "
    "the unit of a column, or the second of two damages on one link."
)


def problem_as_planned(problem: Problem, roster: Roster, given: GivenPlan) -> Problem | None:
    """The problem as an earlier release read it, if that explains more of the steps' times; else None."""
    readings = list(_earlier_readings(problem))
    if not readings or not given.steps or (given.setting("now") and given.has_record):
        return None
    steps = given.match(strict=False, quietly=True)
    crew, start, finish = np.clip(steps.crews(), 1, roster.count), steps.times("start"), steps.times("finish")

    def fitting(one: Problem) -> int:
        found = bare_simulator(one, roster, crew).finishes(steps.repair, crew, np.nan_to_num(start))
        return int(np.isclose(found, finish, rtol=1e-9, atol=0).sum())

    best = max([problem, *readings], key=fitting) if len(crew) else problem
    return None if best is problem else best


def _earlier_readings(problem: Problem) -> Iterator[Problem]:
    edges, adjusted, known = problem.edges, problem._adjusted, problem._damage
    share = 1.0 if known is None or len(known.largest) != len(edges) else known.largest
    if adjusted is not None:
        earlier = replace(edges, duration=adjusted.before * share)
        yield replace(problem, edges=earlier, hours_per_day=None, _adjusted=None, _damage=None)
    if np.any(share != 1):
        drives = 0.0 if adjusted is None else adjusted.drives
        earlier = replace(edges, duration=(edges.duration - drives) * share + drives)
        yield replace(problem, edges=earlier, _damage=None)
