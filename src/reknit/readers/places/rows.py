"""A table of places, joined to the network by their locations."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from reknit.model.pieces import piece_of
from reknit.model.problem import Id, Problem
from reknit.readers.cells import columns
from reknit.readers.cells.ids import id_column
from reknit.readers.cells.table import Table
from reknit.readers.geometry.measures import in_metres, is_measurable, metres_text
from reknit.readers.geometry.nearest_node import FAR_METRES, RowLocations, located, report_distances
from reknit.readers.options import Reading
from reknit.readers.places.joining import PlacesToJoin, join_places
from reknit.readers.places.naming import named_after_places
from reknit.readers.places.strays import preferred_spots
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError, refuse_unlikely
from reknit.support.text import counted, show

DepotPieces: TypeAlias = Callable[[Problem, set[str]], Ints]
"""Gives a node in the piece of each depot that is to come, but for those that have one of the names."""

# A place is refused at so many times the distance that earns a warning.
_REMOTE = 25


def place_ids(table: Table, reading: Reading) -> list[Id | None]:
    """The places' own ids, which may be their names."""
    wanted = reading.options.node_id
    if wanted is not None and (found := columns.matching(table.columns, wanted)):
        return id_column(table, found[0], required=False)
    for tier in columns.candidates(table, "node_id"):
        # Nothing depends on a column that nobody asked for.
        with suppress(InputError):
            return id_column(table, tier[0], required=False)
    return [None] * len(table)


def join_rows(
    problem: Problem,
    table: Table,
    places: RowLocations,
    names: Sequence[str | None] | None,
    demand: dict[str, Floats],
    damaged: Flags,
    depots: list[int],
    reading: Reading,
    other_depots: DepotPieces | None = None,
) -> tuple[Problem, Ints]:
    """The problem with a node for each row, under the row's id if it had only a number; and those nodes.

    `depots` are the rows that say that they are depots.
    """
    points, ids, names = located(places, table), place_ids(table, reading), names or [None] * len(table)
    labels = [
        name or (f"{table.noun} {number}" if own is None else own)
        for name, own, number in zip(names, ids, table.numbers, strict=True)
    ]
    exact = np.array(
        [str(own) in reading.sites or name in reading.sites for own, name in zip(ids, names, strict=True)]
    )
    exact[depots] = True
    size = len(problem.nodes)
    arrivals = PlacesToJoin(points, labels, _importance(demand, len(table)), damaged, exact)
    served = np.empty(0, np.int64)
    if other_depots and piece_of(size, problem.edges.source, problem.edges.target).any():
        own = preferred_spots(problem, points[exact], served, reading).node if exact.any() else served
        served = np.append(own, other_depots(problem, {str(label) for label in (*ids, *names)}))
    problem, at, distance, moved = join_places(problem, arrivals, served, reading)
    is_wanted = demand["weight"] > 0 if "weight" in demand else np.ones(len(table), bool)
    _refuse_remote(table, np.where(is_wanted & ~exact & ~damaged, distance, 0), labels, problem, reading)
    report_distances(table, distance, labels, problem, reading)
    first_unnamed = 0 if reading.numbered_by_us else size
    nodes = named_after_places(problem.nodes, at, points, ids, names, first_unnamed, moved)
    if ids.count(None) == len(ids) and (column := _own_id_column(table)):
        # Such ids are shown and can be looked up. No node is renamed, since stored plans know the nodes.
        nodes = named_after_places(nodes, at, points, id_column(table, column), names, len(nodes), moved)
    by_id: dict[str, set[int]] = {}
    for known, called in ((reading.places, names), (by_id, ids)):
        for label, node in zip(called, at.tolist(), strict=True):
            if label is not None:
                known.setdefault(str(label), set()).add(node)
    reading.places |= by_id
    return replace(problem, nodes=nodes), at


def _own_id_column(table: Table) -> str | None:
    """The first column with a name such as `village_id`, in which each row has an id of its own."""
    for name in table.columns:
        with suppress(InputError):
            if columns.words(name)[-1:] == ["id"] and len(set(id_column(table, name))) == len(table):
                return name
    return None


def _refuse_remote(
    table: Table, distance: Floats, labels: Sequence[object], problem: Problem, reading: Reading
) -> None:
    """Refuse places that are farther from the network than it is wide, and than a day's walk."""
    corners = np.column_stack([problem.nodes.x, problem.nodes.y])
    width = float(np.linalg.norm(np.ptp(in_metres(corners[~np.isnan(corners[:, 0])], problem.crs), axis=0)))
    measurable = is_measurable(problem, reading)
    limit = max(width, _REMOTE * (FAR_METRES if measurable else width))
    if remote := np.flatnonzero(distance > limit).tolist():
        others = f", and {counted(len(remote) - 1, 'other place')} far from it too" * (len(remote) > 1)
        refuse_unlikely(
            f"{table.where(remote[0])}: {show(labels[remote[0]])} is "
            f"{metres_text(float(distance[remote[0]]), measurable)} from the network{others}. Check the "
            "coordinate system, and that longitude and latitude are not swapped; or keep only the places "
            "that this network serves."
        )


def _importance(demand: dict[str, Floats], size: int) -> Floats:
    """How much each place matters. Weights and due dates count alike in all, and no place counts for 0."""
    importance = np.full(size, 0.01 / size)
    for role, values in demand.items():
        share = np.nan_to_num(values) if role == "weight" else np.isfinite(values).astype(float)
        importance += share / (share.sum() or 1)
    return importance
