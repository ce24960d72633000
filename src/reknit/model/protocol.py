"""What users write to have an objective of their own."""

from typing import Any, NamedTuple, Protocol

from reknit.model.demand import Demand
from reknit.support.arrays import Floats, Ints


class RootedTree(NamedTuple):
    """A tree on the nodes 0 to n - 1, where 0 is the root: the depot, if there is one.

    Edge v, for v from 1, joins node v to `parent[v]` and takes `duration[v]`. `parent[0]` is -1. Nodes that
    intact edges join are one node here, so several demands may share a node. If node v is damaged,
    `duration[v]` includes its repair; an edge that leaves a damaged node may take no time.
    """

    parent: Ints
    duration: Floats


class TreeObjective(Protocol):
    """An objective that never falls when a connection is made later, and that can be solved on a tree.

    For compiled speed, make both methods static and compile them with `numba.njit`. Neither may change its
    arguments or keep them: the arrays are used again.
    """

    @property
    def connects(self) -> str:
        """Either "depot", for a demand at every node, or "pairs", for one at each of the problem's pairs."""

    def order(self, tree: RootedTree, demand: Demand) -> Any:
        """The best order of the tree's edges: a list or array that holds each of 1 to n - 1 once."""

    def score(self, times: Floats, demand: Demand) -> float:
        """The value, lower being better, of meeting the demand at these times. Its nodes are all -1."""
