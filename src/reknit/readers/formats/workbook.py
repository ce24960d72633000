"""Excel workbooks, through openpyxl. Edges, nodes, pairs and depots may be sheets of one."""

import re
import warnings
from io import BytesIO
from itertools import islice
from typing import Any

from reknit.readers import limits
from reknit.readers.cells.columns import ENDS, USUAL, matching, plain
from reknit.readers.cells.table import (
    HEADER_SEARCH,
    HeaderFinder,
    Share,
    Table,
    Tables,
    from_rows,
    one_spelling,
)
from reknit.readers.formats.files import File
from reknit.readers.formats.sources import LAYER_NAMES, choose_layer
from reknit.readers.messages import as_format
from reknit.readers.options import Options
from reknit.support.errors import InputError, import_extra, some_of

_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>\s*(<v\s*/>|<v></v>|</c>)")
_ZERO_PADDED = re.compile(r"00+")


class Workbook:
    """A workbook whose sheets are read as they are asked for."""

    def __init__(self, file: File, options: Options, finder: HeaderFinder) -> None:
        self._file, self._options, self._finder = file, options, finder
        self._archive = file.archive
        self._book = self._open(results=True)
        self._names = [sheet.title for sheet in self._book.worksheets]
        shown = [sheet.title for sheet in self._book.worksheets if sheet.sheet_state == "visible"]
        self._headers = {name: header for name in shown if (header := self._header(name))}

    def tables(self, layer: str | None) -> Tables:
        """The edges, and the sheets whose names say that they hold nodes, pairs or depots."""
        used = {"edges": self._choose("edges", layer)}
        for role in ("nodes", "pairs", "depots"):
            names = [
                name for name in self._headers if plain(name) in LAYER_NAMES[role] and name != used["edges"]
            ]
            if names:
                used[role] = choose_layer(self._file.name, names, names, role, None)
        found = {role: self._table(name) for role, name in used.items()}
        # A template's sheet that was left at its header says nothing.
        sides = [found[role] if len(found.get(role, ())) else None for role in ("nodes", "pairs", "depots")]
        tables = Tables(found["edges"], sides[0], sides[1], sides[2])
        if unused := [name for name in self._headers if name not in used.values()]:
            tables.notes.append(
                f"{self._file.name}: sheets that --nodes or --pairs may name: {some_of(unused)}."
            )
        return tables

    def table(self, role: str, layer: str | None) -> Table:
        """The sheet for one role."""
        return self._table(self._choose(role, layer))

    def _choose(self, role: str, layer: str | None) -> str:
        if layer is None and not self._headers:
            raise InputError(f"{self._file.name} is empty.")
        likely = [name for name in self._headers if self._role(name) == role] or list(self._headers)
        return choose_layer(self._file.name, self._names, likely, role, layer)

    def _role(self, name: str) -> str | None:
        """What a sheet holds, by its name or else its header."""
        if role := next((role for role, names in LAYER_NAMES.items() if plain(name) in names), None):
            return role
        header = self._headers[name]
        words = set(map(plain, header))
        given = self._options.from_
        if (given and matching(header, given)) or any(set(ends) <= words for tier in ENDS for ends in tier):
            has = {role: any(words & set(tier) for tier in USUAL[role]) for role in ("due", "duration")}
            return "pairs" if has["due"] and not has["duration"] else "edges"
        return "nodes" if any(words & set(tier) for tier in USUAL["node_id"]) else None

    def _open(self, *, results: bool) -> Any:
        openpyxl: Any = import_extra("openpyxl", "excel", "Reading a workbook")
        # With it, openpyxl refuses XML entities, which can expand without bound.
        import_extra("defusedxml", "excel", "Reading a workbook")
        with as_format(self._file.name, "a workbook"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return openpyxl.load_workbook(
                BytesIO(self._file.data), read_only=True, data_only=results, keep_links=False
            )

    def _header(self, name: str) -> list[str]:
        rows = self._rows(self._book[name], 20 * HEADER_SEARCH)
        start, _ = self._finder(rows)
        return [] if start < 0 else [str(cell) for cell in rows[start] if cell is not None]

    def _rows(self, sheet: Any, most: int = limits.ROWS + 1) -> list[list[Any]]:
        # Some programs state a sheet's size wrongly, and openpyxl would believe them.
        sheet.reset_dimensions()
        rows, width = [], 0
        with as_format(self._file.name, "a workbook"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for cells in islice(sheet.iter_rows(), most):
                row = [_value(cell) for cell in cells]
                while row and row[-1] is None:
                    row.pop()
                rows.append(row)
                width = max(width, len(row))
                limits.check_table(self._file.name, len(rows), width)
        while rows and not rows[-1]:
            rows.pop()
        return rows

    def _table(self, name: str) -> Table:
        rows = self._rows(self._book[name])
        if self._lacks_results():
            # A formula that no spreadsheet has worked out would otherwise pass for a blank.
            for row, formulas in zip(rows, self._rows(self._open(results=False)[name]), strict=False):
                row += [None] * (len(formulas) - len(row))
                row[:] = [
                    formulas[at] if cell is None and at < len(formulas) else cell
                    for at, cell in enumerate(row)
                ]
        place = self._file.name if len(self._names) == 1 else f"{self._file.name}, sheet {name!r}"
        return from_rows(place, rows, self._finder)

    def _lacks_results(self) -> bool:
        archive = self._archive
        with as_format(self._file.name, "a workbook"):
            sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            return any(map(_FORMULA_WITHOUT_RESULT.search, sheets))


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else None
    if type(value) in (int, float):
        shown = cell.number_format or ""
        if type(value) is int and _ZERO_PADDED.fullmatch(shown):
            return str(value).zfill(len(shown))
        if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
            return Share(value)
    return one_spelling(value) if isinstance(value, str) else value
