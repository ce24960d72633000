"""Which nodes the rows of a table of edges join: those that its columns name, or that its lines make."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reknit.readers.assemble.links import Links
from reknit.readers.cells import columns, end_columns
from reknit.readers.cells.ids import (
    bare_nodes,
    id_column,
    number_nodes,
    warn_of_look_alikes,
    warn_of_missing_value_ids,
)
from reknit.readers.cells.table import Table, Tables, is_blank
from reknit.readers.geometry.crs import with_crs
from reknit.readers.geometry.wkt import with_wkt
from reknit.readers.options import Reading
from reknit.support.errors import InputError, some_of, warn
from reknit.support.messages import option
from reknit.support.text import counted

if TYPE_CHECKING:
    from reknit.readers.geometry.shapes import LineParts


class JoinedRows(NamedTuple):
    """The rows that are edges, their `positions` in the input, their lines, and the links that they make.

    `ends` are the columns that name nodes. The links are `as_drawn` if the lines decided what joins what.
    """

    table: Table
    positions: list[int]
    parts: "LineParts | None"
    links: Links
    ends: tuple[str, str] | None
    as_drawn: bool = False


def join_ends(tables: Tables, reading: Reading) -> JoinedRows:
    """The links of a table of edges."""
    options, table = reading.options, tables.edges
    if tables.join:
        return _by_format(table, tables.join(table), tables.ends, reading)
    ends = tables.ends or columns.find_ends(table, options.from_, options.to)
    unasked = not tables.ends and options.from_ is None and options.to is None
    if table.geometry is None and (tiers := columns.candidates(table, "geometry")):
        table = with_wkt(table, tiers[0][0], needed=ends is None)
    likely = end_columns.likely_ends(table) if unasked and ends is None else None
    if table.geometry is None and not (ends := ends or likely):
        raise InputError(
            f"{table.name} has no columns for the ends of edges. Call them 'from' and 'to' in a header row, "
            f"or name them with {option('from_')} and {option('to')}. {columns.listing(table)}"
        )
    if not len(table):
        raise InputError(f"{table.name} has no edges, only a header.")
    table, parts = with_crs(table, options.crs), None
    if table.geometry is not None:
        from reknit.readers.geometry.shapes import line_parts

        parts = line_parts(table)
        if ends and unasked and len(parts.points) and _mostly_blank(table, ends):
            reading.notes.append(
                f"{table.name}: {ends[0]!r} and {ends[1]!r} are too often blank to be the ends."
            )
            ends = None
    elif ends and unasked and end_columns.are_measures(ends):
        warn(
            f"{table.name}: {ends[0]!r} and {ends[1]!r} look like distances along a route, but are taken for "
            f"nodes. That is right only for a single route. Otherwise name the ends with {option('from_')} "
            f"and {option('to')}."
        )
    if ends and (named := _by_columns(table, parts, ends, reading, is_graph=bool(tables.ends))):
        return named
    assert parts is not None
    drawn = _by_lines(table, parts, reading, find_names=unasked and not ends)
    if (
        likely
        and not drawn.ends
        and options.snap is None
        and not any(is_blank(cell) for name in likely for cell in table.columns[name])
    ):
        reading.numbered_by_us = False
        if named := _by_columns(table, parts, likely, reading, is_graph=False):
            return named
        reading.numbered_by_us = True
    return drawn


def _by_format(table: Table, links: Links, ends: tuple[str, str] | None, reading: Reading) -> JoinedRows:
    parts = None
    if table.geometry is not None:
        from reknit.readers.geometry.shapes import line_parts

        parts = line_parts(table)
    if reading.options.snap is not None:
        warn(f"{option('snap')} has no effect, since {table.name} says which of its lines meet.")
    return JoinedRows(table, list(range(len(table))), parts, links, ends)


def _mostly_blank(table: Table, ends: tuple[str, str]) -> bool:
    blanks = max(table.columns[name].count(None) + table.columns[name].count("") for name in ends)
    are_tags = tuple(map(columns.plain, ends)) == ("source", "destination")
    return blanks > 0 if are_tags else 2 * blanks > len(table)


def _by_columns(
    table: Table, parts: "LineParts | None", ends: tuple[str, str], reading: Reading, *, is_graph: bool
) -> JoinedRows | None:
    ids, source, target = number_nodes((), id_column(table, ends[0]), id_column(table, ends[1]))
    links: Links | None = Links(bare_nodes(ids), source, target, np.arange(len(table)), np.ones(len(table)))
    if links and parts is not None:
        from reknit.readers.consistency.named_ends import drawn_links

        links = drawn_links(links, table, parts, ends, reading, is_graph=is_graph)
    if links is None:
        return None
    if reading.options.snap is not None:
        lines = (
            ""
            if parts is None
            else f" To join the lines instead, give {option('from_', 'none')} and {option('to', 'none')}."
        )
        warn(f"{option('snap')} has no effect, since {table.name} names the ends of its edges.{lines}")
    warn_of_look_alikes(table.name, ids)
    warn_of_missing_value_ids(table.name, ids)
    return JoinedRows(table, list(range(len(table))), parts, links, ends)


def _by_lines(table: Table, parts: "LineParts", reading: Reading, *, find_names: bool) -> JoinedRows:
    from reknit.readers.consistency.junction_names import with_junction_names
    from reknit.readers.geometry.topology import join_lines

    has_line = np.bincount(parts.row, minlength=len(table)) > 0
    rows = np.flatnonzero(has_line).tolist()
    if not rows:
        raise InputError(
            f"{table.name} has no lines. Give a layer of places as {option('nodes')}, after the network."
        )
    if left := [table.numbers[row] for row in np.flatnonzero(~has_line).tolist()]:
        warn(f"{table.name}: {counted(len(left), table.noun)} without a line left out: {some_of(left)}.")
        table, parts = table.only(rows), parts._replace(row=(np.cumsum(has_line) - 1)[parts.row])
    links = join_lines(table, parts, reading)
    named = with_junction_names(links, columns.unclaimed(table, reading.options)) if find_names else None
    reading.numbered_by_us = named is None
    links, ends = named or (links, None)
    return JoinedRows(table, rows, parts, links, ends, as_drawn=True)
