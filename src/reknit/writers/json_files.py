"""Plans and problems as strict JSON, with a line for each step, node, edge or pair."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from reknit.plan import Plan
from reknit.problem import Problem

_ROWS_AT_ONCE = 10_000
_POINT_ZERO = re.compile(r"\.0(?=[\]}]*\x00)")


def write_plan_json(plan: Plan, path: Path) -> None:
    write_document(plan.to_dict(), path)


def write_problem_json(problem: Problem, path: Path) -> None:
    write_document(problem.to_dict(), path)


def json_text(document: Mapping[str, Any], *, ascii_only: bool = False) -> Iterator[str]:
    """The document's text, piece by piece."""
    yield "{"
    for position, (key, value) in enumerate(document.items()):
        yield f"{',' if position else ''}\n  {json.dumps(key)}: "
        if isinstance(value, list) and value and isinstance(value[0], dict):
            for start in range(0, len(value), _ROWS_AT_ONCE):
                rows = _encode(value[start : start + _ROWS_AT_ONCE], ascii_only)[1:-1]
                yield f"{',' if start else '['}\n    {rows}"
            yield "\n  ]"
        else:
            yield _encode(value, ascii_only)
    yield "\n}\n"


def _encode(value: object, ascii_only: bool) -> str:
    """JSON without ".0", on one line but for a break between objects."""
    # Editing the text is several times faster than encoding row by row. It cannot touch a user's string,
    # since every edit is anchored on a raw NUL, which JSON escapes inside strings.
    text = json.dumps(value, ensure_ascii=ascii_only, allow_nan=False, separators=("\0", ": "))
    text = _POINT_ZERO.sub("", text + "\0")[:-1]
    return text.replace("}\0{", "},\n    {").replace("\0", ", ")


def write_document(document: Mapping[str, Any], path: Path) -> None:
    # UTF-8 cannot hold half a surrogate pair, and Python's escape for one is also JSON's.
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
        file.writelines(json_text(document))
