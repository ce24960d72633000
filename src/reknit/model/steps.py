"""A user's order of work, in any of its forms, as a list of steps."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from reknit.model.plan import PLAN_FORMAT, Plan
from reknit.support.arguments import whole_number
from reknit.support.errors import InputError, refuse_newer_format

GivenOrder: TypeAlias = Plan | str | PathLike[str] | Mapping[str, Any] | Iterable[Any]
"""A plan, its file or its dictionary; or a list of steps, edge ids or (from, to) pairs."""


class GivenStep(NamedTuple):
    """The text of what a step says of its edge, and the rest unchecked; None for what it leaves out."""

    where: str
    edge: str | None
    ends: tuple[str, str] | None
    crew: object = None
    start: object = None
    crews: object = None  # in the whole plan

    def __str__(self) -> str:
        if self.edge is not None:
            return f"edge {self.edge!r}"
        assert self.ends is not None
        return f"edge from {self.ends[0]!r} to {self.ends[1]!r}"


def opened(order: GivenOrder) -> GivenOrder:
    """The order, read from its file if it is a path."""
    if isinstance(order, str | PathLike):
        from reknit.readers import read_order

        return read_order(order)
    if isinstance(order, Mapping):
        refuse_newer_format("The plan", order.get("format"), PLAN_FORMAT)
    return order


def access_for(order: GivenOrder | None, access: str | None) -> str | None:
    """`access` if it is given; else "anywhere" if the opened order says so, as a whole or in its steps."""
    parts = (
        order if isinstance(order, list) else [{"access": order.access} if isinstance(order, Plan) else order]
    )
    if access is None and any(
        isinstance(part, Mapping) and part.get("access") == "anywhere" for part in parts
    ):
        return "anywhere"
    return access


def crews_of(order: GivenOrder, steps: list[GivenStep]) -> int:
    """The number of crews that an opened order is for: as it states, else the highest that a step names."""
    if isinstance(order, Plan):
        return order.crews
    stated = (
        crew_number(order.get("crews"), "The plan's number of crews") if isinstance(order, Mapping) else None
    )
    for step in steps:
        if not stated and step.crews is not None:
            stated = crew_number(step.crews, f"{step.where}: the number of crews")
    named = (crew_number(step.crew, f"{step.where}: the crew") for step in steps if step.crew is not None)
    return stated or max(filter(None, named), default=1)


def crew_number(cell: object, what: str) -> int | None:
    """A whole number from 1, however a table spells it; None for a blank."""
    if cell is None:
        return None
    if isinstance(cell, str) and (digits := re.fullmatch(r"(\d{1,18})(?:[.,]0*)?", cell.strip())):
        cell = int(digits[1])
    return whole_number(what, int(cell) if isinstance(cell, float) and cell.is_integer() else cell, least=1)


def given_steps(order: GivenOrder) -> list[GivenStep]:
    """The steps of an opened order."""
    items: Any = order
    if isinstance(order, Plan):
        items = order.schedule
    elif isinstance(order, Mapping):
        items = order.get("schedule")
    elif hasattr(order, "columns"):
        items = items.to_dict("records")
    if not isinstance(items, Iterable):
        raise InputError(
            "An order of work is a plan, a plan's file, or a list of edge ids or (from, to) pairs."
        )
    return [_given_step(item, f"Step {number}") for number, item in enumerate(items, 1)]


def _given_step(item: Any, where: str) -> GivenStep:
    if isinstance(item, (dict, Mapping)):
        edge, source, target = item.get("edge"), item.get("from"), item.get("to")
        ends = None if source is None or target is None else (str(source), str(target))
        if edge is not None or ends:
            more = [_unless_blank(item[key]) if key in item else None for key in ("crew", "start", "crews")]
            return GivenStep(item.get("where", where), None if edge is None else str(edge), ends, *more)
    elif isinstance(item, str | int | np.integer):
        return GivenStep(where, str(item), None)
    elif isinstance(item, tuple | list | np.ndarray) and len(item) == 2:
        return GivenStep(where, None, (str(item[0]), str(item[1])))
    raise InputError(f"{where}: {item!r} names no edge. Give an edge's id, or its two ends as (from, to).")


def _unless_blank(cell: object) -> object:
    return None if isinstance(cell, str | float) and (cell == "" or cell != cell) else cell
