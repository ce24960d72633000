"""A bound on lateness, at any size: the connections up to each rank need at least their Steiner forest."""

import math

import numpy as np

from reknit.solvers.bounds.lateness.forest import Forest
from reknit.solvers.bounds.proof import Proof, Steps
from reknit.support.arrays import Floats

_RANKS = 16  # that get a quick bound
_FORESTS = 3  # of those, that get a closer one


def bound_lateness(proof: Proof) -> Steps:
    deadlines = proof.solver.deadlines
    proof.raise_to(deadlines.floor)
    forests: dict[int, Forest] = {}
    for _ in range(_RANKS):
        rank = _most_promising(proof, {rank: forest.bound for rank, forest in forests.items()})
        if rank is None:
            break
        forests[rank] = Forest(proof, rank)
        yield from forests[rank].bound_quickly()

    times = _times(proof)
    unfinished = [forest for forest in forests.values() if forest.has_several_groups]
    for _ in range(min(_FORESTS, len(unfinished))):
        # The closer bound tends to make up about half of what the quick one lacks.
        forest = max(unfinished, key=lambda one: (one.bound + times[one.rank]) / 2 - deadlines.due[one.rank])
        unfinished.remove(forest)
        yield from forest.bound_closely(times[forest.rank])


def _times(proof: Proof) -> Floats:
    """When the best plan has made the connections up to each rank."""
    tree, solver = proof.best.tree, proof.solver
    proof.consider(tree)
    times: Floats = np.append(0.0, tree.duration[solver.order.nodes].cumsum())[solver.deadlines.steps]
    return times


def _most_promising(proof: Proof, bounds: dict[int, float]) -> int | None:
    """The untried rank that would give most, if its bound fell as far short as those of the ranks near it."""
    times, due = _times(proof), proof.solver.deadlines.due
    tried = sorted(bounds)
    shares = [bounds[rank] / times[rank] for rank in tried]
    promise = times * (np.interp(np.arange(len(due)), tried, shares) if tried else 1.0) - due
    promise[times - due <= proof.bound] = -math.inf
    promise[:-1][due[:-1] == due[1:]] = -math.inf  # A later rank with the same due date gives more.
    for rank in tried:
        apart = len(due) // 50  # Ranks that close have much the same bound.
        promise[max(0, rank - apart) : rank + apart + 1] = -math.inf
    return int(promise.argmax()) if promise.max(initial=-math.inf) > -math.inf else None
