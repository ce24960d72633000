"""What the rows of a table name in the network, and adding their damage to that."""

from collections.abc import Mapping
from itertools import chain
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from reknit.readers.cells.table import Table
from reknit.readers.hazards.found_damage import FoundDamage
from reknit.readers.hazards.reports import add_to_nodes
from reknit.readers.hazards.severity import Severity
from reknit.readers.messages import nearest_names
from reknit.support.arrays import Ints
from reknit.support.errors import some_of, warn
from reknit.support.text import counted

_MOST_DOUBTS = 10


class Join(NamedTuple):
    """For each row, the links and the nodes that its `keys` name. The links are `in_series` or parallel.

    `doubts` are, by row, why it matched nothing or may have matched too much.
    """

    keys: tuple[str, ...]
    links: list[list[int]]
    nodes: list[list[int]]
    in_series: bool = True
    doubts: Mapping[int, str] = MappingProxyType({})

    @property
    def matched(self) -> list[bool]:
        return [bool(links or nodes) for links, nodes in zip(self.links, self.nodes, strict=True)]


def _flat(lists: list[list[int]]) -> tuple[Ints, Ints]:
    """Each item's row, and the items."""
    row = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    return row, np.fromiter(chain.from_iterable(lists), np.int64, len(row))


def add_joined(findings: FoundDamage, table: Table, join: Join, severity: Severity) -> None:
    """Add each row's damage to what it names. Links in series share its duration, and so do its nodes."""
    edges, (row, edge) = findings.problem.edges, _flat(join.links)
    level, work, *_ = of_links = severity.only(row)
    timed = ~np.isnan(work) & (level > 0)
    findings.add_to_links(edge[~timed], level[~timed])
    findings.add_needs(edge, 0.0, 1.0, of_links)
    if join.in_series:
        size = np.where(np.bincount(row, edges.full_duration[edge])[row] > 0, edges.full_duration[edge], 1)
        work = work * size / np.bincount(row, size)[row]
    np.maximum.at(findings.evenly, edge[timed], work[timed])
    if (again := (np.bincount(edge, timed)[edge] > 1) & timed).any():
        warn(
            f"{table.where(int(row[again.argmax()]))}: another row gives this link a duration too. "
            "The longest counts. If they are separate repairs, add them up."
        )
    row, node = _flat(join.nodes)
    of_nodes = severity.only(row)
    add_to_nodes(findings, table.name, node, of_nodes._replace(work=of_nodes.work / np.bincount(row)[row]))
    found = [counted(len(set(at)), what) for what, at in (("link", edge), ("node", node)) if len(at)]
    keys = " and ".join(map(repr, join.keys))
    findings.reading.notes.append(f"{table.name}: joined by {keys} to {' and '.join(found)}.")
    _warn_of_doubts(findings, table, join, severity)


def _warn_of_doubts(findings: FoundDamage, table: Table, join: Join, severity: Severity) -> None:
    matched = join.matched
    explained = [row for row in join.doubts if severity.level[row] > 0][:_MOST_DOUBTS]
    for row in explained:
        warn(f"{table.where(row)}{'' if matched[row] else ' is left out'}: {join.doubts[row]}")
    damaged = np.flatnonzero(severity.level).tolist()
    if lost := [row for row in damaged if not matched[row] and row not in explained]:
        names = [" to ".join(str(table.columns[key][row] or "") for key in join.keys) for row in lost]
        ids = findings.problem.edges.ids if len(join.keys) == 1 else ()
        warn(
            f"{table.name}: {counted(len(lost), table.noun)} matched nothing, from {table.noun} "
            f"{table.numbers[lost[0]]}: {some_of(names, 10)}.{nearest_names(names[0], list(map(str, ids)))}"
        )
