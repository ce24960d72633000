"""`bench`: make a grid's runs, and write their results, tables and plots."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from reknit.experiments.analysis import plots, tables
from reknit.experiments.analysis.comparison import Comparison
from reknit.experiments.analysis.references import References
from reknit.experiments.analysis.typesetting import FORMATS, write_table
from reknit.experiments.batch import make_runs, stored_records
from reknit.experiments.batch.pool import Pool
from reknit.experiments.batch.results import RESULTS, append_result, write_results
from reknit.experiments.batch.runs import BatchRun, Grid, RunRecord
from reknit.experiments.batch.store import Store
from reknit.support.errors import InputError

_TABLES = {
    "summary": tables.summary,
    "gaps": tables.gaps,
    "head-to-head": tables.head_to_head,
    "significance": tables.significance,
}
_PLOTS = {"time-to-target": plots.time_to_target, "gap-over-time": plots.gap_over_time}
_PICTURES = (".png", ".pdf")
_REPORTS = (
    *(name + suffix for name in _TABLES for suffix in FORMATS),
    *(name + suffix for name in _PLOTS for suffix in _PICTURES),
)
OUTPUTS = (RESULTS, *_REPORTS)

OnRun: TypeAlias = Callable[[BatchRun, RunRecord], None]


def bench(grid: Grid, store: Store, pool: Pool, on_run: OnRun) -> None:
    """Make the runs that are missing. At every moment the folder shows this grid's results and no others."""
    for name in _REPORTS:
        try:
            (store.folder / name).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot replace {error.filename}: {error.strerror}.") from None
    write_results(store, ((run, record) for run, record in stored(grid, store) if not record.error), {})
    for run, record in make_runs(grid, store, pool):
        append_result(store, run, record)
        on_run(run, record)


def report(grid: Grid, store: Store, references: References) -> Comparison:
    """Compare the stored runs. Tables that would be empty are not written."""
    comparison = Comparison(grid, store, references)
    write_results(store, stored(grid, store), comparison.bests)
    if comparison.outcomes:
        for name, tabulate in _TABLES.items():
            table = tabulate(comparison)
            for suffix in FORMATS if table.rows else ():
                write_table(table, store.folder / (name + suffix))
        for name, draw in _PLOTS.items():
            plots.write_plot(draw, comparison, [store.folder / (name + suffix) for suffix in _PICTURES])
    return comparison


def stored(grid: Grid, store: Store) -> Iterator[tuple[BatchRun, RunRecord]]:
    for run in grid:
        yield run, stored_records([run], store)[0]
