"""The formats in which the comparison of numbers of crews can be written."""

from collections.abc import Iterable
from pathlib import Path

from reknit.output.atomic import check_writable, expanded, replacing
from reknit.output.crew_counts.table import Sizing, sizing_columns, sizing_document
from reknit.output.files.csv import write_table
from reknit.output.files.json import write_document
from reknit.output.formats import Format, load
from reknit.support.errors import InputError, import_extra

_PICTURE = Format("output.crew_counts.plot:write_sizing_picture", extra="plot", needs=("matplotlib",))
_FORMATS = {
    ".html": Format("output.crew_counts.page:write_sizing_page"),
    ".csv": Format("output.crew_counts:write_sizing_csv"),
    ".json": Format("output.crew_counts:write_sizing_json"),
    ".png": _PICTURE,
    ".svg": _PICTURE,
    ".pdf": _PICTURE,
}


def check_sizing_path(path: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError if the comparison could not be written to `path`, or would replace one of `inputs`."""
    form = _FORMATS.get(path.suffix.lower())
    if form is None:
        *others, last = _FORMATS
        raise InputError(f"Cannot write {path}: its name must end in {', '.join(others)} or {last}.")
    for module in form.needs:
        import_extra(module, form.extra, f"Writing {path}")
    check_writable(expanded(path), map(expanded, inputs))


def write_sizing(sizing: Sizing, path: Path) -> None:
    with replacing(expanded(path)) as draft:
        load(_FORMATS[path.suffix.lower()].write)(sizing, draft)


def write_sizing_csv(sizing: Sizing, path: Path) -> None:
    write_table(sizing_columns(sizing), path)


def write_sizing_json(sizing: Sizing, path: Path) -> None:
    write_document(sizing_document(sizing), path)
