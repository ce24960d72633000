"""From a table of edges to a network: ends, durations, ids, and roads that are listed twice."""

import math

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Edges, Id, Pairs, Problem
from reknit.readers import limits
from reknit.readers.assemble.durations import check_durations, work
from reknit.readers.assemble.edge_ids import edge_ids, given_ids, numbered_parts
from reknit.readers.assemble.ends import JoinedRows, join_ends
from reknit.readers.assemble.origin import EdgeRows
from reknit.readers.cells.columns import is_length
from reknit.readers.cells.ids import fresh_ids
from reknit.readers.cells.street_names import street_names
from reknit.readers.cells.table import Tables
from reknit.readers.consistency.copies import (
    ListedLinks,
    opposite_links,
    parallel_links,
    repeated_roads,
    reversed_copies,
)
from reknit.readers.geometry.lines import selected
from reknit.readers.messages import DURATION_IS_LENGTH, ColumnsNote
from reknit.readers.options import Reading
from reknit.support.arrays import Floats, Ints, picked
from reknit.support.errors import warn
from reknit.support.messages import option
from reknit.support.text import counted


def build_network(tables: Tables, reading: Reading) -> Problem:
    """The nodes and edges of a problem, as yet without demand."""
    options, first_note = reading.options, len(reading.notes)
    joining = join_ends(tables, reading)
    if reading.positions is not None:
        joining = joining._replace(positions=reading.positions[joining.positions].tolist())
    table, links, ends = joining.table, joining.links, joining.ends
    taken = {} if tables.ends or ends is None else {"from": ends[0], "to": ends[1]}
    # Columns that only turn out to be the ends stay among the attributes.
    rest = table if joining.as_drawn else table.without(*ends or ())
    full, damage = work(rest, links, joining.parts, reading, taken)
    with np.errstate(over="ignore"):
        full, damage = full[links.row] * links.share, damage[links.row]
        duration = check_durations(full * damage / (options.rate or 1), table.name)
        if_destroyed = np.minimum(full / (options.rate or 1), limits.MAGNITUDE)

    given = given_ids(rest.without(*taken.values()), reading, taken)
    listing = ListedLinks(
        rest,
        links,
        full,
        damage,
        given,
        taken.get("id"),
        bool(tables.ends),
        tables.directed,
        tables.pairs_directions,
    )
    kept, ids, copies = _each_road_once(listing, joining, duration, reading)
    rows = links.row[kept]
    has_id = (
        np.zeros(len(rest), bool) if given is None else np.array([one is not None for one in given], bool)
    )
    reading.origin = EdgeRows(
        rest, rows, links.share[kept], links.row[copies], links, _row_names(listing, joining), has_id
    )
    attributes = rest.with_row_ids().without(taken.get("id")).columns
    if not np.array_equal(rows, np.arange(len(table))):
        attributes = {name: picked(cells, rows) for name, cells in attributes.items()}

    is_measured = "duration" not in taken and joining.parts is not None
    more = ["duration = length of the line in metres"] if is_measured else []
    more += [f"rate = {options.rate:g}"] if options.rate else []
    is_bare_length = not options.rate and (is_measured or is_length(taken.get("duration", "")))
    kind = DURATION_IS_LENGTH if is_bare_length else None
    reading.notes.insert(first_note, ColumnsNote.of(table.name, taken, *more, kind=kind))
    if table.geometry is not None and table.crs is None and not table.in_metres:
        warn(
            f"{table.name} has no coordinate system (CRS), so it cannot be placed on the Earth. Give "
            f"{option('crs')}."
        )
    lines = links.lines and (links.lines if len(kept) == len(duration) else selected(links.lines, kept))
    wholes = _wholes(listing, rows, ids)
    names = street_names(rest.columns)
    edges = Edges(
        ids,
        links.source[kept],
        links.target[kept],
        duration[kept],
        lines,
        attributes,
        part_of=wholes,
        names=tuple(picked(names, rows)) if names else (),
        full_duration=if_destroyed[kept],
    )
    problem = Problem(links.nodes, edges, Pairs(), np.empty(0, np.int64), crs=table.crs)
    return _finish_drawing(problem, table.name, len(table), reading) if joining.as_drawn else problem


def _each_road_once(
    listing: ListedLinks, joining: JoinedRows, duration: Floats, reading: Reading
) -> tuple[Ints, tuple[Id, ...], Ints]:
    """The links that are kept, their ids, and pairs of a kept link and a copy of it that is left out."""
    links, parallel, keep = listing.links, parallel_links(listing.links), np.ones(len(duration), bool)
    parallel = parallel[:0] if listing.table.is_model else parallel
    twins = reversed_copies(listing, parallel)
    keep[twins[:, 1]] = False
    rest = parallel[keep[parallel]]
    unlike = opposite_links(listing, np.setdiff1d(rest, twins)) if listing.pairs_directions else []
    rest = np.setdiff1d(rest, np.array(unlike, np.int64))
    if len(twins) or listing.directed:
        count = counted(len(twins) + len(unlike), "edge")
        reading.notes.append(f"Direction is ignored: {count} listed in both directions counted once.")
    named = np.flatnonzero(keep)
    stands_for = np.arange(len(duration))
    groups = unlike + repeated_roads(listing, rest, two_way=listing.directed or 4 * len(twins) >= len(keep))
    worst = stands_for.copy()
    for group in groups:
        # The worst copy takes the id of the quickest damaged one, which is the one that a stored plan names.
        slot = min(group, key=lambda link: (duration[link] == 0, duration[link]))
        keep[group] = False
        keep[slot] = True
        # A model's two directions do not disagree: to repair the quicker one opens the road.
        rivals = [slot] if listing.pairs_directions else [slot, *group]
        worst[group] = stands_for[slot] = max(rivals, key=duration.__getitem__)
    if repeats := len(groups) - len(unlike):
        reading.notes.append(f"{counted(repeats, 'road')} listed more than once counted once.")
    strict = listing.table.geometry is None and not listing.is_graph
    if strict:
        named = np.flatnonzero(keep)
    ids = _ids(listing, joining, links.row[named], strict=strict)
    if len(named) > keep.sum():
        ids = tuple(picked(ids, np.flatnonzero(keep[named])))
    worst[twins[:, 1]] = worst[twins[:, 0]]
    copies = np.flatnonzero(worst != np.arange(len(worst)))
    return stands_for[keep], ids, np.column_stack([worst[copies], copies])


def _row_names(listing: ListedLinks, joining: JoinedRows) -> list[Id]:
    """Each row's id, or its position if it has none."""
    names: list[Id] = list(joining.positions)
    if listing.ids is None:
        return names
    return [at if own is None else own for at, own in zip(names, listing.ids, strict=True)]


def _ids(listing: ListedLinks, joining: JoinedRows, rows: Ints, *, strict: bool) -> tuple[Id, ...]:
    names = _row_names(listing, joining)
    if listing.links.roads is None:
        return edge_ids(listing.table, rows.tolist(), names, strict=strict)
    distinct, parent = np.unique(rows, return_inverse=True)
    return numbered_parts(edge_ids(listing.table, distinct.tolist(), names, strict=strict), parent)


def _wholes(listing: ListedLinks, rows: Ints, ids: tuple[Id, ...]) -> tuple[Id | None, ...]:
    """For each piece of a road that a GIS cut, that road: the id that the pieces share, or else its ends."""
    roads = listing.links.roads
    if roads is None:
        return ()
    road = roads.road[rows].tolist()
    own: dict[int, set[Id | None]] = {}
    for number, row in zip(road, rows.tolist(), strict=True):
        own.setdefault(number, set()).add(listing.ids[row] if listing.ids else None)
    shared = {number: found.pop() for number, found in own.items() if len(found) == 1}
    wishes = [
        ends if (name := shared.get(number)) is None else name for number, ends in enumerate(roads.ends)
    ]
    names = fresh_ids(wishes, set(map(str, ids)))
    return tuple(None if number < 0 else names[number] for number in road)


def _finish_drawing(problem: Problem, name: str, lines: int, reading: Reading) -> Problem:
    reading.notes.append(f"{counted(lines, 'line')} joined at shared ends and vertices.")
    if tolerance := reading.options.snap:
        from reknit.readers.geometry.crossroads import join_crossroads

        problem = join_crossroads(problem, tolerance, reading)
    edges = problem.edges
    if (pieces := len(np.unique(piece_of(len(problem.nodes), edges.source, edges.target)))) > 1:
        warn(
            f"{name} falls into {pieces:,} pieces. If its lines only nearly meet, join them with "
            f"{option('snap')} in metres, such as {option('snap', max(1, math.ceil(5 * (tolerance or 0))))}. "
            "Lines that cross without a vertex are taken for a bridge; split them in a GIS if they are not."
        )
    return problem
