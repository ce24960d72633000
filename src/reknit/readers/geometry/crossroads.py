"""Crossroads that were drawn carelessly: two lines, each with a vertex there, but not quite the same one."""

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Problem
from reknit.readers.geometry.edge_lines import EdgeLines
from reknit.readers.geometry.measures import in_metres
from reknit.readers.geometry.shapes import shapely
from reknit.readers.geometry.splitting import split_edges
from reknit.readers.options import Reading
from reknit.support.arrays import Flags, Ints
from reknit.support.text import counted

_NEIGHBOURS = 4


def join_crossroads(problem: Problem, tolerance: float, reading: Reading) -> Problem:
    """Join edges whose vertices are within `tolerance` metres, if they cross there or are not yet connected.

    Roads that merely run side by side are left apart.
    """
    from scipy.spatial import KDTree

    edges, lines, size = problem.edges, problem.edges.geometry, len(problem.nodes)
    assert lines is not None
    first, last = lines.offsets[:-1], lines.offsets[1:] - 1
    node = np.full(len(lines.points), -1)
    node[first], node[last] = edges.source, edges.target
    inner = np.flatnonzero(node < 0)
    if not len(inner):
        return problem
    one_end = np.zeros(size, np.int64)
    one_end[node[node >= 0]] = np.flatnonzero(node >= 0)
    point = np.append(inner, one_end)
    place = in_metres(lines.points[point], problem.crs)
    tree = KDTree(place, balanced_tree=False, compact_nodes=False)
    gap, near = tree.query(place[: len(inner)], _NEIGHBOURS, distance_upper_bound=tolerance * (1 + 1e-9))
    found = np.isfinite(gap) & (near > np.arange(len(inner))[:, None])
    order = np.argsort(gap[found], kind="stable")
    one, other = inner[np.nonzero(found)[0]][order], point[near[found]][order]
    a, b = (np.searchsorted(lines.offsets, at, "right") - 1 for at in (one, other))
    one, other, a, b = (values[a != b] for values in (one, other, a, b))
    if not len(one):
        return problem

    edge_lines = EdgeLines(problem)
    nearest = np.sort(np.unique(np.minimum(a, b) * len(edges) + np.maximum(a, b), return_index=True)[1])
    crossing = _cross_there(edge_lines, one, a, b, tolerance) & (node[other] < 0)
    piece = piece_of(size, edges.source, edges.target)
    joins = np.zeros(len(one), bool)
    joins[nearest] = crossing[nearest]
    _join_pieces(joins, piece[edges.source[a]], piece[edges.source[b]])
    if not joins.any():
        return problem
    points, ends = np.unique(np.append(one[joins], other[joins]), return_inverse=True)
    _, cluster = np.unique(piece_of(len(points), *np.split(ends, 2)), return_inverse=True)
    at = np.full(cluster.max() + 1, -1)
    np.maximum.at(at, cluster, node[points])
    at[at < 0] = size + np.arange(np.count_nonzero(at < 0))
    edge = np.searchsorted(lines.offsets, points, "right") - 1
    cuts = np.flatnonzero(node[points] < 0)
    cuts = cuts[np.unique(edge[cuts] * len(at) + cluster[cuts], return_index=True)[1]]
    reading.notes.append(f"Joined {counted(len(at), 'pair')} of lines whose vertices nearly meet.")
    return split_edges(
        edge_lines, edge[cuts], edge_lines.along(edge[cuts], points[cuts]), at[cluster[cuts]], reading
    )


def _cross_there(edge_lines: EdgeLines, point: Ints, a: Ints, b: Ints, tolerance: float) -> Flags:
    """Whether the edges `a` and `b` cross within reach of a point, other than at an end."""
    one, other = edge_lines.shapes(a), edge_lines.shapes(b)
    reach = 2 * tolerance * shapely.length(one) / edge_lines.metres(a)
    ends = shapely.union(shapely.boundary(one), shapely.boundary(other))
    crossings = shapely.difference(shapely.intersection(one, other), ends)
    spots = shapely.points(edge_lines.flat(edge_lines.lines.points[point]))
    return np.asarray(shapely.crosses(one, other) & shapely.dwithin(crossings, spots, reach))


def _join_pieces(joins: Flags, a: Ints, b: Ints) -> None:
    """Add to `joins` the first gap between each two pieces of the network that they leave apart."""
    piece = piece_of(int(max(a.max(), b.max())) + 1, a[joins], b[joins])
    apart = np.flatnonzero(piece[a] != piece[b])
    low, high = np.sort([piece[a[apart]], piece[b[apart]]], axis=0)
    joins[apart[np.unique(low * len(piece) + high, return_index=True)[1]]] = True
