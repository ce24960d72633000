"""The planned connectors: a spanning forest of the pieces, and a list of the extra ones that close loops."""

from typing import NamedTuple

import numpy as np

from reknit.solvers.lists.anneal.model import NONE, Model
from reknit.support.arrays import Floats, Indices, Ints, indices
from reknit.support.jit.decorators import inline, routine
from reknit.support.jit.integers import signed

_UNKNOWN = 2**32 - 1


class Forest(NamedTuple):
    """By piece, but for the last two fields. A root is its own parent."""

    parent: Indices
    depth: Indices
    degree: Ints  # the planned connectors at it
    connector: Indices  # to its parent. The next four fields describe that connector
    item: Indices
    inner: Indices  # its vertex in this piece
    outer: Indices  # its vertex in the parent
    drive: Floats
    onward: Floats  # the drive from `outer` to the vertex `onward_to`, which is usually the parent's `inner`
    onward_to: Indices
    stack: Indices
    extras: Indices
    extra_count: Ints  # (1,)


def new_forest(model: Model) -> Forest:
    size = model.pieces.size
    numbers = ("parent", "depth", "connector", "item", "inner", "outer", "onward_to", "stack")
    return Forest(
        **{name: indices(size) for name in numbers},
        degree=np.zeros(size, np.int64),
        drive=np.zeros(size),
        onward=np.zeros(size),
        extras=indices(len(model.connectors.item)),
        extra_count=np.zeros(1, np.int64),
    )


@routine
def rebuild(model: Model, forest: Forest, items: Indices) -> None:
    """Make the forest that of these items. The earlier an item is listed, the sooner it is a part of it."""
    for piece in range(len(forest.parent)):
        forest.parent[piece], forest.degree[piece] = piece, 0
    forest.extra_count[0] = 0
    for item in items:
        extras = forest.extra_count[0]
        add_item(model, forest, signed(item))
        _join_trees(model, forest, extras)
    _set_depths(forest)


@routine
def add_item(model: Model, forest: Forest, item: int) -> None:
    """Hang a piece that had no connector from its new one. List any other connector as an extra."""
    ends = model.pieces.ends
    for connector in range(model.pieces.first[item], model.pieces.first[item + 1]):
        a, b = ends[connector, 0], ends[connector, 1]
        if a != b and min(forest.degree[a], forest.degree[b]) == 0:
            _hang(model, forest, signed(b if forest.degree[b] == 0 else a), signed(connector))
        else:
            forest.extras[forest.extra_count[0]] = connector
            forest.extra_count[0] += 1
        forest.degree[a] += 1
        forest.degree[b] += 1


@routine
def remove_item(model: Model, forest: Forest, item: int) -> None:
    """This undoes `add_item`. After removing any other item, call `mend`."""
    for connector in range(model.pieces.first[item], model.pieces.first[item + 1]):
        is_extra = True
        for side in range(2):
            piece = model.pieces.ends[connector, side]
            forest.degree[piece] -= 1
            if forest.parent[piece] != piece and forest.connector[piece] == connector:
                forest.parent[piece], forest.depth[piece], is_extra = piece, 0, False
        if is_extra:
            entry = forest.extra_count[0] = forest.extra_count[0] - 1
            while forest.extras[entry] != connector:
                entry -= 1
            forest.extras[entry] = forest.extras[forest.extra_count[0]]


@routine
def mend(model: Model, forest: Forest) -> None:
    """Make the forest span all that the planned connectors join."""
    _join_trees(model, forest, 0)
    _set_depths(forest)


@routine
def write_path(forest: Forest, start: int, goal: int, path: Indices) -> int:
    """Write the connectors that lead from one piece to another. Return their number, or NONE."""
    count = climbed = 0
    while start != goal:
        if forest.depth[start] < forest.depth[goal]:
            forest.stack[climbed], goal, climbed = (
                forest.connector[goal],
                signed(forest.parent[goal]),
                climbed + 1,
            )
        elif forest.depth[start] > 0:
            path[count], start, count = forest.connector[start], signed(forest.parent[start]), count + 1
        else:
            return NONE
    for step in range(climbed):
        path[count + step] = forest.stack[climbed - 1 - step]
    return count + climbed


@inline
def other_piece(model: Model, connector: int, piece: int) -> int:
    return signed(model.pieces.ends[connector, 0]) + signed(model.pieces.ends[connector, 1]) - piece


@routine
def _hang(model: Model, forest: Forest, piece: int, connector: int) -> None:
    connectors, side = model.connectors, signed(model.pieces.ends[connector, 1] == piece)
    forest.parent[piece] = parent = model.pieces.ends[connector, 1 - side]
    forest.depth[piece], forest.connector[piece] = forest.depth[parent] + 1, connector
    forest.item[piece], forest.drive[piece] = connectors.item[connector], connectors.drive[connector]
    forest.inner[piece] = connectors.vertices[connector, side]
    forest.outer[piece] = connectors.vertices[connector, 1 - side]
    forest.onward_to[piece] = _UNKNOWN


@routine
def _join_trees(model: Model, forest: Forest, first: int) -> None:
    """Of the extras from this entry on, move those that join two trees into the forest."""
    kept = first
    for entry in range(first, forest.extra_count[0]):
        connector = signed(forest.extras[entry])
        a, b = signed(model.pieces.ends[connector, 0]), signed(model.pieces.ends[connector, 1])
        (a_root, a_depth), (b_root, b_depth) = _root(forest, a), _root(forest, b)
        if a_root == b_root:
            forest.extras[kept], kept = connector, kept + 1
            continue
        piece, is_root = a if a_depth < b_depth else b, False
        while not is_root:  # Turn round the way from that piece to its root.
            parent, former = signed(forest.parent[piece]), signed(forest.connector[piece])
            _hang(model, forest, piece, connector)
            piece, connector, is_root = parent, former, parent == piece
    forest.extra_count[0] = kept


@inline
def _root(forest: Forest, piece: int) -> tuple[int, int]:
    depth = 0
    while forest.parent[piece] != piece:
        piece, depth = signed(forest.parent[piece]), depth + 1
    return piece, depth


@routine
def _set_depths(forest: Forest) -> None:
    depth, parent = forest.depth, forest.parent
    for piece in range(len(parent)):
        depth[piece] = 0 if parent[piece] == piece else _UNKNOWN
    for piece in range(len(parent)):
        above, height = np.uint32(piece), 0
        while depth[above] == _UNKNOWN:
            forest.stack[height], above, height = above, parent[above], height + 1
        for step in range(height):
            depth[forest.stack[step]] = depth[above] + height - step
