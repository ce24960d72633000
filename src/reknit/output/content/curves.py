"""The charts that set a plan beside the rules of thumb: recovery over time, and lateness against due date."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reknit.model.forecast import EARLY, LATE, SHARES
from reknit.model.networks import networks_of
from reknit.model.plan import Plan, details
from reknit.model.work.service import WITHIN
from reknit.output.content.measures import (
    changes_in_service,
    deadlines,
    has_deadlines,
    is_lateness,
    served,
    service,
    share_at_the_end,
    total,
    weights,
)
from reknit.output.content.units import day_length, with_unit
from reknit.output.content.ways import ways_of
from reknit.support.arrays import Floats

# From Okabe and Ito's colours, which the colour-blind can tell apart. The plan's comes first.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#8a5a9e", "#7d6608")
_MOST_CORNERS = 1000
_MOST_DEADLINES = 120


class Curve(NamedTuple):
    name: str
    x: Floats
    y: Floats


class Band(NamedTuple):
    """By percentage `y`: an early time and a late time at which it is reached."""

    name: str
    early: Floats
    late: Floats
    y: Floats


class Chart(NamedTuple):
    title: str
    caption: str
    x_title: str
    y_title: str
    of_deadlines: bool
    curves: list[Curve]  # the plan's first, unless they `are_peers`
    beside: Curve | None = None  # a second curve of the plan's own
    band: Band | None = None
    are_peers: bool = False


def charts(plan: Plan, rules: Sequence[Plan]) -> list[Chart]:
    """The chart of the plan's value, then that of its deadlines if they come first, and its networks'."""
    named = [("This plan", plan), *((rule.method.capitalize(), rule) for rule in rules)]
    found = [] if is_lateness(plan) else [_recovery_chart(plan, named)]
    if has_deadlines(plan):
        found.append(_lateness_chart(plan, named))
    return found + _network_charts(plan)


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
    found, what, word = details(plan), served(plan), service(plan).served
    forecast, latest = found.forecast, max(details(each).served.last for _, each in named)
    axis = _TimeAxis.of(plan, latest if forecast is None else max(latest, forecast.recovery.max()))
    caption = f"The share of {what} {word} as work goes on."
    if share_at_the_end(plan) == 1:
        caption += " The area above a curve is the waiting."
    curves = [axis.curve(name, *changes_in_service(each)[1:], total(each)) for name, each in named]
    beside, band = None, None
    if service(plan).name == WITHIN.name:
        connected = ways_of(plan).connected[found.served.demand.row]
        beside = axis.curve("Connected at all, in this plan", connected, weights(plan), total(plan))
    if forecast is not None:
        caption += " At each share, eight in ten of the forecast's samples are within the band."
        first, last = 100 * weights(plan)[found.served.time == 0].sum() / (total(plan) or 1), curves[0].y[-1]
        early, late = (forecast.recovery[:, side].repeat(2) / axis.unit for side in (EARLY, LATE))
        band = Band("Forecast", early, late, first + (last - first) * np.append(0.0, SHARES.repeat(2)[:-1]))
    return Chart(
        "Recovery", caption, axis.title, f"{what.capitalize()} {word} (%)", False, curves, beside, band
    )


def _network_charts(plan: Plan) -> list[Chart]:
    """The recovery of each network, if the problem was joined from several."""
    found, networks = details(plan), networks_of(plan.problem)
    if not networks.names or found.objective.of_pairs:
        return []
    axis, demand = _TimeAxis.of(plan, found.served.last), found.request.demand
    rows, time, amount = changes_in_service(plan)
    wholes = np.bincount(networks.of_node[demand.row], demand.weight if found.objective.is_weighted else None)
    curves = []
    for network in np.flatnonzero(wholes).tolist():
        own = networks.of_node[rows] == network
        curves.append(axis.curve(networks.names[network], time[own], amount[own], wholes[network]))
    word = service(plan).served
    caption = f"The share of each network's {served(plan)} that is {word} as this plan goes on."
    return [Chart("Networks", caption, axis.title, f"{word.capitalize()} (%)", False, curves, are_peers=True)]


class _TimeAxis(NamedTuple):
    end: float
    unit: float  # in the problem's unit
    title: str

    @staticmethod
    def of(plan: Plan, end: float) -> "_TimeAxis":
        day = day_length(plan.problem, end)
        return _TimeAxis(end or 1.0, day or 1.0, "Time (days)" if day else with_unit(plan.problem, "Time"))

    def curve(self, name: str, time: Floats, amount: Floats, whole: float) -> Curve:
        """The percentage of the whole that is served by each time."""
        order = np.argsort(time, kind="stable")
        time, so_far = time[order], np.append(0.0, np.cumsum(amount[order]))
        corners = np.unique(np.append(time[amount[order] != 0], [0, self.end]))
        if len(corners) > _MOST_CORNERS:
            corners = np.linspace(0, self.end, _MOST_CORNERS)
        shares = so_far[np.searchsorted(time, corners, "right")] / whole if whole else np.ones(len(corners))
        return Curve(name, corners / self.unit, 100 * shares)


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
