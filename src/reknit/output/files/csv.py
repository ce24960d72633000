"""A plan's tables as CSV, for a spreadsheet."""

import re
from pathlib import Path
from typing import Any

from reknit.model.plan import Plan
from reknit.output.content.tables import Columns, connection_list, work_list

# A spreadsheet would run text that starts with one of these as a formula. An apostrophe prevents that, and
# text that has its own gets a second, so that a reader can always strip one.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")
# Where the list separator is a semicolon or a tab, a new cell begins after one, and quotes do not prevent it.
_INNER_FORMULA = re.compile(r"""[;\t\r\n](?=[ "]*[=+@]|"*[-'])""")
_QUOTED = ',"\r\n'
_NEEDS_QUOTES = re.compile(f"[{_QUOTED}]")


def write_plan_csv(plan: Plan, path: Path) -> None:
    write_table(work_list(plan), path)


def write_places_csv(plan: Plan, path: Path) -> None:
    write_table(connection_list(plan)[0], path)


def write_table(columns: Columns, path: Path) -> None:
    """Write columns in Excel's dialect of CSV, in half the time that the `csv` module would take."""
    rows = zip(*map(_fields, columns.values()), strict=True)
    lines = [",".join(_fields(list(columns))), *map(",".join, rows), ""]
    # Without the byte order mark, Excel reads UTF-8 in the local code page.
    path.write_bytes("\r\n".join(lines).encode("utf-8-sig", "backslashreplace"))


def _fields(cells: list[Any]) -> list[str]:
    if set(map(type, cells)) == {int}:
        return list(map(repr, cells))
    texts = list(map(as_cell, cells))
    joined = "".join(texts)
    return list(map(_quoted, texts)) if any(mark in joined for mark in _QUOTED) else texts


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def as_cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        text = _INNER_FORMULA.sub(r"\g<0>'", value) if _INNER_FORMULA.search(value) else value
        return f"'{text}" if text.startswith(_GUARDED) else text
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else str(value)
