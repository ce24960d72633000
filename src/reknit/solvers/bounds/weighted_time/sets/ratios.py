"""A second bound on what is still to come, from the ratios of time to weight in a partial plan.

A best plan does no quick work that it could have done sooner. See docs/proofs.md#the-bound-from-past-ratios.
"""

from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.solvers.bounds.dual_ascent import entry_work
from reknit.solvers.bounds.weighted_time.sets.clusters import END, Clusters
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.jit.decorators import inline, routine

_MOST_TURN = 0.1  # Beyond this angle, rounding leaves too little of the argument.


class PastRatios(NamedTuple):
    """A partial plan's steps. The first three fields are by place, and the last step has place 0."""

    taken: Floats  # the step's time
    served: Floats  # its weight
    parent: Ints  # the place of the step that it hangs from
    own_wait: Floats  # by node: half its weight times the least time in which it can be connected
    usual: float  # a time per weight, which stands for an angle of 45 degrees
    turn: float  # the angle by which a ratio is lowered, as plans may tie through rounding alone


def new_past_ratios(network: Network, weight: Floats, value: float, tie: float) -> PastRatios:
    """Allows for ties: values that differ by less than the share `tie` of `value` may be confused."""
    size, total, first = network.size, float(weight.sum()), network.first_arc[:-1].astype(np.int64)
    work = entry_work(network)
    least = np.minimum.reduceat(work, first)
    least_felt = np.where(weight > 0, least, np.minimum.reduceat(np.where(work > 0, work, np.inf), first))
    smallest = float(np.hypot(weight / total, least_felt * total / value)[1:].min())
    turn = size * tie / smallest**2 if smallest**2 * _MOST_TURN > size * tie else np.inf
    return PastRatios(
        np.empty(size),
        np.empty(size),
        np.empty(size, np.int64),
        weight * least / 2,
        value / total / total,
        turn,
    )


@routine
def ratio_bound(ratios: PastRatios, steps: int, clusters: Clusters, is_connected: Flags) -> float:
    """After `bound_to_come`: a bound for the best plans that begin so. It is infinite if none does."""
    if ratios.turn == np.inf:
        return 0.0
    area = time = weight = steepest = 0.0
    for place in range(steps - 1):
        time += ratios.taken[place]
        weight += ratios.served[place]
        if ratios.taken[place] > 0 or ratios.served[place] > 0:
            ratio = _slowest_before(ratios, place)
            if ratio * weight > time:
                return np.inf
            if ratio > steepest:
                steepest = ratio
                area = max(area, _area(clusters, ratio, ratio * weight - time))
    for node in range(len(is_connected)):
        area += 0.0 if is_connected[node] else ratios.own_wait[node]
    return area


@inline
def _slowest_before(ratios: PastRatios, place: int) -> float:
    """The greatest ratio of a stretch that ends just before this step, and begins after its parent."""
    time = weight = ratio = 0.0
    for earlier in range(place + 1, ratios.parent[place]):
        time += ratios.taken[earlier]
        weight += ratios.served[earlier]
        if time > 0:
            ratio = max(
                ratio,
                (time - ratios.turn * weight * ratios.usual) / (weight + ratios.turn * time / ratios.usual),
            )
    return ratio


@inline
def _area(clusters: Clusters, ratio: float, lead: float) -> float:
    """The area under the higher of the clusters' time by weight, and the line lead + ratio x weight."""
    area, time, segment = 0.0, 0.0, clusters.first_segment[0]
    while segment != END:
        weight, taken = clusters.segment_weight[segment], clusters.segment_time[segment]
        later = lead + ratio * weight - taken
        area += weight * (time + taken / 2)
        if min(lead, later) >= 0:
            area += weight * (lead + later) / 2
        elif max(lead, later) > 0:
            area += weight * max(lead, later) * (max(lead, later) / abs(lead - later)) / 2
        lead, time, segment = later, time + taken, clusters.next_segment[segment]
    return area
