"""Which links are bridges or tunnels. A flood map shows the ground, and not what is above or below it."""

import numpy as np

from reknit.model.problem import Edges
from reknit.readers.cells import columns
from reknit.readers.cells.numbers import MISSING, YES_NO
from reknit.readers.cells.table import Table
from reknit.readers.option_values import grade_key
from reknit.readers.options import Reading
from reknit.support.arrays import Flags
from reknit.support.messages import option

# OpenStreetMap's low_water_crossing is built to be under water in a flood.
_NO_BRIDGE = {*MISSING, *(word for word, yes in YES_NO.items() if not yes), "0", "nan", "unknown"}
_NO_BRIDGE |= {"low_water_crossing"}


def bridges_of(edges: Edges, reading: Reading) -> Flags:
    """The edges that the column of bridges marks."""
    assert reading.origin is not None
    table, wanted = Table(reading.origin.table.name, edges.attributes, edges.ids), reading.options.bridge
    usual = (name for name in table.columns if columns.plain(name) in ("bridge", "isbridge"))
    name = next(usual, None) if wanted is None else columns.named(table, wanted, "bridge")
    if name is None:
        return np.zeros(len(edges), bool)
    meaning = {cell: grade_key(cell) not in _NO_BRIDGE for cell in set(table.columns[name])}
    marked = np.array([meaning[cell] for cell in table.columns[name]], bool)
    if wanted is None and _are_merged(table, marked):
        reading.notes.append(
            f"{table.name}: its links were merged from several roads, so {name!r} says only that "
            f"{int(marked.sum()):,} of them have a bridge somewhere. They can be damaged like any other; "
            f"to spare them whole, give {option('bridge', name)}."
        )
        return np.zeros(len(edges), bool)
    return marked


def tunnels_of(edges: Edges) -> Flags:
    """The edges that a column called "tunnel" marks. A passage through a building is on the ground."""
    names = [name for name in edges.attributes if columns.plain(name) in ("tunnel", "istunnel")]
    cells = edges.attributes[names[0]] if names else [None] * len(edges)
    meaning = {cell: grade_key(cell) not in {*_NO_BRIDGE, "building_passage"} for cell in set(cells)}
    return np.array([meaning[cell] for cell in cells], bool)


def _are_merged(table: Table, marked: Flags) -> bool:
    """Whether most marked bridges include the roads on both sides, as OSMnx merges them."""
    ids = table.columns.get("osmid")
    if ids is None or not marked.any():
        return False
    lists = sum(str(ids[edge]).startswith("[") for edge in np.flatnonzero(marked).tolist())
    return bool(2 * lists > marked.sum())
