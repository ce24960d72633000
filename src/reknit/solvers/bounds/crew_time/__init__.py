"""A bound on waiting that counts driving and working hours. See docs/bounds.md#a-price-on-the-crews-time.

`networks` says what crews must do before a place is served, and `prices` what their time costs. `levels`
makes a bound of the two. Any rates and any feasible `offsets` give a true bound, so they are tuned by trial.
"""

from collections.abc import Callable

import numpy as np

from reknit.solvers.bounds.crew_time.levels import bound_levels
from reknit.solvers.bounds.crew_time.networks import MoveNetwork
from reknit.solvers.bounds.crew_time.offsets import Offsets
from reknit.solvers.bounds.crew_time.prices import PriceRates, Workforce
from reknit.solvers.bounds.proof import Slices
from reknit.support.arrays import Floats

_TRIALS = (4, 8, 12)  # the levels of the passes that each network gets
_PASSES = (16,) * 5 + (32,) * 16 + (64,) * 24
_ROUGH = 7  # passes, whose ascents are quicker, and in which there is only one kind of offset
_ROUGH_GROWTH, _GROWTH = 4.0, 1.6
_STRIDE = 0.9  # the most of a rate's estimated error that one step corrects
_FALLS = (0.3, 3.0)  # the least and the greatest power of the time by which rates are taken to fall
# The bound is first guessed at so many times the known one, but within these shares of the plan's value.
_GAIN, _SHARES = 1.55, (0.4, 0.85)


class _Tuning:
    """The free numbers of the bound on one network."""

    def __init__(self, network: MoveNetwork, crews: Workforce, rates: PriceRates, sooner: float) -> None:
        self._network, self._crews, self._last = network, crews, float(rates.ends[-1])
        self._rates = PriceRates(crews.begin + sooner * (rates.ends - crews.begin), rates.rate / sooner)
        self._offsets = Offsets(network, crews)
        self._stride, self._load = np.full(len(rates.rate), _STRIDE), np.ones(len(rates.rate))
        self._passes, self.best = 0, -np.inf

    def make_pass(self, levels: int, on_bound: Callable[[float], None]) -> Slices:
        rates, offsets, is_rough = self._rates, self._offsets, self._passes < _ROUGH
        if len(rates.rate) != levels:
            self._rates = rates.cut(levels, rates.ends[-1] if self._passes < len(_TRIALS) else self._last)
            self._stride, self._load = np.full(levels, _STRIDE), np.ones(levels)
        found = yield from bound_levels(
            self._network,
            self._crews,
            self._rates,
            offsets.of_crews.values,
            offsets.of_places.values,
            _ROUGH_GROWTH if is_rough else _GROWTH,
        )
        on_bound(found.bound)
        self.best = max(self.best, found.bound)
        self._correct_rates(found.load.clip(0.5, 2.0))
        yield offsets.step(found, not is_rough)
        self._passes += 1

    def _correct_rates(self, load: Floats) -> None:
        """Time gets dearer at the levels whose tree takes more of it than the crews have.

        A load of 2 calls for the rate of half the time. A level whose load swings takes shorter steps.
        """
        rates, swings = self._rates, (load - 1) * (self._load - 1) < 0
        fall = -np.gradient(np.log(rates.rate), np.log(rates.middles - rates.ends[0]))
        fall = np.convolve(np.pad(fall, 2, "edge"), np.array([1, 2, 3, 2, 1]) / 9, "valid").clip(*_FALLS)
        self._stride = np.minimum(self._stride * np.where(swings, 0.5, 1.2), _STRIDE)
        self._rates, self._load = rates._replace(rate=rates.rate * load ** (self._stride * fall)), load


def bound_waiting(
    networks: list[MoveNetwork],
    crews: Workforce,
    rates: PriceRates,
    proven: float,
    on_bound: Callable[[float], None],
) -> Slices:
    """Each network has the first passes, and the one that does best has the rest.

    The rates are those of a plan, and the bound so far is the share `proven` of its value.
    """
    sooner = float(np.clip(_GAIN * proven, *_SHARES))
    tunings = [_Tuning(network, crews, rates, sooner) for network in networks]
    for levels in _TRIALS:
        for tuning in tunings:
            yield from tuning.make_pass(levels, on_bound)
    best = max(tunings, key=lambda tuning: tuning.best)
    for levels in _PASSES:
        yield from best.make_pass(levels, on_bound)
