"""A plan or an order that a user gives: what it says of itself, and its steps among a problem's repairs."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from reknit.model.edge_finder import EdgeFinder
from reknit.model.plan import Plan, details
from reknit.model.plan_records import PLAN_FORMAT, merged_record, plan_head
from reknit.model.problem import Problem, has_travel
from reknit.model.steps import GivenStep, crew_number, given_step
from reknit.model.work.timetable import Timetable
from reknit.planning.parts import ReachedSoFar
from reknit.schedule.simulate.state import EITHER
from reknit.support.arguments import number
from reknit.support.arrays import Flags, Floats, Ints
from reknit.support.errors import InputError, did_you_mean, refuse_newer_format, warn
from reknit.support.messages import option

GivenOrder: TypeAlias = Plan | str | PathLike[str] | Mapping[str, Any] | Iterable[Any]
"""A plan, its file or its dictionary; or a list of steps, edge ids or (from, to) pairs."""


class GivenPlan:
    def __init__(self, order: GivenOrder, problem: Problem) -> None:
        self.problem = problem
        self._head: Mapping[str, Any] = {}
        if isinstance(order, str | PathLike):
            from reknit.readers import read_order

            order = read_order(order, problem.start_date, ids=(*problem.nodes.ids, *problem.edges.ids))
            self._head = order.head
            _drop_own_columns([] if self._head.get("record") else order, problem)
            _warn_of_days_left(order, problem)
        elif isinstance(order, Mapping):
            refuse_newer_format("The plan", order.get("format"), PLAN_FORMAT)
            self._head = order
        elif isinstance(order, Plan):
            self._head = plan_head(order)
        self._order = order

    @cached_property
    def steps(self) -> list[GivenStep]:
        items: Any = self._order
        if isinstance(items, Plan):
            items = items.schedule
        elif isinstance(items, Mapping):
            items = items.get("schedule")
        elif hasattr(items, "columns"):
            items = items.to_dict("records")
        if not isinstance(items, Iterable):
            raise InputError(
                "An order of work is a plan, a plan's file, or a list of edge ids or (from, to) pairs."
            )
        return [given_step(item, f"Step {count}") for count, item in enumerate(items, 1)]

    def setting(self, key: str) -> Any:
        """Its access, crews, roster, now or record, as the plan or a step says it; None if none does."""
        if isinstance(self._order, Plan) and key == "record":
            return self._order.to_dict().get(key)
        if isinstance(self._order, Plan) or self._head.get(key) is not None:
            return self._head.get(key)
        cells = (cell for step in self.steps if key in step.cells and (cell := step.cell(key)) is not None)
        first = next(cells, None)
        return merged_record([first, *cells]) if key == "record" and not isinstance(first, dict) else first

    @property
    def has_record(self) -> bool:
        return isinstance(self._order, Plan) or self.setting("record") is not None

    @property
    def has_pins(self) -> bool:
        if isinstance(self._order, Plan):
            return len(details(self._order).request.pins.repair) > 0
        return any("pin" in step.cells for step in self.steps)

    @cached_property
    def roster(self) -> Any:
        """The rows of the roster that it was made for, which a table holds as JSON; or None."""
        rows = self.setting("roster")
        if not isinstance(rows, str):
            return rows
        with suppress(ValueError):
            if isinstance(parsed := json.loads(rows), list):
                return parsed
        raise InputError(
            f"The plan's column 'roster' is not as it was written. Give the crews with {option('crews')}."
        )

    @cached_property
    def crews(self) -> int:
        """The number of crews that it is for: as it states, else the highest that a step names."""
        if stated := crew_number(self.setting("crews"), "The plan's number of crews"):
            return stated
        named = (
            crew_number(step.cell("crew"), f"{step.where}: the crew")
            for step in self.steps
            if "crew" in step.cells and not any(map(str.isalpha, str(step.cell("crew") or "")))
        )
        # A crew is not forgotten because the steps that it had have been given to others.
        record = self.setting("record") if self.setting("now") else None
        written = record.get("crews") if isinstance(record, dict) else None
        return max(filter(None, (*named, crew_number(written, "The plan's number of crews"))), default=1)

    def match(self, strict: bool, sets_up: bool = False, quietly: bool = False) -> "Matched":
        """Unless `strict`, steps that the network lacks, or that are listed again, are passed over.

        A step keeps the end at which it starts if crews travel, or if each `sets_up` on arrival.
        """
        has_ends = has_travel(self.problem) or sets_up
        if isinstance(self._order, Plan) and not strict and _same_links(self._order.problem, self.problem):
            table = details(self._order).work.timetable()
            sources = table.source if has_ends else np.full(len(table.repair), EITHER)
            return Matched(self, table.repair, sources, np.arange(len(table.repair)), table)
        finder, missing = StepFinder(self.problem, self.steps, strict, has_ends), []
        rows: dict[int, tuple[int, int]] = {}
        for row, step in enumerate(self.steps):
            found = finder.find(step)
            missing += [row] * (not found)
            for repair, source in found:
                if rows.setdefault(repair, (source, row))[1] != row and strict:
                    refuse_if_repeated(step, self.steps[rows[repair][1]], self.problem)
        if missing and not quietly:
            self._tell_of(missing)
        sources, places = np.array(list(rows.values()), np.int64).reshape(-1, 2).T.copy()
        return Matched(self, np.array(list(rows), np.int64), sources, places)

    def _tell_of(self, missing: list[int]) -> None:
        first = self.steps[missing[0]]
        if len(missing) == len(self.steps):
            raise InputError(
                f"{first.where}: the network has no {first}, nor any other edge of the initial plan. "
                "Check that the plan was made for this network."
            )
        warn(
            f"The network no longer has {len(missing):,} of the initial plan's {len(self.steps):,} edges, "
            f"first {first}. The rest are kept."
        )


def _drop_own_columns(steps: list[dict[str, Any]], problem: Problem) -> None:
    """In a list without a record, an author's columns may have the names of marks, such as "pin"."""
    own = {name.casefold() for name in (*problem.edges.attributes, *problem.nodes.attributes)}
    for step in () if any("record" in step for step in steps) else steps:
        for key in own & {"pin", "left", *["state"] * ("now" not in step)}:
            step.pop(key, None)


def _warn_of_days_left(steps: list[dict[str, Any]], problem: Problem) -> None:
    """Where each day of a duration is one shift, a bare number of days in "left" may be meant so too."""
    bare = (step for step in steps if isinstance(left := step.get("left"), int | float) and left)
    if problem.hours_per_day and problem.unit in ("days", "weeks") and (step := next(bare, None)):
        warn(
            f"{step['where']}: in 'left', a day counts as 24 hours of work, and not as one shift. "
            "To be sure, write the hours, such as '4 h'."
        )


def refuse_if_repeated(step: GivenStep, first: GivenStep, problem: Problem) -> None:
    """Two steps are at one repair. That may once have been two links, such as a road's directions."""
    names = {step.edge, first.edge} - {None}
    if len(names) < 2 or names <= {*map(str, problem.edges.ids), *map(str, problem.edges.part_of)}:
        raise InputError(f"{step.where}: {step} is listed twice (see {first.where}). Remove one of the two.")
    warn(f"{step.where}: {step} is now one link with {first}, so it is passed over.")


@dataclass(frozen=True)
class Matched:
    """One entry a repair. The parts of a link that has been cut since the plan was made share their `row`."""

    plan: GivenPlan
    repair: Ints
    source: Ints  # or EITHER
    row: Ints  # among the plan's steps
    table: Timetable | None = None  # by row, if the plan is one of ours for these very links, or goes on
    is_upset: bool = False  # whether what has happened has put the steps off their times

    def select(self, which: Any) -> "Matched":
        return replace(self, repair=self.repair[which], source=self.source[which], row=self.row[which])

    def step(self, entry: int) -> GivenStep:
        return self.plan.steps[int(self.row[entry])]

    def where(self, repair: int) -> str:
        return self.step(int(np.argmax(self.repair == repair))).where if len(self.row) else "The plan"

    def is_later_part(self) -> Flags:
        is_later: Flags = np.diff(self.row, prepend=-1) == 0
        return is_later

    def crews(self) -> Ints:
        """0 for a blank."""
        if self.table is not None:
            return self.table.crew[self.row]
        steps = map(self.step, range(len(self.row)))
        return np.array(
            [crew_number(step.cell("crew"), f"{step.where}: the crew") or 0 for step in steps], np.int64
        )

    def times(self, key: str) -> Floats:
        """Each "depart", "start" or "finish"; NaN for a blank."""
        if self.table is not None:
            own: Floats = getattr(self.table, key)[self.row]
            return own
        cells = ((step.where, step.cell(key)) for step in map(self.step, range(len(self.row))))
        return np.array(
            [
                np.nan if cell is None else number(f"{where}: the {key}", cell, least=0)
                for where, cell in cells
            ]
        )


class StepFinder:
    """A step's repairs, each with the end at which it starts if that matters. Steps must come in order."""

    def __init__(self, problem: Problem, steps: list[GivenStep], strict: bool, has_ends: bool) -> None:
        self._problem, self._strict, self._edges = problem, strict, EdgeFinder(problem, steps)
        self._reach = (
            ReachedSoFar(problem) if any(whole is not None for whole in problem.edges.part_of) else None
        )
        self._has_ends, self._has_damaged_nodes = has_ends, problem.nodes.duration.any()

    def find(self, step: GivenStep, on_ground: bool = False) -> list[tuple[int, int]]:
        """A step that is sought `on_ground` is of an earlier day, since when ids may have moved on."""
        nodes = self._problem.nodes
        if (name := self._node_named(step)) is not None:
            if name in nodes.position:
                return [(len(self._problem.edges) + nodes.position[name], EITHER)]
            if not self._strict:
                return []
            hint = did_you_mean(name, nodes.ids[:100_000])
            raise InputError(
                f"{step.where}: the network has no node {name!r}.{hint} Correct or remove the step."
            )
        start: int | None
        if on_ground:
            edges, start = self._edges.on_ground(step, ends_are_sure="from_lon" in step.cells)
            start = None if start < 0 else start
        else:
            edges = (self._edges.require if self._strict else self._edges.find)(step)
            start = self._edges.start(step) if self._has_ends or self._reach else None
        if edges and self._reach:
            return self._reach.take(edges, start, self._has_ends)
        return [(edge, start if self._has_ends and start is not None else EITHER) for edge in edges]

    def _node_named(self, step: GivenStep) -> str | None:
        """A damaged node may also be given as both ends, or by a bare id that no edge has."""
        if step.node is not None or not self._has_damaged_nodes:
            return step.node
        if step.ends:
            name = step.ends[0] if step.edge is None and step.ends[0] == step.ends[1] else None
        else:
            name = None if self._edges.find(step) else step.edge
        nodes = self._problem.nodes
        return name if name in nodes.position and nodes.duration[nodes.position[name]] > 0 else None


def _same_links(old: Problem, new: Problem) -> bool:
    """Whether edges keep their positions, which spares looking each one up by name."""
    return (
        old.nodes.ids == new.nodes.ids
        and np.array_equal(old.edges.source, new.edges.source)
        and np.array_equal(old.edges.target, new.edges.target)
    )
