"""Positions for a network that has no coordinates, such that distances on the page follow those in it."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from reknit.model.problem import Problem
from reknit.support.arrays import Floats

_PIVOTS = 16
_MOST_REFINED = 400  # nodes; beyond that, all distances take too long
_ROUNDS = 60


def layout(problem: Problem) -> Floats:
    """(nodes, 2): pivot MDS (Brandes and Pich), refined on small networks by stress majorisation."""
    size, graph = len(problem.nodes), _graph(problem)
    if size < 3:
        return np.column_stack((np.arange(size, dtype=np.float64), np.zeros(size)))
    rows, nearest = [], np.full(size, np.inf)
    for _ in range(min(_PIVOTS, size)):
        rows.append(_finite(dijkstra(graph, directed=False, indices=int(nearest.argmax()))))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.column_stack(rows) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    strength, axes = np.linalg.eigh(centred.T @ centred)
    points = centred @ axes[:, :-3:-1] / np.maximum(strength[:-3:-1], 1e-9) ** 0.25
    # Nodes with the same distances to every pivot would hide each other.
    link = np.hypot(*(points[problem.edges.source] - points[problem.edges.target]).T).mean()
    points += np.random.default_rng(0).normal(0, 0.1 * link or 1, points.shape)
    if size > _MOST_REFINED:
        return np.asarray(points)
    return _refine(points, _finite(dijkstra(graph, directed=False)))


def _graph(problem: Problem) -> csr_array:
    """The network as a matrix of lengths: its durations within limits, or all 1 if some links are intact."""
    edges, size = problem.edges, len(problem.nodes)
    length = np.ones(len(edges))
    if len(edges) and edges.duration.all():
        length = np.clip(edges.duration / np.median(edges.duration), 0.2, 4)
    _, single = np.unique(
        np.minimum(edges.source, edges.target) * size + np.maximum(edges.source, edges.target),
        return_index=True,
    )
    return csr_array((length[single], (edges.source[single], edges.target[single])), shape=(size, size))


def _finite(distance: Floats) -> Floats:
    """The distances, with each infinite one a little above the greatest of the others."""
    return np.where(np.isfinite(distance), distance, distance[np.isfinite(distance)].max() + 1)


def _refine(points: Floats, distance: Floats) -> Floats:
    np.fill_diagonal(distance, np.inf)
    pull, at = distance**-2.0, points[:, 0] + 1j * points[:, 1]
    at *= distance[np.isfinite(distance)].max() / np.ptp(points)
    for _ in range(_ROUNDS):
        push = 1 / (distance * np.maximum(np.abs(at[:, None] - at), 1e-9))
        at = (at + ((pull - push) @ at + push.sum(axis=1) * at) / pull.sum(axis=1)) / 2
    return np.column_stack((at.real, at.imag))
