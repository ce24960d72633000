"""What each repair of a tree is worth to a crew that chooses its next one for itself."""

import numpy as np

from reknit.graph.tree import Tree
from reknit.model.demand import Demand
from reknit.model.work.request import Request
from reknit.model.work.service import NO_REPAIR
from reknit.schedule.simulate.greedy import GreedyPriorities
from reknit.schedule.simulate.state import EITHER
from reknit.solvers.trees.contraction import Contraction
from reknit.solvers.trees.horn import new_horn
from reknit.solvers.trees.order import tree_value
from reknit.support.arrays import Floats, Ints


def weight_of_rank(rank: Ints) -> Floats:
    """Weights under which a greedy crew keeps roughly to an order. Ranks count from 0."""
    return 1 / (rank + 1 + 0.05 * len(rank)) ** 2


def weights_of(request: Request, demand: Demand) -> Floats:
    """By demand, for a start. For a lateness, the more urgent weighs more."""
    if request.objective.kind == "sum":
        least = demand.weight[demand.weight > 0].min(initial=1.0)  # for a place that has only a deadline
        weight: Floats = np.maximum(demand.weight, least)
        return weight
    return weight_of_rank(np.searchsorted(np.sort(demand.due), demand.due))


def weights_by_node(request: Request, demand: Demand, size: int) -> Floats:
    """The same by node of a contraction, given its demand. A pair counts at both its ends."""
    ends = np.append(demand.source, demand.target)
    return np.bincount(ends, np.tile(weights_of(request, demand), 2), size).astype(np.float64)


def tree_priorities(
    request: Request,
    contraction: Contraction,
    tree: Tree,
    weight: Floats,
    patience: int,
    nearest: bool = False,
) -> GreedyPriorities:
    """A repair is worth the weight of its block under Horn's rule: what is best connected right after it.

    Its effort is that block's work. If `nearest`, all are worth the same and only their own work counts.
    """
    nodes, count = np.arange(len(weight)), len(request.repairs)
    horn = new_horn(len(weight), Demand(nodes, nodes, weight, weight, nodes))
    tree_value(horn, tree)
    needed = horn.order.needed_nodes()
    worth, effort, after = np.zeros(count), np.zeros(count), np.full(count, NO_REPAIR)
    last, repairs = np.full(len(weight), NO_REPAIR), []
    for node, parent, link in zip(
        needed.tolist(),
        tree.parent[needed].tolist(),
        contraction.link_repair[tree.edge[needed]].tolist(),
        strict=True,
    ):
        last[node] = last[parent]
        for repair, work in (
            (link, horn.block_duration[node]),
            (contraction.node_repair[node], horn.block_duration[node] - tree.link[node]),
        ):
            if repair != NO_REPAIR:
                worth[repair], effort[repair], after[repair] = horn.block_weight[node], work, last[node]
                last[node] = repair
                repairs.append(repair)
    if nearest:
        worth, effort = (worth > 0).astype(np.float64), request.repairs.duration
    return GreedyPriorities(
        np.array(repairs, np.int64), worth, effort, after, np.full(count, EITHER), patience
    )
