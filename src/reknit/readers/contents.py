"""The layers and columns that a file has, for choosing among. A file that cannot be opened has none."""

import re
from ast import literal_eval
from contextlib import suppress
from pathlib import Path
from typing import Any

from reknit.model.problem import Problem
from reknit.readers.formats.files import File, split_layer
from reknit.readers.formats.raster import is_raster
from reknit.readers.formats.sources import network_tables, side_table
from reknit.readers.options import check_options
from reknit.support.errors import InputError

_SPELLING = ("encoding", "decimal", "date_order", "crs")
_WHOLE = ("json", "flowtime", "pairwise", "numbers")
_TAKEN = re.compile(r"""[:,] (\w+) = ('(?:[^'\\]|\\[\\'])*'|"[^"\\]*")""")
_ONE_LAYER = (
    ".csv",
    ".tsv",
    ".txt",
    ".json",
    ".geojson",
    ".parquet",
)  # These are not worth parsing to find out.
_NO_SUCH_LAYER = "\0"


def columns_taken(problem: Problem, file: str) -> dict[str, str]:
    """By role, such as "duration": the column of a file that the problem's notes say was given it."""
    notes = " ".join(note for note in problem.notes if note.startswith(file))
    return {role: literal_eval(name) for role, name in _TAKEN.findall(notes)}


def network_columns(path: str, given: dict[str, Any]) -> tuple[list[str], list[str]]:
    """Those of its links, and those of its own nodes. `given` are keywords of `read`."""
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
    """Every format names its layers, or sheets, when it is asked for one that it lacks."""
    if path.suffix.lower() in _ONE_LAYER or is_raster(path):
        return []
    try:
        file = File(path)
        if (form := file.format()) not in _WHOLE:
            network_tables(file, form, _NO_SUCH_LAYER, check_options({}))
    except InputError as error:
        if listed := re.search(r" It has (['\"].*['\"])(?: and [\d,]+ more)?\.$", str(error)):
            return list(literal_eval(f"[{listed[1]}]"))
    return []
