"""`reknit crews`."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reknit.cli.commands.solve import Iterations, Seed, Workers
from reknit.cli.inputs import Source, with_problem
from reknit.cli.planning import Access, prepare
from reknit.cli.terminal import say
from reknit.support.errors import InputError

if TYPE_CHECKING:
    from reknit import Plan
    from reknit.output.crew_counts.table import Sizing


@with_problem
def crews(
    source: Source,
    context: typer.Context,
    counts: Annotated[
        str,
        typer.Option(
            "--crews", metavar="LIST", rich_help_panel="Crews", help="The numbers to try, such as 1-4,6,10."
        ),
    ] = "1-5,10",
    access: Access = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            readable=False,
            rich_help_panel="Output",
            help="Write the plot and the table (.html), the plot (.png, .svg, .pdf), the table (.csv) or the "
            "table with every plan (.json). May be repeated.",
        ),
    ] = None,
    as_json: Annotated[
        bool,
        typer.Option(
            "--json", metavar="", rich_help_panel="Output", help="Print JSON in place of the table."
        ),
    ] = False,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            rich_help_panel="Search",
            help="For each number of crews. With no limit, each search stops when it no longer improves.",
        ),
    ] = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = None,
) -> None:
    """How many crews do we need? Plan for several numbers of them, and compare.

    More crews never give a worse plan. Ctrl-C stops, and what is done so far is still shown and written.
    """
    from reknit.cli.progress import watching
    from reknit.model.crews import Roster
    from reknit.output.crew_counts import check_sizing_path
    from reknit.output.crew_counts.table import Sizing
    from reknit.planning.crew_counts import crew_counts, floor, plans_for

    numbers = crew_counts(counts)
    for path in out or []:
        check_sizing_path(path, source.paths)
    problem = prepare(source, None, [])
    plans: list[Plan] = []
    with watching(None) as callback, suppress(KeyboardInterrupt):
        least = floor(problem, access, Roster(1))
        options = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
        if not context.obj.signal:
            plans.extend(plans_for(problem, numbers, Roster(1), access=access, callback=callback, **options))
    if plans:
        context.obj.finishing = True
        _deliver(Sizing(plans, least), out or [], as_json, context)


def _deliver(sizing: "Sizing", out: list[Path], as_json: bool, context: typer.Context) -> None:
    """Write the files, then print. One output that fails does not cost the others."""
    from reknit.cli.summary import show_sizing
    from reknit.output.crew_counts import write_sizing
    from reknit.output.crew_counts.table import sizing_document
    from reknit.output.files.json import json_text

    failures = []
    for path in out:
        try:
            write_sizing(sizing, path)
            say(f"Wrote {path}.")
        except InputError as error:
            failures.append(str(error))
    context.obj.written = True
    if as_json:
        sys.stdout.write("".join(json_text(sizing_document(sizing), ascii_only=True)))
    else:
        show_sizing(sizing)
        if not out:
            say("For the plot, add --out crews.html; for a plan, use reknit solve --crews K.")
    if failures:
        raise InputError(" ".join(failures))
