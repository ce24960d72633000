"""The comparison of numbers of crews as one HTML file."""

from pathlib import Path

from reknit import __version__
from reknit.output.content.curves import COLOURS
from reknit.output.content.summary import has_deadlines, outcome, value_heading
from reknit.output.crew_counts.table import Sizing, sizing_columns, sizing_words, verdict
from reknit.output.html.templates import write_template


def write_sizing_page(sizing: Sizing, path: Path) -> None:
    first = sizing.plans[0]
    write_template(
        "sizing.html",
        path,
        objective=outcome(first)["Objective"],
        verdict=verdict(sizing),
        rows=sizing_words(sizing),
        data=sizing_columns(sizing)
        | {
            "floor": sizing.floor,
            "title": value_heading(first),
            "ofDeadlines": has_deadlines(first),
            "colours": COLOURS,
        },
        version=__version__,
    )
