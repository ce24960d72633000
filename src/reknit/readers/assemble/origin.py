"""Where each edge came from, so that a column can be carried over to edges that were split or merged."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reknit.model.problem import Id, Problem
from reknit.readers.assemble.links import Links
from reknit.readers.cells.table import Table
from reknit.support.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class EdgeRows:
    """Each edge is `share` of the length of the table's `row`.

    `copies` has a pair of rows for each road that was listed twice: the one kept, and the other.
    `links` are those that the rows made, before any was left out or split.
    `row_names` are the rows' ids, or else their positions. `has_id` marks the former; None marks all.
    """

    table: Table
    row: Ints
    share: Floats
    copies: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))
    links: Links | None = None
    row_names: Sequence[Id] = ()
    has_id: Flags | None = None

    @staticmethod
    def of(problem: Problem, name: str) -> "EdgeRows":
        """For a problem that a file gives whole, whose edges' attributes are the columns."""
        size = len(problem.edges)
        return EdgeRows(
            Table(name, problem.edges.attributes, range(size), "edge"), np.arange(size), np.ones(size)
        )

    def after_split(self, parent: Ints, share: Floats) -> "EdgeRows":
        """For new edges, each of which is `share` of the edge `parent`."""
        return replace(self, row=self.row[parent], share=self.share[parent] * share)

    def largest(self, values: Floats) -> Floats:
        """For each edge, its row's value, or that of a copy if it is larger. NaN is a blank."""
        merged = values.copy()
        np.fmax.at(merged, self.copies[:, 0], values[self.copies[:, 1]])
        return merged[self.row]
