"""The scheduling-based neighbourhoods: move a vertex or pair ahead in the sequence, and rebuild the tree."""

import math

import numpy as np

from reknit.graph.join_paths import ConnectScratch, connect
from reknit.graph.network import Network
from reknit.graph.tree import Tree, new_tree
from reknit.solvers.paper.neighbourhood import ScanResult, record_neighbour
from reknit.solvers.paper.sequences import ConnectionSequence, Sequencer
from reknit.solvers.trees.order import TreeSolver, solve_tree
from reknit.support.jit.decorators import inline, kernel
from reknit.support.jit.stop import Stop, is_set


class Shift:
    """A move takes one connection to the first position of an earlier group. A vertex is a group of its own.

    Where work spreads from a depot, vertices move. Otherwise pairs do, and a move's items are both vertices.

    The paper gives no order for the scan. Ours takes positions from the front, each scan resuming where the
    last one ended, and tries the shortest shift first. Nor does it say what a random move is: ours is drawn
    uniformly from all the moves.
    """

    def __init__(self, sequencer: Sequencer, random: np.random.Generator) -> None:
        self._sequencer, self._random, self._moves_pairs = sequencer, random, not sequencer.rooted
        self.items = sequencer.network.size
        self._neighbour = new_tree(sequencer.network.repair)
        self._next_position = 0

    def scan(self, tree: Tree, result: ScanResult) -> None:
        sequencer = self._sequencer
        self._next_position = scan_shifts(
            sequencer.solver,
            sequencer.connect_scratch,
            sequencer.network,
            sequencer.sequence(tree),
            self._moves_pairs,
            self._neighbour,
            self._next_position,
            result,
            sequencer.stop,
        )

    def shake(self, tree: Tree, strength: float) -> Tree:
        """Make ceil(strength x q) random moves of the q vertices or pairs.

        The tree is rebuilt after each move of a pair, but only once for vertices.
        """
        sequencer = self._sequencer
        sequence = sequencer.sequence(tree)
        for _ in range(math.ceil(strength * len(sequence.source))):
            if is_set(sequencer.stop):
                break
            sequence = self._shift_at_random(sequence)
            if self._moves_pairs:
                tree = sequencer.tree(sequence)
                sequence = sequencer.sequence(tree)
        return tree if self._moves_pairs else sequencer.tree(sequence)

    def _shift_at_random(self, sequence: ConnectionSequence) -> ConnectionSequence:
        starts = sequence.group_start
        earlier_groups = np.searchsorted(starts, np.arange(len(sequence.source)), side="right") - 1
        moves_up_to = np.cumsum(earlier_groups)
        if len(starts) < 2:
            return sequence
        move = self._random.integers(moves_up_to[-1])
        position = int(np.searchsorted(moves_up_to, move, side="right"))
        return sequence.shifted(position, starts[moves_up_to[position] - move - 1])


@inline
def _swap(sequence: ConnectionSequence, position: int) -> None:
    """Swap a connection with the one before it."""
    for ends in (sequence.source, sequence.target):
        ends[position - 1], ends[position] = ends[position], ends[position - 1]


@kernel
def scan_shifts(
    solver: TreeSolver,
    connect_scratch: ConnectScratch,
    network: Network,
    sequence: ConnectionSequence,
    moves_pairs: bool,
    neighbour: Tree,
    first: int,
    result: ScanResult,
    stop: Stop,
) -> int:
    """Record each shift from the position `first` on. Return the position for the next scan to start with.

    It leaves `sequence` out of order if it ends early.
    """
    count, starts = len(sequence.source), sequence.group_start
    for turn in range(count):
        position = (first + turn) % count
        item = sequence.source[position]
        other_item = sequence.target[position] if moves_pairs else item
        now_at = position
        for group in range(len(starts) - 2, -1, -1):
            if starts[group + 1] > position:
                continue
            while now_at > starts[group]:
                _swap(sequence, now_at)
                now_at -= 1
            connect(connect_scratch, network, sequence.source, sequence.target, neighbour, stop)
            if is_set(stop) or record_neighbour(
                result, neighbour, solve_tree(solver, neighbour), item, other_item
            ):
                return (position + 1) % count
        for back in range(now_at + 1, position + 1):
            _swap(sequence, back)
    return first
