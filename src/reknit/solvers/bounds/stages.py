"""The stages of a proof: a bound at any size, then an exact search if it stands a chance."""

from collections.abc import Callable
from typing import NamedTuple

from reknit.graph.network import Network
from reknit.solvers.bounds.lateness.ranks import bound_lateness
from reknit.solvers.bounds.proof import Proof, Steps
from reknit.solvers.bounds.weighted_time.levels import bound_weighted_time
from reknit.solvers.bounds.weighted_time.sets import search_sets


class Size(NamedTuple):
    nodes: int
    edges: int

    def holds(self, network: Network) -> bool:
        return network.size <= self.nodes and len(network.source) <= self.edges


class Stages(NamedTuple):
    bound: Callable[[Proof], Steps]
    search: Callable[[Proof], Steps]
    in_passing: Size  # the largest network on which `auto` tries the search
    to_the_end: Size  # and `exact`


def _branch_and_cut(proof: Proof) -> Steps:
    from reknit.solvers.bounds.lateness.cuts import branch_and_cut  # HiGHS is loaded only if it is needed.

    yield from branch_and_cut(proof)


_TIME = Stages(bound_weighted_time, search_sets, Size(120, 10_000), Size(1000, 500_000))
_LATENESS = Stages(bound_lateness, _branch_and_cut, Size(120, 1000), Size(1000, 25_000))


def _stages(proof: Proof) -> Stages:
    return {"sum": _TIME, "worst": _LATENESS}[proof.task.objective.kind]


def can_search(proof: Proof, to_the_end: bool) -> bool:
    stages = _stages(proof)
    if to_the_end:
        return stages.to_the_end.holds(proof.network)
    return proof.task.iterations != 0 and stages.in_passing.holds(proof.network)


def prove(proof: Proof, to_the_end: bool) -> Steps:
    yield from _stages(proof).bound(proof)
    if can_search(proof, to_the_end) and not proof.is_closed:
        yield from _stages(proof).search(proof)
