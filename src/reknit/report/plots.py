"""Matplotlib plots of a plan: the map, the recovery curve and the search's progress."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from reknit.checks import number
from reknit.errors import InputError
from reknit.names import choose
from reknit.plan import Plan
from reknit.report.curves import COLOURS, chart
from reknit.report.map_plot import plot_map
from reknit.report.text import printable
from reknit.writers.outcome import room

_KINDS = ("map", "recovery", "progress")
_DASHES = ("-", "--", ":", "-.")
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
    else:
        from reknit.rules import rules_of_thumb

        _plot_recovery(ax, plan, rules_of_thumb(plan))
    return ax


def write_picture(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    """The plots side by side; the progress only if there was a search."""
    figure = Figure(figsize=(13, 7.3), layout="constrained")
    mosaic: Any = [["map", "recovery"], ["map", "progress" if plan.trace else "recovery"]]
    axes = figure.subplot_mosaic(mosaic, width_ratios=(3, 2), height_ratios=(3, 2))
    plot_map(axes["map"], plan, None)
    _plot_recovery(axes["recovery"], plan, rules)
    if plan.trace:
        _plot_progress(axes["progress"], plan)
    figure.savefig(path, dpi=150)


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
    _frame(ax, drawn.title, drawn.x_title, drawn.y_title)


def _plot_progress(ax: Any, plan: Plan) -> None:
    seconds, values = np.array([*plan.trace, (plan.seconds, plan.value)]).T
    marked = slice(0, max(1, len(plan.trace)))
    ax.step(seconds, values, ".-", where="post", markevery=marked, color=COLOURS[0], label="Best so far")
    if distance := room(plan):
        label = "Lower bound: optimal" if plan.status == "optimal" else f"Lower bound: gap {distance}"
        ax.axhline(plan.lower_bound, color="black", linestyle="--", linewidth=0.8, label=label)
        ax.legend(fontsize="small")
    ax.set_xlim(left=0)
    _frame(ax, "Progress of the search", "Seconds", printable(plan.objective))


def _frame(ax: Any, title: str, x_title: str, y_title: str) -> None:
    ax.set_title(title, loc="left", fontweight="bold")
    ax.set_xlabel(x_title)
    ax.set_ylabel(y_title, parse_math=False)
    ax.grid(alpha=0.25)
    ax.spines[["top", "right"]].set_visible(False)
