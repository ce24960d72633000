"""The exact search for weighted time: dynamic programming over the sets of connected nodes.

Sets are taken by size, and nearly all are ruled out by `extension`. See docs/proofs.md#the-search-over-sets.
"""

import math

import numpy as np

from reknit.graph.network import Network
from reknit.graph.spanning import spanning_tree
from reknit.graph.tree import Tree
from reknit.solvers.bounds.proof import MOST_BYTES, ROUNDING, OutOfMemoryError, Proof, Slices
from reknit.solvers.bounds.weighted_time.sets.extension import (
    ExtensionProgress,
    extend,
    new_extension_scratch,
)
from reknit.solvers.bounds.weighted_time.sets.states import (
    Trail,
    first_level,
    new_trail,
    next_level,
    with_room,
)

_SLICE = 30_000  # nodes times states in one call
_SECONDS_PER_NODE = 5e-8
_SECONDS_PER_CALL = 3e-5


def search_sets(proof: Proof) -> Slices:
    if proof.is_closed:
        return
    size = proof.network.size
    scratch = new_extension_scratch(proof.network, proof.solver.weight, proof.best.value)
    level, trail = first_level(size), new_trail()
    while level.used[0]:
        larger, progress = next_level(level), ExtensionProgress(0, math.inf, -1)
        while progress.state < level.used[0]:
            states = min(_SLICE // size, int(level.used[0]) - progress.state)
            larger, trail = with_room(larger, states * size), with_room(trail, states)
            if sum(array.nbytes for array in (*level, *larger, *trail)) > MOST_BYTES:
                raise OutOfMemoryError
            progress = extend(scratch, level, larger, trail, progress, progress.state + states, proof.cutoff)
            if progress.complete >= 0:
                proof.consider(_tree(proof.network, trail, progress.complete))
            yield _SECONDS_PER_CALL + states * size * _SECONDS_PER_NODE
        proof.raise_to(min(progress.bound * (1 - ROUNDING), proof.cutoff))
        level = larger
    proof.close()


def _tree(network: Network, trail: Trail, step: int) -> Tree:
    """The tree of the plan that ends in this step."""
    nodes = []
    while step:
        nodes.append(trail.node[step])
        step = trail.before[step]
    turn = np.full(network.size, network.size)
    turn[[0, *reversed(nodes)]] = np.arange(len(nodes) + 1)
    edges = []
    for node in nodes:
        arcs = slice(network.first_arc[node], network.first_arc[node + 1])
        edges.append(network.arc_edge[arcs][np.argmax(turn[network.arc_head[arcs]] < turn[node])])
    return spanning_tree(network, np.array(edges, np.uint32))
