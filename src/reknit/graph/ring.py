"""An entering edge's cycle, laid out as a line whose two ends are the apex."""

from typing import NamedTuple

import numpy as np

from reknit.graph.cycle import Cycle
from reknit.graph.tree import Tree
from reknit.support.arrays import Floats, Indices, indices
from reknit.support.jit.decorators import generic, inline


class Ring(NamedTuple):
    """Link i joins `node[i]` to `node[i + 1]`. Cutting any one link leaves a tree."""

    node: Indices
    duration: Floats  # by link
    repair: Floats  # by node of the network


class DamagedRing(Ring):
    """A ring in a network with damaged nodes. Code for other rings is compiled without looking for them."""


@generic
def has_repairs(ring: Ring) -> bool:
    return False


@has_repairs.register(DamagedRing)
def _has_repairs(ring: DamagedRing) -> bool:
    return True


class Span(NamedTuple):
    """How much of a `Ring` is in use: links 0 to `last`, of which `entering` is the one not in the tree."""

    entering: int
    last: int


def new_ring(repair: Floats) -> Ring:
    size = len(repair)
    return (DamagedRing if repair.any() else Ring)(indices(size + 2), np.empty(size + 1), repair)


@inline
def lay_out(ring: Ring, cycle: Cycle, tree: Tree, left: int, right: int, duration: float) -> Span:
    """Lay out a traced cycle that has `left` and `right` tree edges on its two sides."""
    for place in range(left + 1):
        ring.node[place] = cycle.climb[0, left - place]
    for place in range(right + 1):
        ring.node[left + 1 + place] = cycle.climb[1, place]
    span = Span(left, left + right)
    for link in range(span.last + 1):
        ring.duration[link] = tree.link[lower_end(ring, span, link)]
    ring.duration[left] = duration
    return span


@inline
def lower_end(ring: Ring, span: Span, link: int) -> int:
    """The node below a link of the tree, by which the tree knows it."""
    node: int = ring.node[link + (link < span.entering)]
    return node


@inline
def side_and_step(span: Span, link: int) -> tuple[int, int]:
    """Where a link of the tree is in the traced `Cycle`."""
    return (0, span.entering - 1 - link) if link < span.entering else (1, link - span.entering - 1)


@inline
def with_repair(ring: Ring, place: int, duration: float) -> float:
    """A duration, plus the repair of the node at this place."""
    return duration + ring.repair[ring.node[place]] if has_repairs(ring) else duration


@inline
def link_size(ring: Ring, link: int) -> float:
    """A link's duration, plus half the repair at each of its ends."""
    size: float = ring.duration[link]
    if has_repairs(ring):
        size += (ring.repair[ring.node[link]] + ring.repair[ring.node[link + 1]]) / 2
    return size
