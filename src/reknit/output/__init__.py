"""Write plans and problems in the format that a file's extension names."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from reknit.model.plan import Plan
from reknit.model.problem import Problem
from reknit.output.atomic import check_writable, expanded, replacing
from reknit.output.files.json import write_problem_json
from reknit.output.formats import FORMATS, Format
from reknit.support.errors import InputError, import_extra

__all__ = [
    "check_plan_fits",
    "check_plan_path",
    "check_problem_path",
    "shows_rules",
    "write_plan",
    "write_problem",
]

_Path = str | PathLike[str]


def write_plan(plan: Plan, path: _Path, rules: Sequence[Plan] | None = None) -> None:
    """Write a plan. A failed write leaves the old file.

    `rules` are the plans of the rules of thumb, which are otherwise worked out if the format shows them.
    """
    check_plan_path(path)
    check_plan_fits(path, plan.problem)
    form = _format(path)
    if form.compares and rules is None:
        from reknit.planning.rules import rules_of_thumb

        rules = rules_of_thumb(plan)
    with replacing(expanded(path)) as draft:
        form.write(plan, draft, rules or ())


def write_problem(problem: Problem, path: _Path) -> None:
    """Write a problem. A failed write leaves the old file."""
    check_problem_path(path)
    with replacing(expanded(path)) as draft:
        write_problem_json(problem, draft)


def shows_rules(path: _Path) -> bool:
    """Whether a plan written to `path` is set beside the rules of thumb."""
    return _format(path).compares


def check_plan_path(path: _Path, inputs: Iterable[_Path] = ()) -> None:
    """Raise InputError if a plan could not be written to `path`, or would replace one of `inputs`."""
    form = _format(path)
    for module in form.needs:
        import_extra(module, form.extra, f"Writing {path}")
    check_writable(expanded(path), map(expanded, inputs))


def check_plan_fits(path: _Path, problem: Problem) -> None:
    """Raise InputError if the format of `path` needs what the problem lacks, such as coordinates."""
    if check := _format(path).check:
        try:
            check(problem)
        except InputError as error:
            raise InputError(f"Cannot write {path}: {error}") from None


def check_problem_path(path: _Path) -> None:
    """Raise InputError if a problem could not be written to `path`."""
    if Path(path).suffix.lower() != ".json":
        raise InputError(f"Cannot write {path}: the name of a problem file must end in .json.")
    check_writable(expanded(path), ())


def _format(path: _Path) -> Format:
    suffixes = [suffix.lower() for suffix in Path(path).suffixes]
    for ending in "".join(suffixes[-2:]), "".join(suffixes[-1:]):
        if ending in FORMATS:
            return FORMATS[ending]
    *others, last = (ending for ending in FORMATS if ending.count(".") == 1)
    raise InputError(
        f"Cannot write {path}: the name of a plan file must end in {', '.join(others)} or {last}."
    )
