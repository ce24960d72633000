"""How a table writes the times of steps, so that they line up and can be told apart."""

from math import floor, log10
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.output.content.units import day_length, nearest_minute, with_unit
from reknit.support.figures import figure

_MOST_DECIMALS = 6


class TimeFormat(NamedTuple):
    """How times are written where there are no dates.

    A time has so many `decimals`; or, if `sixtieths` is 1 or 2, it is h:mm or h:mm:ss.
    """

    problem: Problem
    decimals: int | None  # None for times that are too small for that
    sixtieths: int = 0
    has_days: bool = False  # whether whole days go before h:mm, as in "3 d 4:05"

    def heading(self, name: str) -> str:
        if self.problem.start_date:
            return name
        return (
            f"{name} (h:mm{':ss' * (self.sixtieths - 1)})"
            if self.sixtieths
            else with_unit(self.problem, name)
        )

    def text(self, time: float) -> str:
        if date := nearest_minute(self.problem, time):
            return f"{date.day} {date:%b %H:%M}"
        if not self.sixtieths:
            return figure(time, 6) if self.decimals is None else f"{time:,.{self.decimals}f}"
        rest, parts = floor(time * 60**self.sixtieths + 0.5), ""
        for _ in range(self.sixtieths):
            rest, part = divmod(rest, 60)
            parts = f":{part:02}{parts}"
        return f"{rest // 24:,} d {rest % 24}{parts}" if self.has_days and rest >= 24 else f"{rest:,}{parts}"


def time_format_of(plan: Plan) -> TimeFormat:
    """A format with two digits for a short step, but no more digits than the times themselves have."""
    problem, work = plan.problem, details(plan).work
    times, lengths = np.concatenate((work.depart, work.start, work.finish)), work.finish - work.start
    if not (times % 1).any() or not lengths.any():
        return TimeFormat(problem, 0)
    short = float(np.quantile(lengths[lengths > 0], 0.25))
    if problem.unit == "hours":
        return TimeFormat(problem, 0, 1 if 60 * short >= 1 else 2, bool(day_length(problem, times.max())))
    most = max(0, 1 - floor(log10(short)))
    for decimals in range(min(most, _MOST_DECIMALS) + 1):
        if decimals == most or np.allclose(times, times.round(decimals), 1e-9, 0):
            return TimeFormat(problem, decimals)
    return TimeFormat(problem, None)
