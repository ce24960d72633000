"""What `reknit crews` writes: plans for different crews, side by side."""

from collections.abc import Callable, Iterable
from pathlib import Path

from reknit.output.atomic import check_writable, expanded, replacing
from reknit.output.crew_counts.table import CrewComparison, comparison_columns, comparison_document
from reknit.output.files.csv import write_table
from reknit.output.files.json import write_document
from reknit.output.formats import FORMATS, late
from reknit.support.errors import InputError, import_extra

_WRITERS: dict[str, Callable[[CrewComparison, Path], None]] = {
    ".json": lambda comparison, path: write_document(comparison_document(comparison), path),
    ".csv": lambda comparison, path: write_table(comparison_columns(comparison), path),
    ".html": late("crew_counts.page:write_comparison_page"),
    **dict.fromkeys((".png", ".svg", ".pdf"), late("crew_counts.plot:write_comparison_picture")),
}


def check_comparison_path(path: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError if the comparison could not be written to `path`, or would replace one of `inputs`."""
    if path.suffix.lower() not in _WRITERS:
        *others, last = _WRITERS
        raise InputError(f"Cannot write {path}: its name must end in {', '.join(others)} or {last}.")
    form = FORMATS[path.suffix.lower()]
    for module in form.needs:
        import_extra(module, form.extra, f"Writing {path}")
    check_writable(expanded(path), map(expanded, inputs))


def write_comparison(comparison: CrewComparison, path: Path) -> None:
    with replacing(expanded(path)) as draft:
        _WRITERS[path.suffix.lower()](comparison, draft)
