"""The ids of edges: the user's own, else their positions, and numbered where several would share one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reknit.model.problem import Id
from reknit.readers.cells import columns
from reknit.readers.cells.ids import first_repeat, id_column
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.options import Reading
from reknit.support.arrays import Ints, picked
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import show


def given_ids(table: Table, reading: Reading, taken: dict[str, str]) -> list[Any] | None:
    """Each row's own id, or None for it; None if there is no column of ids."""
    name = None
    if reading.options.edge_id is not None:
        name = columns.named(table, reading.options.edge_id, "edge_id")
    else:
        for tier in columns.candidates(table, "edge_id"):
            cells = table.columns[tier[0]]
            if all(map(is_blank, cells)):
                continue
            # A column such as "road" or "name" is an id only if it can be one.
            if columns.plain(tier[0]).endswith("id") or columns.plain(tier[0]) == "edge":
                name = columns.find(replace(table, columns=dict.fromkeys(tier, cells)), "edge_id")
            elif not any(map(is_blank, cells)) and not first_repeat(cells):
                name = tier[0]
            if name:
                break
    if name is None:
        return None
    taken["id"] = name
    return id_column(table, name, required=False)


def edge_ids(table: Table, rows: list[int], names: list[Id], *, strict: bool) -> tuple[Id, ...]:
    """The name of each edge's row, with #1, #2 and so on where several edges would share it.

    Rows that share a name are an error if `strict`: in a survey one of them is likely out of date.
    """
    ids = [names[row] for row in rows]
    if not (repeat := first_repeat(ids)):
        return tuple(ids)
    owners = dict(zip(rows, ids, strict=True))
    if repeat := first_repeat(list(owners.values())):
        first, second = (list(owners)[position] for position in repeat)
        earlier = f"{table.noun} {table.numbers[first]}"
        cause = f"{table.where(second)}: the id {show(owners[second])} is repeated from {earlier}."
        if strict:
            raise InputError(
                f"{cause} Give each edge its own id, or give {option('edge_id')} with another column or "
                "'none'."
            )
        repeated = [name for name, times in Counter(map(str, owners.values())).items() if times > 1]
        warn(f"{cause} Edges are told apart by #1, #2 and so on after {some_of(repeated)}.")
    times, seen = Counter(map(str, ids)), Counter[str]()
    result: list[Id] = []
    for edge in ids:
        text = str(edge)
        if times[text] > 1:
            seen[text] += 1
            while f"{text}#{seen[text]}" in times:
                seen[text] += 1
        result.append(f"{text}#{seen[text]}" if times[text] > 1 else edge)
    return tuple(result)


def numbered_parts(ids: Sequence[Id], parent: Ints) -> tuple[Id, ...]:
    """The ids of edges that are parts of the edges `parent`, with #1, #2 and so on where one has several."""
    result, taken, last = picked(ids, parent), set(map(str, ids)), Counter[int]()
    for part in np.flatnonzero(np.bincount(parent)[parent] > 1).tolist():
        whole = int(parent[part])
        last[whole] += 1
        while (name := f"{ids[whole]}#{last[whole]}") in taken:
            last[whole] += 1
        result[part] = name
    return tuple(result)
