"""Edges before they have durations and ids."""

from typing import NamedTuple

import numpy as np

from reknit.model.problem import Lines, Nodes
from reknit.support.arrays import Flags, Floats, Ints


class Links(NamedTuple):
    """Each link is `share` of the length of the table's `row`.

    `roads` is set if a GIS has cut roads into several rows.
    """

    nodes: Nodes
    source: Ints
    target: Ints
    row: Ints
    share: Floats
    lines: Lines | None = None
    roads: "CutRoads | None" = None


class CutRoads(NamedTuple):
    """For each row, the number of the road that it was cut from, or -1, and its share of that road's length.

    `ends` has the ids of each road's ends, where they are known.
    """

    road: Ints
    share: Floats
    ends: tuple[str, ...] = ()

    def kept_whole(self, values: Floats) -> Flags:
        """The rows of roads whose pieces differ in length but have one value above 0: the whole road's."""
        cut = np.flatnonzero(self.road >= 0)
        road, size = self.road[cut], int(self.road.max()) + 1

        def spread(of: Floats) -> Floats:
            low, high = np.full(size, np.inf), np.full(size, -np.inf)
            np.minimum.at(low, road, of[cut])
            np.maximum.at(high, road, of[cut])
            return np.asarray(high - low)[road]

        kept = np.zeros(len(values), bool)
        kept[cut] = (spread(np.nan_to_num(values)) == 0) & (values[cut] > 0) & (spread(self.share) > 0.01)
        return kept
