"""Columns of unusual names that turn out to hold the ids of the junctions at which the lines end."""

from itertools import combinations

import numpy as np

from reknit.model.problem import Id
from reknit.readers.assemble.links import Links
from reknit.readers.cells import end_columns
from reknit.readers.cells.ids import id_column, number_nodes
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.geometry.lines import drawn_backwards
from reknit.readers.places.naming import renamed
from reknit.support.arrays import Ints
from reknit.support.errors import InputError

_MOST_COLUMNS, _SAMPLE = 100, 200


def with_junction_names(links: Links, table: Table) -> tuple[Links, tuple[str, str]] | None:
    """The links of bare lines, with their junctions named from two columns that fit the drawing exactly.

    Rows that count up along one road fit by chance, so the columns must be named as a pair, or fit at a fork.
    """
    names = [name for name in table.columns if end_columns.may_name_nodes(name)][:_MOST_COLUMNS]
    if len(names) < 2:
        return None
    rows, first = np.unique(links.row, return_index=True)
    last = np.append(first[1:], len(links.row)) - 1
    start, finish = links.source[first], links.target[last]
    node, row = np.append(start, finish), np.tile(rows, 2)
    order = np.argsort(node, kind="stable")
    meeting = np.flatnonzero((np.diff(node[order]) == 0) & (np.diff(row[order]) != 0))[:_SAMPLE]
    neighbours = list(zip(row[order[meeting]].tolist(), row[order[meeting + 1]].tolist(), strict=True))
    forks = len(meeting) > 1 and np.bincount(node).max() > 2
    for pair in [*end_columns.paired(names), *(combinations(names, 2) if forks else ())]:
        one, other = (table.columns[name] for name in pair)
        if not all({one[a], other[a]} & {one[b], other[b]} for a, b in neighbours):
            continue
        if found := _ids_at(table, pair, rows, start, finish):
            return links._replace(nodes=renamed(links.nodes, found, set(), len(links.nodes))), pair
    return None


def _ids_at(
    table: Table, pair: tuple[str, str], rows: Ints, start: Ints, finish: Ints
) -> dict[int, Id] | None:
    """The id of each junction, if each has one id and each id one junction."""
    if any(
        is_blank(cell) or (isinstance(cell, float) and cell % 1)
        for name in pair
        for cell in table.columns[name]
    ):
        return None
    try:
        ids, source, target = number_nodes((), *(id_column(table, name) for name in pair))
    except InputError:
        return None
    source, target = source[rows], target[rows]
    backwards = drawn_backwards(source, target, start, finish)
    named = np.append(np.where(backwards, target, source), np.where(backwards, source, target))
    found = np.unique(np.append(start, finish) * len(ids) + named)
    node, name = np.divmod(found, len(ids))
    if not len(found) == len(np.unique(node)) == len(np.unique(name)):
        return None
    return {at: ids[own] for at, own in zip(node.tolist(), name.tolist(), strict=True)}
