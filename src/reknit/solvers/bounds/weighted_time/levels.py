"""A bound on weighted time, at any size. docs/bounds.md#weighted-time has the argument and its symbols.

The total weight is cut into levels, and each level gets a rate: the time that a unit of weight is taken to
need there. The rates set penalties for the nodes that still wait, and nested dual ascent bounds the rest.
Any levels and any rising rates give a true bound; those of a good plan give a close one.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from reknit.graph.network import Network
from reknit.solvers.bounds.dual_ascent import ascend_nested
from reknit.solvers.bounds.proof import ROUNDING, Proof, Slices
from reknit.support.arrays import Floats

_LEVELS = (2, 5, 12, 32, 80)  # The first give a rough bound soon. A small network gains little from the last.
_LEAST_RATIO = 0.85  # of bound to plan, that the rates allow for


class Levels(NamedTuple):
    ends: Floats  # from 0 to the total weight; one more than there are levels
    rates: Floats  # rising
    factors: Floats  # by which each level's work counts: its width, or 0 where `earliest` says more


def bound_weighted_time(proof: Proof) -> Slices:
    weight, demand = proof.solver.weight, proof.problem.demand
    earliest = _Staircase(np.where(demand.source == 0, 0.0, demand.weight), proof.earliest)
    for count in _LEVELS:
        if not weight.any() or count > max(_LEVELS[2], proof.network.size / 4):
            return
        weights, times = _lower_hull(proof)
        ends, rates = _cut(weights, times, count)
        # The bound's own curve lies below the plan's, and the more so the wider the gap is.
        rates *= np.sqrt(max(proof.bound / (proof.best.value or 1), _LEAST_RATIO))
        widths, waits = np.diff(ends), np.diff(earliest.area_up_to(ends))
        by_work = np.interp(ends[:-1] + widths / 2, weights, times) * widths >= waits
        by_work = np.logical_and.accumulate(by_work[::-1])[::-1]
        bound = yield from bound_levels(
            proof.network, weight, Levels(ends, rates * by_work, widths * by_work)
        )
        if by_work.all():
            proof.raise_to(bound)
        else:
            proof.waiting_bound = max(proof.waiting_bound, bound + waits[~by_work].sum() * (1 - ROUNDING))
        yield 0.0  # The search may have a better plan to offer before the next levels are cut.


def bound_levels(network: Network, weight: Floats, levels: Levels) -> Generator[float, None, float]:
    """A bound on the time that a unit of weight waits, summed over the levels by their factors."""
    ends, curve = levels.ends, _Curve(levels)
    values, value_of, repeats = np.unique(weight, return_inverse=True, return_counts=True)
    total = ends[-1]
    knots = np.full(len(values), np.inf)  # by weight: its broken line, at the end of the level that is next

    def tangent(level: int, at: float) -> Floats:
        start = np.minimum((ends[level] + ends[level + 1]) / 2, total - values)
        (height, area), (next_height, next_area) = curve.at(start), curve.at(start + values)
        value: Floats = next_area - area + (next_height - height) * (at - start)
        return value

    def penalties() -> Iterator[tuple[float, Floats]]:
        knots[:] = tangent(len(levels.rates) - 1, total)
        for level in reversed(range(len(levels.rates))):
            below = np.minimum(tangent(level, ends[level]), tangent(max(level - 1, 0), ends[level]))
            penalty = np.maximum(knots - below, 0.0)
            np.minimum(knots, below, out=knots)
            yield float(levels.factors[level]), penalty[value_of]

    bound = yield from ascend_nested(network, penalties())
    height, area = curve.at(ends[-1:])
    # Each node's penalties are differences of numbers up to this size.
    rounding = (ROUNDING + 1e-13 * np.count_nonzero(weight)) * height[0] * total
    return float(bound + knots @ repeats - area[0] - rounding)


class _Curve:
    """The integral of the rates, which is its height, and the integral of that, which is its area."""

    def __init__(self, levels: Levels) -> None:
        self._ends, self._rates, widths = levels.ends, levels.rates, np.diff(levels.ends)
        self._heights = np.append(0.0, (levels.rates * widths).cumsum())
        self._areas = np.append(0.0, (widths * (self._heights[:-1] + self._heights[1:]) / 2).cumsum())

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        level = np.searchsorted(self._ends[1:-1], points, "right")
        beyond = points - self._ends[level]
        height = self._heights[level] + self._rates[level] * beyond
        return height, self._areas[level] + beyond * (self._heights[level] + height) / 2


class _Staircase:
    """The time before which no plan has connected a given weight."""

    def __init__(self, weight: Floats, earliest: Floats) -> None:
        order = np.argsort(earliest, kind="stable")
        self._weights = np.append(0.0, weight[order].cumsum())
        self._areas = np.append(0.0, (weight * earliest)[order].cumsum())

    def area_up_to(self, weights: Floats) -> Floats:
        areas: Floats = np.interp(weights * (1 - ROUNDING), self._weights, self._areas)
        return areas


def _lower_hull(proof: Proof) -> tuple[Floats, Floats]:
    """Points on the greatest convex curve below the best plan's time against the weight connected."""
    tree, solver = proof.best.tree, proof.solver
    proof.consider(tree)
    nodes = solver.order.needed_nodes()
    # Horn's rule leaves each node the block that it led. Those that joined the root are the curve's pieces.
    weight, led = solver.weight[nodes], solver.block_weight[nodes]
    slope = np.maximum.accumulate(solver.block_duration[nodes] / np.where(led > 0, led, np.inf))
    return np.append(0.0, weight[weight > 0].cumsum()), np.append(0.0, (slope * weight)[weight > 0].cumsum())


def _cut(weights: Floats, times: Floats, count: int) -> tuple[Floats, Floats]:
    """The ends and rates of levels that each span about the same weight x time."""
    measure = np.append(0.0, np.sqrt(np.diff(weights) * np.diff(times)).cumsum())
    marks = np.interp(np.linspace(0, measure[-1], count + 1)[1:-1], measure, weights)
    ends = np.unique(np.concatenate(([0.0], marks, weights[-1:])))
    # The middle of a level stands for it, as the last few nodes of the last one may be very slow.
    inset = np.diff(ends) / 4
    rates = np.interp(ends[1:] - inset, weights, times) - np.interp(ends[:-1] + inset, weights, times)
    return ends, np.maximum.accumulate(np.maximum(rates, 0.0) / (2 * inset))
