"""`reknit evaluate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import reknit
from reknit.cli.inputs import Source, with_options, with_problem
from reknit.cli.planning import AsJson, Out, Spread, deliver, library_arguments, prepare
from reknit.planning.options import WORK_OPTIONS


@with_problem
@with_options(*WORK_OPTIONS)
def evaluate(
    source: Source,
    context: typer.Context,
    order: Annotated[
        Path,
        typer.Argument(metavar="PLAN", help="A plan that --out wrote, or a list of edge ids, one a line."),
    ],
    out: Out = None,
    as_json: AsJson = False,
    spread: Spread = None,
    **options: Any,
) -> None:
    """Score a plan, or your own order of work."""
    problem = prepare(source, order, out or [], options["crews"])
    plan = reknit.evaluate(problem, order, spread=spread, **library_arguments(source, problem, options))
    context.obj.finishing = True
    deliver(plan, out or [], as_json, context.obj)
