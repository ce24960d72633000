"""From a table of edges to a network: ends, durations, ids, and roads listed in both directions."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reknit.arrays import Floats, Ints
from reknit.errors import InputError, some_of
from reknit.problem import Edges, Id, Lines, Nodes, Pairs, Problem
from reknit.readers import columns, limits
from reknit.readers.ids import bare_nodes, first_repeat, id_column, number_nodes
from reknit.readers.messages import count, show, warn
from reknit.readers.numbers import damage_column, number_column
from reknit.readers.options import Reading
from reknit.readers.table import Table, Tables, is_blank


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
    table, options = tables.edges, reading.options
    ends = tables.ends or columns.find_ends(table, options.from_, options.to)
    table = with_shapes(table, reading, needed=ends is None)
    if ends is None and table.geometry is None:
        raise InputError(
            f"{table.name} has no columns for the ends of edges. Call them 'from' and 'to' in a header row, "
            f"or name them with --from and --to. {columns.listing(table)}"
        )
    if not len(table):
        raise InputError(f"{table.name} has no edges, only a header.")
    first_note = len(reading.notes)
    taken = {} if tables.ends or ends is None else {"from": ends[0], "to": ends[1]}
    links = _links(table, ends, reading)
    rest = table.without(*ends or ())
    full, damage = _work(rest, reading, taken)
    with np.errstate(over="ignore"):
        full = full[links.row] * links.share
        duration = check_durations(full * damage[links.row] / (options.rate or 1), table.name)
    given = _given_ids(rest.without(taken.get("duration"), taken.get("damage")), reading, taken)
    kept = _one_way(links, full, duration, None if tables.directed else given)
    if len(kept) < len(duration) or tables.directed:
        twins = count(len(duration) - len(kept), "edge")
        reading.notes.append(f"Direction is ignored: {twins} listed in both directions counted once.")
    ids = _edge_ids(
        table, links.row, kept, given, taken.get("id"), strict=ends is not None and table.geometry is None
    )
    rows = links.row[kept].tolist()
    whole = rows == list(range(len(table)))
    attributes = {
        name: cells if whole else [cells[row] for row in rows]
        for name, cells in rest.without(taken.get("id")).columns.items()
    }
    edges = Edges(
        ids, links.source[kept], links.target[kept], duration[kept], _select(links.lines, kept), attributes
    )
    roles = [f"{role} = {name!r}" for role, name in taken.items()]
    roles += [] if "duration" in taken else ["duration = length of the line in metres"]
    roles += [f"rate = {options.rate:g}"] if options.rate else []
    reading.notes.insert(first_note, f"{table.name}: {', '.join(roles)}.")
    return Problem(links.nodes, edges, Pairs(), np.empty(0, np.int64), crs=table.crs)


def with_shapes(table: Table, reading: Reading, *, needed: bool) -> Table:
    """The table with any column of WKT as its geometry, and with the coordinate system that applies."""
    if table.geometry is None and (tiers := columns.candidates(table, "geometry")):
        from reknit.readers.wkt import with_wkt

        table = with_wkt(table, tiers[0][0], needed=needed)
    if table.geometry is not None or reading.options.crs:
        from reknit.readers.geodesy import with_crs

        table = with_crs(table, reading.options.crs)
    return table


def check_durations(duration: Floats, name: str) -> Floats:
    """Refuse durations that the rate has made too large."""
    if (duration > limits.MAGNITUDE).any():
        raise InputError(f"{name}: with this --rate, durations are above {limits.MAGNITUDE:g}, the limit.")
    return duration


def _links(table: Table, ends: tuple[str, str] | None, reading: Reading) -> Links:
    if ends is None:
        from reknit.readers.topology import join_lines

        reading.numbered_by_us = True
        return join_lines(table, reading)
    if reading.options.snap is not None:
        lines = (
            " To join the lines instead, give --from none --to none." if table.geometry is not None else ""
        )
        warn(f"--snap has no effect, since {table.name} names the ends of its edges.{lines}")
    ids, source, target = number_nodes((), id_column(table, ends[0]), id_column(table, ends[1]))
    _warn_of_look_alikes(table, ids)
    links = Links(bare_nodes(ids), source, target, np.arange(len(table)), np.ones(len(table)))
    if table.geometry is not None:
        from reknit.readers.shapes import with_courses

        links = with_courses(links, table)
    return links


def _warn_of_look_alikes(table: Table, ids: list[Id]) -> None:
    texts = [node for node in ids if isinstance(node, str)]
    keys = [" ".join(text.casefold().split()) for text in texts]
    if repeat := first_repeat(keys):
        one, other = (show(texts[position]) for position in repeat)
        warn(f"{table.name}: {one} and {other} are read as two nodes. If they are one, spell them alike.")


def _work(table: Table, reading: Reading, taken: dict[str, str]) -> tuple[Floats, Floats]:
    """For each row, the time that it would take if fully damaged, and its damage."""
    options = reading.options
    damage = np.ones(len(table))
    damage_name = (
        columns.find(table.without(*columns.matching(table.columns, options.duration or "")), "damage")
        if options.damage is None
        else columns.named(table, options.damage, "damage")
    )
    if damage_name is not None:
        damage = damage_column(table, damage_name, reading)
    by_length = options.duration == "geometry" and table.geometry is not None
    name = (
        None
        if by_length
        else columns.find(
            table if options.duration else table.without(damage_name), "duration", options.duration
        )
    )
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
        from reknit.readers.shapes import lengths

        full = lengths(table)
    else:
        raise InputError(
            f"{table.name} has no column of durations. Call it 'duration', or name it with --duration. "
            f"{columns.listing(table)}"
        )
    if damage_name is not None:
        taken["damage"] = damage_name
    if reading.start_date and not reading.unit:
        reading.unit = "days"
        reading.notes.append("Durations are taken to be days; --unit gives another unit.")
    return full, damage


def _given_ids(table: Table, reading: Reading, taken: dict[str, str]) -> list[Any] | None:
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


def _one_way(links: Links, full: Floats, duration: Floats, given: list[Any] | None) -> Ints:
    """The edges that are not an earlier one backwards: the same ends, the same work, and no id of their own."""
    size = len(links.nodes)
    forward, backward = links.source * size + links.target, links.target * size + links.source
    suspects = np.flatnonzero(np.isin(forward, backward) & (forward != backward))
    keep = np.ones(len(forward), bool)
    waiting: dict[tuple[int, Any], list[tuple[float, float]]] = {}
    for edge, there, back, row, whole, work in zip(
        suspects.tolist(),
        *(a[suspects].tolist() for a in (forward, backward, links.row, full, duration)),
        strict=True,
    ):
        name = given[row] if given else None
        earlier = waiting.get((back, name), [])
        # Looking back only so far keeps thousands of parallel edges from taking quadratic time.
        for twin in earlier[-20:]:
            if math.isclose(twin[0], whole) and math.isclose(twin[1], work):
                earlier.remove(twin)
                keep[edge] = False
                break
        else:
            waiting.setdefault((there, name), []).append((whole, work))
    return np.flatnonzero(keep)


def _edge_ids(
    table: Table, row: Ints, kept: Ints, given: list[Any] | None, column: str | None, *, strict: bool
) -> tuple[Id, ...]:
    """A row's id or else its position, with #1, #2 and so on where it gives several edges."""
    rows = row[kept].tolist()
    ids: list[Id] = rows if given is None else [at if given[at] is None else given[at] for at in rows]
    if not (repeat := first_repeat(ids)):
        return tuple(ids)
    owners = dict(zip(rows, ids, strict=True))
    if repeat := first_repeat(list(owners.values())):
        first, second = (list(owners)[position] for position in repeat)
        cause = f"{table.where(second)}: the id {show(owners[second])} is repeated from {table.noun} {table.numbers[first]}."
        if strict:
            raise InputError(
                f"{cause} Give each edge its own id in {column!r}, or give --edge-id with another column or 'none'."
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


def _select(lines: Lines | None, kept: Ints) -> Lines | None:
    if lines is None or len(kept) == len(lines):
        return lines
    sizes = np.diff(lines.offsets)
    chosen = np.zeros(len(lines), bool)
    chosen[kept] = True
    return Lines(lines.points[np.repeat(chosen, sizes)], np.append(0, np.cumsum(sizes[kept])))
