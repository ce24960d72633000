"""A plan's schedule as CSV, for a spreadsheet."""

import csv
from pathlib import Path

from reknit.plan import Plan, Step

# A spreadsheet would run text that starts with one of these as a formula. An apostrophe prevents that, and
# text that has its own gets a second, so that a reader can always strip one.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


def write_plan_csv(plan: Plan, path: Path) -> None:
    """A row a step; the names of its two ends follow if any node has a name."""
    names = plan.problem.nodes.names
    named = any(names)
    # Without the byte order mark, Excel reads UTF-8 in the local code page.
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*Step.__annotations__, *(("from_name", "to_name") if named else ())])
        for step, source, target in zip(plan.schedule, plan._work.source, plan._work.target, strict=True):
            writer.writerow(map(_cell, [*step.values(), *((names[source], names[target]) if named else ())]))


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_GUARDED) else value
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, bool):
        return "true" if value else "false"
    return value
