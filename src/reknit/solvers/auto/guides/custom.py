"""The guide for a user's own objective, of which nothing is known but its solver."""

from typing import NamedTuple

import numpy as np

from reknit.graph.ring import Ring, Span, link_size
from reknit.graph.tree import Tree
from reknit.solvers.annealing.metropolis import acceptance_threshold, move_size
from reknit.solvers.auto.guides.protocol import propose
from reknit.solvers.auto.parameters import TUNED
from reknit.solvers.trees.order import TreeSolver, tree_value
from reknit.support.arrays import Floats, Words
from reknit.support.jit.random import below


class CustomGuide(NamedTuple):
    solver: TreeSolver
    price: Floats  # (1,): the same for every edge

    def fit(self, tree: Tree) -> None:
        """Set the price to what making all edges a little longer adds to the value, per unit of duration."""
        stretched = tree._replace(duration=tree.duration * (1 + TUNED.stretch))
        rise = tree_value(self.solver, stretched) - tree_value(self.solver, tree)
        self.price[0] = max(rise, 0.0) / (TUNED.stretch * tree.duration.sum())


def new_custom_guide(solver: TreeSolver, size: int) -> CustomGuide:
    return CustomGuide(solver, np.zeros(1))


@propose.register(CustomGuide)
def _propose(
    guide: CustomGuide, ring: Ring, span: Span, detour: float, heat: float, exact: bool, random: Words
) -> tuple[int, float]:
    """Cut a link at random; half the time, one of those on either side of the entering link."""
    other = below(random, span.last)
    if below(random, 2):
        other = (span.entering - below(random, 2)) % span.last
    cut = other + (other >= span.entering)
    return cut, heat * move_size(guide.price[0], detour, link_size(ring, cut)) * acceptance_threshold(random)
