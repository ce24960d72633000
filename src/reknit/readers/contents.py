"""The layers and columns that a file has, for choosing among. A file that cannot be opened has none."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from reknit.model.problem import Problem
from reknit.readers.formats.files import File, split_layer
from reknit.readers.formats.raster import is_raster
from reknit.readers.formats.sources import NoSuchLayerError, network_tables, side_table
from reknit.readers.messages import ColumnsNote
from reknit.readers.options import SPELLING, check_options
from reknit.support.errors import InputError

_SPELLING = (*SPELLING, "crs")
_WHOLE = ("json", "flowtime", "pairwise", "numbers")
_ONE_LAYER = (".csv", ".tsv", ".txt", ".json", ".geojson", ".parquet")  # not worth parsing to find out
_NO_SUCH_LAYER = "\0"


def columns_taken(problem: Problem, file: str) -> dict[str, str]:
    """By role, such as "duration": the column of a file that was given it."""
    notes = (note for note in problem.notes if isinstance(note, ColumnsNote) and note.table.startswith(file))
    return {role: name for note in notes for role, name in note.taken.items()}


def network_columns(path: str, given: dict[str, Any]) -> tuple[list[str], list[str]]:
    """The columns of a network's links, and those of its own nodes. `given` are keywords of `read`."""
    with suppress(InputError):
        options = check_options({key: given.get(key) for key in (*_SPELLING, "format")})
        name, layer = split_layer(path)
        file = File(name, options.encoding)
        if (form := options.format or file.format()) not in _WHOLE:
            tables = network_tables(file, form, layer, options)
            return list(tables.edges.columns), list(tables.nodes.columns if tables.nodes is not None else ())
    return [], []


def side_columns(path: str, role: str, given: dict[str, Any]) -> list[str]:
    if is_raster(Path(path)):
        return []
    with suppress(InputError):
        return list(side_table(path, role, check_options({key: given.get(key) for key in _SPELLING})).columns)
    return []


def layers_of(path: Path) -> list[str]:
    """The names of a file's layers or sheets, which every format lists when asked for one that it lacks."""
    if path.suffix.lower() in _ONE_LAYER or is_raster(path):
        return []
    try:
        file = File(path)
        if (form := file.format()) not in _WHOLE:
            network_tables(file, form, _NO_SUCH_LAYER, check_options({}))
    except InputError as error:
        return list(error.names) if isinstance(error, NoSuchLayerError) else []
    return []
