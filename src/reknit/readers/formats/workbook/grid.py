"""A sheet's cells, as a spreadsheet shows them, whatever the workbook's format."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol

from reknit.readers import limits
from reknit.readers.cells.columns import USUAL, plain
from reknit.readers.cells.table import HeaderFinder, PercentCell, Table, from_rows, is_blank
from reknit.support.errors import warn
from reknit.support.text import counted, show

_LITERAL = re.compile(r'"[^"]*"|\\.')
_ZERO_PADDED = re.compile(r"00+")
_AMOUNTS = {name for role in ("weight", "duration") for tier in USUAL[role] for name in tier}


class SheetCells(NamedTuple):
    """A whole sheet. Each of `merged` is its first column and row and its last, counted from 1."""

    rows: list[list[Any]]
    merged: list[tuple[int, int, int, int]]
    hidden_rows: int


class Book(Protocol):
    """A workbook of any format. `visible` has every sheet's title; `name` is what messages call a sheet."""

    visible: dict[str, bool]

    def first_rows(self, sheet: str, name: str, most: int) -> list[list[Any]]: ...

    def grid(self, sheet: str, name: str) -> SheetCells: ...


def sheet_table(grid: SheetCells, name: str, finder: HeaderFinder) -> Table:
    """The table on a sheet."""
    if grid.merged:
        _unmerge(grid.rows, grid.merged, name, finder)
    if grid.hidden_rows:
        warn(
            f"{name} has {counted(grid.hidden_rows, 'row')} hidden or filtered out. Such rows are read like "
            "the others: delete those that do not belong."
        )
    return from_rows(name, grid.rows, finder)


def trimmed(found: Iterable[list[Any]], name: str) -> list[list[Any]]:
    """Rows without the blanks that end them, within the limits."""
    rows, width = [], 0
    for row in found:
        while row and row[-1] is None:
            row.pop()
        rows.append(row)
        width = max(width, len(row))
        limits.check_table(name, len(rows), width)
    while rows and not rows[-1]:
        rows.pop()
    return rows


def as_shown(value: float, shown: str) -> Any:
    """A number whose format makes it an id such as 007, or a percentage."""
    if type(value) is int and _ZERO_PADDED.fullmatch(shown):
        return str(value).zfill(len(shown))
    return PercentCell(value) if "%" in shown and "%" in _LITERAL.sub("", shown) else value


def is_dated(shown: str) -> bool:
    """Whether a number format shows a day, month or year, and not just a time."""
    return bool(re.search(r"[dy]|mmm", re.sub(r"\[.*?\]", "", _LITERAL.sub("", shown)), re.IGNORECASE))


def put(rows: list[list[Any]], row: int, column: int, value: Any) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row] += [None] * (column + 1 - len(rows[row]))
    rows[row][column] = value


def get(rows: list[list[Any]], row: int, column: int) -> Any:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else None


def _unmerge(
    rows: list[list[Any]], merged: list[tuple[int, int, int, int]], name: str, finder: HeaderFinder
) -> None:
    """A merged cell counts for each of its rows. Text does not spread sideways, where it is a heading."""
    start, _ = finder(rows)
    if start < 0:
        return
    start = _join_header(rows, merged, start)
    width = max(map(len, rows))
    shared: dict[str, tuple[int, Any, int]] = {}
    for left, top, right, bottom in merged:
        value = get(rows, top - 1, left - 1)
        if top - 1 <= start or value is None:
            continue
        if isinstance(value, str) and (left, top) == (1, bottom) and right >= len(rows[start]) > 2:
            rows[top - 1] = []  # A heading across the table, between its parts.
            continue
        last = left if isinstance(value, str) else min(right, width)
        below = [row for row in range(top, min(bottom, len(rows))) if not all(map(is_blank, rows[row]))]
        for row in (top - 1, *below):
            for column in range(left - 1, last):
                put(rows, row, column, value)
        title = str(get(rows, start, left - 1))
        if below and value and plain(title) in _AMOUNTS:
            shared.setdefault(title, (top, value, len(below) + 1))
    for title, (top, value, count) in shared.items():
        warn(
            f"{name}, row {top}, column {show(title)}: {show(value)} is merged over {count:,} rows, and "
            "counts in full for each. If it is their total, unmerge it and share it out."
        )


def _join_header(rows: list[list[Any]], merged: list[tuple[int, int, int, int]], start: int) -> int:
    """Make one row of a header whose cells are merged over several, and give its position."""
    spans = [
        (top - 1, bottom - 1) for _, top, _, bottom in merged if top - 1 <= start < bottom and top < bottom
    ]
    if not spans:
        return start
    first, last = min(top for top, _ in spans), min(max(bottom for _, bottom in spans), len(rows) - 1)
    if last - first > 3:
        return start
    columns = (
        [cell for row in range(first, last + 1) if not is_blank(cell := get(rows, row, column))]
        for column in range(max(map(len, rows[first : last + 1])))
    )
    header = [cells[-1] if cells else None for cells in columns]
    rows[first : last + 1] = [*([] for _ in range(first, last)), header]
    return last
