"""A problem as its author gave it: every node, edge and pair, under the author's own ids."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from reknit.arrays import Floats, Ints

Id: TypeAlias = str | int
"""Two ids are the same when their text is: 7 is "7", and neither is "007"."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """One entry a node in each field. NaN stands for a number that was not given."""

    ids: tuple[Id, ...]
    weight: Floats
    due: Floats
    x: Floats
    y: Floats
    names: tuple[str | None, ...]

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def position(self) -> dict[str, int]:
        """Each node's position, by the text of its id."""
        return {str(node): position for position, node in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Edges:
    """One entry an edge in each field. Ends are positions in `Nodes`; a duration of 0 means intact.

    An edge that was given no id has its position in the input, counted from 0.
    """

    ids: tuple[Id, ...]
    source: Ints
    target: Ints
    duration: Floats

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Two nodes, as positions in `Nodes`, and the time by which they should be connected."""

    source: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    target: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    due: Floats = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.due)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A network to build or repair. Get one from `reknit.read`: readers validate, and the rest trusts them.

    `depots` are positions in `nodes`. `stated_objective` is None when the data are to decide.
    """

    nodes: Nodes
    edges: Edges
    pairs: Pairs
    depots: Ints
    stated_objective: str | None = None

    @property
    def objective(self) -> str:
        """The stated objective; failing that pairs decide, then due dates, then weights."""
        if self.stated_objective:
            return self.stated_objective
        if len(self.pairs):
            return "pair-lateness"
        if not np.isnan(self.nodes.due).all():
            return "lateness"
        return "total-time" if np.isnan(self.nodes.weight).all() else "weighted-time"

    def __repr__(self) -> str:
        return f"<Problem: {len(self.nodes):,} nodes, {len(self.edges):,} edges, {self.objective}>"
