"""The charts that set a plan beside the rules of thumb: recovery over time, and lateness against due date."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reknit.model.plan import Plan, details
from reknit.output.content.measures import deadlines, has_deadlines, is_lateness, recovery, served, service
from reknit.output.content.units import with_unit
from reknit.support.arrays import Floats

# From Okabe and Ito's colours, which the colour-blind can tell apart. The plan's comes first.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#8a5a9e", "#7d6608")
_MOST_CORNERS = 1000
_MOST_DEADLINES = 120


class Curve(NamedTuple):
    name: str
    x: Floats
    y: Floats


class Chart(NamedTuple):
    title: str
    caption: str
    x_title: str
    y_title: str
    of_deadlines: bool
    curves: list[Curve]


def charts(plan: Plan, rules: Sequence[Plan]) -> list[Chart]:
    """The chart of the plan's value, and then that of its deadlines if they come first."""
    named = [("This plan", plan), *((rule.method.capitalize(), rule) for rule in rules)]
    found = [] if is_lateness(plan) else [_recovery_chart(plan, named)]
    return [*found, _lateness_chart(plan, named)] if has_deadlines(plan) else found


def _lateness_chart(plan: Plan, named: list[tuple[str, Plan]]) -> Chart:
    return Chart(
        "Lateness against due date",
        "Each mark is the worst of the deadlines at about that time. Below the line is on time.",
        with_unit(plan.problem, "Due"),
        with_unit(plan.problem, "Lateness"),
        True,
        [Curve(name, *_lateness(each)) for name, each in named],
    )


def _recovery_chart(plan: Plan, named: list[tuple[str, Plan]]) -> Chart:
    end, what = max(details(each).served.last for _, each in named) or 1.0, served(plan)
    return Chart(
        "Recovery",
        f"The share of {what} {service(plan).served} as work goes on. The area above a curve is the waiting.",
        with_unit(plan.problem, "Time"),
        f"{what.capitalize()} {service(plan).served} (%)",
        False,
        [Curve(name, *_recovery(each, end)) for name, each in named],
    )


def _recovery(plan: Plan, end: float) -> tuple[Floats, Floats]:
    time, so_far = recovery(plan)
    if not len(time):
        return np.array([0, end]), np.full(2, 100.0)
    corners = np.unique(np.append(time, [0, end]))
    if len(corners) > _MOST_CORNERS:
        corners = np.linspace(0, end, _MOST_CORNERS)
    return corners, 100 * np.append(0, so_far)[np.searchsorted(time, corners, "right")] / so_far[-1]


def _lateness(plan: Plan) -> tuple[Floats, Floats]:
    _, due, time = deadlines(plan)
    delay, dates = time - due, np.sort(due)
    dates = dates[np.diff(dates, prepend=-np.inf) > 0]
    if len(dates) > _MOST_DEADLINES:
        group = ((due - dates[0]) / np.ptp(dates) * (_MOST_DEADLINES - 1)).astype(np.int64)
    else:
        group = np.searchsorted(dates, due)
    greatest = np.full(_MOST_DEADLINES, -np.inf)
    np.maximum.at(greatest, group, delay)
    worst = np.flatnonzero(delay == greatest[group])
    worst = worst[np.unique(group[worst], return_index=True)[1]]
    return due[worst], delay[worst]
