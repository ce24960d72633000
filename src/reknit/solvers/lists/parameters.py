"""The tuned numbers of the search over crews' lists. `benchmarks/depots.py` tests its parts."""

from typing import NamedTuple


class StartParameters(NamedTuple):
    """Driving is the mean journey from a base to a repair, over the mean repair."""

    greedy_patience: int = 40_000  # see `GreedyPriorities`
    deep: float = 10.0  # a tree's mean depth, in edges
    little_driving: float = 0.3
    no_driving: float = 0.02
    plain_share: float = 0.3  # of the time, for the plain problem
    most_plain_share: float = 0.85  # the same, with no driving and no roster
    few_steps: int = (
        150  # With no more, several crews gain more from their lists than from the plain problem.
    )
    starts_for_a_second: float = 15.0  # A second greedy start is made if the time would do for so many.
    repairs_for_rules: int = 1000  # With no more links and nodes, the rules of thumb are starts too.
    proven_in_passing: int = 10  # repairs, for one crew
    proof_sweeps: int = 100  # before a proof that was asked for

    # For crews that go home.
    useful_share: float = 0.7  # If so much of a shift is left for work, the search begins without the nights,
    staying_out_share: float = 0.75  # for this share of the time.

    # For deadlines-first.
    people_share: float = 0.25  # of the time, for the waiting alone; and again for all the reweighings
    urgent_share: float = 0.45  # at most: it ends once every deadline is met
    reweighings: int = 8
    first_price: float = 0.02  # of all the weight, for a place that is very late


class RoundParameters(NamedTuple):
    """Lengths are in sweeps."""

    growth: int = 10  # The first rounds are its powers.
    least_sweeps: int = 80  # of a usual round
    sweeps_per_step: float = 0.7
    most_rounds: int = 150
    hot: tuple[float, float] = (0.1, 0.7)  # Each round draws its first heat from this range.
    enough_sweeps: float = 20_000  # With no limit, this over the square root of the steps,
    patience: int = 1000  # or so many without a gain.


class CoolingParameters(NamedTuple):
    """A heat of 1 is a mean journey, and a part of a mean repair."""

    cold: float = 0.008
    uphill: tuple[float, float] = (0.15, 0.0003)  # If more of the moves go uphill, at first and at last,
    chill: float = 1e-3  # the heat falls faster: by this factor more over a whole anneal.
    work_in_heat: float = 2.0
    work_in_cold: float = 0.04  # Orders that differ only in work differ by far less in the end.
    work_in_flow: tuple[float, float] = (1.1, 0.25)  # in place of those two under `flow`
    legs_in_heat: float = 0.3  # Long journeys are swapped at a heat of their own size.
    least_price: float = 0.008  # of a crew's share of the weight, so that the last steps do not freeze first
    least_price_of_lateness: float = 0.3
    softness: float = 3.0  # of the worst lateness, in temperatures
    haste: float = 0.03  # the price of the mean finish beside the worst lateness, so that slack is not wasted
    penalty: tuple[float, float] = (0.3, 30.0)  # for lateness, at first and last, in a crew's share of weight
    sweeps_per_reroute: float = 5.0


class ShareParameters(NamedTuple):
    """Shares of all moves. See `Batch`."""

    blind_steps: float = 0.5  # The share of blind moves is this over the number of steps,
    most_blind: float = 0.2  # up to this.
    exchanges: float = 0.28
    advances: float = 0.05
    turns: float = 0.03
    drops: float = 0.04
    shortcuts: float = 0.5  # of the share of blind moves
    additions: float = 0.2  # the same
    redeal_work: float = 40.0  # The share is this over the steps times the crews.
    # For the services. A step's price says less there, so more moves are blind.
    packages: float = 0.3
    blind_service: float = 2.0  # in place of `blind_steps`
    steps_in_full: float = 20.0  # Under `within`, exchanges and advances are rarer in longer lists.
    moves_flow: float = 0.3  # Under `flow`, a sweep has this part of the moves and of the exchanges;
    flow_work: float = 5e7  # and fewer, if the square of the steps times the vertices is more than this.
    blind_flow: float = 0.3  # These three are its shares.
    packages_flow: float = 0.08
    redeals_flow: float = 0.45


class MoveParameters(NamedTuple):
    """Most are the chances of a proposal's choices."""

    steps_per_stale_move: int = 60  # Prices are set afresh after a move for each so many steps.
    blind_exchanges: float = 8.0  # The chance is this over the steps, if crews work anywhere.
    at_exits: float = 0.85  # of exchanges lead into the piece at which a step ends, and not begins
    at_long_legs: float = 0.4  # of reorders cut a list at a long journey
    by_space: float = 0.85  # of reorders go to a step that is near; the others to about the same time,
    own_crew: float = 0.3  # and so many of those in the same list
    turns_and_tails: float = 0.15  # of reorders reverse a stretch, or swap the ends of two lists
    two_stretches: float = 0.15  # swap two stretches. The rest move one,
    turned: float = 0.12  # and so many of those reverse it
    families: float = 0.6  # of stretches take their family along
    largest_family: int = 12
    stays: float = 0.25  # of edits put their items where the old step was
    follows_opener: float = 0.3  # put them after their opener. The rest go near one of the two
    neighbours: int = 14  # of each step
    further: float = 0.2  # the chance of going on to a neighbour's neighbour
    most_searched: int = 3000  # the most vertices that a search for neighbours or for a way sees
    stride: int = 1  # A redeal moves a step by up to so many times the usual number of turns.
    noise: float = 0.6  # in the work and the rating of a package of flow
    sooner: float = 0.25  # of new ways under `within` are to be open sooner. The others are to be less work
    at_gates: float = 0.6  # of them lead to the point after a repair
    idle_ways: float = 0.1  # of those that change no step are tried
    price_of_length: float = 1.5  # the most work that a new way would take to save a unit of driving


class SteadyParameters(NamedTuple):
    """A change costs as much as delaying a crew's whole list by the time that the heat stands for."""

    share: float = 0.3  # of the iterations, in addition to them
    sweeps: tuple[float, float] = (30.0, 100.0)  # the fewest; and those with no limit
    out_of_turn: float = 0.1  # of a change, for a step that follows another than it did
    first_heat: float = 0.05
    range: float = 1e3  # over which the heat could fall in a whole anneal, until the lists are good enough
    later_range: float = 300.0  # the same, from then on
    temperature: float = 1.5  # as a multiple of that heat, at first


STARTS, ROUNDS, COOLING = StartParameters(), RoundParameters(), CoolingParameters()
SHARES, MOVES, STEADY = ShareParameters(), MoveParameters(), SteadyParameters()
