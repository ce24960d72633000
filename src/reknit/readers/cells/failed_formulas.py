"""Cells in which a spreadsheet left no value: errors such as #N/A, and uncalculated formulas."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reknit.readers.cells.table import Table

# Excel translates its errors in CSV. In most languages they end in "!" or "?", but for #N/A.
_ERROR = re.compile(
    r"#(N/[ADB]|N\.A\.|NV|I/T|\u041d/\u0414|YOK|SAKNAS|HI\xc1NYZIK|NEN\xcd_K_DISPOZICI|GETTING_DATA)"
    r"|#[\xa1\xbf]?[^\W\da-z][^\sa-z!?]*[!?]|#{3,}|Err:\d{3}"
)


class Uncalculated(str):
    """The text of a formula that has no result."""


def refuse_failed(table: "Table", column: str) -> None:
    """Raise at a column's first such cell. Columns that are not used may keep theirs."""
    cells = table.columns[column]
    kinds = set(map(type, cells))
    if Uncalculated not in kinds:
        text = "".join(cells if kinds == {str} else (cell for cell in cells if type(cell) is str))
        if "#" not in text and "Err:" not in text:
            return
    for row, cell in enumerate(cells):
        if isinstance(cell, Uncalculated):
            raise table.error(
                row,
                column,
                "is a formula that was never calculated. Open the workbook in a spreadsheet, recalculate it "
                "(Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it.",
            )
        if isinstance(cell, str) and _ERROR.fullmatch(cell):
            raise table.error(
                row, column, "is a spreadsheet's error, as from a failed lookup. Put the right value there."
            )
