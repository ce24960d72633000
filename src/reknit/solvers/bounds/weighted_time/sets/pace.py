"""A second bound on what is still to come: a best plan never outpaces work that it could have put off.

See docs/proofs.md#the-pace-of-a-best-plan.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.solvers.bounds.weighted_time.sets.clusters import END, Clusters
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, routine

_MOST_TURN = 0.1  # Beyond this angle, rounding leaves too little of the argument.


class Pace(NamedTuple):
    """The first three are by place in a partial plan, whose last step has place 0."""

    taken: Floats  # the step's time
    served: Floats  # its weight
    parent: Ints  # the place of the step that it hangs from
    own_wait: Floats  # by node: half its weight times the least time in which it can be connected
    usual: float  # a time per weight, which stands for an angle of 45 degrees
    turn: float  # the angle by which a ratio is lowered, as plans may tie through rounding alone


def new_pace(network: Network, weight: Floats, value: float, tie: float) -> Pace:
    """Plans whose values differ by less than the share `tie` of `value` may be taken for one another."""
    size, total, first = network.size, float(weight.sum()), network.first_arc[:-1].astype(np.int64)
    work = network.arc_duration + np.repeat(network.repair, np.diff(network.first_arc))
    least = np.minimum.reduceat(work, first)
    least_felt = np.where(weight > 0, least, np.minimum.reduceat(np.where(work > 0, work, np.inf), first))
    smallest = float(np.hypot(weight / total, least_felt * total / value)[1:].min())
    turn = size * tie / smallest**2 if smallest**2 * _MOST_TURN > size * tie else np.inf
    return Pace(
        np.empty(size),
        np.empty(size),
        np.empty(size, np.int64),
        weight * least / 2,
        value / total / total,
        turn,
    )


@routine
def paced_to_come(pace: Pace, steps: int, clusters: Clusters, is_connected: Flags) -> float:
    """After `bound_to_come`: a bound for the best plans that begin so. It is infinite if none does."""
    if pace.turn == np.inf:
        return 0.0
    area = time = weight = steepest = 0.0
    for place in range(steps - 1):
        time += pace.taken[place]
        weight += pace.served[place]
        if pace.taken[place] > 0 or pace.served[place] > 0:
            ratio = _slowest_before(pace, place)
            if ratio * weight > time:
                return np.inf
            if ratio > steepest:
                steepest = ratio
                area = max(area, _area(clusters, ratio, ratio * weight - time))
    for node in range(len(is_connected)):
        area += 0.0 if is_connected[node] else pace.own_wait[node]
    return area


@inline
def _slowest_before(pace: Pace, place: int) -> float:
    """The greatest ratio of a stretch that ends just before this step, and begins after its parent."""
    time = weight = ratio = 0.0
    for earlier in range(place + 1, pace.parent[place]):
        time += pace.taken[earlier]
        weight += pace.served[earlier]
        if time > 0:
            ratio = max(
                ratio, (time - pace.turn * weight * pace.usual) / (weight + pace.turn * time / pace.usual)
            )
    return ratio


@inline
def _area(clusters: Clusters, ratio: float, lead: float) -> float:
    """The area under the higher of the clusters' time by weight, and the line lead + ratio x weight."""
    area, time, run = 0.0, 0.0, clusters.first_run[0]
    while run != END:
        weight, taken = clusters.run_weight[run], clusters.run_time[run]
        later = lead + ratio * weight - taken
        area += weight * (time + taken / 2)
        if min(lead, later) >= 0:
            area += weight * (lead + later) / 2
        elif max(lead, later) > 0:
            area += weight * max(lead, later) * (max(lead, later) / abs(lead - later)) / 2
        lead, time, run = later, time + taken, clusters.next_run[run]
    return area
