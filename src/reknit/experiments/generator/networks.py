"""Random connected networks of the paper's three kinds (section 5.2), with whole-number durations."""

from collections.abc import Callable
from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay

from reknit.support.arrays import Floats, Ints

SPACING = 100
"""The square holds one node for each SPACING x SPACING of area, so edges are as long at every size."""

ROADS_PER_NODE = 1.75


class RandomNetwork(NamedTuple):
    """`points` has shape (size, 2), or is None off the plane. `source` < `target`, and no edge repeats."""

    size: int
    points: Floats | None
    source: Ints
    target: Ints
    duration: Floats


def road(size: int, rng: Generator) -> RandomNetwork:
    """A planar network: the minimum spanning tree, and further Delaunay edges, short ones more often."""
    points = _scatter(size, rng)
    source, target = _triangulate(points)
    network = RandomNetwork(size, points, source, target, _lengths(points, source, target))
    noisy_length = network.duration * rng.lognormal(0, 0.6, len(source))
    noisy_length[shortest_tree(network)] = 0
    kept = np.sort(np.argsort(noisy_length, kind="stable")[: round(ROADS_PER_NODE * size)])
    return RandomNetwork(size, points, source[kept], target[kept], network.duration[kept])


def euclidean(size: int, rng: Generator) -> RandomNetwork:
    """A complete network whose durations are rounded distances between random points."""
    points = _scatter(size, rng)
    source, target = np.triu_indices(size, 1)
    return RandomNetwork(size, points, source, target, _lengths(points, source, target))


def metric(size: int, rng: Generator) -> RandomNetwork:
    """A complete network of random lengths, each replaced by the shortest distance between its ends."""
    source, target = np.triu_indices(size, 1)
    drawn = rng.integers(1, max(1000, 10 * size), len(source), endpoint=True).astype(np.float64)

    def distances(used: slice | Ints, origin: int | None) -> Floats:
        graph = _matrix(size, source[used], target[used], drawn[used])
        return np.asarray(dijkstra(graph, directed=False, indices=origin))

    # No shortest path uses an edge longer than a detour through node 0, and that rules out nearly all.
    from_first = distances(slice(None), 0)
    useful = np.flatnonzero(drawn <= from_first[source] + from_first[target])
    return RandomNetwork(size, None, source, target, distances(useful, None)[source, target])


BUILDERS: dict[str, Callable[[int, Generator], RandomNetwork]] = {
    "road": road,
    "euclidean": euclidean,
    "metric": metric,
}


def shortest_tree(network: RandomNetwork) -> Ints:
    """The positions of the edges of a minimum spanning tree."""
    # Ranks stand in for durations: SciPy takes 0 for "no edge", and each rank leads back to its edge.
    order = np.argsort(network.duration, kind="stable")
    ranks = np.arange(1.0, len(order) + 1)
    tree = minimum_spanning_tree(_matrix(network.size, network.source[order], network.target[order], ranks))
    return np.asarray(order[tree.data.astype(np.int64) - 1])


def _scatter(size: int, rng: Generator) -> Floats:
    """Distinct points of a square grid."""
    side = isqrt(size * SPACING**2)
    return np.column_stack(np.divmod(rng.choice(side * side, size, replace=False), side)).astype(np.float64)


def _triangulate(points: Floats) -> tuple[Ints, Ints]:
    size = len(points)
    if np.linalg.matrix_rank(points - points[0]) < 2:
        along_line = np.lexsort(points.T)
        one, other = along_line[:-1], along_line[1:]
    else:
        # Qhull is nearly twice as fast when points that are close in the plane are close in memory.
        by_strip = np.lexsort((points[:, 1], points[:, 0] // (10 * SPACING)))
        corners = by_strip[Delaunay(points[by_strip]).simplices]
        one, other = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
    keys = np.sort(np.minimum(one, other) * size + np.maximum(one, other))
    source, target = np.divmod(keys[np.diff(keys, prepend=-1) > 0], size)
    return source, target


def _lengths(points: Floats, source: Ints, target: Ints) -> Floats:
    return np.asarray(np.rint(np.hypot(*(points[source] - points[target]).T)))


def _matrix(size: int, source: Ints, target: Ints, values: Floats) -> object:
    # Older releases of SciPy's graph routines take only 32-bit indices.
    return csr_array((values, (source.astype(np.int32), target.astype(np.int32))), shape=(size, size))
