"""The guide for a user's own objective, of which nothing is known but its solver."""

from typing import NamedTuple

import numpy as np

from reknit.graph.ring import Ring, Span, link_size
from reknit.graph.tree import Tree
from reknit.solvers.annealing.metropolis import acceptance_threshold, stake
from reknit.solvers.auto.guides.protocol import propose
from reknit.solvers.auto.parameters import TUNED
from reknit.solvers.trees.order import TreeSolver, tree_value
from reknit.support.arrays import Floats, Words
from reknit.support.jit.random import below


class BlindGuide(NamedTuple):
    solver: TreeSolver
    price: Floats  # (1,): the same for every edge

    @property
    def affordable_size(self) -> int:
        return 0  # Every phase is exact already.

    @property
    def is_blind(self) -> bool:
        return True

    def fit(self, tree: Tree) -> None:
        """The price is what making all edges a little longer adds to the value."""
        stretched = tree._replace(duration=tree.duration * (1 + TUNED.stretch))
        rise = tree_value(self.solver, stretched) - tree_value(self.solver, tree)
        self.price[0] = max(rise, 0.0) / (TUNED.stretch * tree.duration.sum())


def new_blind_guide(solver: TreeSolver, size: int) -> BlindGuide:
    return BlindGuide(solver, np.zeros(1))


@propose.register(BlindGuide)
def _propose(
    guide: BlindGuide, ring: Ring, span: Span, detour: float, heat: float, exact: bool, random: Words
) -> tuple[int, float]:
    """A link at random; half the time, one of those on either side of the entering link."""
    other = below(random, span.last)
    if below(random, 2):
        other = (span.entering - below(random, 2)) % span.last
    cut = other + (other >= span.entering)
    return cut, heat * stake(guide.price[0], detour, link_size(ring, cut)) * acceptance_threshold(random)
