"""`reknit bench`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from reknit.cli import batches
from reknit.cli.batches import RUNS, Folder, Iterations, Scheduler, Seeds, TimeLimit, Workers
from reknit.cli.inputs import Sources, own_option, with_options, with_problems
from reknit.cli.planning import check_crews
from reknit.cli.terminal import say
from reknit.model.names import METHODS
from reknit.support.messages import option
from reknit.support.options import Panel


@with_problems
@with_options("access", "hours", "days")
def bench(
    sources: Sources,
    context: typer.Context,
    out: Folder,
    method: Annotated[
        list[str] | None,
        own_option(
            "NAME",
            RUNS,
            f"One of {', '.join(METHODS)}; by default auto. May be repeated, and may have a label and "
            "parameters, as in strong=ils-net:shake=0.4,improve=false.",
        ),
    ] = None,
    settings: Annotated[
        list[Path] | None, own_option("FILE", RUNS, "One more method, as tune wrote it. May be repeated.")
    ] = None,
    seeds: Seeds = 1,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    reference: Annotated[
        list[Path] | None,
        own_option(
            "CSV",
            Panel.OUTPUT,
            "Best-known values to compare with, in the columns instance and value. May be repeated.",
        ),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    crews: Annotated[
        str, own_option("K|FILE", Panel.CREWS, "How many work at once, or a roster's file.")
    ] = "1",
    **options: Any,
) -> None:
    """Solve many problems, with one method or several, and compare the results.

    Each run is stored as it ends. After Ctrl-C or a crash, the same command goes on from there.
    """
    from reknit.cli.bench_summary import introduce, summarise
    from reknit.experiments import bench as benching
    from reknit.experiments.analysis.plots import import_matplotlib
    from reknit.experiments.analysis.references import References
    from reknit.experiments.batch.instances import find_instances, input_files
    from reknit.experiments.batch.pool import Pool
    from reknit.experiments.batch.runs import Grid
    from reknit.experiments.batch.settings import Settings, variants
    from reknit.experiments.batch.store import Store
    from reknit.output.atomic import expanded
    from reknit.support.arguments import whole_number

    pool, out = Pool(workers, scheduler), expanded(out)
    import_matplotlib()
    count, workforce = _workforce(crews, options["hours"], options["days"])
    common = Settings("auto", time_limit, iterations, count, options["access"]).checked()
    compared = variants(method or [], settings or [], common)
    references = [expanded(path) for path in reference or []]
    others = [*references, *map(expanded, settings or [])]
    instances = find_instances(sources.networks, sources.options, others, out, workforce)
    grid = Grid(instances, compared, range(whole_number(option("seeds"), seeds, least=1)))
    known = References(references, instances)

    with Store(out, benching.OUTPUTS, [*others, *input_files(instances)]) as store:
        with batches.resumable(context.obj, out):
            done = introduce(grid, store)
            pool.expect(len(grid) - done)
            counter = batches.RunCounter(len(grid), done, pool, time_limit, "About")
            with pool, batches.showing(counter):
                benching.bench(grid, store, pool, counter)
            comparison = benching.report(grid, store, known)
        summarise(grid, store, comparison, bool(references))
    say(f"Wrote {out / 'results.csv'}, with the plans, tables and plots beside it.")


def _workforce(crews: str, hours: str | None, days: str | None) -> tuple[int, dict[str, Any]]:
    """The number of crews in the settings, and what has to be read beside each network instead."""
    shifts = {key: text for key, text in (("hours", hours), ("days", days)) if text is not None}
    try:
        count = int(crews)
    except ValueError:
        check_crews(crews)
        return 1, {"crews": crews, **shifts}
    return count, {"crews": count, **shifts} if shifts else {}
