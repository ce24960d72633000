"""A lane for each crew, with its work, its journeys and its time off."""

from typing import Any

import numpy as np
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from reknit.model.plan import Plan, details
from reknit.output.content.changes import now_of
from reknit.output.content.crew_time import day_marks, has_time_off, pauses, time_off
from reknit.output.content.curves import COLOURS
from reknit.output.content.days import setup_starts, visits_of
from reknit.output.content.units import crew_name, with_unit
from reknit.output.plots.axes import label_axes
from reknit.support.arrays import Floats
from reknit.support.text import printable

_LANE_COLOURS = np.array([COLOURS[0], "#8cc4e6"])
_SPARE_COLOUR = "#aab4bc"
_STYLES: dict[str, dict[str, Any]] = {
    "Driving": {"facecolor": "#e69f00"},
    "Waiting to start": {"facecolor": "#f7e3b0"},
    "Setting up": {"facecolor": "#009e73"},
    "Driving home": {"facecolor": "#cc79a7"},
    "Time off": {"facecolor": "#e3e8ec"},
    "Repair paused": {"facecolor": "#5b7486"},
}
_MOST_NAMED = 30


def plot_lanes(ax: Any, plan: Plan) -> None:
    work, visits = details(plan).work, visits_of(plan)
    sets_up = setup_starts(plan, visits)
    crews, shown = np.unique(work.crew).tolist(), set()

    def add(label: str, crew: int, begin: Floats, end: Floats, height: float = 0.8) -> None:
        if (lasts := end > begin).any():
            bars = np.column_stack((begin, end - begin))[lasts]
            ax.broken_barh(
                bars, (crew - height / 2, height), linewidth=0, label=f"_{label}", **_STYLES[label]
            )
            shown.add(label)

    for crew, off in zip(crews, time_off(plan, crews), strict=True):
        own = work.crew[visits.step] == crew
        bars = np.column_stack((visits.begin[own], visits.stop[own] - visits.begin[own]))
        colours = np.where(work.needed[visits.step[own]], np.resize(_LANE_COLOURS, own.sum()), _SPARE_COLOUR)
        ax.broken_barh(bars, (crew - 0.4, 0.8), facecolors=colours.tolist(), linewidth=0)
        add("Driving", crew, visits.depart[own], visits.arrive[own])
        add("Waiting to start", crew, visits.arrive[own], sets_up[own])
        add("Setting up", crew, sets_up[own], visits.begin[own])
        add("Driving home", crew, visits.stop[own], visits.home[own])
        add("Time off", crew, off[:, 0], off[:, 1])
        paused = pauses(plan, crew, off)[1]
        add("Repair paused", crew, paused[:, 0], paused[:, 1], 0.1)
    keys: list[Any] = [Patch(label=label, **style) for label, style in _STYLES.items() if label in shown]
    if now_of(plan) > 0:
        keys.append(ax.axvline(now_of(plan), color=COLOURS[1], label="Now"))
    if keys:
        ax.legend(
            handles=keys, fontsize="small", loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False
        )
    ax.set(xlim=(0, None), ylim=(work.crew.max(initial=1) + 0.5, 0.5))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if len(crews) <= _MOST_NAMED and any(one.name for one in details(plan).request.roster.members):
        ax.set_yticks(crews, [printable(crew_name(plan, crew))[:30] for crew in crews], parse_math=False)
    if days := has_time_off(plan) and day_marks(plan):
        ax.set_xticks(list(days.values()), list(days))
    grey = "dark grey" if has_time_off(plan) else "grey"
    title = "Work of each crew" + ("" if work.needed.all() else f" ({grey}: after all demand is met)")
    label_axes(ax, title, "" if days else with_unit(plan.problem, "Time"), "Crew")
    ax.grid(False, axis="y")
