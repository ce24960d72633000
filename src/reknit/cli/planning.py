"""What `solve` and `evaluate` share: options, and the steps before and after the plan is made."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reknit.cli.inputs import Source
from reknit.cli.interruption import Interruption
from reknit.cli.terminal import say
from reknit.support.errors import InputError

if TYPE_CHECKING:
    from reknit import Plan, Problem

Crews = Annotated[int, typer.Option(metavar="K", rich_help_panel="Crews", help="How many work at once.")]
CrewsOrPlans = Annotated[
    int | None,
    typer.Option(
        metavar="K",
        rich_help_panel="Crews",
        help="How many work at once: 1, unless a given plan is for more.",
    ),
]
Access = Annotated[
    str | None,
    typer.Option(
        metavar="RULE",
        rich_help_panel="Crews",
        help="Where work can start: [bold]connected[/] (next to what a depot reaches; the default with a "
        "depot) or [bold]anywhere[/].",
    ),
]
Out = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        readable=False,
        rich_help_panel="Output",
        help="Write a report (.html), a work list (.csv, .xlsx), the plan (.json), GIS layers (.geojson, "
        ".gpkg), when each place is connected (.places.csv) or a picture (.png, .svg, .pdf). "
        "May be repeated.",
    ),
]
AsJson = Annotated[
    bool,
    typer.Option(
        "--json", metavar="", rich_help_panel="Output", help="Print the plan as JSON in place of the summary."
    ),
]


def prepare(source: Source, plan_file: Path | None, out: Sequence[Path]) -> "Problem":
    """Refuse outputs that cannot be written, then read the problem and say what was understood."""
    from reknit.output import check_plan_fits, check_plan_path
    from reknit.readers import describe

    inputs = [*source.paths, *([plan_file] if plan_file else [])]
    for path in out:
        check_plan_path(path, inputs)
    problem = source.read()
    for path in out:
        check_plan_fits(path, problem)
    for line in describe(problem):
        say(line)
    return problem


def deliver(plan: "Plan", out: Sequence[Path], as_json: bool, interruption: Interruption) -> None:
    """Write the files, then print the plan. One output that fails does not cost the others."""
    from reknit.cli.comparison import rules_unless_interrupted
    from reknit.cli.summary import show
    from reknit.output import shows_rules, write_plan
    from reknit.output.files.json import json_text, plan_document

    written, failures = [], []
    rules: list[Plan] | None = None
    # The plain formats go first, so that nothing that happens in the comparison can cost them.
    for path in sorted(out, key=shows_rules):
        if rules is None and shows_rules(path):
            rules = rules_unless_interrupted(plan, interruption)
        try:
            write_plan(plan, path, rules)
            written.append(str(path))
        except InputError as error:
            failures.append(str(error))
    interruption.written = True
    if as_json:
        sys.stdout.write("".join(json_text(plan_document(plan), ascii_only=True)))
    else:
        show(plan, rules_unless_interrupted(plan, interruption) if rules is None else rules)
    if written:
        say(f"Wrote {', '.join(written)}.")
    elif not out and not as_json:
        say("For a report with a map, add --out plan.html; for the whole work list, --out plan.csv.")
    if failures:
        raise InputError(" ".join(failures))
