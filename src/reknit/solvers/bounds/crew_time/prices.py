"""The price of the crews' working time, which falls as time goes on."""

from typing import NamedTuple

import numpy as np

from reknit.schedule.simulate.state import CrewData
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import kernel

_CELLS = 384  # in all levels together. The price is the same throughout a cell.
_SIZES = 1.15 ** np.arange(-63.0, 1.0)  # as shares of the work of one crew in all the levels
_SAMPLES = 64  # of a plan's curve


class PriceRates(NamedTuple):
    """Level k is the time from `ends[k]` to `ends[k + 1]`, in which the price falls at `rate[k]`, to 0."""

    ends: Floats
    rate: Floats

    @property
    def middles(self) -> Floats:
        middles: Floats = (self.ends[:-1] + self.ends[1:]) / 2
        return middles

    def cut(self, count: int, last: float) -> "PriceRates":
        """Much the same rates, on levels that each span about the same price x time, up to a later end."""
        ends = np.append(self.ends[:-1], last)
        measure = np.append(0.0, (np.diff(ends) * np.sqrt(self.rate)).cumsum())
        other = self._replace(ends=np.interp(np.linspace(0, measure[-1], count + 1), measure, ends))
        return other._replace(rate=np.exp(np.interp(other.middles, self.middles, np.log(self.rate))))


class Prices(NamedTuple):
    """A move's class is the number of `sizes` that it is no smaller than."""

    total: float  # of all the crews' time
    sizes: Floats
    knots: Floats  # (classes, ends of levels): the least price of a unit of size, in a move that ends then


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

    def rates_of(self, times: Floats, weight: Floats) -> PriceRates:
        """From a plan that serves these weights at these times: the slopes of its least concave curve."""
        span = times.max() - self.begin
        ends = self.begin + span * np.linspace(0, 1, _SAMPLES + 1) ** 2
        served = np.bincount(np.searchsorted(ends[1:-1], times) + 1, weight, len(ends)).cumsum()
        apart = ends - ends[:, None]
        slopes = (served - served[:, None]) / np.where(apart > 0, apart, np.inf)
        steepest = np.maximum.accumulate(slopes[:, ::-1], axis=1)[:, ::-1][:, 1:]
        slope = np.where(apart[:, 1:] > 0, steepest, np.inf).min(axis=0)
        return PriceRates(ends, np.maximum(slope, 1e-12 * slope[0]) * span / self.capacity(ends[-1:])[0])

    def prices(self, rates: PriceRates) -> Prices:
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
        return Prices(total, sizes, knots)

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


@kernel
def fill_lagged(knots: Floats, ends: Floats, size_class: Ints, lag: Floats, lagged: Floats) -> None:
    """By end of a level and by arc: the knots of a falling line below its class's price, `lag` later."""
    last = len(ends) - 1
    for arc in range(len(lag)):
        row, kink, before, share = size_class[arc], 0, 0.0, 1.0
        for end in range(last + 1):
            time, first, price, share_before = ends[end] + lag[arc], kink, 0.0, share
            while kink <= last and ends[kink] <= time:
                kink += 1
            if end < last and kink <= last:
                price = knots[row, kink]
                if kink > 0:
                    price += (
                        (knots[row, kink - 1] - price) * (ends[kink] - time) / (ends[kink] - ends[kink - 1])
                    )
            if end > 0:
                share = 1.0
                for inner in range(first, kink):
                    line = price + (before - price) * (time - ends[inner]) / (ends[end] - ends[end - 1])
                    if line > knots[row, inner]:
                        share = min(share, knots[row, inner] / line)
                lowered = before * min(share, share_before)
                lagged[end - 1, arc] = lowered if end == 1 else min(lowered, lagged[end - 2, arc])
            before = price
        lagged[last, arc] = 0.0
