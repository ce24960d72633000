"""Plans that an earlier release made from the same files, whose durations it read without adjustment."""

from dataclasses import replace

import numpy as np

from reknit.model.problem import Problem
from reknit.model.work.crews import Roster
from reknit.planning.given import Matched
from reknit.planning.timing import bare_simulator

OUTDATED = (
    "The plan was made by an earlier version of Reknit, whose durations left out the drive along a link or "
    "the unit of a column."
)


def problem_as_planned(problem: Problem, roster: Roster, steps: Matched) -> Problem | None:
    """The problem with its unadjusted durations, if those explain more of the steps' times; else None."""
    if problem._adjusted is None:
        return None
    edges = replace(problem.edges, duration=problem._adjusted.before)
    earlier = replace(problem, edges=edges, hours_per_day=None, _adjusted=None)
    crew, start, finish = np.clip(steps.crews(), 1, roster.count), steps.times("start"), steps.times("finish")

    def fitting(one: Problem) -> int:
        found = bare_simulator(one, roster, crew).finishes(steps.repair, crew, np.nan_to_num(start))
        return int(np.isclose(found, finish, rtol=1e-9, atol=0).sum())

    return earlier if len(crew) and fitting(earlier) > fitting(problem) else None
