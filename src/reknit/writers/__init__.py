"""Write plans and problems in the format that a file's extension names."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TypeVar

from reknit.errors import InputError
from reknit.plan import Plan
from reknit.problem import Problem
from reknit.writers.csv_files import write_plan_csv
from reknit.writers.files import check_writable, expanded, replacing
from reknit.writers.json_files import write_plan_json, write_problem_json

__all__ = ["check_plan_path", "check_problem_path", "write_plan", "write_problem"]

_T = TypeVar("_T")
_Path = str | PathLike[str]

_PLAN_WRITERS: dict[str, Callable[[Plan, Path], None]] = {".json": write_plan_json, ".csv": write_plan_csv}
_PROBLEM_WRITERS: dict[str, Callable[[Problem, Path], None]] = {".json": write_problem_json}


def write_plan(plan: Plan, path: _Path) -> None:
    """Write a plan. A failed write leaves the old file."""
    check_plan_path(path)
    with replacing(expanded(path)) as draft:
        _writer("plan", Path(path), _PLAN_WRITERS)(plan, draft)


def write_problem(problem: Problem, path: _Path) -> None:
    """Write a problem. A failed write leaves the old file."""
    check_problem_path(path)
    with replacing(expanded(path)) as draft:
        _writer("problem", Path(path), _PROBLEM_WRITERS)(problem, draft)


def check_plan_path(path: _Path, inputs: Iterable[_Path] = ()) -> None:
    """Raise InputError if a plan could not be written to `path`, or would replace one of `inputs`."""
    _writer("plan", Path(path), _PLAN_WRITERS)
    check_writable(expanded(path), map(expanded, inputs))


def check_problem_path(path: _Path) -> None:
    """Raise InputError if a problem could not be written to `path`."""
    _writer("problem", Path(path), _PROBLEM_WRITERS)
    check_writable(expanded(path), ())


def _writer(what: str, path: Path, writers: Mapping[str, _T]) -> _T:
    if path.suffix.lower() not in writers:
        raise InputError(
            f"Cannot write {path}: the name of a {what} file must end in {' or '.join(writers)}."
        )
    return writers[path.suffix.lower()]
