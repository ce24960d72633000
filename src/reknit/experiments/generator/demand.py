"""Random demand: populations, due dates and pairs."""

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError

_SMALLEST_TOWN = 10
_ROUNDS = 50


def town_populations(points: Floats, towns: int, inhabited: int, rng: Generator) -> Floats:
    """A population for each point: `inhabited` of them, around `towns` centres, have people.

    Towns follow Zipf's law: the k-th largest has 1/k of the largest's people. Larger ones spread further.
    """
    centres = rng.choice(len(points), towns, replace=False)
    size = towns / np.arange(1, towns + 1)
    distance, town = KDTree(points[centres]).query(points)
    homes = np.argsort(distance / size[town] ** 0.25, kind="stable")[:inhabited]
    town = town[homes]
    share = rng.uniform(0.5, 1.5, inhabited)
    share /= np.bincount(town, share)[town]
    people = np.zeros(len(points))
    people[homes] = np.ceil(share * size[town] * _SMALLEST_TOWN * inhabited / towns)
    return people


def due_dates(count: int, horizon: float, tightness: float, due_range: float, rng: Generator) -> Floats:
    """Whole numbers, uniform on horizon x (1 - tightness +- due_range / 2); any below 0 become 0."""
    fraction = 1 - tightness + due_range * rng.uniform(-0.5, 0.5, count)
    return np.asarray(np.rint(horizon * np.maximum(fraction, 0)))


def any_pairs(size: int, count: int, rng: Generator) -> tuple[Ints, Ints]:
    """`count` distinct pairs of nodes, all equally likely."""
    # With the nodes in a ring, each pair is one node and a step of at most half the way round.
    step, one = np.divmod(rng.choice(size * (size - 1) // 2, count, replace=False), size)
    source, target = np.divmod(np.sort(_keys(one, (one + step + 1) % size, size)), size)
    return source, target


def near_pairs(points: Floats, count: int, near: float, rng: Generator) -> tuple[Ints, Ints]:
    """`count` distinct pairs of points that are at most `near` apart."""
    size, index = len(points), KDTree(points)
    radius = min(near, float(np.hypot(*np.ptp(points, axis=0))))
    keys = np.empty(0, np.int64)
    for _ in range(_ROUNDS):
        draws = max(2 * (count - len(keys)), count // 4, 1000)
        one = rng.integers(size, size=draws)
        angle, reach = rng.uniform(0, 2 * np.pi, draws), radius * np.sqrt(rng.random(draws))
        other = index.query(points[one] + np.column_stack([reach * np.cos(angle), reach * np.sin(angle)]))[1]
        fits = (one != other) & (np.hypot(*(points[one] - points[other]).T) <= near)
        keys = np.union1d(keys, _keys(one[fits], other[fits], size))
        if len(keys) >= count:
            source, target = np.divmod(np.sort(rng.choice(keys, count, replace=False)), size)
            return source, target
    raise InputError(
        f"Found only {len(keys):,} pairs of nodes within {near:g} of each other, not {count:,}. "
        "Raise near, or ask for fewer pairs."
    )


def _keys(one: Ints, other: Ints, size: int) -> Ints:
    """One number for each unordered pair."""
    return np.asarray(np.minimum(one, other) * size + np.maximum(one, other))
