"""`reknit evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

import reknit
from reknit.cli.inputs import Source, with_problem
from reknit.cli.planning import (
    Access,
    AsJson,
    CrewsOrPlans,
    Days,
    Hours,
    Now,
    Out,
    crew_arguments,
    deliver,
    prepare,
)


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
    hours: Hours = None,
    days: Days = None,
    now: Now = None,
) -> None:
    """Score a plan, or your own order of work."""
    problem = prepare(source, order, out or [], crews)
    who = crew_arguments(source, problem, crews, hours, days, now)
    plan = reknit.evaluate(problem, order, access=access, **who)
    context.obj.finishing = True
    deliver(plan, out or [], as_json, context.obj)
