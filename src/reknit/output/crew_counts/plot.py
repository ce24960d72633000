"""The value against the number of crews, with Matplotlib."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reknit.output.content.curves import COLOURS
from reknit.output.content.summary import has_deadlines, value_heading
from reknit.output.content.units import figure
from reknit.output.crew_counts.table import Sizing, sizing_columns
from reknit.output.plots.charts import frame
from reknit.output.plots.save import save_picture

_MOST_TICKS = 15


def write_sizing_picture(sizing: Sizing, path: Path) -> None:
    columns, first = sizing_columns(sizing), sizing.plans[0]
    picture = Figure(figsize=(8, 5), layout="constrained")
    ax, crews = picture.subplots(), columns["crews"]
    ax.plot(crews, columns["value"], "o-", color=COLOURS[0], linewidth=2.4, label="Best plan found", zorder=3)
    ax.plot(crews, columns["lower_bound"], "_", color=COLOURS[1], markersize=14, label="Lower bound")
    ax.axhline(sizing.floor, color="black", linestyle="--", linewidth=0.8, label="With any number of crews")
    if has_deadlines(first):
        ax.axhline(0, color=COLOURS[2], linewidth=1.2, label="On time")
    else:
        ax.set_ylim(bottom=0)
    if len(crews) <= _MOST_TICKS:
        ax.set_xticks(crews)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(lambda value, _: figure(value, 6))
    ax.legend(fontsize="small")
    frame(ax, "How many crews do we need?", "Crews", value_heading(first))
    save_picture(picture, path)
