"""The tuned numbers of `auto` on trees.

Those that the annealers share are beside their code in `annealing`.
"""

from typing import NamedTuple


class TreeParameters(NamedTuple):
    """A move's heat is the share of the work that it swaps by which it may, typically, make things worse."""

    explore_from: tuple[float, float] = (0.1, 0.6)  # Networks differ, so each anneal draws its own heat.
    explore_to: float = 0.004
    recombine: tuple[float, float] = (0.22, 0.001)
    polish: tuple[float, float] = (0.12, 0.004)
    polish_share: float = 0.7  # of the round's sweeps
    extra_share: float = 0.1  # irregular candidates tried in a sweep, per regular one
    # A cycle of k > 100 steps a side gets a chance of 100 / k, so a sweep is never quadratic.
    reach: int = 100

    # For weighted time.
    evenness: float = 0.4  # of the rates, as against their being where the large blocks are
    estimate_margin: float = 0.15  # how wrong the quick estimate may be, as a share of a move's size
    score_margin: float = 0.02  # the same for the full score

    # For weighted time in a large network.
    nodes_for_regions: int = 20_000
    regions: tuple[float, float] = (12, 40)  # Each round cuts the tree into about so many.
    whole_share: float = 0.5  # of a round's sweeps are first made over the whole tree, for the long cycles
    periods: int = 24  # into which the work outside a region is summed up

    # For lateness.
    cuts_tried: int = 16  # on a long cycle, about; long key paths are the likelier
    least_move_price: float = 0.3  # Cheap edges keep changing, so that dear paths can be led through them.
    first_gain: float = 40.0
    gain: float = 100.0  # Being early by 1% of the whole work divides a rank's weight by e each sweep.
    least_log_weight: float = -14.0  # A rank that falls late again need not climb back from any further down.
    damping: float = 0.4  # Trees react sharply to prices, and without damping the two oscillate.
    least_price: float = 0.002  # Ranks with slack should still not waste work.

    # For a user's own objective.
    stretch: float = 0.1  # of all durations, by which their price is measured


TUNED = TreeParameters()

# By kind of objective: the nodes up to which solving the tree for each move adds little to a sweep.
CHEAP_TO_SOLVE = {"sum": 60, "worst": 300, "custom": 0}
