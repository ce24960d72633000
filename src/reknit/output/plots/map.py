"""A plan's map, with Matplotlib."""

from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from reknit.model.plan import Plan, details
from reknit.output.content.curves import COLOURS
from reknit.output.content.drawing import Drawing, drawing
from reknit.output.content.tables import times_of
from reknit.output.content.units import date_text, place, span, with_unit
from reknit.support.arrays import Flags
from reknit.support.text import printable

_MOST_LABELS = 30
_INK = "#17242f"


def plot_map(ax: Any, plan: Plan, time: float | None) -> None:
    """The state at `time`; without one, the whole plan, coloured by when each link is finished."""
    problem, work, drawn = plan.problem, details(plan).work, drawing(plan)
    thickness = float(np.clip(14 / len(problem.nodes) ** 0.5, 0.3, 1))
    planned = np.arange(len(drawn.links)) < len(work.repair)
    start, finish = (
        np.append(times, np.full((~planned).sum(), np.inf)) for times in (work.start, work.finish)
    )
    intact = problem.edges.duration[drawn.links] == 0

    def add(label: str, which: Flags, width: float, **style: Any) -> Any:
        lines = [drawn.lines[link] for link in np.flatnonzero(which).tolist()]
        label = label if lines else f"_{label}"
        return ax.add_collection(LineCollection(lines, label=label, linewidths=width * thickness, **style))

    add("Intact", intact, 1.2, colors="#7d8b96")
    add("Not in the plan", ~intact & ~planned, 0.9, colors="#b4bdc4", linestyles=":")
    if time is None:
        title = "Order of work"
        repairs = add("_Repairs", planned, 3, array=work.finish, cmap="viridis")
        if planned.any():
            ax.figure.colorbar(repairs, ax=ax, shrink=0.6, label=with_unit(problem, "Repair finished"))
    else:
        title = f"At {date_text(problem, time) or f'time {span(problem, time)}'}"
        add("Waiting", planned & (start > time), 1.6, colors="#b07800", linestyles="--")
        add("Repaired", finish <= time, 3, colors=COLOURS[0])
        add("In work", (start <= time) & (finish > time), 6, colors=COLOURS[1])
    _mark_places(ax, plan, drawn, np.inf if time is None else time, thickness)
    ax.set_title(title, loc="left", fontweight="bold")
    ax.set(xticks=[], yticks=[])
    ax.set_xlabel(fill(" ".join(drawn.notes), 90), fontsize="small")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.07)
    ax.spines[:].set_color("#d5dce1")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.05), ncols=4, frameon=False)


def _mark_places(ax: Any, plan: Plan, drawn: Drawing, time: float, thickness: float) -> None:
    problem, places = plan.problem, drawn.places
    weight = np.nan_to_num(problem.nodes.weight[places])
    area = thickness**2 * (14 + 110 * weight / (weight.max(initial=0.0) or 1.0))
    connected = times_of(plan, drawn.step[places]) <= time
    for label, which, colour in ("Connected place", connected, _INK), ("Place cut off", ~connected, "white"):
        if which.any():
            x, y = drawn.points[places[which]].T
            ax.scatter(
                x, y, area[which], colour, edgecolors=_INK, linewidths=thickness, label=label, zorder=3
            )
    if len(problem.depots):
        x, y = drawn.points[problem.depots].T
        ax.scatter(x, y, 80, "#f0e442", marker="s", edgecolors=_INK, label="Depot", zorder=4)
    if len(places) + len(problem.depots) <= _MOST_LABELS:
        for node in [*problem.depots, *places]:
            name = printable(place(problem, node))
            ax.annotate(
                name,
                drawn.points[node],
                (0, 7),
                textcoords="offset points",
                ha="center",
                size=8,
                parse_math=False,
                bbox={"color": "white", "alpha": 0.7, "pad": 0.5, "linewidth": 0},
            )
