"""The tuned numbers of the search over crews' lists."""

from typing import NamedTuple


class Parameters(NamedTuple):
    # The start. Friction is the mean journey from a base to a repair, over the mean repair.
    greedy_patience: int = 40_000  # see `GreedyPriorities`; at least this,
    patience_per_node: int = 20  # and more where there is more to look through
    # Completing and verifying a plan takes about as long as so many first plans.
    starts_to_finish: float = 1.5
    timing_share: float = 0.55  # Timing a plan takes about this share of one.
    little_friction: float = 0.3
    no_friction: float = 0.02
    deep: float = 10.0  # a tree's mean depth, in edges
    most_twin_share: float = 0.85  # of the time, with no friction
    few_jobs: int = 150  # With no more, several crews gain more from their lists than from the twin.
    twin_share: float = 0.3  # with little, with a roster, or with a deep tree
    least_twin_share: float = 0.05
    starts_for_a_second: float = 25.0  # A second greedy start is made if the time would do for so many.
    starts_for_a_deep_second: float = 15.0  # the same, where the tree is deep
    repairs_for_rules: int = 1000  # With no more links and nodes, the rules of thumb are starts too.
    trial_sweeps: int = 20  # that each way to dig crews out gets there, before one is chosen
    twin_sweeps: int = 30  # for that least share, if there is no limit

    # For deadlines-first.
    people_share: float = 0.25
    urgent_share: float = 0.45  # at most: it ends once every deadline is met
    reweighing_share: float = 0.25
    reweighings: int = 8
    first_price: float = 0.02  # of all the weight, for a place that is very late

    # Rounds, in sweeps.
    first_sweeps: int = 5
    growth: int = 6
    least_round: int = 60
    most_rounds: int = 150
    seconds_per_move: float = 1e-6  # until the first round has been timed
    elite: int = 6
    least_elite: int = 4
    splices: float = 0.6  # of rounds
    splice_hot: tuple[float, float] = (0.05, 0.3)
    sweeps_per_job: float = 0.7
    sweeps_for_full_heat: int = 60
    sweeps_for_shortcuts: int = 25
    sweeps_per_shortcut: int = 12  # that is tried by itself
    doubtful_discount: float = 0.3
    discounts: tuple[float, ...] = (1.0, 0.6)
    timings_a_round: float = 2.0
    enough_sweeps: float = 20_000  # With no limit, this over the square root of the jobs,
    patience: int = 1000  # or so many without a gain.
    proof_sweeps: int = 100
    proven_in_passing: int = 10  # repairs, for one crew

    # The polish.
    polish_work: float = 2000  # For each sweep of the round, so many moves over the nodes and repairs,
    polish_steps: int = 30  # if there are no more steps than this.
    polish_hot: float = 1.0
    polish_cold: float = 0.003
    polish_penalty: float = 100.0
    clutter: float = 0.5  # the energy of a step, in temperatures, which keeps useless ones from piling up

    # The anneal of the quick model. A heat of 1 is a mean journey, and a part of a mean repair.
    moves_per_job: int = 20  # in a sweep
    hot: tuple[float, float] = (0.15, 0.7)  # Each round draws its first heat from this range.
    cold: float = 0.006
    uphill: tuple[float, float] = (0.15, 0.0003)  # If more of the moves go uphill, at first and at last,
    chill: float = 1e-3  # the heat falls faster: by this factor more over a whole anneal.
    work_in_heat: float = 0.25
    work_in_cold: float = 0.04  # Orders that differ only in work differ by far less in the end.
    legs_in_heat: float = 0.5  # Long journeys are swapped at a heat of their own size.
    least_price: float = 0.003  # of a crew's share of the weight, so that the last jobs do not freeze first
    least_price_of_lateness: float = 0.3
    softness: float = 3.0  # of the worst lateness, in temperatures
    haste: float = 0.03  # the price of the mean finish beside the worst lateness, so that slack is not wasted
    # For a missed deadline, at first and at last, in a crew's share of the weight.
    penalty: tuple[float, float] = (0.3, 30.0)
    jobs_per_stale_move: int = 100  # Prices are set afresh after a move for each so many jobs.
    blind_jobs: float = 20.0  # With so few jobs, timing a tour costs no more than a few estimates.
    blind_share: float = 0.05
    blind_if_exact: float = 0.01

    # Shares of its moves.
    redeals: float = 0.4  # at most, and only without travel
    redeal_work: float = 80.0  # The share is this over the jobs times the crews.
    reentries: float = 0.55
    early: float = 0.5  # of jobs are drawn with a bias to the front of their lists, if the weights differ
    at_long_legs: float = 0.4
    to_long_legs: float = 0.4  # of those
    by_space: float = 0.65  # The others go by time.
    own_crew: float = 0.3  # of those by time
    turns_and_tails: float = 0.15
    exchanges: float = 0.3
    turned: float = 0.25  # of stretches that move
    fitted: float = 0.2
    families: float = 0.6
    at_jobs: float = 0.8  # of re-entries; the others are at any stage
    stays: float = 0.25
    follows_gate: float = 0.3
    idle_heat: float = 0.2
    largest_family: int = 12
    largest_subtree: int = 40  # A stage with k > 40 wants below it is re-entered with a chance of 40 / k.
    neighbours: int = 30
    further: float = 0.3  # the chance of going on to a neighbour's neighbour
    timely: float = 0.5  # and of drawing another, to take the one that is nearer in time
    neighbourhood: int = 3000  # the most nodes that are searched for them


TUNED = Parameters()
