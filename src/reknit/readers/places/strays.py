"""Stray pieces of a network, such as a driveway that was drawn without joining its road."""

from dataclasses import replace
from importlib.util import find_spec

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Edges, Problem
from reknit.readers.geometry.lines import selected
from reknit.readers.geometry.measures import drawn_lengths, is_measurable, straight_lengths
from reknit.readers.geometry.nearest_node import FAR_METRES, far_limit
from reknit.readers.options import Reading
from reknit.readers.places.nearest import Spots, nearest_spots
from reknit.support.arrays import Flags, Floats, Ints, picked

# Until depots are known, a piece is stray if it has less than this share of the largest piece's length.
_SMALL = 0.25


def stray_nodes(problem: Problem, depots: Ints, reading: Reading) -> Flags:
    """The nodes of the pieces that have none of the `depots`; or, if there are none, of the small pieces."""
    nodes, edges = problem.nodes, problem.edges
    piece = piece_of(len(nodes), edges.source, edges.target)
    if len(depots):
        return ~np.isin(piece, piece[depots])
    # A model's pieces are meant, as feeders or pressure zones.
    if not piece.any() or (reading.origin and reading.origin.table.is_model):
        return np.zeros(len(nodes), bool)
    metres = np.nan_to_num(np.fmax(drawn_lengths(problem), straight_lengths(problem)))
    length = np.bincount(piece[edges.source], metres, len(nodes))
    return np.asarray(length[piece] < _SMALL * length.max())


def _without_strays(problem: Problem, is_stray: Flags) -> tuple[Problem, Ints]:
    """The bare network of the edges that are not stray; and those edges."""
    edges = problem.edges
    kept = np.flatnonzero(~is_stray[edges.source] & ~np.isnan(problem.nodes.x[edges.source]))
    lines = edges.geometry and selected(edges.geometry, kept)
    rest = Edges(
        tuple(picked(edges.ids, kept)), edges.source[kept], edges.target[kept], edges.duration[kept], lines
    )
    return replace(problem, edges=rest), kept


def nearly_as_far(distance: Floats, problem: Problem, reading: Reading) -> Floats:
    """How far a place goes to avoid a stray piece at this distance: half as far again, and 100 m."""
    return 1.5 * distance + (FAR_METRES if is_measurable(problem, reading) else far_limit(problem)) / 10


def off_strays(
    problem: Problem, points: Floats, found: Spots, on_lines: Flags, depots: Ints, reading: Reading
) -> tuple[Ints, Spots]:
    """Which points were `found` on a stray piece, but have another nearly as close; and their spots there."""
    is_stray = stray_nodes(problem, depots, reading)
    rows = np.flatnonzero(is_stray[found.node] & np.isfinite(found.distance))
    if len(rows):
        rest, kept = _without_strays(problem, is_stray)
    if not len(rows) or not len(kept):
        return rows[:0], found.only(rows[:0])
    other = nearest_spots(rest, points[rows], on_lines[rows])
    is_near = np.flatnonzero(other.distance <= nearly_as_far(found.distance[rows], problem, reading))
    return rows[is_near], other._replace(edge=np.append(kept, -1)[other.edge], lines=None).only(is_near)


def preferred_spots(problem: Problem, points: Floats, depots: Ints, reading: Reading) -> Spots:
    """The nearest spot to each point, passing over stray pieces."""
    on_lines = np.full(len(points), problem.edges.geometry is not None and bool(find_spec("shapely")))
    found = nearest_spots(problem, points, on_lines)
    moved, other = off_strays(problem, points, found, on_lines, depots, reading)
    for values, better in zip(found[:4], other[:4], strict=True):
        values[moved] = better
    return found
