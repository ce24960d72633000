"""How much a crew has worked by any time, read off its periods of work."""

import numpy as np

from reknit.model.problem import Problem
from reknit.model.work.crews import Week
from reknit.model.work.working_hours import working_periods
from reknit.support.arrays import Flags, Floats


class Hours:
    """`worked` is `total` at each of the `knots`, and straight between them.

    Both are empty without a week, and for a crew that never works.
    """

    def __init__(self, problem: Problem, week: Week | None, until: float) -> None:
        self.knots = self.total = np.empty(0)
        self._always = week is None
        if week is not None and problem.start_date is not None and problem.unit is not None:
            begin, end = working_periods(week, problem.start_date, problem.unit, until)
            self.knots = np.column_stack((begin, end)).ravel()
            self.total = np.append(0.0, np.cumsum(end - begin)).repeat(2)[1:-1]

    def worked(self, time: Floats) -> Floats:
        if self._always:
            return time
        return np.interp(time, self.knots, self.total) if len(self.knots) else np.zeros(len(time))

    def is_on(self, time: Floats, slack: Floats) -> Flags:
        """Whether each time is in a period of work, or within the slack of one."""
        if self._always:
            return np.ones(len(time), np.bool_)
        early = np.searchsorted(self.knots, time - slack)
        late = np.searchsorted(self.knots, time + slack, "right")
        is_on: Flags = (late % 2 == 1) | (early < late)
        return is_on

    def first_time_with(self, worked: Floats) -> Floats:
        """The inverse of `worked`. At the end of a period, it is that end."""
        if self._always or not len(self.knots):
            return worked
        period = np.maximum(np.searchsorted(self.total[::2], worked) - 1, 0)
        time: Floats = self.knots[::2][period] + (worked - self.total[::2][period])
        return time

    def last_time_with(self, worked: Floats) -> Floats:
        """The same, but at the end of a period it is the beginning of the next."""
        if self._always:
            return worked
        period = np.maximum(np.searchsorted(self.total[::2], worked * (1 + 1e-12), "right") - 1, 0)
        time: Floats = self.knots[::2][period] + np.maximum(worked - self.total[::2][period], 0.0)
        return time
