"""One thread's part in the three phases of a round."""

from collections.abc import Callable

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.solvers.annealing.candidates import Candidates
from reknit.solvers.auto.anneal import Cooling, anneal, new_anneal_state
from reknit.solvers.auto.guides.custom import new_custom_guide
from reknit.solvers.auto.guides.lateness import new_deadline_guide
from reknit.solvers.auto.guides.protocol import Guide
from reknit.solvers.auto.guides.weighted_time import new_weight_guide
from reknit.solvers.auto.parameters import CHEAP_TO_SOLVE, TUNED
from reknit.solvers.trees.custom.adapter import CustomSolver
from reknit.solvers.trees.due_nodes import EarliestNodeFirst
from reknit.solvers.trees.due_pairs import EarliestPairFirst
from reknit.solvers.trees.horn import Horn
from reknit.solvers.trees.order import TreeSolver
from reknit.solvers.trees.problem import Solution, TreeProblem, needed_edges
from reknit.support.arrays import Indices
from reknit.support.jit.stop import Stop, is_set

_GUIDES: dict[type, Callable[[TreeSolver, int], Guide]] = {
    Horn: new_weight_guide,
    EarliestNodeFirst: new_deadline_guide,
    EarliestPairFirst: new_deadline_guide,
    CustomSolver: new_custom_guide,
}


def new_guide(solver: TreeSolver, size: int) -> Guide:
    return _GUIDES[type(solver)](solver, size)


class TreeWorker:
    def __init__(
        self, problem: TreeProblem, candidates: Candidates, random: np.random.Generator, stop: Stop
    ) -> None:
        self._network, self._random, self._stop = problem.network, random, stop
        self._kind = problem.objective.kind
        self.guide = new_guide(problem.new_solver(), problem.network.size)
        self._state = new_anneal_state(problem.start, candidates, random)

    @property
    def best(self) -> Solution:
        """The best tree that the worker has met. Its next phase overwrites it."""
        return Solution(self._state.best, float(self._state.best_value[0]))

    def needed_edges(self, tree: Tree) -> Indices:
        return needed_edges(self.guide.solver, tree)

    def explore(self, start: Tree, candidates: Candidates, sweeps: int) -> Indices:
        """Anneal from a high heat, and return the needed edges of the tree in which that ends."""
        if is_set(self._stop):
            return candidates.edge[:0]
        self.guide.fit(start)
        least, most = TUNED.explore_from
        self._anneal(
            start, candidates, least * (most / least) ** self._random.random(), TUNED.explore_to, sweeps
        )
        return candidates.edge[:0] if is_set(self._stop) else self.needed_edges(self._state.tree)

    def recombine(self, start: Tree, union: Candidates, sweeps: int) -> None:
        """Anneal with only the edges of `union`."""
        # The other trees' paths are laid ready, so that one exchange can put a whole path to use.
        preferred = np.concatenate((self.needed_edges(start), self._random.permutation(union.edge)))
        self._anneal(spanning_tree(self._network, preferred), union, *TUNED.recombine, sweeps)

    def polish(self, start: Tree, candidates: Candidates, sweeps: int) -> None:
        """Anneal briefly at a low heat, solving the tree after each move."""
        # Solving takes longer in a large network, which gets few sweeps and only the heat that they can undo.
        share = min(1.0, CHEAP_TO_SOLVE[self._kind] / self._network.size)
        if sweeps := int(sweeps * TUNED.polish_share * share):
            self._anneal(
                start, candidates, TUNED.polish[0] * share, TUNED.polish[1] * share, sweeps, exact=True
            )

    def _anneal(
        self, start: Tree, candidates: Candidates, hot: float, cold: float, sweeps: int, exact: bool = False
    ) -> None:
        self._state.tree.take_from(start)
        exact = exact or self._kind == "custom"  # Its guide has no model to judge a move by.
        cooling = Cooling(hot, (cold / hot) ** (1 / max(1, sweeps - 1)), sweeps, exact)
        anneal(self._state, self.guide, candidates, cooling, self._stop)
