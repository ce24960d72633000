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
from reknit.solvers.bounds.loops.frames import Frame, first_frame
from reknit.solvers.bounds.loops.lateness import Lateness
from reknit.solvers.bounds.loops.relaxed import Relaxed, Trunk
from reknit.solvers.bounds.loops.skeleton import Skeleton
from reknit.solvers.bounds.loops.stretches import Stretch
from reknit.solvers.bounds.loops.weighted_time import WeightedTime
from reknit.solvers.bounds.proof import MOST_BYTES, OutOfMemoryError, Proof, Steps

_STEP = 1e-3  # nominal seconds
_BYTES_PER_CHAIN = 200  # in a branch that is open


class _Branch(NamedTuple):
    bound: float
    age: int  # Of equal bounds the newest is taken first, which leads down to a tree.
    trunk: Trunk
    stretches: tuple[Stretch, ...]
    losses: dict[int, float]  # by place in `stretches`: what its likely cut added to a bound, when last tried


def search_loops(proof: Proof, skeleton: Skeleton) -> Steps:
    seconds = 0.0
    for more in _Search(proof, skeleton).run():
        seconds += more
        if seconds >= _STEP:
            yield seconds
            seconds = 0.0


class _Search:
    """Takes the branch with the lowest bound first, so that a poor plan to beat costs little."""

    def __init__(self, proof: Proof, skeleton: Skeleton) -> None:
        self._proof, self._skeleton = proof, skeleton
        rule = WeightedTime(proof) if proof.task.objective.kind == "sum" else Lateness(proof)
        self._relaxed = Relaxed(skeleton, rule)
        self._open: list[_Branch] = []
        self._ages = itertools.count(0, -1)

    def run(self) -> Steps:
        proof = self._proof
        yield from self._add_frame(first_frame(self._skeleton), -np.inf)
        while self._open and self._open[0].bound <= proof.cutoff:
            held = (
                self._relaxed.store.nbytes + len(self._open) * len(self._skeleton.chains) * _BYTES_PER_CHAIN
            )
            if held > MOST_BYTES:
                raise OutOfMemoryError
            branch = heapq.heappop(self._open)
            proof.raise_to(branch.bound)
            if frames := branch.trunk.frame.split():
                for frame in frames:
                    yield from self._add_frame(frame, branch.bound)
            elif (place := (yield from self._most_in_doubt(branch))) is None:
                self._consider(branch)
            else:
                yield from self._split(branch, place)
        proof.close()

    def _add_frame(self, frame: Frame, least: float) -> Steps:
        trunk = self._relaxed.trunk(frame)
        whole = tuple([Stretch(0, self._relaxed.chains[chain].size) for chain in trunk.others])
        yield from self._add(trunk, whole, {}, least)

    def _split(self, branch: _Branch, place: int) -> Steps:
        chain = self._relaxed.chains[branch.trunk.others[place]]
        del branch.losses[place]
        for stretch in chain.split(branch.stretches[place]):
            yield from self._add(
                branch.trunk, _with(branch, place, stretch), branch.losses.copy(), branch.bound
            )

    def _add(
        self, trunk: Trunk, stretches: tuple[Stretch, ...], losses: dict[int, float], least: float
    ) -> Steps:
        bound = yield from self._relaxed.bound(trunk, stretches)
        if bound <= self._proof.cutoff:
            heapq.heappush(self._open, _Branch(max(bound, least), next(self._ages), trunk, stretches, losses))

    def _most_in_doubt(self, branch: _Branch) -> Generator[float, None, int | None]:
        """The place of the stretch that seems to hold the bound down most, or None if no cut matters."""
        losses, doubts = branch.losses, list[tuple[float, int]]()
        if sum(losses.values()) < self._proof.best.value - branch.bound:
            losses.clear()  # They no longer explain the gap: one stretch's loss can hide another's.
        for place, stretch in enumerate(branch.stretches):
            chain = self._relaxed.chains[branch.trunk.others[place]]
            if chain.matters(stretch):
                if place not in losses:
                    trial = _with(branch, place, chain.likely_cut(stretch))
                    losses[place] = max(
                        0.0, (yield from self._relaxed.bound(branch.trunk, trial)) - branch.bound
                    )
                doubts.append((losses[place] + chain.stake(stretch), place))
        return max(doubts)[1] if doubts else None

    def _consider(self, branch: _Branch) -> None:
        network = self._proof.network
        is_kept = np.ones(len(network.source), np.bool_)
        for chain, stretch in zip(branch.trunk.others, branch.stretches, strict=True):
            is_kept[self._skeleton.chains[chain].edges[stretch.low]] = False
        self._proof.consider(spanning_tree(network, np.flatnonzero(is_kept).astype(np.uint32)))


def _with(branch: _Branch, place: int, stretch: Stretch) -> tuple[Stretch, ...]:
    return (*branch.stretches[:place], stretch, *branch.stretches[place + 1 :])
