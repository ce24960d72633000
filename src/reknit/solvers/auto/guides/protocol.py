"""What annealing asks of a guide: a model of the objective in which an exchange costs only what it changes.

A guide gives each tree edge a label that sums up the demand which crosses it, and a price: what one more unit
of duration there would add to the objective. An exchange changes the labels on its cycle alone.

A key path is a chain of links that the same demand crosses. Cutting any of its links frees them all.
"""

from typing import Protocol

from reknit.graph.ring import Ring, Span
from reknit.graph.tree import Tree
from reknit.solvers.trees.order import TreeSolver
from reknit.support.arrays import Words
from reknit.support.jit.decorators import generic


class Guide(Protocol):
    """A named tuple whose class is registered with the functions below."""

    @property
    def solver(self) -> TreeSolver: ...

    def fit(self, tree: Tree) -> None:
        """Set the model's scales from this tree."""


@generic
def reprice(guide: Guide, exact: bool) -> int:
    """Update the prices from the tree just solved. Return how many steps of its order count as needed."""
    return int(guide.solver.order.needed[0])


@generic
def relabel(guide: Guide, tree: Tree, random: Words) -> None:
    """Label the tree afresh."""


@generic
def is_needed(guide: Guide, node: int) -> bool:
    """Whether any demand crosses the edge above the node."""
    return True


@generic
def propose(
    guide: Guide, ring: Ring, span: Span, detour: float, heat: float, exact: bool, random: Words
) -> tuple[int, float]:
    """The link to cut, or the entering one for no move; and by how much the move may worsen the objective.

    If `exact`, the solver will judge the move, so a doubtful one is worth proposing.
    """
    raise NotImplementedError


@generic
def commit(guide: Guide, ring: Ring, span: Span, cut: int) -> None:
    """Update the labels for the move just proposed."""
