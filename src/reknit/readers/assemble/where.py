"""Keeping only the links that the option `where` asks for."""

import re
from dataclasses import fields, replace
from typing import Any

import numpy as np

from reknit.model.problem import Problem
from reknit.readers.cells import columns
from reknit.readers.cells.ids import id_column
from reknit.readers.cells.table import Table, Tables
from reknit.readers.geometry.lines import selected
from reknit.readers.option_values import grade_key
from reknit.readers.options import Reading
from reknit.support.arrays import Ints, picked
from reknit.support.errors import InputError, did_you_mean, some_of, warn
from reknit.support.messages import option

_SAME = {"true": "yes", "false": "no"}


def _words(cell: Any) -> set[str]:
    """The values that choose a cell. OSMnx lists those of the roads that it merged."""
    key = "" if cell is None else grade_key(cell)
    words = {key, *re.findall(r"'([^']*)'", key if key.startswith("['") else "")}
    return words | {_SAME[key], str(int(key == "true"))} if key in _SAME else words


def _kept_rows(table: Table, reading: Reading) -> Ints:
    keep, table = np.ones(len(table), bool), table.with_row_ids()
    for wanted, values in (reading.options.where or {}).items():
        if (name := columns.named(table, wanted, "where")) is None:
            raise InputError(
                f"{table.name} has no column {wanted!r}, given as {option('where')}. {columns.listing(table)}"
            )
        cells, keys = table.columns[name], set(map(grade_key, values))
        words = {cell: _words(cell) for cell in dict.fromkeys(cells)}
        keep &= np.array([not keys.isdisjoint(words[cell]) for cell in cells], bool)
        present = set().union(*words.values())
        if absent := [value for value in values if grade_key(value) not in present]:
            known = [cell for cell in words if cell not in (None, "")]
            message = (
                f"{table.name}: no link has {some_of(absent)} in {name!r}, as {option('where')} asks."
                f"{did_you_mean(absent[0], known[:1000])} Its values are {some_of(known, 20) or 'all blank'}."
            )
            if len(absent) == len(values):
                raise InputError(message)
            warn(message)
    if not keep.any():
        raise InputError(f"{table.name}: no link meets every {option('where')}. Leave one out.")
    reading.notes.append(
        f"{table.name}: {option('where')} keeps {int(keep.sum()):,} of {len(keep):,} {table.noun}s."
    )
    return np.flatnonzero(keep)


def tables_where(tables: Tables, reading: Reading) -> Tables:
    """The tables with only the links that are asked for, and without junctions that only the others had."""
    if not reading.options.where or not len(tables.edges):
        return tables
    rows = _kept_rows(tables.edges, reading)
    edges, nodes = tables.edges.only(rows.tolist()), tables.nodes
    reading.positions = rows
    # Whoever waits at a node that is left without links must be reported as cut off.
    if nodes and tables.ends and not _has_demand(nodes, reading):
        touched = {str(node) for end in tables.ends for node in id_column(edges, end)}
        ids = id_column(nodes, next(iter(nodes.columns)))
        nodes = nodes.only([row for row, node in enumerate(ids) if str(node) in touched])
    return replace(tables, edges=edges, nodes=nodes)


def _has_demand(nodes: Table, reading: Reading) -> bool:
    options = reading.options
    return bool(options.weight or options.due) or any(
        columns.candidates(nodes, role) for role in ("weight", "due")
    )


def problem_where(problem: Problem, name: str, reading: Reading) -> Problem:
    """A problem that a file gives whole, with only the edges whose attributes are asked for."""
    if not reading.options.where:
        return problem
    edges = problem.edges
    own: dict[str, list[Any]] = {"id": list(edges.ids), "name": list(edges.names)}
    rows = _kept_rows(Table(name, own | edges.attributes, range(len(edges)), "edge"), reading)
    changed: dict[str, Any] = {
        "geometry": edges.geometry and selected(edges.geometry, rows),
        "attributes": {column: picked(cells, rows) for column, cells in edges.attributes.items()},
    }
    for field in fields(edges):
        if field.name not in changed and (values := getattr(edges, field.name)) is not None:
            changed[field.name] = tuple(picked(values, rows)) if isinstance(values, tuple) else values[rows]
    return replace(problem, edges=replace(edges, **changed))
