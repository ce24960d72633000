"""OpenDocument spreadsheets, through odfdo. Formulas' stored results are read, and no links are followed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from io import BytesIO
from itertools import islice
from typing import Any
from xml.parsers import expat

from reknit.readers import limits
from reknit.readers.cells.failed_formulas import Uncalculated
from reknit.readers.cells.table import PercentCell, one_spelling
from reknit.readers.formats.files import File
from reknit.readers.formats.workbook.grid import SheetCells, trimmed
from reknit.readers.messages import as_format
from reknit.support.errors import InputError, import_extra

odfdo: Any = import_extra("odfdo", "excel", "Reading an ODS workbook")

_KIND = "an ODS workbook"
_ROWS = "table:table-row|(table:table-header-rows|table:table-rows|table:table-row-group)//table:table-row"
_HIDDEN_STYLES = "//style:style[style:table-properties/@table:display='false']"


class Ods:
    """See `Book`."""

    def __init__(self, file: File) -> None:
        with as_format(file.name, _KIND):
            _check(file)
            document = odfdo.Document(BytesIO(file.data))
            hidden = {
                style.get_attribute("style:name") for style in document.content.get_elements(_HIDDEN_STYLES)
            }
            self._sheets = {str(sheet.name): sheet for sheet in document.body.get_elements("table:table")}
            self.visible = {
                title: sheet.get_attribute("table:style-name") not in hidden
                for title, sheet in self._sheets.items()
            }

    def first_rows(self, sheet: str, name: str, most: int) -> list[list[Any]]:
        with as_format(name, _KIND):
            return trimmed(islice(_SheetReader(name).rows(self._sheets[sheet]), most), name)

    def grid(self, sheet: str, name: str) -> SheetCells:
        walk = _SheetReader(name)
        with as_format(name, _KIND):
            return SheetCells(trimmed(walk.rows(self._sheets[sheet]), name), walk.merged, walk.hidden_rows)


def _check(file: File) -> None:
    """Refuse a password, and a DOCTYPE, whose entities the library's parser would expand."""
    archive = file.archive
    if "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read(
        "META-INF/manifest.xml"
    ):
        raise InputError(f"{file.name} has a password. Save it without one.")

    def refuse(*_: object) -> None:
        raise InputError(f"{file.name}: XML entities are not read, since they can expand without limit.")

    def stop(*_: object) -> None:
        raise StopIteration

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, stop
    with suppress(StopIteration), archive.open("content.xml") as content:
        parser.ParseFile(content)


class _SheetReader:
    """Reads a sheet's rows, and expands repeated rows and cells, but not the blanks that end the sheet."""

    def __init__(self, name: str) -> None:
        self.merged: list[tuple[int, int, int, int]] = []
        self.hidden_rows, self._name = 0, name

    def rows(self, sheet: Any) -> Iterator[list[Any]]:
        done = count = copies = 0
        for row in sheet.get_elements(_ROWS):
            cells, times = self._cells(row, count), row.repeated or 1
            count += times
            if cells:
                limits.check_table(self._name, count, len(cells))
                copies += (times - 1) * len(cells) + count - times - done
                limits.check_repeats(self._name, copies)
                self.hidden_rows += times * (row.get_attribute("table:visibility") in ("collapse", "filter"))
                yield from ([] for _ in range(done, count - times))
                yield from (list(cells) for _ in range(times))
                done = count

    def _cells(self, row: Any, top: int) -> list[Any]:
        cells, count = list[Any](), 0
        for cell in row.children:
            given = cell.attributes
            times = max(1, int(given.get("table:number-columns-repeated", 1)))
            # What lies under a merged cell is not shown.
            if cell.tag == "table:table-cell" and (value := _value(cell, given)) is not None:
                limits.check_table(self._name, 1, count + times)
                cells += [None] * (count - len(cells)) + [value] * times
                wide, high = (int(given.get(f"table:number-{way}-spanned", 1)) for way in ("columns", "rows"))
                if wide * high > 1:
                    self.merged.append((count + 1, top + 1, count + wide, top + high))
            count += times
        return cells


def _value(cell: Any, given: dict[str, str]) -> Any:
    kind = given.get("office:value-type")
    if kind in (None, "string", "void") or "error" in given.values():
        text = _shown(cell) or given.get("office:string-value", "")
        if not text and kind is None and "table:formula" in given and not cell.children:
            return Uncalculated(given["table:formula"].removeprefix("of:"))
        return one_spelling(text) or None
    if kind == "time" and (parts := re.fullmatch(r"(-?)(.*\d)(\.\d+)S", given.get("office:time-value", ""))):
        from odfdo.datatype import Duration

        # The library would drop the decimal point of the seconds.
        span = Duration.decode(f"{parts[2]}S") + timedelta(seconds=float(parts[3]))
        return -span if parts[1] else span
    value = cell.get_value()
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    if not isinstance(value, Decimal | int) or isinstance(value, bool):
        return value
    if kind == "percentage":
        return PercentCell(value)
    # OpenOffice stores an error as the number 0, and an id such as 007 is a number that is shown so.
    if isinstance(value, int) and re.fullmatch(r"0\d+|#[A-Z].*|Err:\d+", shown := _shown(cell)):
        return shown
    return value if isinstance(value, int) and abs(value) < 1e15 else float(value)


def _shown(cell: Any) -> str:
    """The cell's own text, without that of its comment."""
    return "\n".join(child.inner_text for child in cell.children if child.tag == "text:p")
