"""From a table of edges to a network: ends, durations, ids, and roads listed in both directions."""

from typing import Any, NamedTuple

import numpy as np

from reknit.model.problem import Edges, Lines, Nodes, Pairs, Problem
from reknit.readers import limits
from reknit.readers.assemble.edge_ids import edge_ids, given_ids, one_way
from reknit.readers.assemble.origin import Origin
from reknit.readers.cells import columns
from reknit.readers.cells.damage import damage_column
from reknit.readers.cells.ids import bare_nodes, id_column, number_nodes, warn_of_look_alikes
from reknit.readers.cells.numbers import number_column
from reknit.readers.cells.table import Table, Tables
from reknit.readers.geometry.crs import with_crs
from reknit.readers.geometry.wkt import with_wkt
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints
from reknit.support.errors import InputError, some_of, warn
from reknit.support.text import counted


class Links(NamedTuple):
    """Edges before they have durations and ids. Each is `share` of the length of the table's `row`."""

    nodes: Nodes
    source: Ints
    target: Ints
    row: Ints
    share: Floats
    lines: Lines | None = None


def build_network(tables: Tables, reading: Reading) -> Problem:
    """The nodes and edges of a problem, as yet without demand."""
    options, first_note = reading.options, len(reading.notes)
    ends = tables.ends or columns.find_ends(tables.edges, options.from_, options.to)
    table, positions = _edge_table(tables.edges, ends, reading)
    taken = {} if tables.ends or ends is None else {"from": ends[0], "to": ends[1]}
    links = _links(table, ends, reading)
    rest = table.without(*ends or ())
    full, damage = _work(rest, reading, taken)
    with np.errstate(over="ignore"):
        full = full[links.row] * links.share
        duration = check_durations(full * damage[links.row] / (options.rate or 1), table.name)

    given = given_ids(rest.without(*taken.values()), reading, taken)
    kept, twins_of = one_way(links, full, duration, None if tables.directed else given)
    if len(kept) < len(duration) or tables.directed:
        twins = counted(len(duration) - len(kept), "edge")
        reading.notes.append(f"Direction is ignored: {twins} listed in both directions counted once.")
    rows = links.row[kept].tolist()
    reading.origin = Origin(rest, links.row[kept], links.share[kept], links.row[twins_of])
    names = (
        positions
        if given is None
        else [at if own is None else own for at, own in zip(positions, given, strict=True)]
    )
    ids = edge_ids(table, rows, names, strict=table.geometry is None and not tables.ends)
    rest = rest.without(taken.get("id"))
    attributes = (rest if rows == list(range(len(table))) else rest.only(rows)).columns

    roles = [f"{role} = {name!r}" for role, name in taken.items()]
    roles += [] if "duration" in taken else ["duration = length of the line in metres"]
    roles += [f"rate = {options.rate:g}"] if options.rate else []
    reading.notes.insert(first_note, f"{table.name}: {', '.join(roles)}.")
    if table.geometry is not None and table.crs is None and not table.in_metres:
        warn(f"{table.name} has no coordinate system (CRS), so it cannot be placed on the Earth. Give --crs.")
    edges = Edges(
        ids, links.source[kept], links.target[kept], duration[kept], _select(links.lines, kept), attributes
    )
    return Problem(links.nodes, edges, Pairs(), np.empty(0, np.int64), crs=table.crs)


def _edge_table(table: Table, ends: tuple[str, str] | None, reading: Reading) -> tuple[Table, list[Any]]:
    """The rows that can be edges, with shapes and a coordinate system; and their positions in the input."""
    if table.geometry is None and (tiers := columns.candidates(table, "geometry")):
        table = with_wkt(table, tiers[0][0], needed=ends is None)
    if ends is None and table.geometry is None:
        raise InputError(
            f"{table.name} has no columns for the ends of edges. Call them 'from' and 'to' in a header row, "
            f"or name them with --from and --to. {columns.listing(table)}"
        )
    if not len(table):
        raise InputError(f"{table.name} has no edges, only a header.")
    table, positions = with_crs(table, reading.options.crs), list(range(len(table)))
    if ends is None:
        from reknit.readers.geometry.shapes import rows_with_lines

        rows = rows_with_lines(table).tolist()
        if not rows:
            raise InputError(
                f"{table.name} has no lines. Give a layer of places as --nodes, after the network."
            )
        if len(rows) < len(table):
            left = [table.numbers[row] for row in sorted(set(positions) - set(rows))]
            warn(f"{table.name}: {counted(len(left), table.noun)} without a line left out: {some_of(left)}.")
            return table.only(rows), rows
    return table, positions


def check_durations(duration: Floats, name: str) -> Floats:
    """Refuse durations that the rate has made too large."""
    if (duration > limits.MAGNITUDE).any():
        raise InputError(f"{name}: with this --rate, durations are above {limits.MAGNITUDE:g}, the limit.")
    return duration


def _links(table: Table, ends: tuple[str, str] | None, reading: Reading) -> Links:
    if ends is None:
        from reknit.readers.geometry.topology import join_lines

        reading.numbered_by_us = True
        return join_lines(table, reading)
    if reading.options.snap is not None:
        lines = (
            " To join the lines instead, give --from none --to none." if table.geometry is not None else ""
        )
        warn(f"--snap has no effect, since {table.name} names the ends of its edges.{lines}")
    ids, source, target = number_nodes((), id_column(table, ends[0]), id_column(table, ends[1]))
    warn_of_look_alikes(table.name, ids)
    links = Links(bare_nodes(ids), source, target, np.arange(len(table)), np.ones(len(table)))
    if table.geometry is not None:
        from reknit.readers.geometry.shapes import with_courses

        links = with_courses(links, table)
    return links


def _work(table: Table, reading: Reading, taken: dict[str, str]) -> tuple[Floats, Floats]:
    """For each row, the time that it would take if fully damaged, and its damage."""
    options = reading.options
    damage = np.ones(len(table))
    role = "intact" if options.intact else "damage"
    damage_name = columns.find_unclaimed(table, role, options)
    if damage_name is not None:
        damage = damage_column(table, damage_name, reading, intact=role == "intact")
    elif options.grades and not options.node_damage:
        raise InputError(
            f"--grades needs a column of damage. Name it with --damage. {columns.listing(table)}"
        )
    by_length = options.duration == "geometry" and table.geometry is not None
    name = None if by_length else columns.find_unclaimed(table, "duration", options)
    if name is not None:
        taken["duration"] = name
        full = number_column(table, name, reading)
        if (blank := np.isnan(full) & (damage > 0)).any():
            raise table.error(
                int(blank.argmax()), name, "where a duration is needed. Fill it in; 0 means intact."
            )
        full = np.nan_to_num(full)
        if not options.rate:
            reading.unit = reading.unit or columns.time_unit(name)
    elif table.geometry is not None:
        from reknit.readers.geometry.shapes import lengths

        full = lengths(table)
    else:
        raise InputError(
            f"{table.name} has no column of durations. Call it 'duration' in a header row, "
            f"or name it with --duration. {columns.listing(table)}"
        )
    if damage_name is not None:
        taken[role] = damage_name
    if reading.start_date and not reading.unit:
        reading.unit = "days"
        reading.notes.append("Durations are taken to be days; --unit gives another unit.")
    return full, damage


def _select(lines: Lines | None, kept: Ints) -> Lines | None:
    if lines is None or len(kept) == len(lines):
        return lines
    sizes = np.diff(lines.offsets)
    chosen = np.zeros(len(lines), bool)
    chosen[kept] = True
    return Lines(lines.points[np.repeat(chosen, sizes)], np.append(0, np.cumsum(sizes[kept])))
