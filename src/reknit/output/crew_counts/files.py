"""The comparison of crews, for spreadsheets and programs."""

from pathlib import Path

from reknit.output.crew_counts.table import CrewComparison, comparison_columns, comparison_document
from reknit.output.files.csv import write_table
from reknit.output.files.json import write_document


def write_comparison_csv(comparison: CrewComparison, path: Path) -> None:
    write_table(comparison_columns(comparison), path)


def write_comparison_json(comparison: CrewComparison, path: Path) -> None:
    write_document(comparison_document(comparison), path)
