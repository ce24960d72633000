"""A plan: the order of work, what it scores, and how it was found."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

from reknit.model.forecast import Forecast
from reknit.model.gap import gap, gap_offset
from reknit.model.objectives import Objective
from reknit.model.plan_records import plan_head, plan_steps, setting_columns, step_columns
from reknit.model.problem import Id, Problem
from reknit.model.work.request import Request
from reknit.model.work.service import Served
from reknit.model.work.timetable import Timetable
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import import_extra

Step: TypeAlias = dict[str, Any]
"""With the keys of a step in a plan file."""


class Work(NamedTuple):
    """The schedule as arrays, one entry a step by start. See `Timetable`.

    Without travel, `source` is the end that is connected to a depot first, if one of them is.
    """

    repair: Ints
    crew: Ints
    source: Ints
    depart: Floats
    start: Floats
    finish: Floats
    target: Ints
    needed: Flags

    def timetable(self) -> Timetable:
        return Timetable(self.repair, self.crew, self.source, self.depart, self.start, self.finish)


class Journeys(NamedTuple):
    """By step: how its crew first gets to it. A step that stood already has no time and no edges."""

    origin: Ints  # a node
    driving: Floats  # the time on the move, without waits or time off
    edges: Ints  # if travel is on links: those of step s, in order, are from `offsets[s]` to `offsets[s + 1]`
    offsets: Ints


class Drives(NamedTuple):
    """By visit: one of its journeys."""

    time: Floats  # on the move, without waits or time off
    edges: (
        Ints  # if travel is on links: those of visit v, in order, are from `offsets[v]` to `offsets[v + 1]`
    )
    offsets: Ints


class Visits(NamedTuple):
    """The days as they are worked: one entry for each stay of a crew at a repair, by step and then by time.

    A step has one visit, unless its crew goes home before it is finished. Only a crew that does not go home
    has time off within a visit.
    """

    step: Ints
    origin: Ints  # the node from which the crew comes; without travel, that may be -1
    depart: Floats
    arrive: Floats  # if it drives first, and does any waiting afterwards
    setup: Floats  # the working time that it takes to set up, which ends at `begin`
    begin: Floats  # of the repair work
    stop: Floats
    home: Floats  # when it is back at its base; NaN unless it goes there next
    out: Drives  # to the step's source
    back: Drives  # home: from the step's target if it is finished, and else from its source


class Lapses(NamedTuple):
    """Demand that was served from its time `until` new damage cut it off. It does not wait meanwhile."""

    served: Served
    until: Floats


@dataclass(frozen=True, eq=False)
class Details:
    """All that the rest of Reknit, and outputs above all, may know of a plan beside its public fields."""

    request: Request  # with its objective's traits only
    work: Work
    served: Served  # the demand that can be met, as the verifier found it
    all_served: Served  # every node, or every pair if the objective is about pairs
    journeys: Journeys | None  # None without travel
    visits: Visits | None = None  # None without travel or set-up
    is_dealt_out: bool = False  # whether the method left something out, and its order was timed afterwards
    overdue_is_least: bool = True  # whether it is proven that no plan is less `overdue`
    value_without_deadlines: float | None = None  # for deadlines-first: the least waiting that was found
    earlier: Timetable | None = None  # the steps of the initial plan, if this one goes on from `now`
    lapses: Lapses | None = None  # of `served`, if any demand was served and then cut off again
    all_lapses: Lapses | None = None  # of `all_served`
    forecast: Forecast | None = None  # if a spread was given
    bound_seal: str | None = None  # lets a later search on the same request keep the bound

    @property
    def objective(self) -> Objective:
        return self.request.objective


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The steps to take and what they achieve, as `solve` and `evaluate` return them.

    Attributes:
        problem: The problem that the plan is for.
        objective: The name of what was minimised.
        value: The plan's score under that objective. Lower is better.
        access: "connected" or "anywhere".
        unreachable: The demand that no repair can connect: node ids, or (from, to) for pairs.
        crews: How many crews work at once.
        lower_bound: No plan has a lower value. It is None if no bound is known.
        method: The method that found the plan, or "given" if it comes from `evaluate`.
        seed: The seed of the search's random choices.
        seconds: How long the search took.
        trace: The (seconds, value) of each new best plan.
        stopped: Why the search ended: "optimal", "finished", "stalled", "time-limit", "iterations",
            "callback" or "interrupted". The method `exact` may also give up its proof for want of "memory",
            or because the network is "too-large". It is None if there was no search, or it goes on.
        overdue: For the objective deadlines-first, the worst lateness, or 0 if all deadlines are met.
    """

    problem: Problem
    objective: str
    value: float
    access: str
    unreachable: list[Id | tuple[Id, Id]]
    _details: Details
    crews: int = 1
    lower_bound: float | None = None
    method: str = "given"
    seed: int | None = None
    seconds: float = 0.0
    trace: tuple[tuple[float, float], ...] = ()
    stopped: str | None = None
    overdue: float | None = None

    @property
    def status(self) -> str:
        """Either "optimal", when that is proven, or "feasible"."""
        is_least = self.lower_bound is not None and self.lower_bound >= self.value
        return "optimal" if is_least and self._details.overdue_is_least else "feasible"

    @property
    def gap(self) -> float | None:
        """The percentage by which the value may be above the best possible; None without a bound."""
        return None if self.lower_bound is None else gap(self.value, self.lower_bound, gap_offset(self))

    @cached_property
    def schedule(self) -> list[Step]:
        """The steps in order of start, each a dictionary with the keys that it has in a plan file."""
        return plan_steps(self)

    def to_dict(self) -> dict[str, Any]:
        """The plan as it is stored in a `reknit-plan/1` file."""
        from reknit.output.content.record import record_part

        schedule = [dict(step) for step in self.schedule]
        return plan_head(self) | forecast_part(self) | {"schedule": schedule} | record_part(self)

    def to_frame(self) -> Any:
        """The schedule as a pandas DataFrame, a row a step."""
        pandas = import_extra("pandas", "frames", "Plan.to_frame")
        columns = step_columns(self) | setting_columns(self)
        if self._details.request.past.record is not None:
            from reknit.output.content.record import record_column

            columns |= record_column(self)
        # As objects, ids that are numbers stay whole beside a blank.
        columns |= {
            key: pandas.Series(columns[key], dtype=object) for key in ("edge", "node") if "node" in columns
        }
        return pandas.DataFrame(columns)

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
        return (
            f"<Plan: {self.objective} {self.value:.10g}, {self.status}, "
            f"{len(self._details.work.repair):,} steps>"
        )


def forecast_part(plan: Plan) -> dict[str, Any]:
    """What a plan's file holds of its forecast, if it has one."""
    return {} if plan._details.forecast is None else {"forecast": plan._details.forecast.to_dict()}


def details(plan: Plan) -> Details:
    """The way in to a plan for Reknit's own code."""
    return plan._details
