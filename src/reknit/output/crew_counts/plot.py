"""The value against the crews, with Matplotlib."""

from pathlib import Path
from textwrap import fill

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reknit.output.content.curves import COLOURS
from reknit.output.content.measures import is_lateness
from reknit.output.content.scores import value_heading
from reknit.output.crew_counts.table import CrewComparison, comparison_columns
from reknit.output.crew_counts.words import question, row_names
from reknit.output.plots.axes import label_axes
from reknit.output.plots.save import save_picture
from reknit.support.figures import figure

_MOST_TICKS = 15


def write_comparison_picture(comparison: CrewComparison, path: Path) -> None:
    columns, first = comparison_columns(comparison), comparison.plans[0]
    width = max(8, 1.1 * len(comparison.plans) * comparison.of_roster)
    picture = Figure(figsize=(min(width, 60), 5), layout="constrained")
    ax, crews = picture.subplots(), columns["crews"]
    if comparison.of_roster:
        crews = list(range(len(crews)))
        ax.bar(crews, columns["value"], 0.5, color=COLOURS[0], label="Best plan found")
        ax.set_xticks(crews, [fill(name, 14) for name in row_names(comparison)], parse_math=False)
        ax.margins(y=0.25)
    else:
        ax.plot(
            crews, columns["value"], "o-", color=COLOURS[0], linewidth=2.4, label="Best plan found", zorder=3
        )
        if len(crews) <= _MOST_TICKS:
            ax.set_xticks(crews)
        else:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.plot(crews, columns["lower_bound"], "_", color=COLOURS[1], markersize=14, label="Lower bound")
    ax.axhline(
        comparison.floor, color="black", linestyle="--", linewidth=0.8, label="With any number of crews"
    )
    if is_lateness(first):
        ax.axhline(0, color=COLOURS[2], linewidth=1.2, label="On time")
    else:
        ax.set_ylim(bottom=0)
    ax.yaxis.set_major_formatter(lambda value, _: figure(value, 6))
    ax.legend(fontsize="small")
    label_axes(ax, question(comparison), "Crews", value_heading(first))
    save_picture(picture, path)
