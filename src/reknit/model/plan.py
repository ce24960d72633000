"""A plan: the order of work, what it scores, and how it was found."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple, TypedDict

from reknit.model.gap import gap, gap_offset
from reknit.model.problem import Id, Problem
from reknit.support.arrays import Flags, Floats, Ints, picked
from reknit.support.errors import import_extra

PLAN_FORMAT = "reknit-plan/1"

Step = TypedDict(
    "Step",
    {"edge": Id, "from": Id, "to": Id, "crew": int, "start": float, "finish": float, "needed": bool},
)


class Work(NamedTuple):
    """The schedule as arrays, one entry a step by start. Edges and nodes are positions in the problem.

    `source` is the end that a crew reaches first, when one of them is connected to a depot.
    """

    edge: Ints
    source: Ints
    target: Ints
    crew: Ints
    start: Floats
    finish: Floats
    needed: Flags


class Service(NamedTuple):
    """When each demand that can be met is met. `row` is its position in the problem's nodes, or its pairs."""

    of_pairs: bool
    row: Ints
    time: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """What `solve` and `evaluate` return.

    `trace` holds (seconds, value) at each new best. `unreachable` lists the demand that no repair can
    connect: node ids, or (from, to) for pairs. `stopped` says why the search ended: "optimal", "finished",
    "stalled", "time-limit", "iterations", "callback" or "interrupted"; it is None when there was no search.
    The method `exact` may also give up its proof for want of "memory", or as the network is "too-large".
    """

    problem: Problem
    objective: str
    value: float
    access: str
    unreachable: list[Id | tuple[Id, Id]]
    _work: Work
    _service: Service
    crews: int = 1
    lower_bound: float | None = None
    method: str = "given"
    seed: int | None = None
    seconds: float = 0.0
    trace: tuple[tuple[float, float], ...] = ()
    stopped: str | None = None

    @property
    def status(self) -> str:
        """Either "optimal", when that is proven, or "feasible"."""
        return "optimal" if self.lower_bound is not None and self.lower_bound >= self.value else "feasible"

    @property
    def gap(self) -> float | None:
        """The percentage by which the value may be above the best possible; None without a bound."""
        return None if self.lower_bound is None else gap(self.value, self.lower_bound, gap_offset(self))

    @cached_property
    def schedule(self) -> list[Step]:
        """The steps in order of start, each a dictionary with the keys that it has in a plan file."""
        return [
            {
                "edge": edge,
                "from": source,
                "to": target,
                "crew": crew,
                "start": start,
                "finish": finish,
                "needed": needed,
            }
            for edge, source, target, crew, start, finish, needed in zip(
                *self._columns().values(), strict=True
            )
        ]

    def _columns(self) -> dict[str, list[Any]]:
        """The schedule as a list for each key of a step."""
        nodes, edges, work = self.problem.nodes.ids, self.problem.edges.ids, self._work
        return {
            "edge": picked(edges, work.edge),
            "from": picked(nodes, work.source),
            "to": picked(nodes, work.target),
            "crew": work.crew.tolist(),
            "start": work.start.tolist(),
            "finish": work.finish.tolist(),
            "needed": work.needed.tolist(),
        }

    def to_dict(self) -> dict[str, Any]:
        """The plan as it is stored in a `reknit-plan/1` file."""
        return self._head() | {"schedule": [dict(step) for step in self.schedule]}

    def _head(self) -> dict[str, Any]:
        """All that a plan file holds but the schedule."""
        return {
            "format": PLAN_FORMAT,
            "objective": self.objective,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "status": self.status,
            "method": self.method,
            "seed": self.seed,
            "seconds": self.seconds,
            "stopped": self.stopped,
            "crews": self.crews,
            "access": self.access,
            "trace": [list(point) for point in self.trace],
            "unreachable": [list(item) if isinstance(item, tuple) else item for item in self.unreachable],
        }

    def to_frame(self) -> Any:
        """The schedule as a pandas DataFrame, a row a step."""
        pandas = import_extra("pandas", "frames", "Plan.to_frame")
        return pandas.DataFrame(self.schedule, columns=list(Step.__annotations__))

    def write(self, path: str | PathLike[str]) -> None:
        """Write the plan in the format that the extension names. A failed write leaves the old file."""
        from reknit.output import write_plan

        write_plan(self, path)

    def plot(self, kind: str = "map", *, time: float | None = None, ax: Any = None) -> Any:
        """Draw with Matplotlib on `ax`, or in a new figure, and return the axes.

        `kind` is "map", "recovery", "crews" or "progress". A map shows the order of work, or the state at
        `time`.
        """
        import_extra("matplotlib", "plot", "Plan.plot")
        from reknit.output.plots.charts import plot

        return plot(self, kind, time, ax)

    def _repr_html_(self) -> str:
        from reknit.output.html.notebook import plan_html

        return plan_html(self)

    def __repr__(self) -> str:
        return f"<Plan: {self.objective} {self.value:.10g}, {self.status}, {len(self._work.edge):,} steps>"
