"""A step of a user's order of work, in any of its forms."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from reknit.support.arguments import whole_number
from reknit.support.errors import InputError


class GivenStep(NamedTuple):
    """The text of what a step says of its edge or node; None for what it leaves out.

    `cells` are unchecked.
    """

    where: str
    edge: str | None
    ends: tuple[str, str] | None
    node: str | None = None
    cells: Mapping[str, Any] = {}

    def __str__(self) -> str:
        if self.edge is not None:
            return f"edge {self.edge!r}"
        if self.node is not None:
            return f"node {self.node!r}"
        assert self.ends is not None
        return f"edge from {self.ends[0]!r} to {self.ends[1]!r}"

    def cell(self, key: str) -> Any:
        """None for a blank. A reader that could not make sense of the cell has left its error there."""
        value = _unless_blank(self.cells.get(key))
        if isinstance(value, InputError):
            raise value
        return value


def given_step(item: Any, where: str) -> GivenStep:
    if isinstance(item, (dict, Mapping)):
        edge, source, target = _text(item.get("edge")), _text(item.get("from")), _text(item.get("to"))
        ends = None if source is None or target is None else (source, target)
        node = _text(item.get("node")) if edge is None else None
        if edge is not None or ends or node is not None:
            return GivenStep(item.get("where", where), edge, ends, node, item)
    elif isinstance(item, str | int | np.integer):
        return GivenStep(where, str(item), None)
    elif isinstance(item, tuple | list | np.ndarray) and len(item) == 2:
        return GivenStep(where, None, (str(item[0]), str(item[1])))
    raise InputError(f"{where}: {item!r} names no edge. Give an edge's id, or its two ends as (from, to).")


def crew_number(cell: object, what: str) -> int | None:
    """A whole number from 1, however a table spells it; None for a blank."""
    if cell is None:
        return None
    if isinstance(cell, str) and (digits := re.fullmatch(r"(\d{1,18})(?:[.,]0*)?", cell.strip())):
        cell = int(digits[1])
    return whole_number(what, int(cell) if isinstance(cell, float) and cell.is_integer() else cell, least=1)


def _text(cell: object) -> str | None:
    """A frame turns whole numbers into fractions in a column that has blanks."""
    if isinstance(cell, float):
        return None if cell != cell else str(int(cell) if cell.is_integer() else cell)
    return None if cell is None or cell == "" else str(cell)


def _unless_blank(cell: object) -> object:
    return None if isinstance(cell, str | float) and (cell == "" or cell != cell) else cell
