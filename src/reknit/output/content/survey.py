"""How a network stands before any repair: who is connected, who is cut off, and what lies apart."""

from typing import NamedTuple

import numpy as np

from reknit.model.pieces import piece_of, pieces_of
from reknit.model.problem import Problem
from reknit.support.arrays import Ints

CONNECTED, CUT_OFF, STRAY = range(3)


class Survey(NamedTuple):
    """A stray node is in a piece without a depot, so no repair can connect it.

    Until there is a depot, nothing is cut off, and all but the largest piece are stray.
    """

    reach: Ints  # by node
    stray_pieces: int


def survey(problem: Problem) -> Survey:
    """Without compiled code, so that a map need not wait for the compiler."""
    edges, size, depots = problem.edges, len(problem.nodes), problem.depots
    piece = piece_of(size, edges.source, edges.target)
    is_stray = ~np.isin(piece, piece[depots] if len(depots) else np.bincount(piece).argmax())
    reach = np.where(is_stray, STRAY, CONNECTED)
    if len(depots):
        pieces = pieces_of(problem)
        reach[~is_stray & (pieces.of_node[:size] != pieces.supply)] = CUT_OFF
    return Survey(reach, len(np.unique(piece[is_stray])))
