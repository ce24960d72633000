"""The exact search for networks with few loops, whose demand is to be connected to the root.

It branches first on the chain by which each junction is entered, and then on where the other chains are cut.
Each bound is the value of one tree. The arguments are in docs/proofs.md#networks-with-few-loops.
"""

import heapq
import itertools
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from reknit.graph.spanning import spanning_tree
from reknit.solvers.bounds.loops.branch_bounds import BranchBounds, Trunk
from reknit.solvers.bounds.loops.frames import Frame, first_frame
from reknit.solvers.bounds.loops.lateness import Lateness
from reknit.solvers.bounds.loops.skeleton import Skeleton
from reknit.solvers.bounds.loops.stretches import Stretch
from reknit.solvers.bounds.loops.weighted_time import WeightedTime
from reknit.solvers.bounds.proof import MOST_BYTES, OutOfMemoryError, Proof, Slices

_STEP = 1e-3  # nominal seconds
_BYTES_PER_CHAIN = 200  # in a branch that is open


class _Branch(NamedTuple):
    bound: float
    age: int  # Of equal bounds the newest is taken first, which leads down to a tree.
    trunk: Trunk
    stretches: tuple[Stretch, ...]
    losses: dict[int, float]  # by place in `stretches`: what its likely cut added to a bound, when last tried


def search_loops(proof: Proof, skeleton: Skeleton) -> Slices:
    seconds = 0.0
    for more in _Search(proof, skeleton).run():
        seconds += more
        if seconds >= _STEP:
            yield seconds
            seconds = 0.0


class _Search:
    """Takes the branch with the lowest bound first, so that a poor first plan slows it little."""

    def __init__(self, proof: Proof, skeleton: Skeleton) -> None:
        self._proof, self._skeleton = proof, skeleton
        objective = WeightedTime(proof) if proof.problem.objective.kind == "sum" else Lateness(proof)
        self._bounds = BranchBounds(skeleton, objective)
        self._open: list[_Branch] = []
        self._ages = itertools.count(0, -1)

    def run(self) -> Slices:
        proof = self._proof
        yield from self._add_frame(first_frame(self._skeleton), -np.inf)
        while self._open and self._open[0].bound <= proof.cutoff:
            held = self._bounds.store.nbytes + len(self._open) * len(self._skeleton.chains) * _BYTES_PER_CHAIN
            if held > MOST_BYTES:
                raise OutOfMemoryError
            branch = heapq.heappop(self._open)
            proof.raise_to(branch.bound)
            if frames := branch.trunk.frame.split():
                for frame in frames:
                    yield from self._add_frame(frame, branch.bound)
            elif (place := (yield from self._stretch_to_split(branch))) is None:
                self._consider(branch)
            else:
                yield from self._split(branch, place)
        proof.close()

    def _add_frame(self, frame: Frame, least: float) -> Slices:
        trunk = self._bounds.trunk(frame)
        whole = tuple([Stretch(0, self._bounds.chains[chain].size) for chain in trunk.others])
        yield from self._add(trunk, whole, {}, least)

    def _split(self, branch: _Branch, place: int) -> Slices:
        chain = self._bounds.chains[branch.trunk.others[place]]
        del branch.losses[place]
        for stretch in chain.split(branch.stretches[place]):
            yield from self._add(
                branch.trunk, _with(branch, place, stretch), branch.losses.copy(), branch.bound
            )

    def _add(
        self, trunk: Trunk, stretches: tuple[Stretch, ...], losses: dict[int, float], least: float
    ) -> Slices:
        bound = yield from self._bounds.bound(trunk, stretches)
        if bound <= self._proof.cutoff:
            heapq.heappush(self._open, _Branch(max(bound, least), next(self._ages), trunk, stretches, losses))

    def _stretch_to_split(self, branch: _Branch) -> Generator[float, None, int | None]:
        """The place of the stretch whose split should raise the bound most, or None if no cut matters."""
        losses, priorities = branch.losses, list[tuple[float, int]]()
        if sum(losses.values()) < self._proof.best.value - branch.bound:
            losses.clear()  # They no longer explain the gap: one stretch's loss can hide another's.
        for place, stretch in enumerate(branch.stretches):
            chain = self._bounds.chains[branch.trunk.others[place]]
            if chain.matters(stretch):
                if place not in losses:
                    trial = _with(branch, place, chain.likely_cut(stretch))
                    losses[place] = max(
                        0.0, (yield from self._bounds.bound(branch.trunk, trial)) - branch.bound
                    )
                priorities.append((losses[place] + chain.tie_break(stretch), place))
        return max(priorities)[1] if priorities else None

    def _consider(self, branch: _Branch) -> None:
        network = self._proof.network
        is_kept = np.ones(len(network.source), np.bool_)
        for chain, stretch in zip(branch.trunk.others, branch.stretches, strict=True):
            is_kept[self._skeleton.chains[chain].edges[stretch.low]] = False
        self._proof.consider(spanning_tree(network, np.flatnonzero(is_kept).astype(np.uint32)))


def _with(branch: _Branch, place: int, stretch: Stretch) -> tuple[Stretch, ...]:
    return (*branch.stretches[:place], stretch, *branch.stretches[place + 1 :])
