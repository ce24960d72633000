"""Write plans and problems in the format that a file's extension names."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from os import PathLike
from pathlib import Path

from reknit.model.plan import Plan, details
from reknit.model.problem import Problem
from reknit.output import per_crew
from reknit.output.atomic import check_writable, expanded, replacing
from reknit.output.files.json import write_problem_json
from reknit.output.formats import FORMATS, CrewWriter, Format
from reknit.support.errors import InputError, import_extra, some_of, warn
from reknit.support.messages import quoted
from reknit.support.text import counted

__all__ = [
    "check_plan_fits",
    "check_plan_path",
    "check_problem_path",
    "shows_rules",
    "write_plan",
    "write_problem",
]

_Path = str | PathLike[str]


def write_plan(plan: Plan, path: _Path, rules: Sequence[Plan] | None = None) -> list[Path]:
    """Write a plan, and return the files: one, or with {crew} in the name one for each crew.

    A failed write leaves the old files.
    `rules` are the plans of the rules of thumb, which are otherwise worked out if the format shows them.
    """
    check_plan_path(path)
    check_plan_fits(path, plan.problem)
    form = _format(path)
    if form.by_crew is not None:
        return _write_by_crew(plan, Path(path), form.by_crew(plan))
    assert form.write is not None
    if per_crew.MARK in Path(path).name:
        *others, last = (ending for ending in FORMATS if FORMATS[ending].by_crew)
        warn(f"{path} is one file for all crews. Only {', '.join(others)} and {last} are written for each.")
    if form.compares and rules is None:
        from reknit.planning.rules import rules_of_thumb

        rules = rules_of_thumb(plan)
    with replacing(expanded(path)) as draft:
        form.write(plan, draft, *([rules] if form.compares else []))
    return [Path(path)]


def _write_by_crew(plan: Plan, path: Path, write: CrewWriter) -> list[Path]:
    crews = sorted(set(details(plan).work.crew.tolist())) or [1]
    files = {path: crews}
    if per_crew.MARK in path.name:
        # A crew that has no work now must not be left with the jobs of an earlier plan.
        earlier = per_crew.existing(expanded(path))
        crews = sorted({*crews, *(crew for crew in earlier if crew <= plan.crews)})
        files = {per_crew.file_of(path, crew): [crew] for crew in crews}
        if others := [file.name for crew, file in earlier.items() if crew > plan.crews]:
            warn(
                f"This plan has {counted(plan.crews, 'crew')}, so it leaves older files as they are: "
                f"{some_of(others)}."
            )
    # No file takes its place until all are written.
    with ExitStack() as drafts:
        for file, own in files.items():
            write(own, drafts.enter_context(replacing(expanded(file))))
    return list(files)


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
    target, sources = expanded(path), list(map(expanded, inputs))
    is_pattern = per_crew.MARK in target.name and form.by_crew is not None
    for file in (
        [per_crew.file_of(target, 1), *per_crew.existing(target).values()] if is_pattern else [target]
    ):
        check_writable(file, sources)


def check_plan_fits(path: _Path, problem: Problem) -> None:
    """Raise InputError if the format of `path` needs what the problem lacks, such as coordinates."""
    if check := _format(path).check:
        try:
            check(problem)
        except InputError as error:
            raise InputError(f"Cannot write {path}: {quoted(error)}") from None


def check_problem_path(path: _Path, inputs: Iterable[_Path] = ()) -> None:
    """Raise InputError if a problem could not be written to `path`, or would replace one of `inputs`."""
    if Path(path).suffix.lower() != ".json":
        raise InputError(f"Cannot write {path}: the name of a problem file must end in .json.")
    check_writable(expanded(path), list(map(expanded, inputs)))


def _format(path: _Path) -> Format:
    suffixes = [suffix.lower() for suffix in Path(path).suffixes]
    for ending in "".join(suffixes[-2:]), "".join(suffixes[-1:]):
        if ending in FORMATS:
            return FORMATS[ending]
    *others, last = (ending for ending in FORMATS if ending.count(".") == 1)
    raise InputError(
        f"Cannot write {path}: the name of a plan file must end in {', '.join(others)} or {last}."
    )
