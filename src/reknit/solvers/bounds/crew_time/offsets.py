"""The offsets: by node, a part of a crew's time that is counted when it is there, and not on its way.

They are feasible if node 0 has 0, and no move gains more offset than the least time that it takes.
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
_STEP = 0.6  # in mean drives to a demand
_MOMENTUM, _MEMORY = 0.5, 0.8  # of the slopes, and of their squares
_SWEEPS = 20
_SECONDS_PER_ARC = 1.5e-7


class _Limits(NamedTuple):
    """By pair of opposite moves: the offset at `target` less that at `source` is from `least` to `most`."""

    source: Ints
    target: Ints
    least: Floats
    most: Floats
    force: Floats  # with which the limit last held the two together


class Offsets:
    """They begin as the journey from the nearest origin, up to a limit: every crew makes that journey."""

    def __init__(self, moves: MoveNetwork, crews: Workforce) -> None:
        self._moves, self._crews, network = moves, crews, moves.network
        self._outwards = network._replace(arc_duration=moves.passing[moves.twin])
        arcs = np.flatnonzero(network.arc_head < moves.goal)
        self._limits = _Limits(
            network.arc_head[arcs].astype(np.int64),
            moves.goal[arcs],
            -moves.passing[moves.twin[arcs]],
            moves.passing[arcs],
            np.zeros(len(arcs)),
        )
        journeys = self._feasible(np.append(0.0, np.full(network.size - 1, np.inf)))
        share = _FIRST_REACH * max(0.0, 1 - crews.places / len(crews.pace))
        ends = journeys[moves.waiting.node]
        self.values = np.minimum(journeys, np.quantile(np.where(ends < np.inf, ends, 0.0), share))
        self._wanted = self.values.copy()
        self._slope, self._square, self._steps, self._unit = (
            np.zeros(network.size),
            np.zeros(network.size),
            0,
            0.0,
        )

    def step(self, found: Outcome, length: float) -> float:
        """Move them along the slope of the bound. Returns the nominal seconds."""
        moves, size = self._moves, len(self.values)
        use = found.use * moves.is_made * self._crews.pace.min()
        if not self._unit:
            served = np.bincount(moves.goal, found.use, size)[np.unique(moves.waiting.node)].sum()
            drives = np.where(moves.drive > 0, moves.drive, moves.passing)
            self._unit = float(found.use[use > 0] @ drives[use > 0] / (served or np.inf))
        slope = np.bincount(moves.network.arc_head, use, size) - np.bincount(moves.goal, use, size)
        slope += np.bincount(moves.waiting.node, found.delayed, size)
        slope[0] -= slope.sum()  # Raising all the offsets together changes nothing.
        self._steps += 1
        self._slope += (1 - _MOMENTUM) * (slope - self._slope)
        self._square += (1 - _MEMORY) * (slope**2 - self._square)
        scale = np.sqrt(self._square / (1 - _MEMORY**self._steps))
        if not (self._unit and scale.any()):
            return 0.0
        ease = _STEP * length * self._unit / (scale + scale.mean())
        self._wanted += ease * self._slope
        _draw_together(self._limits, self._wanted, ease)
        self.values = self._feasible(self._wanted - self._wanted[0])
        return _SECONDS_PER_ARC * len(use)

    def _feasible(self, wanted: Floats) -> Floats:
        """The greatest that are no greater; but none is below 0 if a crew's clock ever stands still."""
        paths = new_paths(len(wanted))
        _lower_along_moves(paths, self._outwards, wanted)
        return np.maximum(paths.length, 0.0) if self._crews.rests else paths.length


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
