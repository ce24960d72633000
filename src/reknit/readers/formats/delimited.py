"""CSV, TSV and their kin, with any separator and line end."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from io import StringIO
from itertools import islice

from reknit.readers import limits
from reknit.readers.cells.table import (
    HEADER_SEARCH,
    HeaderFinder,
    Table,
    find_header,
    from_rows,
    one_spelling,
)
from reknit.readers.formats.files import File
from reknit.support.errors import InputError

_SEPARATORS = ",;\t| "


def read_delimited(
    file: File, wanted: Sequence[str] = (), *, finder: HeaderFinder | None = None, exact: bool = False
) -> Table:
    """The table in a text file. Its header is found by the `finder`, or else by the names `wanted`.

    Unless `exact`, the text is given `one_spelling`.
    """
    finder = finder or partial(find_header, wanted=wanted)
    text = file.text if exact else one_spelling(file.text)
    # Spreadsheets do not show this line, so it does not count as a row.
    if declared := re.match(r'"?sep=([^\w"\r\n])"?[,;\t ]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _guess_separator(text[:200_000], finder)
    previous = csv.field_size_limit(limits.CELL_CHARACTERS)
    try:
        rows = _split(file.name, text, separator)
    finally:
        csv.field_size_limit(previous)
    limits.check_table(file.name, len(rows), 1)
    return from_rows(file.name, rows, finder, separator)


def _guess_separator(head: str, finder: HeaderFinder) -> str:
    def merit(separator: str) -> tuple[bool, int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            reader = csv.reader(StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
            rows.extend(islice(filter(any, reader), HEADER_SEARCH))
        start, known = finder(rows)
        width = len(rows[start]) if start >= 0 else 0
        if separator == " ":
            # Spaces are in titles and names too, so they separate only when nothing else can.
            even = all(len(list(filter(None, row))) == width for row in rows[start + 1 : -1])
            line = " ".join(rows[start]) if known > 1 else ","
            alone = not re.search("[,;\t|]", line) and not finder([[line]])[1]
            # In a single column, a cell such as "Mill Road from Quay to Hill" has some names of columns too.
            is_cell = 2 * known <= width and any(finder([[" ".join(row)]])[1] for row in rows[:start])
            return even and alone and not is_cell, 0, 0
        return (True, known, width) if width > 1 else (False, 0, 0)

    return max(_SEPARATORS, key=merit)


def _split(name: str, text: str, separator: str) -> list[list[str]]:
    # The csv module's strict mode refuses a space after a closing quote, and its lax mode lets a stray
    # quote swallow whole rows. So the spaces go, and the mode stays strict.
    for attempt in range(2):
        reader = csv.reader(
            StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
        )
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, limits.ROWS + 1))
            break
        except csv.Error as error:
            if "field limit" in str(error):
                raise InputError(
                    f"{name}, row {len(rows) + 1}: a cell has over {limits.CELL_CHARACTERS:,} characters, "
                    "the limit. Shorten it."
                ) from None
            if attempt:
                raise InputError(
                    f"{name}, row {len(rows) + 1}: a quote is not closed at the end of its cell. Close it, "
                    'and write a quote inside text as "".'
                ) from None
            text = re.sub(rf'" +(?={re.escape(separator)}|[\r\n]|\Z)', '"', text)
    return rows
