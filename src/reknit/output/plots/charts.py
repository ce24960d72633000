"""Matplotlib plots of a plan: the map, the recovery curve, the crews' lanes and the search's progress."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from reknit.model.plan import Plan, details
from reknit.output.content.curves import COLOURS, Chart, charts
from reknit.output.content.scores import gap_text
from reknit.output.plots.axes import label_axes
from reknit.output.plots.lanes import plot_lanes
from reknit.output.plots.map import plot_map
from reknit.output.plots.save import save_picture
from reknit.support.arguments import choose, number
from reknit.support.errors import InputError
from reknit.support.figures import figure as in_figures
from reknit.support.text import printable

_KINDS = ("map", "recovery", "progress", "crews")
_DASHES = ("-", "--", ":", "-.", "--")
_MARKS = ("o", "^", "s", "x", "d")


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
        plot_lanes(ax, plan)
    else:
        from reknit.planning.rules import rules_of_thumb

        _plot_chart(ax, charts(plan, rules_of_thumb(plan))[0])
    return ax


def write_picture(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    """Write the map and the charts side by side, with the progress and the lanes where they apply."""
    compared, has_lanes = charts(plan, rules), plan.crews > 1 or not details(plan).request.is_plain
    heights, mosaic = [4.38, 2.92], [["map", "recovery"], ["map", "progress" if plan.trace else "recovery"]]
    if len(compared) > 1:
        heights = [3.4, 2.8, 2.2]
        mosaic = [mosaic[0], ["map", "second"], ["map", "progress" if plan.trace else "second"]]
    heights += [min(4.0, 1.2 + 0.2 * plan.crews)] * has_lanes
    figure = Figure(figsize=(13, sum(heights)), layout="constrained")
    rows: Any = mosaic + [["crews", "crews"]] * has_lanes
    axes = figure.subplot_mosaic(rows, width_ratios=(3, 2), height_ratios=heights)
    plot_map(axes["map"], plan, None)
    for name, drawn in zip(("recovery", "second"), compared, strict=False):
        _plot_chart(axes[name], drawn)
    if len(compared) > 1 and compared[1].of_deadlines and (legend := axes["second"].get_legend()):
        legend.remove()  # The chart above has the same colours.
    if plan.trace:
        _plot_progress(axes["progress"], plan)
    if has_lanes:
        plot_lanes(axes["crews"], plan)
    save_picture(figure, path)


def _plot_chart(ax: Any, drawn: Chart) -> None:
    for rank, (name, x, y) in enumerate(drawn.curves):
        style = {"label": printable(name), "color": COLOURS[rank % len(COLOURS)], "zorder": 2 if rank else 3}
        if drawn.of_deadlines:
            ax.plot(x, y, _MARKS[rank], markersize=4, fillstyle="none" if rank else "full", **style)
        else:
            ax.step(
                x,
                y,
                _DASHES[rank % len(_DASHES)],
                where="post",
                linewidth=1.3 if rank or drawn.are_peers else 2.4,
                **style,
            )
    if beside := drawn.beside:
        ax.step(beside.x, beside.y, where="post", linewidth=0.8, color=COLOURS[0], label=beside.name)
    if band := drawn.band:
        ax.fill_betweenx(
            band.y, band.early, band.late, color=COLOURS[0], alpha=0.2, linewidth=0, label=band.name
        )
    if drawn.of_deadlines:
        ax.axhline(0, color="black", linewidth=0.8)
    for text in ax.legend(fontsize="small").get_texts():
        text.set_parse_math(False)
    label_axes(ax, drawn.title, drawn.x_title, drawn.y_title)


def _plot_progress(ax: Any, plan: Plan) -> None:
    seconds, values = np.array([*plan.trace, (plan.seconds, plan.value)]).T
    marked = slice(0, max(1, len(plan.trace)))
    ax.step(seconds, values, ".-", where="post", markevery=marked, color=COLOURS[0], label="Best so far")
    if distance := gap_text(plan):
        label = "Lower bound: optimal" if plan.status == "optimal" else f"Lower bound: gap {distance}"
        ax.axhline(plan.lower_bound, color="black", linestyle="--", linewidth=0.8, label=label)
        ax.legend(fontsize="small")
    ax.set_xlim(left=0)
    ax.yaxis.set_major_formatter(lambda value, _: in_figures(value, 9))
    label_axes(ax, "Progress of the search", "Seconds", printable(plan.objective))
