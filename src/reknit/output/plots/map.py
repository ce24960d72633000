"""A plan's map, with Matplotlib."""

from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from reknit.model.plan import Plan, details
from reknit.model.work.repairs import repairs_of
from reknit.model.work.service import WITHIN
from reknit.output.content.curves import COLOURS
from reknit.output.content.days import legs_of, visits_of
from reknit.output.content.measures import left_short, service
from reknit.output.content.tables import times_of
from reknit.output.content.units import crew_name, date_text, elapsed, place, with_unit
from reknit.output.content.ways import ways_of
from reknit.output.maps.drawing import Drawing, bases_of, drawing
from reknit.output.maps.routes import driven_legs
from reknit.support.arrays import Flags, Floats
from reknit.support.text import printable

_MOST_LABELS = 30
_INK = "#17242f"
_CREW_COLOURS = ("#8a3ffc", "#009e73", "#d02670", "#7d6608", "#007d79", "#4d5358")


def plot_map(ax: Any, plan: Plan, time: float | None) -> None:
    """Draw the state at `time`; without one, the whole plan, coloured by when each repair is finished."""
    problem, work, drawn = plan.problem, details(plan).work, drawing(plan)
    thickness = float(np.clip(14 / len(problem.nodes) ** 0.5, 0.3, 1))
    planned = np.arange(len(drawn.links)) < len(work.repair)
    start, finish = (
        np.append(times, np.full((~planned).sum(), np.inf)) for times in (work.start, work.finish)
    )
    intact, at_node = repairs_of(problem).duration[drawn.links] == 0, drawn.links >= len(problem.edges)

    def add(label: str, which: Flags, width: float, **style: Any) -> Any:
        lines = [drawn.lines[link] for link in np.flatnonzero(which & ~at_node).tolist()]
        label = label if lines else f"_{label}"
        return ax.add_collection(LineCollection(lines, label=label, linewidths=width * thickness, **style))

    def add_nodes(label: str, which: Flags, **style: Any) -> None:
        if (which & at_node).any():
            nodes = drawn.links[which & at_node] - len(problem.edges)
            area = np.where(np.isin(nodes, problem.depots), 130, _areas(plan, drawn, thickness)[nodes])
            size = (1.15 * np.sqrt(area) + 4 * thickness) ** 2
            ax.scatter(*drawn.points[nodes].T, size, marker="D", label=label, zorder=2.5, **style)

    _draw_hazard(ax, drawn, thickness)
    _draw_routes(ax, plan, drawn, time, thickness)
    add_nodes("Damaged node, not in the plan", ~planned, c="white", edgecolors="#b4bdc4")
    add("Intact", intact, 1.2, colors="#7d8b96")
    add("Not in the plan", ~intact & ~planned, 0.9, colors="#b4bdc4", linestyles=":")
    if time is None:
        title = "Order of work"
        repairs = add("_Repairs", planned, 3, array=finish[planned & ~at_node], cmap="viridis")
        if planned.any():
            repairs.set_clim(work.finish.min(), work.finish.max())
            add_nodes(
                "Repair at a node", planned, c=finish[planned & at_node], norm=repairs.norm, cmap="viridis"
            )
            ax.figure.colorbar(repairs, ax=ax, shrink=0.6, label=with_unit(problem, "Repair finished"))
    else:
        title = f"At {date_text(problem, time) or f'time {elapsed(problem, time)}'}"
        add("Waiting", planned & (start > time), 1.6, colors="#b07800", linestyles="--")
        add("Repaired", finish <= time, 3, colors=COLOURS[0])
        add("In work", (start <= time) & (finish > time), 6, colors=COLOURS[1])
        add_nodes(
            "Node waiting", planned & (start > time), c="#fbefd0", edgecolors="#b07800", linestyles="--"
        )
        add_nodes("Node repaired", finish <= time, c=COLOURS[0])
        add_nodes(
            "Node in work", (start <= time) & (finish > time), c="white", edgecolors=COLOURS[1], linewidths=3
        )
    _mark_places(ax, plan, drawn, np.inf if time is None else time, thickness)
    ax.set_title(title, loc="left", fontweight="bold")
    ax.set(xticks=[], yticks=[])
    ax.set_xlabel(fill(" ".join(drawn.notes), 90), fontsize="small")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.07)
    ax.spines[:].set_color("#d5dce1")
    if ax.get_legend_handles_labels()[0]:
        legend = ax.legend(
            fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.05), ncols=4, frameon=False
        )
        for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True):
            text.set_parse_math(False)
            if "node" in text.get_text().lower() and hasattr(handle, "set_sizes"):
                handle.set_sizes([40])


def _draw_hazard(ax: Any, drawn: Drawing, thickness: float) -> None:
    """Draw the hazard and the reports of damage. The hazard does not widen the view."""
    if len(drawn.hazard):
        codes = np.full(len(drawn.hazard.points), Path.LINETO)
        codes[drawn.hazard.offsets[:-1]] = Path.MOVETO
        shade = PathPatch(
            Path(drawn.hazard.points, codes), color="#c9e4f2", linewidth=0, zorder=0, label="Hazard"
        )
        ax.add_artist(shade)
    if len(drawn.reports):
        ax.scatter(*drawn.reports.T, 40 * thickness, "#e0527d", marker="^", label="Reported damage", zorder=1)


def _draw_routes(ax: Any, plan: Plan, drawn: Drawing, time: float | None, thickness: float) -> None:
    """Draw every journey; or at a time, those that crews are on, or have made to the work in hand."""
    if details(plan).journeys is None:
        return
    legs = legs_of(plan)
    crew_of, driven = details(plan).work.crew[legs.step], driven_legs(plan, legs)
    if time is not None:
        until = np.maximum(legs.arrive, np.tile(visits_of(plan).stop, 2))
        driven = driven[(legs.depart[driven] <= time) & (time < until[driven])]
    is_straight, crews = plan.problem.edges.travel is None, np.unique(crew_of[driven]).tolist()
    routes = [
        (
            f"Route: {printable(crew_name(plan, crew))[:30]}",
            _CREW_COLOURS[(crew - 1) % len(_CREW_COLOURS)],
            driven[crew_of[driven] == crew],
        )
        for crew in crews
    ]
    # Over a whole plan crews share most roads, and their colours would run together.
    if len(crews) > len(_CREW_COLOURS) or (crews and time is None and not is_straight):
        routes = [("Crews' routes", "#7d8b96", driven)]
    for label, colour, own in routes:
        if is_straight:
            lines = list(drawn.points[np.column_stack((legs.origin[own], legs.goal[own]))])
            style = {"linewidths": 1, "linestyles": "--", "alpha": 0.7}
        else:
            offsets = legs.drives.offsets
            links = [drawn.route_links[offsets[leg] : offsets[leg + 1]] for leg in own]
            lines = [drawn.lines[link] for link in np.unique(np.concatenate(links)).tolist()]
            style = {"linewidths": 9 * thickness, "alpha": 0.3}
        ax.add_collection(LineCollection(lines, label=label, colors=colour, zorder=1, **style))


def _areas(plan: Plan, drawn: Drawing, thickness: float) -> Floats:
    """By node: the size of its mark."""
    weight = np.nan_to_num(plan.problem.nodes.weight)
    areas: Floats = thickness**2 * (14 + 110 * weight / (weight[drawn.places].max(initial=0.0) or 1.0))
    return areas


def _mark_places(ax: Any, plan: Plan, drawn: Drawing, time: float, thickness: float) -> None:
    problem, places = plan.problem, drawn.places
    area = _areas(plan, drawn, thickness)[places]
    is_served, words = times_of(plan, drawn.step[places]) <= time, service(plan)
    is_served &= ~np.isin(places, left_short(plan)[0])
    # One word goes before its noun, and a phrase after it.
    served = f"Place {words.served}" if " " in words.served else f"{words.served.capitalize()} place"
    marks = [(served, is_served, _INK), (f"Place {words.unserved}", ~is_served, "white")]
    if words.name == WITHIN.name:
        has_way = (ways_of(plan).connected[places] <= time) & (drawn.step[places] >= 0)
        marks[1:] = (marks[1][0], has_way & ~is_served, "#fdc97a"), ("Place cut off", ~has_way, "white")
    for label, which, colour in marks:
        if which.any():
            x, y = drawn.points[places[which]].T
            ax.scatter(
                x, y, area[which], colour, edgecolors=_INK, linewidths=thickness, label=label, zorder=3
            )
    if len(problem.depots):
        x, y = drawn.points[problem.depots].T
        ax.scatter(x, y, 80, "#f0e442", marker="s", edgecolors=_INK, label="Depot", zorder=4)
    if len(bases := bases_of(plan)):
        ax.scatter(
            *drawn.points[bases].T, 110, "#56d0b0", marker="p", edgecolors=_INK, label="Base", zorder=4
        )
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
