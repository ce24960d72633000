"""The comparison of crews as one HTML file."""

from pathlib import Path

from reknit import __version__
from reknit.output.content.curves import COLOURS
from reknit.output.content.measures import is_lateness
from reknit.output.content.scores import value_heading
from reknit.output.content.summary import outcome
from reknit.output.crew_counts.table import CrewComparison, comparison_columns
from reknit.output.crew_counts.words import question, row_names, table_rows, verdict
from reknit.output.html.templates import write_template


def write_comparison_page(comparison: CrewComparison, path: Path) -> None:
    first = comparison.plans[0]
    write_template(
        "crew_counts.html",
        path,
        question=question(comparison),
        objective=outcome(first)["Objective"],
        verdict=verdict(comparison),
        rows=table_rows(comparison),
        data=comparison_columns(comparison)
        | {
            "floor": comparison.floor,
            "title": value_heading(first),
            "ofDeadlines": is_lateness(first),
            "colours": COLOURS,
            "names": row_names(comparison) if comparison.of_roster else None,
        },
        version=__version__,
    )
