"""`forecast`: replay a plan's lists many times, with durations drawn at random."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reknit.model.forecast import PERCENTILES, SHARES, Forecast
from reknit.model.plan import Plan, details
from reknit.model.recovery import NO_DISTRICT, amounts, districts_of, times_of_shares
from reknit.model.work.request import Request
from reknit.planning.forecast.replay import Replay
from reknit.planning.forecast.risks import risky_repairs
from reknit.planning.forecast.spreads import NINE_IN_TEN, USUAL_SPREAD, log_deviations, number_or_column
from reknit.support.arguments import number, whole_number
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.cores import usable_cores
from reknit.support.errors import InputError

_NOISE = 1e-12
_MOST_AT_FULL_PRECISION = 25_000_000  # times. More are kept to seven digits, which halves their memory.


class _Samples(NamedTuple):
    """The first axis is the sample."""

    value: Floats
    times: Floats  # by demand: when it has all that it gets
    recovery: Floats  # by entry of `SHARES`
    districts: Floats
    is_on_time: Flags  # by demand with a deadline


def forecast(
    plan: Plan, spread: float | str = USUAL_SPREAD, shared: float = 0.5, samples: int = 1000, seed: int = 0
) -> Forecast:
    """Replay a plan's lists with uncertain durations, and return the range of what they achieve.

    Each repair takes its duration times a lognormal factor whose median is 1. Each crew keeps its list, and
    starts each step as soon as it can. What is done by the plan's `now` is certain, and so is all driving.

    Args:
        plan: As `solve` or `evaluate` returns it.
        spread: The factor's 90th percentile; or the name of a column that gives each repair its own.
        shared: The part of the variance of the factor's logarithm that all repairs have in common.
        samples: How many times the lists are replayed.
        seed: The same seed gives the same forecast, on any number of cores.

    Raises:
        InputError: If an argument cannot be used, or the plan is for an objective of your own.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"Expected a Plan, not {type(plan).__name__}. Get one from solve or evaluate.")
    spread, shared = number_or_column(spread), number("shared", shared, 0, 1)
    samples, seed = whole_number("samples", samples, least=1), whole_number("seed", seed, least=0)
    return _forecast(plan, spread, log_deviations(details(plan).request, spread), shared, samples, seed)


class Forecaster:
    """Adds to a plan the forecast that `spread` asks for, if any. It refuses a bad one before any search."""

    def __init__(self, request: Request, spread: object) -> None:
        self._spread = None if spread is None else number_or_column(spread)
        self._deviations = np.empty(0) if self._spread is None else log_deviations(request, self._spread)

    def added_to(self, plan: Plan) -> Plan:
        if self._spread is None or plan.stopped == "interrupted":
            return plan
        found = _forecast(plan, self._spread, self._deviations)
        return replace(plan, _details=replace(details(plan), forecast=found))


def _forecast(
    plan: Plan,
    spread: float | str,
    deviations: Floats,
    shared: float = 0.5,
    samples: int = 1000,
    seed: int = 0,
) -> Forecast:
    request, replay = details(plan).request, Replay(plan)
    of_pairs, rows = request.objective.of_pairs, request.demand.row
    due = (plan.problem.pairs if of_pairs else plan.problem.nodes).due[rows]
    # This goes first, so that whatever has to be compiled or worked out once is so before threads share it.
    risky, costs = risky_repairs(plan, replay, np.exp(NINE_IN_TEN * deviations))
    drawn = _sample(replay, deviations, due, shared, samples, seed)
    on_time = np.full(len(rows), np.nan)
    on_time[~np.isnan(due)] = drawn.is_on_time.mean(axis=0)
    return Forecast(
        plan.problem,
        of_pairs,
        spread,
        shared,
        samples,
        seed,
        _percentiles(drawn.value),
        rows,
        _percentiles(drawn.times),
        on_time,
        float(drawn.is_on_time.all(axis=1).mean()) if drawn.is_on_time.size else np.nan,
        _percentiles(drawn.recovery),
        _percentiles(drawn.districts),
        risky,
        costs,
    )


def _sample(
    replay: Replay, deviations: Floats, due: Floats, shared: float, count: int, seed: int
) -> _Samples:
    request = replay.request
    rows, has_due = request.demand.row, ~np.isnan(due)
    damaged, (district, districts) = np.flatnonzero(request.repairs.duration > 0), _districts(request)
    drawn = _Samples(
        np.empty(count),
        np.empty(
            (count, len(rows)), np.float64 if count * len(rows) <= _MOST_AT_FULL_PRECISION else np.float32
        ),
        np.empty((count, len(SHARES))),
        np.zeros((count, districts)),
        np.empty((count, has_due.sum()), np.bool_),
    )

    def draw(sample: int) -> None:
        # Each sample has random numbers of its own, so it does not matter which thread draws it.
        normal = np.random.default_rng([seed, sample]).standard_normal(len(damaged) + 1)
        factors = np.ones(len(deviations))
        factors[damaged] = np.exp(
            deviations[damaged] * (shared**0.5 * normal[0] + (1 - shared) ** 0.5 * normal[1:])
        )
        drawn.value[sample], served, times = replay.run(factors)
        drawn.times[sample] = times
        drawn.recovery[sample] = times_of_shares(served.time, amounts(request, served), SHARES)
        drawn.is_on_time[sample] = times[has_due] * (1 - _NOISE) <= due[has_due]
        counts = (district != NO_DISTRICT) & (times < np.inf)
        np.maximum.at(drawn.districts[sample], district[counts], times[counts])

    threads = ThreadPoolExecutor(usable_cores())
    try:
        list(threads.map(draw, range(count)))
    finally:
        threads.shutdown(cancel_futures=True)
    return drawn


def _districts(request: Request) -> tuple[Ints, int]:
    """Each demand's district, and how many there are."""
    found = None if request.objective.of_pairs else districts_of(request.problem)
    if found is None:
        return np.full(len(request.demand.row), NO_DISTRICT), 0
    return found.of_node[request.demand.row], len(found.names)


def _percentiles(samples: Floats) -> Floats:
    """Each is one of the samples, which may be infinite. They are sorted in place, to save memory."""
    samples.sort(axis=0)
    ranks = (np.array(PERCENTILES) * len(samples) - 1) // 100
    return np.array(samples[ranks].T, np.float64)
