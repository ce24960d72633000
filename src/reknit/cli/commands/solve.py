"""`reknit solve`."""

from typing import Any

import typer

import reknit
from reknit.cli.inputs import Source, with_options, with_problem
from reknit.cli.planning import AsJson, Out, Spread, deliver, library_arguments, prepare
from reknit.cli.settings import SettingsFile
from reknit.planning.options import SOLVE_OPTIONS


@with_problem
@with_options(*SOLVE_OPTIONS)
def solve(
    source: Source,
    context: typer.Context,
    out: Out = None,
    as_json: AsJson = False,
    spread: Spread = None,
    settings: SettingsFile = None,
    **options: Any,
) -> None:
    """Find the order of work that connects people soonest.

    With a flood map: reknit solve roads.osm.pbf --damage-from flood.tif --rate 200 --unit hours \
--nodes people.tif --depot=36.89,-17.88 --crews 4 --speed 30 --out plan.html

    With a survey: reknit solve roads.csv --nodes places.csv --depot Port --out plan.html

    Ctrl-C stops the search, and the best plan so far is still shown and written.
    """
    from reknit.cli.progress import watching

    problem = prepare(source, options["initial_solution"], out or [], options["crews"])
    arguments = library_arguments(source, problem, options)
    with watching(options["time_limit"]) as callback:
        plan = reknit.solve(problem, callback=callback, spread=spread, **arguments)
        context.obj.finishing = True
    deliver(plan, out or [], as_json, context.obj)
