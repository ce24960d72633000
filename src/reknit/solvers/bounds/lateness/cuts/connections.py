"""The connections that each level asks for, and the cuts that ask for them."""

import numpy as np

from reknit.solvers.bounds.lateness.cuts.arcs import RootedArcs
from reknit.solvers.bounds.lateness.cuts.programme import Cut
from reknit.solvers.bounds.lateness.cuts.separation import NeededConnections, new_separator, violated_cuts
from reknit.solvers.bounds.lateness.forest import ForestBound
from reknit.solvers.bounds.proof import Proof, Slices
from reknit.support.arrays import Flags, Floats, Ints


class RequiredConnections:
    """What each level must connect.

    `joins_at` is by node: the rank from which it must be connected to the root, or the number of ranks.
    """

    def __init__(self, proof: Proof, arcs: RootedArcs) -> None:
        self._proof, self._arcs, self._deadlines = proof, arcs, proof.solver.deadlines
        self._separator = new_separator(arcs)
        self.joins_at = np.full(proof.network.size, len(self._deadlines.due))
        self.joins_at[arcs.root] = 0
        self._spread()

    def deduce(self, rank: int) -> Slices:
        """Find the groups that must be joined to the root by this rank. Cuts for them are far tighter."""
        while (forest := ForestBound(self._proof, rank, self.joins_at <= rank)).has_several_groups:
            found = (yield from forest.with_first_group()) & (self.joins_at > rank)
            if not found.any():
                return
            self.joins_at[found] = rank
            self._spread()

    def needs(self, ranks: Ints, allowed: Flags) -> NeededConnections:
        """What a branch that allows these arcs must connect."""
        arcs, deadlines = self._arcs, self._deadlines
        level = ranks.searchsorted(self.joins_at)
        if self._proof.problem.rooted:  # Here whatever is entered is connected.
            latest = (np.arange(len(allowed))[:, None] * allowed).max(axis=0)
            level[arcs.head[arcs.first]] = np.maximum.reduceat(latest, arcs.first)
        nodes = np.setdiff1d(np.flatnonzero(level < len(ranks)), arcs.root)
        pair_level = ranks.searchsorted(np.arange(len(deadlines.due)))
        apart = np.flatnonzero(pair_level < level[deadlines.source])
        a, b = deadlines.source[apart], deadlines.target[apart]
        source = np.concatenate((np.full(len(nodes), arcs.root), a, b))
        target = np.concatenate((nodes, b, a))
        level = np.concatenate((level[nodes], pair_level[apart], pair_level[apart]))
        order = np.argsort(level, kind="stable")
        return NeededConnections(source[order], target[order], level[order])

    def cuts(self, ranks: Ints, needs: NeededConnections, built: Floats) -> list[Cut]:
        """Cuts that `built` violates. Each holds in every branch."""
        cuts = []
        for need, entering in violated_cuts(self._separator, needs, built):
            node, rank = needs.target[need], int(ranks[needs.level[need]])
            is_branch_choice = needs.source[need] == self._arcs.root and self.joins_at[node] > rank
            cuts.append(
                Cut(rank, entering, np.flatnonzero(self._arcs.head == node) if is_branch_choice else None)
            )
        return cuts

    def _spread(self) -> None:
        """Give all the nodes of each group the earliest `joins_at` that their connections imply."""
        group = np.arange(len(self.joins_at))
        for rank, (a, b) in enumerate(zip(self._deadlines.source, self._deadlines.target, strict=True)):
            group[group == group[a]] = group[b]
            members = group == group[b]
            self.joins_at[members] = np.minimum(
                self.joins_at[members], max(rank, self.joins_at[members].min())
            )
