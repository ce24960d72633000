"""Excel's old format, XLS, through xlrd. It reads formulas' stored results, and no macros."""

from datetime import timedelta
from io import StringIO
from typing import Any

from reknit.readers import limits
from reknit.readers.cells.table import one_spelling
from reknit.readers.formats.files import File
from reknit.readers.formats.workbook.grid import SheetCells, as_shown, is_dated, trimmed
from reknit.readers.messages import as_format
from reknit.support.errors import InputError, import_extra

xlrd: Any = import_extra("xlrd", "excel", "Reading an XLS workbook")


class Xls:
    """See `Book`."""

    def __init__(self, file: File) -> None:
        with as_format(file.name, "an XLS workbook"):
            try:
                self._book = xlrd.open_workbook(
                    file_contents=file.data,
                    formatting_info=True,
                    ragged_rows=True,
                    logfile=StringIO(),
                    encoding_override=file.encoding,
                )
            except xlrd.XLRDError as error:
                if "encrypted" not in str(error):
                    raise
                raise InputError(f"{file.name} has a password. Save it without one.") from None
            formats = self._book.format_map
            self._shown = [
                getattr(formats.get(style.format_key), "format_str", "") or "" for style in self._book.xf_list
            ]
        self.visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def first_rows(self, sheet: str, name: str, most: int) -> list[list[Any]]:
        cells = self._book.sheet_by_name(sheet)
        with as_format(name, "an XLS workbook"):
            return trimmed(
                (list(map(self._value, cells.row(at))) for at in range(min(most, cells.nrows))), name
            )

    def grid(self, sheet: str, name: str) -> SheetCells:
        cells = self._book.sheet_by_name(sheet)
        merged = [(left + 1, top + 1, right, bottom) for top, bottom, left, right in cells.merged_cells]
        hidden = sum(bool(row.hidden) for row in cells.rowinfo_map.values())
        return SheetCells(self.first_rows(sheet, name, limits.ROWS), merged, hidden)

    def _value(self, cell: Any) -> Any:
        kind, value = cell.ctype, cell.value
        if kind == xlrd.XL_CELL_TEXT:
            return one_spelling(value)
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#VALUE!")
        if kind not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return None
        shown = self._shown[cell.xf_index]
        # xlrd takes [h]:mm for a date, and [h] for a number.
        if kind == xlrd.XL_CELL_DATE or shown.lower().startswith(("[h", "[m]", "[mm]", "[s")):
            if not 0 <= value < 2_900_000:
                return "####"  # As Excel shows it.
            # A format that goes with a country's language has no text in the file.
            if is_dated(shown) or not shown or (value > 3660 and "[" not in shown):
                return xlrd.xldate_as_datetime(value, self._book.datemode)
            return timedelta(milliseconds=round(value * 86_400_000))
        return as_shown(int(value) if abs(value) < 1e15 and float(value).is_integer() else value, shown)
