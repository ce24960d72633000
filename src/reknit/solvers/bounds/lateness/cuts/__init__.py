"""The exact search for lateness, of nodes or of pairs. See docs/proofs.md#branch-and-cut-for-lateness.

A branch is the arcs that its plans may use, level by level.
"""

import itertools
from collections.abc import Generator

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.solvers.bounds.lateness.cuts.arcs import rooted_arcs
from reknit.solvers.bounds.lateness.cuts.branching import WHOLE, Branch, has_alternative, split
from reknit.solvers.bounds.lateness.cuts.connections import RequiredConnections
from reknit.solvers.bounds.lateness.cuts.programme import Cut, LinearProgramme, LinearSolution
from reknit.solvers.bounds.proof import MOST_BYTES, OutOfMemoryError, Proof, Slices
from reknit.support.arrays import Flags, Ints

_DIVE = 20  # Branches are taken depth first, but one in so many is the one with the lowest bound.
_PATIENCE = 3  # Rounds of cuts, which must together close a share of the gap for more to follow.
_PATIENCE_AT_ROOT = 12
_SHARE_OF_GAP = 0.05
_MOST_ROUNDS = 1000


def branch_and_cut(proof: Proof) -> Slices:
    search = _Search(proof)
    yield from search.add_level(search.root.ranks[0], [])
    branches = [search.root]
    for count in itertools.count():
        if not branches:
            return proof.close()
        if len(branches) * search.root.allowed.nbytes > MOST_BYTES:
            raise OutOfMemoryError
        place = -1
        if count % _DIVE == 0:
            place = min(range(len(branches)), key=lambda index: branches[index].bound)
            proof.raise_to(min(branches[place].bound, proof.cutoff))
        branch = branches.pop(place)
        if branch.bound <= proof.cutoff:
            branches += yield from search.explore(branch, is_root=not branches)


class _Search:
    """The branch-and-cut's programme and cuts. `root` is a branch that covers all the open ones."""

    def __init__(self, proof: Proof) -> None:
        self._proof, self._deadlines = proof, proof.solver.deadlines
        proof.consider(proof.best.tree)
        rank = self._latest_rank()
        self._arcs = rooted_arcs(proof.network, self._deadlines, rank)
        self._connections = RequiredConnections(proof, self._arcs)
        self.root = Branch(proof.bound, np.array([rank]), np.ones((2, len(self._arcs.head)), np.bool_))

    def add_level(self, rank: int, cuts: list[Cut]) -> Slices:
        yield from self._connections.deduce(rank)
        self._rebuild_programme(np.union1d(self.root.ranks, rank), cuts)

    def explore(self, branch: Branch, is_root: bool) -> Generator[float, None, list[Branch]]:
        """Bound the branch, and return what is left of it."""
        proof = self._proof
        while True:
            ranks = self.root.ranks
            allowed = branch.on_levels(ranks) & self.root.allowed
            solution = yield from self._tighten(allowed, is_root)
            late = None if solution.bound > proof.cutoff else self._round(solution)
            if solution.bound > proof.cutoff:
                return []
            allowed &= solution.bound + solution.extra <= proof.cutoff
            branch = Branch(max(branch.bound, solution.bound), ranks, allowed)
            if is_root:
                self.root = branch
            if late is None:
                break
            yield from self.add_level(late, self._programme.cuts)

        if self._is_settled(allowed):
            return []
        if is_root and self._programme.is_mostly_ruled_out(allowed):
            self._rebuild_programme(ranks, self._programme.cuts)
            return [branch]
        return (yield from split(branch, self._arcs, self._programme, solution, proof.cutoff))

    def _rebuild_programme(self, ranks: Ints, cuts: list[Cut]) -> None:
        arcs, due, proof = self._arcs, self._deadlines.due, self._proof
        allowed = self.root.on_levels(ranks)
        allowed[1:] &= ranks[:, None] < self._connections.joins_at[arcs.head]
        allowed[:-1] &= arcs.duration - due[ranks, None] <= proof.cutoff
        self.root = Branch(self.root.bound, ranks, allowed)
        self._programme = LinearProgramme(arcs, ranks, due, allowed, proof.best.value)
        self._programme.add_cuts(cuts)

    def _tighten(self, allowed: Flags, is_root: bool) -> Generator[float, None, LinearSolution]:
        """Solve and add cuts in turn, until the bound passes the cutoff or stops rising."""
        proof, programme, ranks = self._proof, self._programme, self.root.ranks
        needs, patience = self._connections.needs(ranks, allowed), _PATIENCE_AT_ROOT if is_root else _PATIENCE
        programme.restrict(allowed)
        bounds = [-np.inf] * patience
        for _ in range(_MOST_ROUNDS):
            solution = yield from programme.solve(proof.cutoff)
            if is_root:
                proof.raise_to(min(solution.bound, proof.cutoff))
            is_whole = np.abs(solution.built - solution.built.round()).max() < WHOLE
            is_slow = solution.bound < bounds[-patience] + _SHARE_OF_GAP * (proof.cutoff - solution.bound)
            if solution.bound > proof.cutoff or (is_slow and not is_whole):
                break
            if not (cuts := self._connections.cuts(ranks, needs, solution.built)):
                break
            bounds.append(solution.bound)
            programme.drop_idle_cuts()
            programme.add_cuts(cuts)
        return solution

    def _round(self, solution: LinearSolution) -> int | None:
        """Try the tree nearest to the solution. Returns a rank that only a new level can put right."""
        network = self._proof.network
        preference = np.bincount(self._arcs.edge, solution.built.sum(axis=0) + 9 * solution.built[-1])
        preferred = np.argsort(-preference, kind="stable")[: np.count_nonzero(preference > WHOLE)]
        self._proof.consider(spanning_tree(network, preferred.astype(np.uint32)))
        rank, ranks = self._latest_rank(), self.root.ranks
        suits_levels = self._deadlines.lateness[ranks].max() <= self._proof.cutoff
        return rank if suits_levels and rank not in ranks else None

    def _is_settled(self, allowed: Flags) -> bool:
        """Whether the branch has come down to one tree, or none. The tree is tried."""
        if has_alternative(allowed, self._arcs).any():
            return False
        self._proof.consider(spanning_tree(self._proof.network, self._arcs.edge[allowed.any(axis=0)]))
        return True

    def _latest_rank(self) -> int:
        """Of the tree that was last considered: the last rank with the due date that it misses most."""
        due = self._deadlines.due
        return int(due.searchsorted(due[self._deadlines.lateness.argmax()], side="right")) - 1
