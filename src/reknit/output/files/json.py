"""Plans and problems as strict JSON, with a line for each step, node, edge or pair."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from reknit.model.plan import Plan, forecast_part
from reknit.model.plan_records import plan_head, step_columns
from reknit.model.problem import Problem
from reknit.output.content.record import record_part

_ROWS_AT_ONCE = 10_000
_POINT_ZERO = re.compile(r"\.0(?=[\]}]*\x00)")


class ColumnarRows(NamedTuple):
    """A list of objects, held as a column of plain values for each key, which is far quicker to encode."""

    columns: dict[str, list[Any]]


def plan_document(plan: Plan) -> dict[str, Any]:
    """The same document as `plan.to_dict()`, in a form that `json_text` writes sooner."""
    columns = step_columns(plan)
    # Only some steps have these keys, and a table's rows all have the same keys.
    schedule = plan.schedule if columns.keys() & {"node", "pin"} else ColumnarRows(columns)
    return plan_head(plan) | forecast_part(plan) | {"schedule": schedule} | record_part(plan)


def write_plan_json(plan: Plan, path: Path) -> None:
    write_document(plan_document(plan), path)


def write_problem_json(problem: Problem, path: Path) -> None:
    write_document(problem.to_dict(), path)


def json_text(document: Mapping[str, Any], *, ascii_only: bool = False) -> Iterator[str]:
    """The document's text, piece by piece."""
    yield "{"
    for position, (key, value) in enumerate(document.items()):
        yield f"{',' if position else ''}\n  {json.dumps(key)}: "
        if isinstance(value, ColumnarRows):
            rows = ",\n    ".join(_rows(value, ascii_only))
            yield f"[\n    {rows}\n  ]" if rows else "[]"
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for start in range(0, len(value), _ROWS_AT_ONCE):
                rows = _encode(value[start : start + _ROWS_AT_ONCE], ascii_only)[1:-1]
                yield f"{',' if start else '['}\n    {rows}"
            yield "\n  ]"
        else:
            yield _encode(value, ascii_only)
    yield "\n}\n"


def _rows(table: ColumnarRows, ascii_only: bool) -> Iterator[str]:
    row = "{" + ", ".join(f"{json.dumps(key)}: %s" for key in table.columns) + "}"
    return map(
        row.__mod__, zip(*(_cells(cells, ascii_only) for cells in table.columns.values()), strict=True)
    )


def _cells(column: list[Any], ascii_only: bool) -> list[Any]:
    """Each value as something that prints as its JSON."""
    if set(map(type, column)) <= {int}:
        return column
    return (_dump(column, ascii_only)[1:-1] + "\0").replace(".0\0", "\0").split("\0")[:-1]


def _encode(value: object, ascii_only: bool) -> str:
    """JSON without ".0", on one line but for a break between objects."""
    text = _POINT_ZERO.sub("", _dump(value, ascii_only) + "\0")[:-1]
    return text.replace("}\0{", "},\n    {").replace("\0", ", ")


def _dump(value: object, ascii_only: bool) -> str:
    """JSON with a NUL for each comma.

    Editing this is several times faster than encoding row by row. An edit that is anchored on a NUL cannot
    touch a user's string, since JSON escapes it there.
    """
    return json.dumps(value, ensure_ascii=ascii_only, allow_nan=False, separators=("\0", ": "))


def write_document(document: Mapping[str, Any], path: Path) -> None:
    # UTF-8 cannot hold half a surrogate pair, and Python's escape for one is also JSON's.
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
        file.writelines(json_text(document))
