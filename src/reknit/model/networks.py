"""The networks that a joined problem is made of, which its ids tell: "water:14" is in "water"."""

import re
from typing import NamedTuple

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Problem
from reknit.support.arrays import Ints

NETWORK_NAME = re.compile(r"[^\W\d][\w-]*")
"""A name is also a skill, so it must be one word."""


class Networks(NamedTuple):
    """A problem that is not joined has no `names`. A link is in the network of its ends."""

    names: tuple[str, ...]
    of_node: Ints  # a position in `names`, or -1 for none


def networks_of(problem: Problem) -> Networks:
    """A problem is joined if its ids name several networks, and no link leads from one to another.

    A node that was added later, as for a base, is in the network that it is linked to.
    """
    nodes, edges, numbers = problem.nodes, problem.edges, dict[str, int]()
    own = np.full(len(nodes), -1)
    for node, text in enumerate(nodes.ids):
        if isinstance(text, str) and ":" in text and NETWORK_NAME.fullmatch(name := text.partition(":")[0]):
            own[node] = numbers.setdefault(name, len(numbers))
    if len(numbers) > 1:
        piece, by_piece = piece_of(len(nodes), edges.source, edges.target), np.full(len(nodes), -1)
        np.maximum.at(by_piece, piece, own)
        found = by_piece[piece]
        if ((own < 0) | (own == found)).all() and (found[edges.source] >= 0).all():
            return Networks(tuple(numbers), found)
    return Networks((), np.full(len(nodes), -1))
