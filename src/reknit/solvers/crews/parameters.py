"""The tuned numbers of the search for several crews."""

from typing import NamedTuple


class CrewsParameters(NamedTuple):
    """Where there is a range, each anneal draws its own setting, as networks differ in what suits them."""

    patience: int = 500  # sweeps without a gain that make a stall; they cost more than one crew's do
    proof_sweeps: int = 30  # of the short search by which `exact` tries to meet the bound

    # The less is lost in dealing the one fast crew's order out, the less this search can win back; and the
    # larger the network, the longer that order goes on improving. So its share of the time is the number of
    # nodes times `loss_per_node`, over the percentage by which the best plan falls short of it.
    loss_per_node: float = 1e-3
    least_share: float = 0.2
    most_share: float = 0.85

    leads: tuple[float, ...] = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)
    lead_step: float = 0.1

    sharpness: tuple[float, float] = (3.0, 15.0)
    softness: tuple[float, float] = (0.7, 5.0)  # in mean edges
    price_memory: float = 0.8  # Prices that followed the last schedule alone would swing to and fro.
    least_price: float = 1e-3  # of an even share, so that every demand keeps a short path
    reshape_from: tuple[float, float] = (0.03, 0.3)
    reshape_to: float = 0.01
    extra_share: float = 0.25  # irregular candidates tried in a sweep, per regular one
    reach: int = 100  # A cycle of k > 100 steps a side gets a chance of 100 / k.

    polish_from: tuple[float, float] = (0.03, 1.0)
    polish_cooling: float = 0.03  # the last heat over the first
    polish_work: int = 20_000  # Nodes simulated for each sweep of the round,
    most_moves: int = 200  # in at most so many moves.
    stage: int = 50  # the fewest moves at one heat
    focus: float = 0.3  # for a lateness: the share of moves that go for the latest repair
    exchanges: float = 0.5  # the share of moves that are exchanges
    irregular: float = 0.2  # the share of those that may take any edge, however far down its nodes' lists
    resets: float = 0.2  # the share of changes of priority that clear an offset
    tries: int = 20


TUNED = CrewsParameters()
