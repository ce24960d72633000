"""Plans and problems as strict JSON, with a line for each step, node, edge or pair."""

from collections.abc import Iterator, Mapping
from json import JSONEncoder
from pathlib import Path
from typing import Any

from reknit.plan import Plan
from reknit.problem import Problem
from reknit.writers.values import plain


def write_plan_json(plan: Plan, path: Path) -> None:
    _write(plan.to_dict(), path)


def write_problem_json(problem: Problem, path: Path) -> None:
    _write(problem.to_dict(), path)


def json_text(document: Mapping[str, Any], *, ascii_only: bool = False) -> Iterator[str]:
    """The document's text, piece by piece."""
    encode = JSONEncoder(ensure_ascii=ascii_only, allow_nan=False, check_circular=False).encode
    yield "{"
    for position, (key, value) in enumerate(document.items()):
        yield f"{',' if position else ''}\n  {encode(key)}: "
        if isinstance(value, list) and value and isinstance(value[0], dict):
            for number, row in enumerate(value):
                yield f"{',' if number else '['}\n    {encode(plain(row))}"
            yield "\n  ]"
        else:
            yield encode(plain(value))
    yield "\n}\n"


def _write(document: Mapping[str, Any], path: Path) -> None:
    # UTF-8 cannot hold half a surrogate pair, and Python's escape for one is also JSON's.
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
        file.writelines(json_text(document))
