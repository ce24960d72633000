"""XLSX, through openpyxl."""

import re
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from reknit.readers import limits
from reknit.readers.cells.failed_formulas import Uncalculated
from reknit.readers.cells.table import one_spelling
from reknit.readers.formats.files import File
from reknit.readers.formats.workbook.grid import SheetCells, as_shown, get, is_dated, put, trimmed
from reknit.readers.formats.workbook.package import Package

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Xlsx:
    """See `Book`."""

    def __init__(self, file: File) -> None:
        self._package = Package(file)
        sheets = self._package.results.worksheets
        self.visible = {sheet.title: sheet.sheet_state == "visible" for sheet in sheets}

    def first_rows(self, sheet: str, name: str, most: int) -> list[list[Any]]:
        with self._package.reading():
            found = islice(_cells(self._package.results[sheet]), most)
            return trimmed(([_value(cell) for cell in cells] for cells in found), name)

    def grid(self, sheet: str, name: str) -> SheetCells:
        rows, marks = self.first_rows(sheet, name, limits.ROWS + 1), self._package.marks(sheet)
        if marks.may_lack_results:
            _mark_uncalculated(rows, self._package, sheet)
        return SheetCells(rows, marks.merged, marks.hidden_rows)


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
        return as_shown(value, cell.number_format or "")
    if isinstance(value, time) or (isinstance(value, datetime) and value.year < 1910):
        return _small_date_or_time(value, cell)
    return value


def _unescaped(text: str) -> str:
    """Text with escapes, such as _x000D_ for a carriage return, replaced by their characters."""
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _small_date_or_time(value: time | datetime, cell: Any) -> time | datetime | timedelta:
    """A small number as the date or time that its format says; openpyxl goes by its size."""
    dated = is_dated(cell.number_format)
    if isinstance(value, time):
        return datetime.combine(date(1899, 12, 31), value) if dated else value
    if dated or cell.number_format == "General":
        return value
    epoch: datetime = cell.parent.parent.epoch
    # Excel counts a 29 February 1900, so the days before it are one out.
    return value - epoch - timedelta(days=value < datetime(1900, 3, 1))


def _mark_uncalculated(rows: list[list[Any]], package: Package, sheet: str) -> None:
    """Mark the formulas that a program left without a result, or with 0, for a spreadsheet to fill."""
    columns: dict[int, dict[int, str]] = {}
    with package.reading():
        for row, cells in enumerate(islice(_cells(package.formulas[sheet]), limits.ROWS)):
            for column, cell in enumerate(cells[: limits.COLUMNS]):
                if cell.data_type == "f":
                    columns.setdefault(column, {})[row] = str(getattr(cell.value, "text", cell.value))
    for column, formulas in columns.items():
        results = {row: get(rows, row, column) for row in formulas}
        # One true result shows that the program worked out this column itself, its zeros too.
        stand_ins = package.awaits_calculation and all(map(_may_be_zero, results.values()))
        for row, result in results.items():
            if result is None or (stand_ins and result != ""):
                put(rows, row, column, Uncalculated(formulas[row]))


def _may_be_zero(result: Any) -> bool:
    """Whether a result is nothing, or 0 in any format."""
    if isinstance(result, datetime):
        return result == datetime(1899, 12, 31)
    return not result or result == time() or (isinstance(result, str) and not result.strip("0"))
