"""`reknit crews`."""

import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reknit.cli.inputs import Source, own_option, with_options, with_problem
from reknit.cli.planning import input_files, prepare, roster_of
from reknit.cli.terminal import say
from reknit.support.errors import InputError
from reknit.support.messages import quoted
from reknit.support.options import Panel

if TYPE_CHECKING:
    from reknit import Plan
    from reknit.output.crew_counts.table import CrewComparison

_MOST_COUNTS = 100


@with_problem
@with_options(
    "access", "hours", "days", "return_to_base", "setup", "time_limit", "iterations", "seed", "workers"
)
def crews(
    source: Source,
    context: typer.Context,
    counts: Annotated[
        str,
        own_option(
            "LIST|FILE",
            Panel.CREWS,
            "The numbers to try, such as 1-4,6,10. Or a roster, to try one more crew of each kind.",
            "--crews",
        ),
    ] = "1-5,10",
    out: Annotated[
        list[Path] | None,
        own_option(
            "FILE",
            Panel.OUTPUT,
            "Write the plot and the table (.html), the plot (.png, .svg, .pdf), the table (.csv) or the "
            "table with every plan (.json). May be repeated.",
            readable=False,
        ),
    ] = None,
    as_json: Annotated[
        bool, own_option("", Panel.OUTPUT, "Print JSON in place of the table.", "--json")
    ] = False,
    **options: Any,
) -> None:
    """How many crews do we need? Plan for several numbers of them, and compare.

    With a roster: what would one more crew of each kind gain?

    More crews never give a worse plan. Ctrl-C stops, and what is done so far is still shown and written.
    """
    from reknit.cli.progress import watching
    from reknit.output.crew_counts import check_comparison_path
    from reknit.output.crew_counts.table import CrewComparison
    from reknit.planning.crew_counts import floor, plans_for, plans_with_one_more

    numbers = crew_counts(counts)
    for path in out or []:
        check_comparison_path(path, input_files(source, None if numbers else counts))
    problem = prepare(source, None, [], None if numbers else counts)
    roster = roster_of(source, problem, "1" if numbers else counts, options.pop("hours"), options.pop("days"))
    plans: list[Plan] = []
    with watching(None) as callback, suppress(KeyboardInterrupt):
        least = floor(problem, options["access"], roster)
        options["callback"] = callback
        if not context.obj.signal:
            plans.extend(
                plans_for(problem, numbers, roster, **options)
                if numbers
                else plans_with_one_more(problem, roster, **options)
            )
    if plans:
        context.obj.finishing = True
        _deliver(CrewComparison(plans, least, not numbers), out or [], as_json, context)


def crew_counts(text: str) -> list[int]:
    """The numbers in a list such as "1-3,5,10", in rising order. None of them if the text names a roster."""
    from reknit.readers.formats.files import files_read

    if re.search(r"[^-+.,\d\s]", text) and (files_read([text]) or Path(text).suffix):
        return []
    counts: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last:
            raise InputError(
                f"--crews must list whole numbers, 1 or more, as in 1,2,5 or 1-4, not {part.strip()!r}. "
                "Or it can name a roster's file."
            )
        counts.update(range(first, last + 1)[: _MOST_COUNTS + 1])
    if len(counts) > _MOST_COUNTS:
        raise InputError(f"--crews lists more than {_MOST_COUNTS} numbers. Try fewer, as in 1,2,5,10,20.")
    return sorted(counts)


def _deliver(comparison: "CrewComparison", out: list[Path], as_json: bool, context: typer.Context) -> None:
    """Write the files, then print. One output that fails does not cost the others."""
    from reknit.cli.summary import show_comparison
    from reknit.output.content.work_summary import lack_of_travel
    from reknit.output.crew_counts import write_comparison
    from reknit.output.crew_counts.table import comparison_document
    from reknit.output.files.json import json_text

    failures = []
    for path in out:
        try:
            write_comparison(comparison, path)
            say(f"Wrote {path}.")
        except InputError as error:
            failures.append(quoted(error))
    context.obj.written = True
    if as_json:
        sys.stdout.write("".join(json_text(comparison_document(comparison), ascii_only=True)))
    else:
        show_comparison(comparison)
        if not out:
            say("For the plot, add --out crews.html; for a plan, use reknit solve --crews K.")
    if notice := lack_of_travel(comparison.plans[0]):
        say(f"Travel: {quoted(notice)}.")
    if failures:
        raise InputError(" ".join(failures))
