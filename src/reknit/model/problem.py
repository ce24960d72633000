"""A problem as its author gave it: every node, edge and pair, under the author's own ids."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from reknit.model.names import UNITS as UNITS
from reknit.support.arrays import Floats, Ints

if TYPE_CHECKING:
    from reknit.model.damage import KnownDamage
    from reknit.model.hazard import Hazard

Id: TypeAlias = str | int
"""Two ids are the same when their text is: 7 is "7", and neither is "007"."""

Attributes: TypeAlias = dict[str, list[Any]]
"""The author's own columns, a cell for each node or edge: text, a number, a truth value, a date or None."""

PLACES = "places"
"""The `weight_unit` of a problem whose places all count alike."""


def _not_given() -> Floats:
    return np.empty(0)


def _fill(record: object, **defaults: Any) -> None:
    """Give each field that was left empty its default."""
    for name, default in defaults.items():
        if len(getattr(record, name)) == 0:
            object.__setattr__(record, name, default)


@dataclass(frozen=True, eq=False)
class Lines:
    """The course of each edge: `lines[edge]` is a (k, 2) array of x and y, empty where it is not known."""

    points: Floats
    offsets: Ints

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, edge: int) -> Floats:
        return self.points[self.offsets[edge] : self.offsets[edge + 1]]


@dataclass(frozen=True, eq=False)
class Nodes:
    """One entry a node in each field. NaN stands for a weight, due date or coordinate that was not given.

    A node with a `duration` above 0 is damaged. Its repair may need a `skill`, and has an `earliest` start.
    `full_duration` is what the repair would take if the node were destroyed; 0 if that is not known.
    `within` is the longest drive from a depot that serves the node, and `supply` the most that a depot gives.
    Both are infinite where there is no limit.
    """

    ids: tuple[Id, ...]
    weight: Floats
    due: Floats
    x: Floats
    y: Floats
    names: tuple[str | None, ...]
    attributes: Attributes = field(default_factory=dict)
    duration: Floats = field(default_factory=_not_given)
    skill: tuple[str | None, ...] = ()
    earliest: Floats = field(default_factory=_not_given)
    full_duration: Floats = field(default_factory=_not_given)
    within: Floats = field(default_factory=_not_given)
    supply: Floats = field(default_factory=_not_given)

    def __post_init__(self) -> None:
        _fill(self, duration=np.zeros(len(self)), earliest=np.zeros(len(self)), skill=(None,) * len(self))
        _fill(self, full_duration=self.duration.copy())
        _fill(self, within=np.full(len(self), np.inf), supply=np.full(len(self), np.inf))

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def position(self) -> dict[str, int]:
        """Each node's position, by the text of its id."""
        return {str(node): position for position, node in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Edges:
    """One entry an edge in each field. Ends are positions in `Nodes`; a duration of 0 means intact.

    An edge that was given no id has its position in the input, counted from 0. One that was cut out of a
    longer link has that link's id in `part_of`. `travel` is the time to drive along each edge, if crews drive
    on them. A repair may need a `skill`, and has an `earliest` start. `names` are what people call the edges,
    such as their streets. `full_duration` is what a repair would take if the edge were destroyed; 0 if that
    is not known. `capacity` is the most that an edge carries, in either direction; it may be infinite.
    """

    ids: tuple[Id, ...]
    source: Ints
    target: Ints
    duration: Floats
    geometry: Lines | None = None
    attributes: Attributes = field(default_factory=dict)
    travel: Floats | None = None
    skill: tuple[str | None, ...] = ()
    earliest: Floats = field(default_factory=_not_given)
    part_of: tuple[Id | None, ...] = ()
    names: tuple[str | None, ...] = ()
    full_duration: Floats = field(default_factory=_not_given)
    capacity: Floats = field(default_factory=_not_given)

    def __post_init__(self) -> None:
        blanks = (None,) * len(self)
        _fill(self, earliest=np.zeros(len(self)), skill=blanks, part_of=blanks, names=blanks)
        _fill(self, full_duration=self.duration.copy(), capacity=np.full(len(self), np.inf))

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


@dataclass(frozen=True, eq=False)
class Needs:
    """Each `node` works only while its `needed` node works and is connected. Both are positions."""

    node: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    needed: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    def __len__(self) -> int:
        return len(self.node)


@dataclass(frozen=True, eq=False)
class TravelTable:
    """`times[i, j]` is the time from `nodes[i]` to `nodes[j]`, which are positions in `Nodes`."""

    nodes: Ints
    times: Floats


class Adjusted(NamedTuple):
    """By edge: its duration `before` the reader converted its unit and added the time in `drives`."""

    before: Floats
    drives: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A network to build or repair. Get one from `reknit.read`: readers validate, and the rest trusts them.

    `depots` are positions in `nodes`. `stated_objective` is None when the data are to decide.
    `crs` is the coordinate system of `nodes.x`, `nodes.y` and `edges.geometry`, as text that PROJ reads.
    Time 0 is `start_date`, and times are in `unit`, one of `UNITS`; a start date always has a unit.
    `notes` say how the input was understood, such as which columns were taken. `hazards` are sketches
    of what caused the damage, for maps. `weight_unit` says what the weights count, if that is known:
    "people", "places", or a unit such as "kW". If the durations were given in days of work, each counts for
    `hours_per_day` so far, and becomes one working day of the crews that are planned for.

    Travel takes time if there is one of three sources: `edges.travel`, a `travel_table`, or a
    `straight_speed` in km/h, which needs a unit. Coordinates without a `crs` are then metres.

    `service` says what counts as served: "connected", "within" or "flow". Crews without a base of their own
    start at the `bases` in turn, or else at the depots. Those are positions in `nodes` too.
    """

    nodes: Nodes
    edges: Edges
    pairs: Pairs
    depots: Ints
    stated_objective: str | None = None
    crs: str | None = None
    start_date: datetime | None = None
    unit: str | None = None
    notes: tuple[str, ...] = ()
    travel_table: TravelTable | None = None
    straight_speed: float | None = None
    hazards: "tuple[Hazard, ...]" = ()
    weight_unit: str | None = None
    hours_per_day: float | None = None
    _adjusted: Adjusted | None = None
    service: str = "connected"
    needs: Needs = field(default_factory=Needs)
    bases: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    _damage: "KnownDamage | None" = None

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Problem":
        """The problem that a `reknit-problem/1` dictionary holds."""
        from reknit.readers.formats.problem_json import from_dict

        return from_dict(data)

    @staticmethod
    def from_frames(edges: Any, nodes: Any = None, pairs: Any = None, **options: Any) -> "Problem":
        """A problem from pandas or GeoPandas frames. `options` are the keywords of `reknit.read`."""
        from reknit.readers.formats.frames import from_frames

        return from_frames(edges, nodes, pairs, options)

    @staticmethod
    def from_networkx(graph: Any, **options: Any) -> "Problem":
        """A problem from a NetworkX graph, with attributes for columns. `options` as in `reknit.read`."""
        from reknit.readers.formats.networkx_graphs import from_networkx

        return from_networkx(graph, options)

    def to_dict(self) -> dict[str, Any]:
        """The problem as it is stored in a `reknit-problem/1` file."""
        from reknit.readers.formats.problem_dict import to_dict

        return to_dict(self)

    def write(self, path: str | PathLike[str]) -> None:
        """Write the problem as JSON. A failed write leaves the old file."""
        from reknit.output import write_problem

        write_problem(self, path)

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

    def _repr_html_(self) -> str:
        from reknit.output.html.notebook import problem_html

        return problem_html(self)

    def __repr__(self) -> str:
        return f"<Problem: {len(self.nodes):,} nodes, {len(self.edges):,} edges, {self.objective}>"


def what_counts(problem: Problem) -> str:
    """What the weights count: "places", "people", or "demand" if they cannot be people, as flows cannot."""
    if problem.weight_unit == PLACES or np.isnan(problem.nodes.weight).all():
        return PLACES
    if problem.weight_unit:
        return "people" if problem.weight_unit == "people" else "demand"
    return "demand" if (np.nan_to_num(problem.nodes.weight) % 1).any() else "people"


def has_travel(problem: Problem) -> bool:
    """Whether crews take time to get from one place to another."""
    sources = problem.edges.travel, problem.travel_table, problem.straight_speed
    return any(source is not None for source in sources)
