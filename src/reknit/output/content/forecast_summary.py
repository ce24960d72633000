"""A plan's forecast in words."""

import math

import numpy as np

from reknit.model.forecast import LATE, LIKELY, Forecast
from reknit.model.plan import Plan, details
from reknit.output.content.measures import is_lateness, service
from reknit.output.content.scores import score
from reknit.output.content.units import by_time, elapsed, pair, place, span
from reknit.output.jobs.grouping import grouping
from reknit.output.jobs.listing import has_jobs, repair_names
from reknit.support.figures import figure, percent

_MOST_NAMED = 3


def sentences(plan: Plan) -> dict[str, str | None]:
    """The summary's lines, by label; none without a forecast."""
    forecast = details(plan).forecast
    if forecast is None:
        return {}
    return {
        "Likely": _times(plan, forecast, LIKELY),
        "Nine in ten": _times(plan, forecast, LATE),
        "On time": _chances(plan, forecast),
        "Inspect first": _risks(plan, forecast),
        "Forecast": _basis(forecast),
    }


def range_text(plan: Plan, milestone: int) -> str:
    """A remark on one of the `milestones`, or nothing."""
    forecast = details(plan).forecast
    if forecast is None:
        return ""
    likely, late = (elapsed(plan.problem, time) for time in forecast.milestones[milestone, [LIKELY, LATE]])
    return f"likely {likely}; nine in ten within {late}"


def chance_text(chance: float) -> str:
    """Samples cannot show that something is certain, or impossible."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def _times(plan: Plan, forecast: Forecast, percentile: int) -> str:
    half, most, last = (by_time(plan.problem, time, "by time") for time in forecast.milestones[:, percentile])
    value = score(plan, forecast.value[percentile], 3)
    what, most_of = "a worst lateness" if is_lateness(plan) else "waiting", "at most " * (percentile == LATE)
    return f"half {service(plan).served} {half}, 90% {most}, all {last}; {what} of {most_of}{value}"


def _chances(plan: Plan, forecast: Forecast) -> str | None:
    if math.isnan(forecast.all_on_time):
        return None
    name = pair if forecast.of_pairs else place
    least = np.argsort(forecast.on_time, kind="stable")[:_MOST_NAMED]
    doubtful = [
        f"{name(plan.problem, forecast.rows[at])} ({chance_text(forecast.on_time[at])})"
        for at in least[forecast.on_time[least] < 1]
    ]
    text = f"the chance of meeting every deadline is {chance_text(forecast.all_on_time)}"
    return f"{text}. The least likely: {', '.join(doubtful)}" if doubtful else text


def _risks(plan: Plan, forecast: Forecast) -> str | None:
    repairs, costs = forecast.risky[:_MOST_NAMED], forecast.costs[:_MOST_NAMED]
    if not len(repairs):
        return None
    grouped, work = grouping(plan), details(plan).work
    noun, numbers = "job" if has_jobs(plan, grouped) else "step", grouped.number[grouped.job]
    jobs = [
        f"{noun} {numbers[work.repair == repair][-1]} ({'link ' * name.isdecimal()}{name})"
        for repair, name in zip(repairs, repair_names(plan.problem, repairs), strict=True)
    ]
    first, *others = (
        span(plan.problem, cost, "up") if is_lateness(plan) else percent(cost / plan.value, "up")
        for cost in costs
    )
    rest = "; ".join(f"{job}, with {cost}" for job, cost in zip(jobs[1:], others, strict=True))
    what = "worst lateness" if is_lateness(plan) else "waiting"
    return f"{jobs[0]}, where an overrun adds {first} to the {what}{rest and f'; then {rest}'}"


def _basis(forecast: Forecast) -> str:
    spread = forecast.spread
    given = (
        f"the spreads in the column {spread!r}"
        if isinstance(spread, str)
        else f"your spread, by which one repair in ten takes over {figure(spread)} times its duration"
    )
    return (
        f"the ranges follow from {given}. In all {forecast.samples:,} samples the crews keep their lists; "
        "planning again as news comes in may do better"
    )
