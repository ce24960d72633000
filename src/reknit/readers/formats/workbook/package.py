"""A workbook's file, and what its XML says that openpyxl's quick reader passes over."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO
from typing import Any, NamedTuple

from reknit.readers.formats.files import File
from reknit.readers.messages import as_format
from reknit.support.errors import import_extra

_STRICT, _USUAL = b"http://purl.oclc.org/ooxml/", b"http://schemas.openxmlformats.org/"
_RESPELLINGS = (
    *((_STRICT + part + b"/", _USUAL + part + b"/2006/") for part in (b"spreadsheetml", b"officeDocument")),
    # openpyxl would drop this escape of an underscore, and what follows it would pass for an escape.
    (b"_x005F_", b"_x005f_"),
)
_FORMULA = re.compile(rb"[<:]f[\s/>]")
# The end of a formula, and then no result or one of 0.
_NO_RESULT = rb"f(?:(?<=[/:]f)>|(?<=[<:]f)(?:\s[^<>]*)?/>)\s*<(?:/|(?:\w+:)?v\s*(?:/>|><%b))"
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcCompleted=["'](0|false)""")
_MERGED = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_HIDDEN_ROW = re.compile(rb"""row\s[^<>]*?hidden=["'](?:1|true)""")


class SheetLayout(NamedTuple):
    """Of a sheet. Each of `merged` is its first column and row and its last, counted from 1."""

    may_lack_results: bool
    merged: list[tuple[int, int, int, int]]
    hidden_rows: int


class Package:
    """`results` is the workbook with its formulas' results, and `formulas` with their text."""

    def __init__(self, file: File) -> None:
        self._file = file
        self._openpyxl: Any = import_extra("openpyxl", "excel", "Reading a workbook")
        # With it, openpyxl refuses XML entities, which can expand without bound.
        import_extra("defusedxml", "excel", "Reading a workbook")
        archive = file.archive
        with self.reading():
            books = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
            texts = [archive.read(name) for name in archive.namelist() if name.endswith("sharedStrings.xml")]
            unusual = any(old in part for part in books + texts for old, _ in _RESPELLINGS)
            self._data = _respelt(archive) if unusual else file.data
        self.awaits_calculation = any(map(_UNCALCULATED.search, books))
        self.results = self._open(results=True)

    @cached_property
    def formulas(self) -> Any:
        return self._open(results=False)

    @contextmanager
    def reading(self) -> Iterator[None]:
        with as_format(self._file.name, "a workbook"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield

    def _open(self, *, results: bool) -> Any:
        with self.reading():
            return self._openpyxl.load_workbook(
                BytesIO(self._data), read_only=True, data_only=results, keep_links=False
            )

    def marks(self, sheet: str) -> SheetLayout:
        with self.reading():
            xml = self._file.archive.read(self.results[sheet]._worksheet_path)
            lacking = _NO_RESULT % (rb"|>0(?:\.0)?<" if self.awaits_calculation else b"")
            return SheetLayout(
                bool(_FORMULA.search(xml) and re.search(lacking, xml)),
                [self._openpyxl.utils.range_boundaries(area.decode()) for area in _MERGED.findall(xml)],
                len(_HIDDEN_ROW.findall(xml)) if b"hidden=" in xml else 0,
            )


def _respelt(archive: zipfile.ZipFile) -> bytes:
    """The workbook with Strict OOXML's namespaces replaced by the usual ones."""
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            for old, new in _RESPELLINGS:
                part = part.replace(old, new)
            copy.writestr(name, part)
    return content.getvalue()
