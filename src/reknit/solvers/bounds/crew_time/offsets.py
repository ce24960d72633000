"""The offsets: by node, a time that is taken off the clock there, and added to the waiting.

Those of the crews rise by no more than any passing of an arc takes, and those of the places by no more than
the first passing does.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.graph.shortest_paths import Paths, new_paths, spread, start_at, take
from reknit.solvers.bounds.crew_time.levels import Outcome
from reknit.solvers.bounds.crew_time.networks import MoveNetwork
from reknit.solvers.bounds.crew_time.prices import Workforce
from reknit.support.arrays import Floats, Ints
from reknit.support.jit.decorators import kernel

_FIRST_REACH = 0.8  # the share of the weight whose first offset is its whole journey, with many crews
_STEP = 0.6  # in mean times from one demand to the next
_MOMENTUM, _MEMORY = 0.5, 0.8  # of the slopes, and of their squares
_SLOWING = 8  # steps, after which they are half as long
_SWEEPS = 20
_SECONDS_PER_ARC = 3e-7


class _Limits(NamedTuple):
    """By pair of opposite moves: the offset at `target` less that at `source` is from `least` to `most`."""

    source: Ints
    target: Ints
    least: Floats
    most: Floats
    force: Floats  # with which the limit last held the two together


class _Potential:
    """Values by node. Node 0 has 0, none is below `floor`, and no arc rises by more than its limit."""

    def __init__(self, moves: MoveNetwork, limit: Floats, floor: float) -> None:
        network, arcs = moves.network, np.flatnonzero(moves.network.arc_head < moves.goal)
        self._outwards, self._floor = network._replace(arc_duration=limit[moves.twin]), floor
        source = network.arc_head[arcs].astype(np.int64)
        self._limits = _Limits(
            source, moves.goal[arcs], -limit[moves.twin[arcs]], limit[arcs], np.zeros(len(arcs))
        )
        self.values, self._wanted, self._slope, self._square = np.zeros((4, network.size))
        self._steps = 0

    def begin_at(self, wanted: Floats) -> None:
        self.values = self._feasible(wanted)
        self._wanted = self.values.copy()

    def step(self, slope: Floats, length: float, shift: float = 0.0) -> None:
        """Each value moves by up to the length, less where its slope is small or keeps changing."""
        slope[0] -= slope.sum()  # Raising them all together changes nothing.
        self._steps += 1
        self._slope += (1 - _MOMENTUM) * (slope - self._slope)
        self._square += (1 - _MEMORY) * (slope**2 - self._square)
        scale = np.sqrt(self._square / (1 - _MEMORY**self._steps))
        if length > 0 and scale.any():
            ease = length / (1 + (self._steps - 1) / _SLOWING) / (scale + scale.mean())
            self._wanted += ease * self._slope
            self._wanted[1:] += shift
            _draw_together(self._limits, self._wanted, ease)
            self.values = self._feasible(self._wanted - self._wanted[0])

    def _feasible(self, wanted: Floats) -> Floats:
        paths = new_paths(len(wanted))
        _lower_along_moves(paths, self._outwards, wanted)
        return np.maximum(paths.length, self._floor)


class Offsets:
    """Both kinds begin as the journey from the nearest origin, up to a limit, since every crew makes it."""

    def __init__(self, moves: MoveNetwork, crews: Workforce) -> None:
        self._moves, self._slowest = moves, crews.pace.min()
        first_passing = moves.drive + moves.in_turn * moves.work / crews.pace.max()
        self.of_crews = _Potential(moves, moves.passing, 0.0 if crews.rests else -np.inf)
        self.of_places = _Potential(moves, first_passing, -np.inf)
        self._usual = np.where(moves.drive > 0, moves.drive, moves.passing), first_passing
        self.of_crews.begin_at(np.append(0.0, np.full(moves.network.size - 1, np.inf)))
        journeys = self.of_crews.values
        share = _FIRST_REACH * max(0.0, 1 - crews.places / len(crews.pace))
        reach = np.quantile(np.nan_to_num(journeys[moves.waiting.node], posinf=0.0), share)
        for potential in self.of_crews, self.of_places:
            potential.begin_at(np.minimum(journeys, reach))

    def step(self, found: Outcome, may_part: bool) -> float:
        """Move them along the slope of the bound, in steps that go by the time that a demand takes.

        Unless they `may_part`, both kinds stay equal. Returns the nominal seconds.
        """
        moves, size = self._moves, len(found.saving)
        use, used = found.use * moves.is_made * self._slowest, np.flatnonzero(found.use)
        served = np.bincount(moves.goal, found.use, size)[np.unique(moves.waiting.node)].sum() or np.inf
        driving, passing = (_STEP * float(found.use[used] @ times[used]) / served for times in self._usual)
        leaving = np.bincount(moves.network.arc_head, use, size) - np.bincount(moves.goal, use, size)
        self.of_crews.step(leaving + (found.saving if may_part else found.delayed), driving)
        if may_part:
            # The levels suit the moves best if these end, on average, at their places' own times.
            lag = found.saving @ (self.of_places.values - self.of_crews.values) / (found.saving.sum() or 1.0)
            self.of_places.step(found.delayed - found.saving, passing, -float(lag))
        else:
            self.of_places.begin_at(self.of_crews.values)
        return _SECONDS_PER_ARC * len(use)


@kernel
def _lower_along_moves(paths: Paths, network: Network, values: Floats) -> None:
    queued = 0
    for node in range(len(values)):
        queued = start_at(paths, queued, node, values[node])
    while queued > 0:
        node, queued = take(paths, queued)
        queued = spread(paths, network, queued, node, paths.length[node])


@kernel
def _draw_together(limits: _Limits, values: Floats, ease: Floats) -> None:
    """Hildreth's method for the nearest values within the limits, begun with its last forces."""
    for sweep in range(_SWEEPS + 1):
        for pair in range(len(limits.force)):
            source, target, change = limits.source[pair], limits.target[pair], limits.force[pair]
            if sweep > 0:
                both = ease[source] + ease[target]
                free = values[target] - values[source] + change * both
                limits.force[pair] = (free - min(max(free, limits.least[pair]), limits.most[pair])) / both
                change = limits.force[pair] - change
            values[target] -= change * ease[target]
            values[source] += change * ease[source]
