"""How soon the methods get there: time to target, and gap over time."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from reknit.experiments.analysis.comparison import TIMES, Comparison
from reknit.output.atomic import replacing
from reknit.output.plots.save import save_picture
from reknit.support.errors import import_extra
from reknit.support.text import printable

_POINTS = 1000  # More steps than this cannot be told apart.
_STYLE = {"text.parse_math": False, "text.usetex": False, "pdf.fonttype": 42, "lines.linewidth": 1.6}


def import_matplotlib() -> Any:
    return import_extra("matplotlib", "bench", "A batch of runs")


def time_to_target(comparison: Comparison, axes: Any) -> None:
    """Plot the share of each method's runs that had reached the best-known value, over time."""
    first, last = _span(comparison)
    for label, style in _styled(comparison):
        scores = (score for outcome in comparison.outcomes for score in outcome.scores[label])
        times = np.sort([score.seconds_to_best for score in scores])
        steps = times[np.isfinite(times)][:: 1 + len(times) // _POINTS]
        seconds = np.concatenate([[min([first, *steps[:1]]) / 1.5], steps, [last]])
        axes.step(seconds, 100 * np.searchsorted(times, seconds, "right") / len(times), style, where="post")
    axes.set(title="Time to target", ylabel="runs at the best-known value, %", ylim=(-2, 102))


def gap_over_time(comparison: Comparison, axes: Any) -> None:
    """Plot the mean gap of each method's best plan so far. A run that has ended keeps its last gap."""
    _, last = _span(comparison)
    for label, style in _styled(comparison):
        curve = comparison.curves[label]
        shown = slice(int(np.searchsorted(TIMES, curve.start)), int(np.searchsorted(TIMES, last)) + 2)
        axes.step(TIMES[shown], curve.mean[shown], style, where="post")
    axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
    axes.set_ylim(-0.001, 2 * max(0.05, *(line.get_ydata().max() for line in axes.lines)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(title="Gap over time", ylabel="mean gap to the best-known value, %")


def write_plot(
    draw: Callable[[Comparison, Any], None], comparison: Comparison, paths: Sequence[Path]
) -> None:
    matplotlib = import_matplotlib()
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(6.4, 4))
        axes = figure.subplots()
        axes.set(xlabel="seconds", xscale="log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        draw(comparison, axes)
        axes.grid(alpha=0.3)
        labels = [printable(label) for label in comparison.labels]
        axes.legend(axes.lines, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        for path in paths:
            with replacing(path) as draft:
                save_picture(figure, draft, bbox_inches="tight")


def _span(comparison: Comparison) -> tuple[float, float]:
    curves = comparison.curves.values()
    return min(curve.start for curve in curves), max(curve.end for curve in curves)


def _styled(comparison: Comparison) -> Iterator[tuple[str, str]]:
    """Each method's label, with a colour and a dash that tell its line apart, in grey too."""
    for position, (label, dash) in enumerate(zip(comparison.labels, cycle(("-", "--", "-.", ":")))):
        yield label, f"C{position % 10}{dash}"
