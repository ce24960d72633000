"""The stages of a proof: a bound at any size, and each exact search that stands a chance."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

from reknit.graph.network import Network
from reknit.solvers.bounds.lateness.ranks import bound_lateness
from reknit.solvers.bounds.loops import search_loops
from reknit.solvers.bounds.loops.skeleton import Skeleton
from reknit.solvers.bounds.proof import OutOfMemoryError, Proof, Slices
from reknit.solvers.bounds.weighted_time.levels import bound_weighted_time
from reknit.solvers.bounds.weighted_time.sets import search_sets

TINY = 32  # nodes, on which the general searches end at once
_SMALL = 100  # nodes, on which they may still beat the search on loops
_MOST_LOOPS = 100
# Powers of ten: the trees on the junctions that the search on loops goes through in seconds, and at all.
_FEW_FRAMES, _MOST_FRAMES = 4, 12
_QUICK_LOOPS, _QUICK_NODES = 6, 5000


class SizeLimit(NamedTuple):
    nodes: int
    edges: int

    def holds(self, network: Network) -> bool:
        return network.size <= self.nodes and len(network.source) <= self.edges


class GeneralStages(NamedTuple):
    """The stages for a network of any shape."""

    bound: Callable[[Proof], Slices]
    search: Callable[[Proof], Slices]
    in_passing: SizeLimit  # the largest network on which `auto` tries the search
    to_the_end: SizeLimit  # and `exact`


def _branch_and_cut(proof: Proof) -> Slices:
    from reknit.solvers.bounds.lateness.cuts import branch_and_cut  # HiGHS is loaded only if it is needed.

    yield from branch_and_cut(proof)


_GENERAL = {
    "sum": GeneralStages(bound_weighted_time, search_sets, SizeLimit(120, 10_000), SizeLimit(1000, 500_000)),
    "worst": GeneralStages(bound_lateness, _branch_and_cut, SizeLimit(120, 1000), SizeLimit(1000, 25_000)),
}


class Stages:
    """Chooses the stages of a proof. `is_quick` if it can be expected to end within seconds."""

    def __init__(self, proof: Proof, to_the_end: bool) -> None:
        self._proof, self._general = proof, _GENERAL[proof.problem.objective.kind]
        network, size = proof.network, proof.network.size
        loops, may_search = len(network.source) - size + 1, to_the_end or proof.problem.iterations != 0
        limit = self._general.to_the_end if to_the_end else self._general.in_passing
        self.searches_generally = may_search and limit.holds(network)
        self._skeleton: Skeleton | None = None
        has_root = proof.problem.rooted or proof.problem.objective.kind == "sum"
        fits = size > TINY and (to_the_end or size <= _QUICK_NODES) and loops <= _MOST_LOOPS
        if may_search and has_root and fits:
            skeleton = Skeleton(network)
            frames = skeleton.log_frames()
            if frames <= (_MOST_FRAMES if to_the_end and size > _SMALL else _FEW_FRAMES):
                self._skeleton = skeleton
                self.searches_generally &= size <= _SMALL or frames > _FEW_FRAMES
        self.can_search = self.searches_generally or self._skeleton is not None
        self.is_quick = self._skeleton is not None and loops <= _QUICK_LOOPS

    def slices(self) -> Slices:
        proof = self._proof
        bound = self._general.bound(proof)
        if proof.earliest.any():  # It then gives more than the optimum, so it must not be cut short.
            yield from bound
        if self._skeleton is None:
            yield from self._generally(bound)
        elif not proof.is_closed:
            yield from _in_turn(self._generally(bound), search_loops(proof, self._skeleton))

    def _generally(self, bound: Slices) -> Slices:
        yield from bound
        if self.searches_generally and not self._proof.is_closed:
            yield from self._general.search(self._proof)


def _in_turn(*searches: Slices) -> Slices:
    """Interleave the searches, with equal nominal time. One that runs out of memory drops out."""
    turns, is_full = [(0.0, place) for place in range(len(searches))], False
    while turns:
        spent, place = heapq.heappop(turns)
        try:
            seconds = next(searches[place], None)
        except OutOfMemoryError:
            seconds, is_full = None, True
        if seconds is not None:
            heapq.heappush(turns, (spent + seconds, place))
        yield seconds or 0.0
    if is_full:
        raise OutOfMemoryError
