"""Which edges a table means: their ids, and roads that are listed in both directions."""

import math
from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from reknit.model.problem import Id
from reknit.readers.cells import columns
from reknit.readers.cells.ids import first_repeat, id_column
from reknit.readers.cells.table import Table, is_blank
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.text import show

if TYPE_CHECKING:
    from reknit.readers.assemble.edges import Links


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


def one_way(links: "Links", full: Floats, duration: Floats, given: list[Any] | None) -> tuple[Ints, Ints]:
    """The edges that are not an earlier one backwards; and each that is, after its twin."""
    size = len(links.nodes)
    forward, backward = links.source * size + links.target, links.target * size + links.source
    suspects = np.flatnonzero(np.isin(forward, backward) & (forward != backward))
    keep = np.ones(len(forward), bool)
    twins = []
    waiting: dict[tuple[int, Any], list[tuple[float, float, int]]] = {}
    for edge, there, back, row, whole, work in zip(
        suspects.tolist(),
        *(a[suspects].tolist() for a in (forward, backward, links.row, full, duration)),
        strict=True,
    ):
        name = given[row] if given else None
        earlier = waiting.get((back, name), [])
        # Looking back only so far keeps thousands of parallel edges from taking quadratic time.
        for twin in earlier[-20:]:
            if (
                math.isclose(twin[0], whole)
                and math.isclose(twin[1], work)
                and _retraces(links, twin[2], edge)
            ):
                earlier.remove(twin)
                keep[edge] = False
                twins.append((twin[2], edge))
                break
        else:
            waiting.setdefault((there, name), []).append((whole, work, edge))
    return np.flatnonzero(keep), np.array(twins, np.int64).reshape(-1, 2)


def _retraces(links: "Links", one: int, other: int) -> bool:
    """Whether another row draws the same course backwards, as far as is known."""
    lines = links.lines
    if links.row[one] == links.row[other]:
        return False
    if lines is None or not len(lines[one]) or not len(lines[other]):
        return True
    return len(lines[one]) == len(lines[other]) and bool((lines[one][1:-1] == lines[other][-2:0:-1]).all())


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
                f"{cause} Give each edge its own id, or give --edge-id with another column or 'none'."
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
