"""`reknit evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

import reknit
from reknit.cli.inputs import Source, with_problem
from reknit.cli.planning import Access, AsJson, CrewsOrPlans, Out, deliver, prepare


@with_problem
def evaluate(
    source: Source,
    context: typer.Context,
    order: Annotated[
        Path,
        typer.Argument(metavar="PLAN", help="A plan that --out wrote, or a list of edge ids, one a line."),
    ],
    out: Out = None,
    as_json: AsJson = False,
    crews: CrewsOrPlans = None,
    access: Access = None,
) -> None:
    """Score a plan, or your own order of work."""
    problem = prepare(source, order, out or [])
    plan = reknit.evaluate(problem, order, crews=crews, access=access)
    context.obj.finishing = True
    deliver(plan, out or [], as_json, context.obj)
