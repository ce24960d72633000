"""What the two lateness objectives share: the connections that can decide their value."""

from typing import NamedTuple

import numpy as np

from reknit.graph.disjoint_sets import separate, unite
from reknit.model.demand import Demand
from reknit.support.arrays import Flags, Floats, Indices, Ints, indices
from reknit.support.jit.decorators import kernel


class Deadlines(NamedTuple):
    """Connections by rank, the most urgent first.

    A tree solver fills in each one's `lateness`, and how many `steps` of its order it takes.
    """

    source: Indices
    target: Indices
    due: Floats
    lateness: Floats
    steps: Ints
    floor: float  # the worst lateness of what is connected from the start


def rank_deadlines(size: int, demand: Demand, rooted: bool) -> Deadlines:
    """Keep the connections that more urgent ones do not imply: at most n - 1 of them.

    If `rooted`, two nodes are connected once both are connected to node 0, so each is due when its pair is.
    """
    met = demand.source == demand.target
    floor = -float(demand.due[met].min(initial=np.inf))
    source, target, due = demand.source[~met], demand.target[~met], demand.due[~met]
    if rooted:
        source, due = np.concatenate((source, target)), np.concatenate((due, due))
        target = np.zeros_like(source)
    by_due = np.argsort(due, kind="stable")
    first, second = source[by_due].astype(np.uint32), target[by_due].astype(np.uint32)
    kept = np.empty(len(due), np.bool_)
    _keep_forest(first, second, indices(size), kept)
    return Deadlines(
        first[kept],
        second[kept],
        due[by_due][kept],
        np.empty(kept.sum()),
        np.empty(kept.sum(), np.int64),
        floor,
    )


@kernel
def _keep_forest(source: Indices, target: Indices, leader: Indices, kept: Flags) -> None:
    separate(leader)
    for rank in range(len(source)):
        kept[rank] = unite(leader, source[rank], target[rank])
