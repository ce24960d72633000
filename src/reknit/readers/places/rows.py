"""A table of places, joined to the network by their locations."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reknit.model.problem import Id, Problem
from reknit.readers.cells import columns
from reknit.readers.cells.ids import id_column
from reknit.readers.cells.table import Table
from reknit.readers.geometry.nearest_node import RowLocations, located, report_distances
from reknit.readers.options import Reading
from reknit.readers.places.joining import PlacesToJoin, join_places
from reknit.readers.places.naming import named_after_places
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError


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
) -> tuple[Problem, Ints]:
    """The problem with a node for each row, under the row's id if it had only a number; and those nodes."""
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
    problem, at, distance = join_places(problem, arrivals, reading)
    report_distances(table, distance, labels, problem, reading)
    nodes = named_after_places(problem.nodes, at, points, ids, names, 0 if reading.numbered_by_us else size)
    by_id: dict[str, set[int]] = {}
    for known, called in ((reading.places, names), (by_id, ids)):
        for label, node in zip(called, at.tolist(), strict=True):
            if label is not None:
                known.setdefault(str(label), set()).add(node)
    reading.places |= by_id
    return replace(problem, nodes=nodes), at


def _importance(demand: dict[str, Floats], size: int) -> Floats:
    """How much each place matters. Weights and due dates count alike in all, and no place counts for 0."""
    importance = np.full(size, 0.01 / size)
    for role, values in demand.items():
        share = np.nan_to_num(values) if role == "weight" else np.isfinite(values).astype(float)
        importance += share / (share.sum() or 1)
    return importance
