"""The layers and columns that a file has, and what they leave open. A file that cannot be opened has none."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from reknit.model.problem import Problem
from reknit.readers.cells import columns
from reknit.readers.cells.end_columns import likely_ends
from reknit.readers.cells.table import Table, Tables, is_blank
from reknit.readers.formats.files import File, split_layer
from reknit.readers.formats.raster import is_raster
from reknit.readers.formats.sources import NoSuchLayerError, network_tables, side_table
from reknit.readers.messages import ColumnsNote
from reknit.readers.options import COLUMN_OPTIONS, SPELLING, Options, check_options
from reknit.support.errors import InputError

_SPELLING = (*SPELLING, "crs")
_WHOLE = ("json", "flowtime", "pairwise", "numbers")
_ONE_LAYER = (".csv", ".tsv", ".txt", ".json", ".geojson", ".parquet")  # not worth parsing to find out
_NO_SUCH_LAYER = "\0"


class OpenChoice(NamedTuple):
    """Options that have to name columns of a file, and the likely `answers`, which may be none.

    An answer has a column for each of the `keys`, and says what those columns hold.
    """

    file: str
    keys: tuple[str, ...]
    answers: list[tuple[tuple[str, ...], str]]


def columns_taken(problem: Problem, file: str) -> dict[str, str]:
    """By role, such as "duration": the column of a file that was given it."""
    notes = (note for note in problem.notes if isinstance(note, ColumnsNote) and note.table.startswith(file))
    return {role: name for note in notes for role, name in note.taken.items()}


def _options(given: dict[str, Any]) -> Options:
    """Of the keywords of `read`, those that decide what tables a file gives."""
    return check_options({key: given.get(key) for key in (*_SPELLING, "format")})


def _network_tables(path: str, given: dict[str, Any]) -> Tables | None:
    with suppress(InputError):
        options, (name, layer) = _options(given), split_layer(path)
        file = File(name, options.encoding)
        if (form := options.format or file.format()) not in _WHOLE:
            return network_tables(file, form, layer, options)
    return None


def network_columns(path: str, given: dict[str, Any]) -> tuple[list[str], list[str]]:
    """The columns of a network's links, and those of its own nodes. `given` are keywords of `read`."""
    if (tables := _network_tables(path, given)) is None:
        return [], []
    return list(tables.edges.columns), list(tables.nodes.columns if tables.nodes is not None else ())


def _side_table(path: str, role: str, given: dict[str, Any]) -> Table | None:
    with suppress(InputError):
        return None if is_raster(Path(path)) else side_table(path, role, _options(given))
    return None


def side_columns(path: str, role: str, given: dict[str, Any]) -> list[str]:
    table = _side_table(path, role, given)
    return [] if table is None else list(table.columns)


def end_pairs(table: Table) -> list[tuple[str, str]]:
    """Every pair of columns that has usual names for the ends of a link."""
    names = [(name, columns.plain(name)) for name in table.columns]
    usual = {pair for tier in columns.ENDS for pair in tier}
    starts = {start for start, _ in usual}
    return [(a, b) for a, start in names if start in starts for b, end in names if (start, end) in usual]


def open_choices(network: str, nodes: str | None, given: dict[str, Any]) -> list[OpenChoice]:
    """All the columns that `read` would ask for, one at a time. `given` are its other keywords."""
    options = Options(**{key: given[key] for key in COLUMN_OPTIONS if isinstance(given.get(key), str)})
    found: list[OpenChoice] = []
    if (tables := _network_tables(network, given)) is not None:
        table = tables.edges
        is_drawn = table.geometry is not None or bool(columns.candidates(table, "geometry"))
        if not (tables.ends or tables.join or (options.from_ and options.to)):
            try:
                ends = columns.find_ends(table, options.from_, options.to) or likely_ends(table) or is_drawn
            except InputError:
                ends = False
            found += [] if ends else [_choice(table, ("from_", "to"), end_pairs(table))]
        found += _ambiguous(table, options, "duration", "damage")
        has_work = options.duration or is_drawn or given.get("damage_from")
        if not has_work and not columns.candidates(table, "duration"):
            found.append(_choice(table, ("duration",), []))
    if nodes and (places := _side_table(nodes, "nodes", given)) is not None:
        found += _ambiguous(places, options, "weight", "due")
    return found


def _ambiguous(table: Table, options: Options, *roles: str) -> list[OpenChoice]:
    """Those of the roles for which several columns have an equally usual name."""
    free = columns.unclaimed(table, options)
    tiers = {role: columns.candidates(free, role) for role in roles if getattr(options, role) is None}
    return [
        _choice(table, (role,), [(name,) for name in found[0]])
        for role, found in tiers.items()
        if found and len(found[0]) > 1
    ]


def _choice(table: Table, keys: tuple[str, ...], answers: Sequence[tuple[str, ...]]) -> OpenChoice:
    """The answers with fewest blanks come first. Of those that come to the same, one is kept."""
    described: dict[object, tuple[int, tuple[str, ...], str]] = {}
    for names in answers:
        rows = zip(*(table.columns[name] for name in names), strict=True)
        filled = [row for row in rows if not any(map(is_blank, row))]
        blanks = len(table) - len(filled)
        examples = [" to ".join(map(_cell_text, row))[:60] for row in filled[: 3 if len(keys) == 1 else 1]]
        words = [f"such as {', '.join(examples)}"] * bool(filled)
        words += [f"blank in {blanks:,} of {len(table):,} rows"] * bool(blanks)
        cells = tuple(frozenset(map(_cell_text, row)) for row in filled)
        described.setdefault(cells, (blanks, names, "; ".join(words)))
    return OpenChoice(table.name, keys, [(names, words) for _, names, words in sorted(described.values())])


def _cell_text(cell: object) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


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
