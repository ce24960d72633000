"""A plan as a workbook, through XlsxWriter: the work list, the places, a summary and each crew's list."""

import math
import re
from collections.abc import Sequence
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from reknit.model.plan import Plan, details
from reknit.model.record import AGAIN, DONE, NOT_STARTED, PLANNED, STOPPED, UNDER_WAY
from reknit.output.content.places import place_sheets
from reknit.output.content.summary import outcome
from reknit.output.content.tables import Columns, connection_list, crew_lists, work_list
from reknit.output.content.units import crew_name
from reknit.support.errors import InputError, warn
from reknit.support.text import counted, printable, show

_MOST_ROWS = 1_048_575
_MOST_CREW_SHEETS = 100
_MOST_DIGITS = 15
_MOST_LETTERS = 32_767
_MOST_LETTERS_IN_A_NAME = 31
_FIRST_YEAR = 1900
_HIDDEN = ("roster", "record")
_STATES = (DONE, UNDER_WAY, NOT_STARTED, STOPPED, AGAIN, PLANNED)


def write_plan_xlsx(plan: Plan, path: Path, rules: Sequence[Plan]) -> None:
    told = outcome(plan, rules)
    sheets: dict[str, Columns] = {
        "Schedule": work_list(plan),
        **place_sheets(plan),
        "Pairs" if details(plan).objective.of_pairs else "Places": connection_list(plan)[0],
        "Summary": {"topic": list(told), "result": list(told.values())},
    }
    _announce_cuts(sheets)
    if plan.crews > 1 and len(np.unique(details(plan).work.crew)) <= _MOST_CREW_SHEETS:
        sheets |= {
            _sheet_name(plan, crew): columns for crew, columns in crew_lists(sheets["Schedule"]).items()
        }
    write_workbook(sheets, path)


def _sheet_name(plan: Plan, crew: int) -> str:
    """A name for a crew's sheet that Excel allows. It has the crew's number, so it is unique."""
    name = re.sub(r"[][:*?/\\]", " ", printable(crew_name(plan, crew, "")))
    return _cut(" ".join(f"Crew {crew} {name}".split()), _MOST_LETTERS_IN_A_NAME).rstrip("' ")


def _announce_cuts(sheets: dict[str, Columns]) -> None:
    cuts = [
        f"the sheet {sheet}, row {row}, column {show(name)}"
        for sheet, columns in sheets.items()
        for name, cells in columns.items()
        for row, cell in enumerate([name, *cells], 1)
        if isinstance(cell, str) and 2 * len(cell) > _MOST_LETTERS and _cut(cell, _MOST_LETTERS) != cell
    ]
    if cuts:
        warn(
            f"A cell of a workbook holds {_MOST_LETTERS:,} characters, so the text of "
            f"{counted(len(cuts), 'cell')} is cut short, first in {cuts[0]}. A .csv file has it whole."
        )


def _cut(text: str, most: int) -> str:
    """The first `most` characters of the text, counted in UTF-16 as Excel counts them."""
    return text.encode("utf-16-le", "backslashreplace")[: 2 * most].decode("utf-16-le", "ignore")


def write_workbook(sheets: dict[str, Columns], path: Path) -> None:
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        for name, columns in sheets.items():
            _fill(book, book.add_worksheet(name), columns)
    path.write_bytes(content.getvalue())


def _fill(book: Any, sheet: Any, columns: Columns) -> None:
    rows = len(next(iter(columns.values())))
    if rows > _MOST_ROWS:
        raise InputError(f"A workbook cannot hold {rows:,} rows. Write the plan as .csv.")
    heading = book.add_format({"bold": True, "bg_color": "#DDE6EE", "bottom": 1})
    dated = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    for column, (name, cells) in enumerate(columns.items()):
        sheet.write_string(0, column, _text(name), heading)
        widest = max(len(str(cell)) for cell in [name, *cells[:1000]])
        width = min(widest + 4, 120 if len(columns) == 2 else 45)
        sheet.set_column(column, column, width, None, {"hidden": name in _HIDDEN and "crew" in columns})
        if name == "state" and "left" in columns and rows:
            sheet.data_validation(1, column, rows, column, {"validate": "list", "source": list(_STATES)})
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, bool):
                sheet.write_boolean(row, column, cell)
            elif _is_number(cell):
                sheet.write_number(row, column, cell)
            elif isinstance(cell, date) and cell.year > _FIRST_YEAR:
                sheet.write_datetime(row, column, cell, dated)
            elif cell is not None:
                sheet.write_string(row, column, _text(cell))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, rows, len(columns) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _is_number(cell: object) -> bool:
    """Whether a spreadsheet can hold the cell as a number. It would round a long id."""
    if isinstance(cell, int):
        return bool(abs(cell) < 10**_MOST_DIGITS)
    return isinstance(cell, float) and math.isfinite(cell)


def _text(cell: object) -> str:
    text = str(cell).encode(errors="backslashreplace").decode()
    if 2 * len(text) > _MOST_LETTERS:
        text = _cut(text, _MOST_LETTERS)
    # XlsxWriter copies text of this shape into the file as XML. A reader trims the space again.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
