"""Crews' working hours.

A crew's own clock shows the time that it has worked, and stands still when it is off.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import inline, routine

_ROUNDING = 1e-12  # Work that overruns a shift by less than this share of the clock ends with the shift.


class Shifts(NamedTuple):
    """A crew's periods of work are those from `first` up to `stop`; none if it works round the clock.

    Its last period never ends. That one begins at the horizon, and no plan that reaches it is used.
    """

    first: Ints  # by crew
    stop: Ints  # by crew
    begin: Floats  # by period
    end: Floats
    worked: Floats  # the crew's clock at `begin`
    week: float  # the time after which the periods repeat, but for changes of the clocks


def new_shifts(
    weeks: Sequence[tuple[Floats, Floats] | None], week_of: Ints, horizon: float, length: float
) -> Shifts:
    """`weeks` holds begins and ends up to the horizon, and `week_of` picks one for each crew.

    `length` is that of a week.
    """
    begins, ends, clocks, limits = [np.empty(0)], [np.empty(0)], [np.empty(0)], [0]
    for week in weeks:
        if week is not None:
            begins.append(np.append(week[0], week[1].max(initial=horizon)))
            ends.append(np.append(week[1], np.inf))
            clocks.append(np.append(0.0, np.cumsum(week[1] - week[0])))
        limits.append(sum(map(len, begins)))
    first, stop = np.array(limits)[week_of], np.array(limits)[week_of + 1]
    return Shifts(first, stop, np.concatenate(begins), np.concatenate(ends), np.concatenate(clocks), length)


@inline
def clock_at(shifts: Shifts, crew: int, time: float) -> float:
    """What the crew's clock shows at this time."""
    return time if shifts.first[crew] == shifts.stop[crew] else _clock_at(shifts, crew, time)


@inline
def time_of(shifts: Shifts, crew: int, clock: float) -> float:
    """The first time at which the crew's clock shows this."""
    return clock if shifts.first[crew] == shifts.stop[crew] else _time_of(shifts, crew, clock)


@inline
def at_work(shifts: Shifts, crew: int, time: float) -> float:
    """The first moment, from this time on, at which the crew works."""
    if shifts.first[crew] == shifts.stop[crew]:
        return time
    return max(time, float(shifts.begin[period_at(shifts, crew, time)]))


@inline
def period_at(shifts: Shifts, crew: int, time: float) -> int:
    """The period in which a crew that has hours next works, from this time on."""
    period = _last_below(shifts, shifts.begin, crew, time)
    if time * (1 + _ROUNDING) >= shifts.end[period] and period + 1 < shifts.stop[crew]:
        period += 1
    return period


@routine
def _clock_at(shifts: Shifts, crew: int, time: float) -> float:
    period = _last_below(shifts, shifts.begin, crew, time)
    return float(shifts.worked[period] + max(0.0, min(time, shifts.end[period]) - shifts.begin[period]))


@routine
def _time_of(shifts: Shifts, crew: int, clock: float) -> float:
    period = _last_below(shifts, shifts.worked, crew, clock * (1 - _ROUNDING))
    return float(min(shifts.begin[period] + (clock - shifts.worked[period]), shifts.end[period]))


@routine
def _last_below(shifts: Shifts, numbers: Floats, crew: int, limit: float) -> int:
    """The crew's last period whose number is below the limit, or else its first."""
    low, high = shifts.first[crew], shifts.stop[crew]
    while high - low > 1:
        middle = (low + high) >> 1
        if numbers[middle] < limit:
            low = middle
        else:
            high = middle
    return int(low)
