"""`reknit solve`."""

from pathlib import Path
from typing import Annotated

import typer

import reknit
from reknit.cli.inputs import AGAIN, PAPER, Source, with_problem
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
from reknit.cli.settings import SettingsFile
from reknit.model.names import METHODS

_SEARCH = "Search"

Iterations = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        rich_help_panel=_SEARCH,
        help="Stop after this many iterations. The same seed, iterations and workers give the same plan.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", rich_help_panel=_SEARCH, help="Seed of the random choices.")]
Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", rich_help_panel=_SEARCH, help="Threads to search with; by default, one a core."
    ),
]


@with_problem
def solve(
    source: Source,
    context: typer.Context,
    out: Out = None,
    as_json: AsJson = False,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            rich_help_panel=_SEARCH,
            help="Stop after this long. With no limit, the search stops when it no longer improves.",
        ),
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="NAME", rich_help_panel=_SEARCH, help=f"One of {', '.join(METHODS)}.")
    ] = "auto",
    settings: SettingsFile = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = None,
    initial: Annotated[
        Path | None,
        typer.Option(
            metavar="PLAN", rich_help_panel=AGAIN, help="Start from this plan; the result is no worse."
        ),
    ] = None,
    crews: CrewsOrPlans = None,
    access: Access = None,
    hours: Hours = None,
    days: Days = None,
    now: Now = None,
    repair_all: Annotated[
        bool,
        typer.Option(
            "--repair-all",
            metavar="",
            rich_help_panel="Crews",
            help="After the demand is met, also schedule the damage that no connection needs.",
        ),
    ] = False,
    shake: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            rich_help_panel=PAPER,
            help="How much of the plan ils-net and ils-sch shake; by default, the paper's value.",
        ),
    ] = None,
    tenure: Annotated[
        tuple[int, int] | None,
        typer.Option(
            metavar="MIN MAX",
            rich_help_panel=PAPER,
            help="How long a move stays tabu in ts-net and ts-sch; by default, the paper's values.",
        ),
    ] = None,
    random_start: Annotated[
        bool,
        typer.Option(
            "--random-start",
            metavar="",
            rich_help_panel=PAPER,
            help="Start from a random tree, not the shortest.",
        ),
    ] = False,
    no_improve: Annotated[
        bool,
        typer.Option(
            "--no-improve", metavar="", rich_help_panel=PAPER, help="Leave out the improvement step, IMPR."
        ),
    ] = False,
) -> None:
    """Find the order of work that connects people soonest.

    With a flood map: reknit solve roads.osm.pbf --damage-from flood.tif --rate 200 --unit hours \
--nodes people.tif --depot=36.89,-17.88 --crews 4 --speed 30 --out plan.html

    With a survey: reknit solve roads.csv --nodes places.csv --depot Port --out plan.html

    Ctrl-C stops the search, and the best plan so far is still shown and written.
    """
    from reknit.cli.progress import watching

    problem = prepare(source, initial, out or [], crews)
    who = crew_arguments(source, problem, crews, hours, days, now)
    with watching(time_limit) as callback:
        plan = reknit.solve(
            problem,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            workers=workers,
            access=access,
            initial_solution=initial,
            callback=callback,
            shake=shake,
            tenure=tenure,
            random_start=random_start,
            improve=not no_improve,
            repair_all=repair_all,
            **who,
        )
        context.obj.finishing = True
    deliver(plan, out or [], as_json, context.obj)
