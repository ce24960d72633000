"""A bound on weighted time, at any size.

If connecting a weight w takes at least f(w), the objective is at least the integral of f. At a rate r, a
bound B on duration + r x (weight left out) gives the line f(w) >= B - r (W - w). Lines are convex, but f
jumps at a heavy node, so each case of heavy nodes in or out has lines of its own, and f is the least case.
"""

import itertools

import numpy as np

from reknit.solvers.bounds.dual_ascent import ascend, one_tree
from reknit.solvers.bounds.proof import ROUNDING, Proof, Steps
from reknit.support.arrays import Floats, Ints

_CELLS = 2048
_DEPTH = 5  # The rates are the best plan's own, at 2 ** depth - 1 places.
_MOST_HEAVY = 6
_HEAVY_SHARE = 0.015  # of all the weight
_HEAVY_FACTOR = 5  # times the mean weight


def bound_weighted_time(proof: Proof) -> Steps:
    weight = proof.solver.weight
    heaviest = np.argsort(-weight, kind="stable")[:_MOST_HEAVY]
    is_heavy = weight[heaviest] > max(_HEAVY_SHARE * weight.sum(), _HEAVY_FACTOR * weight.mean())
    is_heavy |= weight[heaviest] > weight.sum() / 2

    envelope = _Envelope(proof, heaviest[:0])
    for rate in _rates(proof, _DEPTH):
        yield from envelope.add_lines(rate)
    for count in range(1, int(is_heavy.sum()) + 1):
        envelope = _Envelope(proof, heaviest[:count])
        for rate in (0.0, *_rates(proof, _DEPTH - 1)):
            yield from envelope.add_lines(rate)


def _rates(proof: Proof, depth: int) -> Floats:
    """The best plan's time per weight over all of it, then over each half, each quarter and so on."""
    tree = proof.best.tree
    proof.consider(tree)
    nodes = proof.solver.order.needed_nodes()
    has_weight = proof.solver.weight[nodes] > 0
    time = np.append(0.0, tree.duration[nodes].cumsum()[has_weight])
    weight = np.append(0.0, proof.solver.weight[nodes].cumsum()[has_weight])
    rates = [
        np.diff(np.interp(np.linspace(0, weight[-1], 2**level + 1), weight, time)) * 2**level / weight[-1]
        for level in range(depth)
    ]
    return np.array(list(dict.fromkeys(np.concatenate(rates))))


class _Envelope:
    """For each case, a value below f in each of the equal cells into which the whole weight is cut."""

    def __init__(self, proof: Proof, heavy: Ints) -> None:
        self._proof, self._heavy = proof, heavy
        network, weight = proof.network, proof.solver.weight
        self._light = weight.copy()
        self._light[heavy] = 0.0
        self._cell = weight.sum() / _CELLS
        self._cases = np.array(list(itertools.product((False, True), repeat=len(heavy))), np.bool_)
        # By case and cell: the most weight that can still be to come, once the cell is entered.
        most = self._cases @ weight[heavy] + self._light.sum()
        self._to_come = most[:, None] * (1 + ROUNDING) - np.arange(_CELLS) * self._cell
        self._least_time = np.where(self._to_come > 0, 0.0, np.inf)
        # Lines let a node's weight arrive bit by bit along its edge; in truth it all arrives at the end.
        self._waiting = (
            float(self._light @ (network.arc_duration[network.first_arc[:-1]] + network.repair)) / 2
        )

    def add_lines(self, rate: float) -> Steps:
        for case, to_come, least_time in zip(self._cases, self._to_come, self._least_time, strict=True):
            penalty = rate * self._light
            penalty[self._heavy[case]] = np.inf
            bound = yield from ascend(self._proof.network, one_tree(penalty))
            np.maximum(least_time, bound - rate * to_come, out=least_time)
        integral = self._least_time.min(axis=0).sum() * self._cell
        self._proof.raise_to((integral + self._waiting) * (1 - ROUNDING))
