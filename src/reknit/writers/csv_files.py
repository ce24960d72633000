"""A plan's tables as CSV, for a spreadsheet."""

import csv
from pathlib import Path

from reknit.plan import Plan
from reknit.writers.tables import Columns, connection_list, work_list

# A spreadsheet would run text that starts with one of these as a formula. An apostrophe prevents that, and
# text that has its own gets a second, so that a reader can always strip one.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


def write_plan_csv(plan: Plan, path: Path) -> None:
    write_table(work_list(plan), path)


def write_places_csv(plan: Plan, path: Path) -> None:
    write_table(connection_list(plan)[0], path)


def write_table(columns: Columns, path: Path) -> None:
    # Without the byte order mark, Excel reads UTF-8 in the local code page.
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(as_cell, columns))
        writer.writerows(zip(*(map(as_cell, cells) for cells in columns.values()), strict=True))


def as_cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_GUARDED) else value
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, bool):
        return "true" if value else "false"
    return value
