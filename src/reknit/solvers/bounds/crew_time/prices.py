"""The price of the crews' working time, which falls as time goes on."""

from typing import NamedTuple

import numpy as np

from reknit.schedule.simulate.state import CrewData
from reknit.support.arrays import Floats, Ints

_CELLS = 384  # in all levels together. The price is the same throughout a cell.
_SIZES = 1.15 ** np.arange(-63.0, 1.0)  # as shares of the work of one crew in all the levels
_SAMPLES = 64  # of a plan's curve
_SOONER = 0.85  # The bound's own curve takes about this share of a plan's time.


class Rates(NamedTuple):
    """Level k is the time from `ends[k]` to `ends[k + 1]`, in which the price falls at `rate[k]`, to 0."""

    ends: Floats
    rate: Floats

    @property
    def middles(self) -> Floats:
        middles: Floats = (self.ends[:-1] + self.ends[1:]) / 2
        return middles

    def cut(self, count: int) -> "Rates":
        """Much the same rates, on levels that each span about the same price x time."""
        measure = np.append(0.0, (np.diff(self.ends) * np.sqrt(self.rate)).cumsum())
        other = self._replace(ends=np.interp(np.linspace(0, measure[-1], count + 1), measure, self.ends))
        return other._replace(rate=np.exp(np.interp(other.middles, self.middles, np.log(self.rate))))


class Prices(NamedTuple):
    """A move's class is the number of `sizes` that it is no smaller than."""

    total: float  # of all the crews' time
    sizes: Floats
    by_level: Floats  # (levels, classes): what a level may charge for each unit of a move's size


class Workforce:
    """The crews that can do any work, of which each sets out from its origin at `ready` or later."""

    def __init__(self, crews: CrewData, origins: Ints, ready: Floats) -> None:
        works = np.flatnonzero(crews.can_do.any(axis=1))
        self.pace, self._ready, self._shifts = crews.pace[works], ready[works], crews.shifts
        self.begin, self.places = float(self._ready.min()), len(np.unique(origins[works]))
        weeks, self._week = np.unique(
            np.column_stack((crews.shifts.first, crews.shifts.stop))[works], axis=0, return_inverse=True
        )
        self._periods = [slice(*week) for week in weeks.tolist()]
        self.rests = bool((weeks[:, 0] < weeks[:, 1]).any())

    def capacity(self, times: Floats) -> Floats:
        """The most work that is done by each of these times."""
        done = np.zeros(len(times))
        for periods, pace, ready in self._by_week():
            order, clock = np.argsort(ready), self._clock(periods, times)
            started = np.searchsorted(ready[order], clock)
            done += np.append(0.0, pace[order].cumsum())[started] * clock
            done -= np.append(0.0, (pace * ready)[order].cumsum())[started]
        return done

    def rates_of(self, times: Floats, weight: Floats) -> Rates:
        """From a plan that serves these weights at these times: the slopes of its least concave curve."""
        span = times.max() - self.begin
        ends = self.begin + span * np.linspace(0, 1, _SAMPLES + 1) ** 2
        served = np.bincount(np.searchsorted(ends[1:-1], times) + 1, weight, len(ends)).cumsum()
        apart = ends - ends[:, None]
        slopes = (served - served[:, None]) / np.where(apart > 0, apart, np.inf)
        steepest = np.maximum.accumulate(slopes[:, ::-1], axis=1)[:, ::-1][:, 1:]
        slope = np.where(apart[:, 1:] > 0, steepest, np.inf).min(axis=0)
        rate = slope * span / self.capacity(ends[-1:])[0]
        return Rates(np.append(self.begin + _SOONER * (ends[:-1] - self.begin), ends[-1]), rate / _SOONER)

    def prices(self, rates: Rates) -> Prices:
        """A large move that ends at some time began well before it, when time was dearer."""
        levels = len(rates.rate)
        cells = _CELLS // levels
        places = np.arange(levels * cells + 1) / cells
        times = np.interp(places, np.arange(levels + 1), rates.ends)
        at_ends = np.append((rates.rate * np.diff(rates.ends))[::-1].cumsum()[::-1], 0.0)
        price = np.interp(places[:-1], np.arange(levels + 1), at_ends)
        sizes = _SIZES * (times[-1] - times[0]) * self.pace.max()

        total, least = 0.0, np.full((len(sizes), len(price)), np.inf)  # for a move that ends in each cell
        for periods, pace, ready in self._by_week():
            clock, lasts = self._clock(periods, times), sizes[:, None] / pace.max()
            paid = np.append(0.0, (price * np.diff(clock)).cumsum())
            total += float(pace @ (paid[-1] - np.interp(ready, clock, paid)))
            began = clock[1:] - lasts
            before = np.interp(began, clock, paid) - np.maximum(clock[0] - began, 0.0) * price[0]
            np.minimum(least, (paid[1:] - before) / lasts, out=least)
        more = _broken_line_below(np.maximum(least - price, 0.0).reshape(len(sizes), levels, cells))
        knots = np.minimum.accumulate(at_ends + np.pad(more, ((1, 0), (0, 0))), axis=1)
        return Prices(total, sizes, -np.diff(knots).T.copy())

    def _by_week(self) -> list[tuple[slice, Floats, Floats]]:
        """For the crews that have the same hours: their periods, their paces and their clocks when ready."""
        chosen = ((periods, self._week == week) for week, periods in enumerate(self._periods))
        return [(each, self.pace[own], self._clock(each, self._ready[own])) for each, own in chosen]

    def _clock(self, periods: slice, times: Floats) -> Floats:
        if periods.start == periods.stop:
            return times
        begin, end, worked = (
            each[periods] for each in (self._shifts.begin, self._shifts.end, self._shifts.worked)
        )
        period = np.maximum(np.searchsorted(begin, times) - 1, 0)
        clock: Floats = worked[period] + np.maximum(np.minimum(times, end[period]) - begin[period], 0.0)
        return clock


def _broken_line_below(steps: Floats) -> Floats:
    """For each row of levels of cells: the knots of a line that stays below the cells and ends at 0."""
    knots, cells = np.pad(steps.mean(axis=2), ((0, 0), (0, 1))), steps.shape[2]
    knots[:, 1:-1] = (knots[:, :-2] + knots[:, 1:-1]) / 2
    line = np.linspace(knots[:, :-1], knots[:, 1:], cells + 1, axis=2)
    highest = np.maximum(line[:, :, :-1], line[:, :, 1:])
    share = np.divide(steps, highest, out=np.ones_like(steps), where=highest > steps).min(axis=2)
    share[:, 1:] = np.minimum(share[:, 1:], share[:, :-1])
    knots[:, :-1] *= share
    return knots
