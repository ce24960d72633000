"""A table of the nodes that work only while others do, such as a pump and its substation."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from reknit.model.problem import Needs, Problem
from reknit.readers.cells import columns
from reknit.readers.cells.ids import NodeFinder, id_column
from reknit.readers.cells.table import find_header
from reknit.readers.formats.sources import side_table
from reknit.readers.options import Reading
from reknit.support.errors import InputError
from reknit.support.text import show


def with_needs_from(problem: Problem, source: Any, reading: Reading) -> Problem:
    """The problem with a table's needs, besides its own. A cell may list several nodes, or none."""
    table = side_table(source, "needs", reading.options, partial(find_header, wanted=["needs"]))
    found = columns.matching(table.columns, "node") or columns.matching(table.columns, "id")
    names = [*found[:1], *columns.matching(table.columns, "needs")[:1]]
    if len(names) < 2:
        raise InputError(f"{table.name} must have the columns 'node' and 'needs'. {columns.listing(table)}")
    finder, known = NodeFinder(problem.nodes, reading), problem.nodes.position

    def nodes_in(cell: object, row: int, column: str) -> list[int]:
        if cell is None:
            raise table.error(row, column, "where a node is needed. Fill it in, or delete the row.")
        if (whole := finder.get(cell)) is not None:
            return [whole]
        parts = [part.strip() for part in re.split("[;,]", str(cell)) if part.strip()] or [str(cell)]
        if lacking := [part for part in parts if finder.get(part) is None]:
            raise finder.unknown(lacking[0], f"{table.where(row)}, column {show(column)}:")
        return [node for node in map(finder.get, parts) if node is not None]

    cells = zip(*(id_column(table, name, required=False, known=known) for name in names), strict=True)
    pairs = [
        (node, other)
        for row, (needing, needed) in enumerate(cells)
        if needed is not None
        for node in nodes_in(needing, row, names[0])
        for other in nodes_in(needed, row, names[1])
    ]
    if not pairs:
        raise InputError(f"{table.name} has no needs, only a header or blanks.")
    both = np.concatenate((np.column_stack((problem.needs.node, problem.needs.needed)), pairs))
    return replace(problem, needs=Needs(*np.unique(both, axis=0).T.copy()))
