"""A sheet's cells, as a spreadsheet shows them."""

import re
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from reknit.readers import limits
from reknit.readers.cells.columns import USUAL, plain
from reknit.readers.cells.spoilt import Uncalculated
from reknit.readers.cells.table import HeaderFinder, Share, Table, from_rows, is_blank, one_spelling
from reknit.readers.formats.workbook.package import Package
from reknit.support.errors import warn
from reknit.support.text import counted, show

_ZERO_PADDED = re.compile(r"00+")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_AMOUNTS = {name for role in ("weight", "duration") for tier in USUAL[role] for name in tier}


def sheet_table(package: Package, sheet: str, name: str, finder: HeaderFinder) -> Table:
    """The table on a sheet; `name` is what messages call it."""
    rows, marks = sheet_rows(package, sheet, name), package.marks(sheet)
    if marks.may_lack_results:
        _mark_uncalculated(rows, package, sheet)
    if marks.merged:
        _unmerge(rows, marks.merged, name, finder)
    if marks.hidden_rows:
        warn(
            f"{name} has {counted(marks.hidden_rows, 'row')} hidden or filtered out. Such rows are read like "
            "the others: delete those that do not belong."
        )
    return from_rows(name, rows, finder)


def sheet_rows(package: Package, sheet: str, name: str, most: int = limits.ROWS + 1) -> list[list[Any]]:
    """The first rows, without the blanks that end them."""
    rows, width = [], 0
    with package.reading():
        for cells in islice(_cells(package.results[sheet]), most):
            row = [_value(cell) for cell in cells]
            while row and row[-1] is None:
                row.pop()
            rows.append(row)
            width = max(width, len(row))
            limits.check_table(name, len(rows), width)
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _cells(sheet: Any) -> Any:
    # Some programs state a sheet's size wrongly, and openpyxl would believe them.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else None
    if isinstance(value, str):
        return one_spelling(_unescaped(value) if "_x" in value else value)
    if type(value) in (int, float):
        shown = cell.number_format or ""
        if type(value) is int and _ZERO_PADDED.fullmatch(shown):
            return str(value).zfill(len(shown))
        return Share(value) if "%" in shown and "%" in _LITERAL.sub("", shown) else value
    if isinstance(value, time) or (isinstance(value, datetime) and value.year < 1910):
        return _early(value, cell)
    return value


def _unescaped(text: str) -> str:
    """A workbook spells a carriage return as _x000D_."""
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _early(value: time | datetime, cell: Any) -> time | datetime | timedelta:
    """A small number with the format of a date or time. openpyxl tells which by its size, not its format."""
    dated = re.search(
        r"[dy]|mmm", re.sub(r"\[.*?\]", "", _LITERAL.sub("", cell.number_format)), re.IGNORECASE
    )
    if isinstance(value, time):
        return datetime.combine(date(1899, 12, 31), value) if dated else value
    if dated or cell.number_format == "General":
        return value
    epoch: datetime = cell.parent.parent.epoch
    # Excel counts a 29 February 1900, so the days before it are one out.
    return value - epoch - timedelta(days=value < datetime(1900, 3, 1))


def _put(rows: list[list[Any]], row: int, column: int, value: Any) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row] += [None] * (column + 1 - len(rows[row]))
    rows[row][column] = value


def _get(rows: list[list[Any]], row: int, column: int) -> Any:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else None


def _mark_uncalculated(rows: list[list[Any]], package: Package, sheet: str) -> None:
    """A program that writes formulas leaves them without a result, or with 0, for a spreadsheet to fill."""
    columns: dict[int, dict[int, str]] = {}
    with package.reading():
        for row, cells in enumerate(islice(_cells(package.formulas[sheet]), limits.ROWS)):
            for column, cell in enumerate(cells[: limits.COLUMNS]):
                if cell.data_type == "f":
                    columns.setdefault(column, {})[row] = str(getattr(cell.value, "text", cell.value))
    for column, formulas in columns.items():
        results = {row: _get(rows, row, column) for row in formulas}
        # One true result shows that the program worked out this column itself, its zeros too.
        stand_ins = package.awaits_calculation and all(map(_may_be_zero, results.values()))
        for row, result in results.items():
            if result is None or (stand_ins and result != ""):
                _put(rows, row, column, Uncalculated(formulas[row]))


def _may_be_zero(result: Any) -> bool:
    """Whether a result is nothing, or 0 in any format."""
    if isinstance(result, datetime):
        return result == datetime(1899, 12, 31)
    return not result or result == time() or (isinstance(result, str) and not result.strip("0"))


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
        value = _get(rows, top - 1, left - 1)
        if top - 1 <= start or value is None:
            continue
        if isinstance(value, str) and (left, top) == (1, bottom) and right >= len(rows[start]) > 2:
            rows[top - 1] = []  # A heading across the table, between its parts.
            continue
        last = left if isinstance(value, str) else min(right, width)
        below = [row for row in range(top, min(bottom, len(rows))) if not all(map(is_blank, rows[row]))]
        for row in (top - 1, *below):
            for column in range(left - 1, last):
                _put(rows, row, column, value)
        title = str(_get(rows, start, left - 1))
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
        [cell for row in range(first, last + 1) if not is_blank(cell := _get(rows, row, column))]
        for column in range(max(map(len, rows[first : last + 1])))
    )
    header = [cells[-1] if cells else None for cells in columns]
    rows[first : last + 1] = [*([] for _ in range(first, last)), header]
    return last
