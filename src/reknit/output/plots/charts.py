"""Matplotlib plots of a plan: the map, the recovery curve, the crews' lanes and the search's progress."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reknit.model.plan import Plan, details
from reknit.output.content.curves import COLOURS, chart
from reknit.output.content.summary import room
from reknit.output.content.units import with_unit
from reknit.output.plots.map import plot_map
from reknit.output.plots.save import save_picture
from reknit.support.arguments import choose, number
from reknit.support.errors import InputError
from reknit.support.text import printable

_KINDS = ("map", "recovery", "progress", "crews")
_DASHES = ("-", "--", ":", "-.")
_LANE_COLOURS = np.array([COLOURS[0], "#8cc4e6"])
_SPARE_COLOUR = "#aab4bc"
_MARKS = ("o", "^", "s", "x")


def plot(plan: Plan, kind: str, time: float | None, ax: Any) -> Any:
    kind = choose("kind of plot", kind, _KINDS)
    if time is not None:
        if kind != "map":
            raise InputError(f"Only a map is drawn at a time. Leave time out of the {kind} plot.")
        time = number("time", time, least=0)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    if kind == "map":
        plot_map(ax, plan, time)
    elif kind == "progress":
        _plot_progress(ax, plan)
    elif kind == "crews":
        _plot_crews(ax, plan)
    else:
        from reknit.planning.rules import rules_of_thumb

        _plot_recovery(ax, plan, rules_of_thumb(plan))
    return ax


def write_picture(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    """The plots side by side; the progress only if there was a search, and lanes only for several crews."""
    heights = [4.38, 2.92, *[min(4.0, 1.2 + 0.2 * plan.crews)] * (plan.crews > 1)]
    figure = Figure(figsize=(13, sum(heights)), layout="constrained")
    mosaic: Any = [["map", "recovery"], ["map", "progress" if plan.trace else "recovery"]]
    mosaic += [["crews", "crews"]] * (plan.crews > 1)
    axes = figure.subplot_mosaic(mosaic, width_ratios=(3, 2), height_ratios=heights)
    plot_map(axes["map"], plan, None)
    _plot_recovery(axes["recovery"], plan, rules)
    if plan.trace:
        _plot_progress(axes["progress"], plan)
    if plan.crews > 1:
        _plot_crews(axes["crews"], plan)
    save_picture(figure, path)


def _plot_recovery(ax: Any, plan: Plan, rules: Sequence[Plan]) -> None:
    drawn = chart(plan, rules)
    for rank, (name, x, y) in enumerate(drawn.curves):
        style = {"label": name, "color": COLOURS[rank], "zorder": 2 if rank else 3}
        if drawn.of_deadlines:
            ax.plot(x, y, _MARKS[rank], markersize=4, fillstyle="none" if rank else "full", **style)
        else:
            ax.step(x, y, _DASHES[rank], where="post", linewidth=1.3 if rank else 2.4, **style)
    if drawn.of_deadlines:
        ax.axhline(0, color="black", linewidth=0.8)
    ax.legend(fontsize="small")
    frame(ax, drawn.title, drawn.x_title, drawn.y_title)


def _plot_progress(ax: Any, plan: Plan) -> None:
    seconds, values = np.array([*plan.trace, (plan.seconds, plan.value)]).T
    marked = slice(0, max(1, len(plan.trace)))
    ax.step(seconds, values, ".-", where="post", markevery=marked, color=COLOURS[0], label="Best so far")
    if distance := room(plan):
        label = "Lower bound: optimal" if plan.status == "optimal" else f"Lower bound: gap {distance}"
        ax.axhline(plan.lower_bound, color="black", linestyle="--", linewidth=0.8, label=label)
        ax.legend(fontsize="small")
    ax.set_xlim(left=0)
    frame(ax, "Progress of the search", "Seconds", printable(plan.objective))


def _plot_crews(ax: Any, plan: Plan) -> None:
    work = details(plan).work
    for crew in np.unique(work.crew).tolist():
        own = work.crew == crew
        bars = np.column_stack((work.start[own], work.finish[own] - work.start[own]))
        colours = np.where(work.needed[own], np.resize(_LANE_COLOURS, own.sum()), _SPARE_COLOUR)
        ax.broken_barh(bars, (crew - 0.4, 0.8), facecolors=colours.tolist(), linewidth=0)
    ax.set(xlim=(0, None), ylim=(work.crew.max(initial=1) + 0.5, 0.5))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    title = "Work of each crew" + ("" if work.needed.all() else " (grey: after all demand is met)")
    frame(ax, title, with_unit(plan.problem, "Time"), "Crew")
    ax.grid(False, axis="y")


def frame(ax: Any, title: str, x_title: str, y_title: str) -> None:
    ax.set_title(title, loc="left", fontweight="bold")
    ax.set_xlabel(x_title)
    ax.set_ylabel(y_title, parse_math=False)
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
